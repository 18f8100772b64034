//! Opens streams. Each backend has `open_output` and `open_input`.

#[cfg(target_os = "android")]
mod aaudio;
#[cfg(not(target_os = "android"))]
mod cpal_input;
#[cfg(not(any(target_os = "android", windows)))]
mod cpal_output;
#[cfg(windows)]
mod wasapi;

#[cfg(target_os = "android")]
pub(super) use self::aaudio::{open_input, open_output};
#[cfg(not(target_os = "android"))]
pub(super) use self::cpal_input::open_input;
#[cfg(not(any(target_os = "android", windows)))]
pub(super) use self::cpal_output::open_output;
#[cfg(windows)]
pub(super) use self::wasapi::open_output;

//! Sound devices, through cpal. Each has a thread that opens it, and opens it again when it fails.

mod converter;
mod input;
mod live;
mod output;
mod output_callback;
mod supervisor;
mod underruns;

pub use self::input::{Format, Input};
pub use self::live::LiveInput;
pub use self::output::{BUFFERS, Device, preferred_rate};
pub use self::supervisor::Notice;

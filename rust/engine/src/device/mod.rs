//! Sound devices, through cpal. Each has a thread that opens it, and opens it again when it fails.

mod choice;
mod converter;
mod input;
mod live;
mod lookup;
mod output;
mod output_callback;
mod relay;
mod supervisor;
mod underruns;

pub use self::choice::Choice;
pub use self::input::{Format, Input};
pub use self::live::{JitterBuffer, LiveInput};
pub use self::output::{BUFFERS, Device, preferred_rate, preferred_rate_of};
pub use self::relay::Relay;
pub use self::supervisor::Notice;

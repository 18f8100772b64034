//! Sound devices. Each has a thread that opens it, and opens it again when it fails.
//!
//! cpal finds the devices everywhere but on Android, and plays on Linux and macOS. The `backend`s
//! for Windows and Android ask for the low-latency modes that cpal does not.

mod backend;
mod channel_order;
mod choice;
mod converter;
mod description;
mod input;
mod input_callback;
mod live;
mod loan;
mod lookup;
mod output;
mod output_callback;
mod playing;
mod priority;
mod relay;
mod request;
mod supervisor;
mod system;
mod underruns;

pub use self::choice::Choice;
pub use self::description::Description;
pub use self::input::Input;
pub use self::input_callback::Format;
pub use self::live::{JitterBuffer, LiveInput};
pub use self::lookup::{Direction, names, output_of_runtime};
pub use self::output::{BUFFERS, Device, preferred_rate, preferred_rate_of};
pub use self::priority::Priority;
pub use self::relay::Relay;
pub use self::supervisor::{Notice, set_asleep};

//! What a device really does, which need not be what it was asked.

use super::priority::Priority;

/// In Hz. A higher rate costs more of the processor, and adds nothing that can be heard.
pub(super) const USUAL_RATE: u32 = 48_000;

/// An output that is playing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    pub name: String,
    /// The system's interface and its mode, such as "WASAPI, low-latency shared mode".
    pub interface: String,
    /// The stream's sample rate, in Hz. The engine's sound is converted to it.
    pub rate: u32,
    pub channels: u16,
    /// How many of the engine's frames are rendered ahead for it, or 0 if the driver has chosen and does not say.
    pub buffer: u32,
    /// How many frames, at its own rate, it asked for in its latest call.
    pub call: u32,
    pub priority: Priority,
}

//! What is chosen when an engine is made.

use clangor_dsp::panning::MAX_CHANNELS;

use crate::Error;
use crate::limits::MAX_NODES;

/// What is fixed for the life of an engine.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// In Hz.
    pub rate: u32,
    /// How many the output has.
    pub channels: usize,
    /// Whether something other than the ticks paces the renderer. If not, the two share one clock.
    pub real_time: bool,
    /// How long after its time an event starts, in s. It has to cover the jitter of the ticks.
    pub event_delay: f32,
    /// How many bodies may ring at once.
    pub max_voices: usize,
    /// Offline, the same seed gives the same samples.
    pub seed: u64,
}

impl Settings {
    /// For a renderer that is called between ticks, for as many frames as they last.
    pub fn offline(rate: u32) -> Self {
        Self { rate, channels: 2, real_time: false, event_delay: 0.02, max_voices: 512, seed: 0 }
    }

    /// For a renderer that a device calls.
    pub fn real_time(rate: u32) -> Self {
        Self { real_time: true, ..Self::offline(rate) }
    }

    /// Names the first setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check("the sample rate", self.rate, 16_000..=192_000)?;
        Error::check("the number of channels", self.channels, 1..=MAX_CHANNELS)?;
        Error::check("the event delay, in seconds,", self.event_delay, 0.0..=0.5)?;
        Error::check("the number of voices", self.max_voices, 1..=MAX_NODES)?;
        Ok(())
    }
}

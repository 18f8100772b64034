//! One channel of an input device, played through a node.

use clangor_dsp::resampler::Resampler;

use super::{Input, Notice};
use crate::stream::{StreamWriter, stream};
use crate::{Error, Voice};

/// How much is kept waiting to cover uneven ticks, in s.
const RESERVE: f32 = 0.02;

/// Dropping this closes the device.
pub struct LiveInput {
    input: Input,
    channel: usize,
    writer: StreamWriter,
    rate: f32,
    resampler: Resampler,
    /// The mean of what was still waiting at each call, in s.
    reserve: f32,
}

impl LiveInput {
    /// `channel` counts from 0. `name` is as for [`Input::start`], and `rate` is the engine's.
    pub fn start(name: &str, channel: u16, rate: u32) -> Result<(Self, Box<dyn Voice>), Error> {
        // A mono stream would be a mix of both sides, on a stereo device.
        let input = Input::start(name, channel.max(1) + 1)?;
        let (writer, voice) = stream(rate as usize / 6);
        let (channel, rate, resampler) = (channel.into(), rate as f32, Resampler::default());
        Ok((Self { input, channel, writer, rate, resampler, reserve: RESERVE }, voice))
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.input.notices()
    }

    /// Call this in every tick.
    ///
    /// # Errors
    /// If the device has no such channel.
    pub fn pump(&mut self, paused: bool) -> Result<(), Error> {
        self.writer.set_paused(paused);
        let Some((format, samples)) = self.input.read().filter(|_| !paused) else { return Ok(()) };
        Error::check("input_channel", self.channel + 1, 1..=format.channels)?;
        let (waiting, mut made) = (self.writer.waiting(), Vec::new());
        if waiting == 0 && !samples.is_empty() {
            made.resize((RESERVE * self.rate) as usize, 0.0);
        }
        // The two devices' clocks drift apart, which a pitch change of a few cents makes up for.
        self.reserve += 0.02 * (waiting as f32 / self.rate - self.reserve);
        let drift = (0.1 * (self.reserve - RESERVE)).clamp(-0.003, 0.003);
        let step = format.rate as f32 / self.rate * (1.0 + drift);
        let own = samples.into_iter().skip(self.channel).step_by(format.channels);
        self.resampler.process(own, step, |sample| made.push(sample));
        self.writer.write(made);
        Ok(())
    }
}

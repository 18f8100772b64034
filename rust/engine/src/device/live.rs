//! One channel of an input device, played through a node.

use clangor_dsp::cubic;
use clangor_dsp::filter::{StateVariable, Tuning};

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
    /// The last four samples, and how far past the second of them the next one to make lies.
    recent: [f32; 4],
    phase: f32,
    smoothing: [StateVariable; 2],
    /// The mean of what was still waiting at each call, in s.
    reserve: f32,
}

impl LiveInput {
    /// `channel` counts from 0. `name` is as for [`Input::start`], and `rate` is the engine's.
    pub fn start(name: &str, channel: u16, rate: u32) -> Result<(Self, Box<dyn Voice>), Error> {
        // A mono stream would be a mix of both sides, on a stereo device.
        let input = Input::start(name, channel.max(1) + 1)?;
        let (writer, voice) = stream(rate as usize / 6);
        let (channel, rate, (recent, phase, smoothing)) =
            (channel.into(), rate as f32, Default::default());
        Ok((
            Self { input, channel, writer, rate, recent, phase, smoothing, reserve: RESERVE },
            voice,
        ))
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
        for mut sample in samples.into_iter().skip(self.channel).step_by(format.channels) {
            if step > 1.2 {
                for (filter, quality) in self.smoothing.iter_mut().zip([0.541, 1.307]) {
                    let tuning = Tuning::low_pass(0.4 * self.rate, quality, format.rate as f32);
                    sample = filter.step(&tuning, if sample.is_finite() { sample } else { 0.0 });
                }
            }
            self.recent = [self.recent[1], self.recent[2], self.recent[3], sample];
            while self.phase < 1.0 {
                made.push(cubic(self.recent, self.phase));
                self.phase += step;
            }
            self.phase -= 1.0;
        }
        self.writer.write(made);
        Ok(())
    }
}

//! One channel of an input device, played through a node.

use clangor_dsp::resampler::Resampler;

use super::input::Input;
use super::supervisor::Notice;
use crate::stream::{StreamWriter, stream};
use crate::{Error, Voice, Worker};

/// How much is kept waiting to cover uneven ticks, in s.
const RESERVE: f32 = 0.02;
/// A backlog that stays over twice the reserve for this long, in s, is skipped.
const OVERFULL_TIMEOUT: f32 = 0.25;

/// Dropping this closes the device and waits for that, which [`Worker::discard`] keeps out of a tick.
pub struct LiveInput {
    input: Input,
    channel: usize,
    buffer: JitterBuffer,
}

// Closing a device waits for its thread, so the worker has to be able to do it.
const _: fn(&Worker, LiveInput) = |worker, input| worker.discard(input);

impl LiveInput {
    /// `channel` counts from 0. `name` is as for [`Input::start`], and `rate` is the engine's.
    pub fn start(name: &str, channel: u16, rate: u32) -> Result<(Self, Box<dyn Voice>), Error> {
        // A mono stream would be a mix of both sides, on a stereo device.
        let input = Input::start(name, channel.max(1) + 1)?;
        let (buffer, voice) = JitterBuffer::new(rate);
        Ok((Self { input, channel: channel.into(), buffer }, voice))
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
        self.buffer.writer.set_paused(paused);
        let Some((format, samples)) = self.input.read().filter(|_| !paused) else { return Ok(()) };
        Error::check("input_channel", self.channel + 1, 1..=format.channels)?;
        let own = samples.into_iter().skip(self.channel).step_by(format.channels);
        self.buffer.push(&Vec::from_iter(own), format.rate as f32);
        Ok(())
    }
}

/// Plays samples that come by another clock, with 20 ms of them waiting and no more.
pub struct JitterBuffer {
    writer: StreamWriter,
    rate: f32,
    resampler: Resampler,
    /// The mean of what was still waiting at each call, in s.
    reserve: f32,
    /// For how long too much has been waiting at every call, in s.
    overfull: f32,
}

impl JitterBuffer {
    /// `rate` is the engine's.
    pub fn new(rate: u32) -> (Self, Box<dyn Voice>) {
        let (writer, voice) = stream(rate as usize / 6);
        let (rate, resampler) = (rate as f32, Resampler::default());
        (Self { writer, rate, resampler, reserve: RESERVE, overfull: 0.0 }, voice)
    }

    /// Call this in every tick, with the samples that have come and their own rate.
    pub fn push(&mut self, samples: &[f32], rate: f32) {
        if samples.is_empty() {
            return;
        }
        let (waiting, mut made) = (self.writer.waiting() as f32 / self.rate, Vec::new());
        if waiting == 0.0 {
            made.resize((RESERVE * self.rate) as usize, 0.0);
        }
        // A stall of the game leaves more than a bend of the pitch could work off in a minute.
        let is_overfull = waiting > 2.0 * RESERVE;
        self.overfull = if is_overfull { self.overfull + samples.len() as f32 / rate } else { 0.0 };
        if self.overfull > OVERFULL_TIMEOUT {
            self.reserve = RESERVE;
            return;
        }
        // The two devices' clocks drift apart, which a pitch change of a few cents makes up for.
        self.reserve += 0.02 * (waiting - self.reserve);
        let drift = (0.1 * (self.reserve - RESERVE)).clamp(-0.003, 0.003);
        let step = rate / self.rate * (1.0 + drift);
        self.resampler.process(samples.iter().copied(), step, |sample| made.push(sample));
        self.writer.write(made);
    }
}

#[cfg(test)]
mod tests {
    use clangor_dsp::BLOCK;

    use super::*;

    /// For frames of so many blocks, each with three ticks: the blocks that were not whole, and what
    /// was waiting at the start of the last frame, in s.
    fn play(frames: impl Iterator<Item = usize>) -> (usize, f32) {
        let ((mut buffer, mut voice), mut gaps, mut waiting) = (JitterBuffer::new(48_000), 0, 0);
        for (frame, blocks) in frames.enumerate() {
            for _ in 0..blocks {
                let mut block = [0.0; BLOCK];
                voice.render(&mut block);
                gaps += usize::from(frame > 10 && block.iter().any(|&sample| sample < 0.9));
            }
            waiting = buffer.writer.waiting();
            for count in [blocks * BLOCK, 0, 0] {
                buffer.push(&vec![1.0; count], 48e3);
            }
        }
        (gaps, waiting as f32 / 48e3)
    }

    #[test]
    fn a_second_after_a_stall_the_input_is_in_time_again() {
        for stall in [20, 56, 750] {
            let (_, waiting) = play([6; 60].into_iter().chain([stall]).chain([6; 60]));
            assert!((0.005..=0.04).contains(&waiting), "{waiting} s after {stall} blocks");
        }
    }

    #[test]
    fn a_game_that_is_steadily_slow_loses_nothing() {
        assert_eq!(play([20; 300].into_iter()).0, 0);
    }
}

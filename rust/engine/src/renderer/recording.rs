//! The audio half of a recording.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use clangor_dsp::limiter::Limiter;
use clangor_dsp::{BLOCK, Block};
use rtrb::Producer;

pub(crate) struct RecordingTap {
    ring: Producer<f32>,
    channels: usize,
    /// Frames for which the ring had no room.
    missing: Arc<AtomicU64>,
    limiter: Limiter,
    frames: Box<[f32]>,
}

impl RecordingTap {
    pub fn new(
        ring: Producer<f32>,
        channels: usize,
        missing: Arc<AtomicU64>,
        rate: f32,
    ) -> Box<Self> {
        let (limiter, frames) = (Limiter::new(channels, rate), vec![0.0; channels * BLOCK].into());
        Box::new(Self { ring, channels, missing, limiter, frames })
    }

    /// Records whole frames that have been limited already.
    pub fn write(&mut self, samples: &[f32]) {
        match self.ring.write_chunk_uninit(samples.len()) {
            Ok(chunk) => drop(chunk.fill_from_iter(samples.iter().copied())),
            Err(_) => drop(self.missing.fetch_add((samples.len() / self.channels) as u64, Relaxed)),
        }
    }

    pub(super) fn mix(&mut self, channels: &[Block]) {
        interleave(channels, 0, &mut self.frames);
    }

    /// Limits and records what was mixed in in this block.
    pub(super) fn finish_block(&mut self) {
        let mut frames = std::mem::take(&mut self.frames);
        self.limiter.process(&mut frames);
        self.write(&frames);
        frames.fill(0.0);
        self.frames = frames;
    }
}

/// Adds `channels` to one block of `frames`, from channel `first` on and as far as they fit.
pub(super) fn interleave(channels: &[Block], first: usize, frames: &mut [f32]) {
    let width = frames.len() / BLOCK;
    for (at, channel) in (first..width).zip(channels) {
        frames[at..]
            .iter_mut()
            .step_by(width)
            .zip(channel)
            .for_each(|(sum, sample)| *sum += sample);
    }
}

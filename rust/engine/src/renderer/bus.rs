//! The audio half of a bus: a gain on what listeners hear of its nodes, and where that goes.

use clangor_dsp::BLOCK;
use clangor_dsp::limiter::Limiter;
use rtrb::Producer;

use super::context::FADE_BLOCKS;
use super::garbage::GarbageQueue;

/// A diversion waits so many blocks before it fades in and after it has faded out, which is as long as
/// a limiter looks ahead at the highest rate.
const LEAD_BLOCKS: u32 = 3;

pub(crate) enum BusCommand {
    SetGain(f32),
    Divert(Option<Box<BusTap>>),
}

/// The renderer's end of a [`BusReader`](crate::BusReader).
pub(crate) struct BusTap {
    ring: Producer<[f32; 2]>,
    limiter: Limiter,
}

impl BusTap {
    pub fn new(ring: Producer<[f32; 2]>, rate: f32) -> Box<Self> {
        Box::new(Self { ring, limiter: Limiter::new(2, rate) })
    }

    /// What the ring has no room for is left out.
    fn write(&mut self, mut frames: [[f32; 2]; BLOCK]) {
        self.limiter.process(frames.as_flattened_mut());
        if let Ok(chunk) = self.ring.write_chunk_uninit(self.ring.slots().min(BLOCK)) {
            chunk.fill_from_iter(frames);
        }
    }
}

pub(super) struct Bus {
    /// At the start and the end of this block.
    pub gain: [f32; 2],
    wanted_gain: f32,
    /// Whether a listener has heard anything of it since it last advanced.
    pub is_heard: bool,
    tap: Option<Box<BusTap>>,
    is_diverted: bool,
    /// How far the diversion has got at the start and the end of this block, in blocks.
    progress: [u32; 2],
}

/// The value at the end of `frame`, of one that glides across a block.
fn glide([from, to]: [f32; 2], frame: usize) -> f32 {
    from + (to - from) * (frame + 1) as f32 / BLOCK as f32
}

impl Bus {
    pub fn new() -> Self {
        Self {
            gain: [1.0; 2],
            wanted_gain: 1.0,
            is_heard: false,
            tap: None,
            is_diverted: false,
            progress: [0; 2],
        }
    }

    /// Discards at most one thing.
    pub fn apply(&mut self, command: BusCommand, garbage: &mut GarbageQueue) {
        match command {
            BusCommand::SetGain(gain) => self.wanted_gain = gain,
            BusCommand::Divert(None) => self.is_diverted = false,
            BusCommand::Divert(tap) => {
                self.is_diverted = true;
                garbage.discard(std::mem::replace(&mut self.tap, tap));
            }
        }
    }

    pub fn has_tap(&self) -> bool {
        self.tap.is_some()
    }

    /// Whether any of its sound may be missing from the output.
    pub fn is_off_output(&self) -> bool {
        self.progress[1] > LEAD_BLOCKS || self.progress[0] > self.progress[1]
    }

    /// Moves on by a block. Nothing glides while it is silent, so a sound starts as it should be.
    pub fn advance(&mut self, smoothing: f32, garbage: &mut GarbageQueue) {
        let (was_heard, from) = (std::mem::take(&mut self.is_heard), self.gain[1]);
        let gap = self.wanted_gain - from;
        self.gain = match was_heard {
            true if gap.abs() > 1e-5 => [from, from + smoothing * gap],
            true => [from, self.wanted_gain],
            false => [self.wanted_gain; 2],
        };
        let (from, last) = (self.progress[1], LEAD_BLOCKS + FADE_BLOCKS);
        self.progress = match self.is_diverted {
            true if !was_heard && from >= LEAD_BLOCKS => [last; 2],
            true => [from, last.min(from + 1)],
            false => [from, from.saturating_sub(1)],
        };
        if self.progress == [0; 2] && garbage.has_room() {
            garbage.discard(self.tap.take());
        }
    }

    /// Adds its block of interleaved `frames` to `whole`, and what is not diverted to `output`. The
    /// master gain is for the diverted part alone.
    pub fn deliver(
        &mut self,
        frames: &[f32],
        master_gain: [f32; 2],
        output: &mut [f32],
        whole: Option<&mut [f32]>,
    ) {
        let width = frames.len() / BLOCK;
        let away = self
            .progress
            .map(|blocks| blocks.saturating_sub(LEAD_BLOCKS) as f32 / FADE_BLOCKS as f32);
        if let Some(tap) = &mut self.tap {
            tap.write(std::array::from_fn(|at| {
                let gain = glide(away, at) * glide(master_gain, at);
                [0, 1].map(|side| gain * frames[at * width + side.min(width - 1)])
            }));
        }
        if self.is_heard {
            self.add(frames, away, output);
            whole.into_iter().for_each(|whole| self.add(frames, [0.0; 2], whole));
        }
    }

    /// Adds `frames` at its gain, less the share of the first two channels that is `away`.
    fn add(&self, frames: &[f32], away: [f32; 2], sum: &mut [f32]) {
        if self.gain == [1.0; 2] && away == [0.0; 2] {
            return clangor_dsp::mix(sum, frames);
        }
        let width = frames.len() / BLOCK;
        let pairs = sum.chunks_exact_mut(width).zip(frames.chunks_exact(width));
        for (at, (sums, frame)) in pairs.enumerate() {
            let (gain, staying) = (glide(self.gain, at), 1.0 - glide(away, at));
            for (channel, (sum, sample)) in sums.iter_mut().zip(frame).enumerate() {
                *sum += sample * if channel < 2 { gain * staying } else { gain };
            }
        }
    }
}

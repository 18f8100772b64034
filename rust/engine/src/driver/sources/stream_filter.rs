//! A stream's own level, and the filter by which `AudioStreamPlayer3D` dulls a quiet or far one.

use std::sync::Arc;

use clangor_dsp::filter::{StateVariable, Tuning};
use clangor_dsp::{BLOCK, Block, decibels_to_gain, mix_ramped};

use crate::Voice;
use crate::stats::AtomicFloat;

/// The share of a change of the filter that each block makes up.
const GLIDE: f32 = 0.2;
/// Godot's shelf is never deeper than this, in dB at its cutoff.
const DEEPEST: f32 = -60.0;

/// What the game's thread sets, for all of a node's playbacks. The levels are in dB.
#[derive(Default)]
pub struct StreamFilter {
    level: AtomicFloat,
    cutoff: AtomicFloat,
    depth: AtomicFloat,
}

impl StreamFilter {
    /// The sound is `depth` dB down at `cutoff` Hz, and twice that far above it.
    pub fn set(&self, level: f32, cutoff: f32, depth: f32) {
        self.level.set(level.into());
        self.cutoff.set(cutoff.into());
        self.depth.set(depth.max(DEEPEST).into());
    }

    pub fn apply_to(self: &Arc<Self>, inner: Box<dyn Voice>, rate: u32) -> Box<dyn Voice> {
        let (gain, depth) = (decibels_to_gain(self.level.get() as f32), self.depth.get() as f32);
        let (settings, shelf) = (self.clone(), StateVariable::default());
        Box::new(FilteredVoice { inner, settings, shelf, gain, depth, rate: rate as f32 })
    }
}

struct FilteredVoice {
    inner: Box<dyn Voice>,
    settings: Arc<StreamFilter>,
    shelf: StateVariable,
    gain: f32,
    depth: f32,
    rate: f32,
}

impl Voice for FilteredVoice {
    fn render(&mut self, output: &mut Block) -> bool {
        let (level, depth) = (self.settings.level.get() as f32, self.settings.depth.get() as f32);
        if level == 0.0 && depth == 0.0 && self.gain == 1.0 && self.depth > -0.001 {
            return self.inner.render(output);
        }
        let mut block = [0.0; BLOCK];
        let has_more = self.inner.render(&mut block);
        self.depth += GLIDE * (depth - self.depth);
        let (cutoff, treble) =
            (self.settings.cutoff.get() as f32, decibels_to_gain(2.0 * self.depth));
        self.shelf
            .process(&Tuning::resonant_high_shelf(cutoff, treble, 1.0, self.rate), &mut block);
        let gain = decibels_to_gain(level);
        mix_ramped(output, &block, std::mem::replace(&mut self.gain, gain), gain);
        has_more
    }

    fn begin(&mut self, frame: u64) {
        self.inner.begin(frame);
    }

    fn start_late(&mut self, frames: usize) -> bool {
        self.inner.start_late(frames)
    }

    fn is_momentary(&self) -> bool {
        self.inner.is_momentary()
    }
}

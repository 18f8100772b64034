//! Mirror images of a source, as taps on one line.

use clangor_dsp::delay::DelayLine;
use glam::Vec3;

use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};

/// In a box, six of the first order and eighteen of the second.
const IMAGES: usize = 24;
/// The images are placed anew once an end has moved this far, in m.
pub(super) const STEP: f32 = 0.1;
/// New images take over from the old in this many blocks. Gliding would shift every source's pitch.
const FADE_BLOCKS: u32 = 16;

#[derive(Clone, Copy, Default)]
pub(super) struct Image {
    pub offset: Vec3,
    /// After the direct sound, in samples.
    pub delay: f32,
    pub gain: f32,
    pub dullness: f32,
}

#[derive(Default)]
pub(super) struct Images {
    /// Those that fade out, and those that fade in, each with its last tap.
    sets: [[(Image, DelayTap, PathFilters); IMAGES]; 2],
    fade: u32,
}

impl Images {
    /// Whether the last images have taken over, so that there is room for others.
    pub fn is_steady(&self) -> bool {
        self.fade == FADE_BLOCKS
    }

    /// Crossfades to `images`, or if it is `fresh` starts with them.
    pub fn place(&mut self, images: impl Iterator<Item = Image>, fresh: bool) {
        self.sets = [if fresh { Default::default() } else { self.sets[1] }, Default::default()];
        self.sets[1].iter_mut().zip(images).for_each(|(slot, image)| slot.0 = image);
        self.fade = if fresh { FADE_BLOCKS } else { 0 };
    }

    /// `line` holds the direct sound as it reaches the sink.
    pub fn render(
        &mut self,
        line: &DelayLine,
        gain: f32,
        fresh: bool,
        rate: f32,
        sink: &mut impl SinkInput,
    ) {
        self.fade = FADE_BLOCKS.min(self.fade + 1);
        let share = self.fade as f32 / FADE_BLOCKS as f32;
        for (set, share) in self.sets.iter_mut().zip([1.0 - share, share]) {
            for (image, last, filters) in set
                .iter_mut()
                .filter(|(image, last, _)| image.gain * gain * share + last.arrival.gain > 1e-5)
            {
                let mut to = sink.aim(image.offset);
                (to.arrival.delay, to.arrival.gain) = (image.delay, image.gain * gain * share);
                to.arrival.colour.dullness = image.dullness;
                let from =
                    if last.arrival.gain > 0.0 { *last } else { to.scaled(f32::from(fresh)) };
                sink.add(TapRamp { line, from: &from, to: &to, rate }, filters);
                *last = to;
            }
        }
    }
}

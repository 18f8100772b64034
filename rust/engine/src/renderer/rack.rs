//! A node's chain of effects.

use clangor_dsp::effects::{Effect, EffectSettings};
use clangor_dsp::{BLOCK, Block, SILENCE, mix_ramped, peak, ramp};

use super::FADE_BLOCKS;
use super::mishap::survive;
use crate::message::Bin;

#[derive(Default)]
pub(crate) struct Effects(pub Vec<Box<dyn Effect>>);

#[derive(Default)]
pub(super) struct Rack {
    current: Option<Box<Effects>>,
    /// What fades out, and the blocks that it has left.
    old: Option<Box<Effects>>,
    fade: u32,
    /// How long the effects still have to run with no input, in s.
    ringing: f32,
    /// After a panic it is silent until it gets other effects.
    is_broken: bool,
}

impl Rack {
    pub fn replace(&mut self, effects: Option<Box<Effects>>, sounding: bool, bin: &mut Bin) {
        let old = std::mem::replace(&mut self.current, effects);
        bin.discard(std::mem::replace(&mut self.old, old));
        self.fade = if !std::mem::take(&mut self.is_broken) && sounding { FADE_BLOCKS } else { 0 };
    }

    pub fn tune(&mut self, index: usize, settings: &EffectSettings) {
        if let Some(effect) = self.current.as_mut().and_then(|it| it.0.get_mut(index)) {
            self.is_broken = self.is_broken || survive(|| effect.tune(settings)).is_none();
        }
    }

    pub fn is_in_use(&self) -> bool {
        self.current.is_some() || self.old.is_some()
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing > 0.0
    }

    /// Returns whether an effect has just panicked.
    #[inline]
    pub fn process(&mut self, block: &mut Block, rate: f32, bin: &mut Bin) -> bool {
        let (was_broken, is_needed) = (self.is_broken, self.is_in_use() || self.fade > 0);
        self.is_broken =
            was_broken || (is_needed && survive(|| self.run(block, rate, bin)).is_none());
        if self.is_broken {
            block.fill(0.0);
        }
        if self.is_broken || !is_needed {
            self.ringing = 0.0;
        }
        self.is_broken && !was_broken
    }

    fn run(&mut self, block: &mut Block, rate: f32, bin: &mut Bin) {
        if self.fade == 0 && bin.has_room() {
            bin.discard(self.old.take());
        }
        let (mut dry, mut memory) = (*block, None);
        let mut loudest = peak(block);
        for effect in self.current.iter_mut().flat_map(|it| &mut it.0) {
            run(effect.as_mut(), block);
            loudest = loudest.max(peak(block));
            *memory.get_or_insert(0.01) += effect.memory();
        }
        let waning = (self.ringing - BLOCK as f32 / rate).max(0.0);
        self.ringing = memory.map_or(0.0, |memory| if loudest > SILENCE { memory } else { waning });
        if self.fade > 0 {
            let old = self.old.iter_mut().flat_map(|it| &mut it.0);
            if survive(|| old.for_each(|it| run(it.as_mut(), &mut dry))).is_none() {
                self.fade = 0;
                return;
            }
            let [from, to] = [self.fade, self.fade - 1].map(|it| it as f32 / FADE_BLOCKS as f32);
            ramp(block, 1.0 - from, 1.0 - to);
            mix_ramped(block, &dry, from, to);
            self.fade -= 1;
        }
    }
}

/// What one effect gets wrong does not reach the state of the next.
fn run(effect: &mut dyn Effect, block: &mut Block) {
    effect.process(block);
    if peak(block) > 1e6 {
        block.fill(0.0);
    }
}

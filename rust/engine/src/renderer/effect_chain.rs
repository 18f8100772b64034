//! A node's chain of effects.

use clangor_dsp::effects::{Effect, EffectSettings};
use clangor_dsp::{BLOCK, Block, SILENCE, mix_ramped, peak, ramp};

use super::context::FADE_BLOCKS;
use super::fault::catch_panic;
use super::garbage::GarbageQueue;

#[derive(Default)]
pub(crate) struct EffectList(pub Vec<Box<dyn Effect>>);

#[derive(Default)]
pub(super) struct EffectChain {
    current: Option<Box<EffectList>>,
    /// What fades out, and the blocks that it has left.
    old: Option<Box<EffectList>>,
    fade: u32,
    /// How long the effects still have to run with no input, in s.
    ringing: f32,
    /// After a panic it is silent until it gets other effects.
    is_broken: bool,
    /// Whether it will never be tuned again.
    pub is_final: bool,
}

impl EffectChain {
    pub fn replace(
        &mut self,
        effects: Option<Box<EffectList>>,
        sounding: bool,
        garbage: &mut GarbageQueue,
    ) {
        let old = std::mem::replace(&mut self.current, effects);
        garbage.discard(std::mem::replace(&mut self.old, old));
        self.fade = if !std::mem::take(&mut self.is_broken) && sounding { FADE_BLOCKS } else { 0 };
    }

    pub fn tune(&mut self, index: usize, settings: &EffectSettings) {
        if let Some(effect) = self.current.as_mut().and_then(|list| list.0.get_mut(index)) {
            self.is_broken = self.is_broken || catch_panic(|| effect.tune(settings)).is_none();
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
    pub fn process(&mut self, block: &mut Block, rate: f32, garbage: &mut GarbageQueue) -> bool {
        let (was_broken, is_needed) = (self.is_broken, self.is_in_use() || self.fade > 0);
        self.is_broken =
            was_broken || (is_needed && catch_panic(|| self.run(block, rate, garbage)).is_none());
        if self.is_broken {
            block.fill(0.0);
        }
        if self.is_broken || !is_needed {
            self.ringing = 0.0;
        }
        self.is_broken && !was_broken
    }

    fn run(&mut self, block: &mut Block, rate: f32, garbage: &mut GarbageQueue) {
        if self.fade == 0 && garbage.has_room() {
            garbage.discard(self.old.take());
        }
        let (mut dry, mut memory) = (*block, None);
        let mut loudest = peak(block);
        for effect in self.current.iter_mut().flat_map(|list| &mut list.0) {
            run(effect.as_mut(), block);
            loudest = loudest.max(peak(block));
            *memory.get_or_insert(0.01) +=
                if self.is_final { effect.final_memory() } else { effect.memory() };
        }
        let waning = (self.ringing - BLOCK as f32 / rate).max(0.0);
        self.ringing = memory.map_or(0.0, |memory| {
            if loudest > SILENCE {
                memory
            } else if self.is_final {
                waning.min(memory)
            } else {
                waning
            }
        });
        if self.fade > 0 {
            let old = self.old.iter_mut().flat_map(|list| &mut list.0);
            if catch_panic(|| old.for_each(|effect| run(effect.as_mut(), &mut dry))).is_none() {
                self.fade = 0;
                return;
            }
            let [from, to] =
                [self.fade, self.fade - 1].map(|blocks| blocks as f32 / FADE_BLOCKS as f32);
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

//! The small blows that follow a landing, too quickly for a physics engine to show them: the other
//! corners of a block, and the chatter of a coin or a plate as it settles.

use crate::burst::{Burst, Noise};
use crate::impact::Strike;
use crate::modal::{MAX_MODES, ModalBank, ModeShapes};
use crate::random::Random;

/// A series of small blows. Both bodies of a contact get the same one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clatter {
    pub count: u16,
    /// The time to the first, in s, and each later gap over the one before.
    pub gap: f32,
    pub quickening: f32,
    /// The first one's strength over that of the landing, and each later one's over the one before.
    pub strength: f32,
    pub fading: f32,
    /// How long each lasts, in s.
    pub duration: f32,
    /// How far gaps and strengths stray, in octaves either way.
    pub unevenness: f32,
    pub seed: u32,
}

impl Clatter {
    pub(crate) fn is_physical(&self) -> bool {
        let figures = [
            self.gap,
            self.duration,
            self.quickening,
            self.strength,
            self.fading,
            self.unevenness / 4.0,
        ];
        figures.iter().all(|figure| (0.0..=1.0).contains(figure))
    }
}

/// A [`Clatter`] in progress.
#[derive(Clone, Debug)]
pub(crate) struct Clattering {
    left: Clatter,
    /// The sample of the next blow.
    due: u64,
    shapes: ModeShapes,
    /// Those of the landing.
    impulse: f32,
    noise: f32,
    random: Random,
}

impl Clattering {
    pub fn new() -> Self {
        let (left, due, impulse, noise) = Default::default();
        Self { left, due, shapes: [0.0; MAX_MODES], impulse, noise, random: Random::new(0) }
    }

    /// When its next blow comes, if any does.
    pub fn due(&self) -> Option<u64> {
        (self.left.count > 0).then_some(self.due)
    }

    pub fn stop(&mut self) {
        self.left.count = 0;
    }

    /// Follows a `strike` at the sample `now`, unless what is left of an earlier one is stronger.
    pub fn follow(
        &mut self,
        clatter: Clatter,
        strike: &Strike,
        noise: &Noise,
        now: u64,
        rate: f32,
    ) {
        let impulse = strike.mass * strike.speed;
        let is_stronger = impulse * clatter.strength > self.impulse * self.left.strength;
        if clatter.count > 0 && (self.left.count == 0 || is_stronger) {
            let (shapes, random) = (strike.shapes, Random::new(clatter.seed.into()));
            *self = Self { left: clatter, due: now, shapes, impulse, noise: noise.level, random };
            self.schedule(rate);
        }
    }

    fn schedule(&mut self, rate: f32) {
        self.due += 1 + (self.left.gap * self.random.spread(self.left.unevenness) * rate) as u64;
    }

    /// Plays the blow that is due. `scatter` is the body's own, so that both bodies keep one rhythm.
    pub fn strike(&mut self, bank: &mut ModalBank, burst: &mut Burst, scatter: &mut Random) {
        let strength = (self.left.strength * self.random.spread(self.left.unevenness)).min(1.0);
        bank.jolt(&self.shapes, self.impulse * strength, self.left.duration, scatter);
        // A gentle blow crushes less, and is cleaner.
        burst.add(self.noise * strength * strength.sqrt());
        let left = &mut self.left;
        (left.count, left.gap) = (left.count - 1, left.gap * left.quickening);
        left.strength *= left.fading;
        self.schedule(bank.rate());
    }
}

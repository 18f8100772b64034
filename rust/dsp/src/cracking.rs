//! The sound of a thin body that is crushed: each crack is a burst of noise, and a jolt to the body's
//! own modes. [`crate::crumple`] draws the cracks.

use crate::burst::{Burst, Noise};
use crate::crumple::{Crack, Crumple, ENERGIES};
use crate::modal::{MAX_MODES, ModalBank, Mode};
use crate::random::Random;
use crate::{Block, decibels_to_gain};

const MODES: usize = 32;
/// The modes of a body that is flat are this many octaves above those of a whole one.
const STIFFENING: f32 = 0.4;
/// The ringing and the noise of the strongest crack, at a level of 0 dB.
const RINGING: f32 = 0.09;
const SNAP: f32 = 0.3;

/// One body, during a short stretch of its crushing.
#[derive(Clone, Debug)]
pub struct Cracking {
    crumple: Crumple,
    bank: ModalBank,
    burst: Burst,
    random: Random,
}

fn between([from, to]: [f32; 2], share: f32) -> f32 {
    from * (to / from).powf(share)
}

impl Cracking {
    /// For a body whose `progress` is from 0 (whole) to 1 (flat). Its modes lie between the crumple's
    /// two frequencies, and are the same in every stretch but for how far it has come.
    pub fn new(crumple: Crumple, progress: f32, rate: f32, mut random: Random) -> Self {
        let mut places = Random::new(3);
        let modes: [Mode; MODES] = std::array::from_fn(|index| {
            let height = (index as f32 + places.unit()) / MODES as f32;
            let frequency = between(crumple.frequencies, height) * (STIFFENING * progress).exp2();
            Mode { frequency, decay: between(crumple.decays, height).recip(), gain: 1.0 }
        });
        Self {
            crumple,
            bank: ModalBank::new(&modes, rate),
            burst: Burst::new(random.bits()),
            random,
        }
    }

    /// Adds `cracks`, timed from the start of `output`, to `output`. Returns whether it still sounds.
    pub fn render(&mut self, cracks: impl Iterator<Item = Crack>, output: &mut Block) -> bool {
        let mut done = 0;
        for crack in cracks {
            let start = ((crack.time * self.bank.rate()) as usize).clamp(done, output.len());
            self.ring(&mut output[done..start]);
            self.strike(&crack);
            done = start;
        }
        self.ring(&mut output[done..]);
        self.bank.settle() > 0.0 || self.burst.is_active()
    }

    fn ring(&mut self, output: &mut [f32]) {
        self.bank.ring(output);
        self.burst.render(output);
    }

    fn strike(&mut self, crack: &Crack) {
        let Crumple { frequencies, decays, cutoffs, level_db, .. } = self.crumple;
        let amplitude = decibels_to_gain(level_db) * (crack.energy / ENERGIES[1]).sqrt();
        // A narrow facet snaps through sooner than a square one.
        let cutoff = between(cutoffs, crack.progress) * (0.5 - crack.outlines[0]).exp2();
        let noise =
            Noise { level: SNAP * amplitude, decay: decays[1], band: [frequencies[0], cutoff] };
        self.burst.tune(&noise, self.bank.rate());
        self.burst.add(noise.level);
        self.bank.jolt(&[RINGING; MAX_MODES], amplitude, 0.5 / cutoff, &mut self.random);
    }
}

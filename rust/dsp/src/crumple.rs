//! Crumpling and crushing, after Fontana and Bresin, sections 2 and 3.
//!
//! [`Crumpling`] draws the cracks: Poisson gaps, power-law energies, and a surface that splits into
//! ever smaller facets. [`Crackle`] makes them sound.

use std::f32::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::modal::{MAX_MODES, ModalBank, Mode};
use crate::random::Random;
use crate::{decibels_to_gain, flush, smoothing};

/// The least and the greatest energy of one crack: their `m` and `M`.
pub const ENERGIES: [f32; 2] = [4e-7, 4e-3];
/// After this many creases, facets get no smaller.
const MAX_CREASES: usize = 256;
/// Pitch and decay follow a facet's share of the surface to this power. In the paper it is 1, which
/// leaves every crack after the first dozen on the same note.
const FACET_POWER: f32 = 0.3;
/// The squarest facet is this many octaves lower than the narrowest one of its size.
const OUTLINE_OCTAVES: f32 = 1.6;

/// Something that can be crumpled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crumple {
    /// The object's size, from 0 to 1, for a total energy from 0.001 to 0.1. Larger lasts longer.
    pub size: f32,
    /// The crushing force, from 0 to 1, for an exponent `γ` from −1.15 to −1.5. Harder gives more
    /// peaks.
    pub force: f32,
    /// The material's softness, from 0 to 1, for 44 to 2205 cracks a second. Softer gives way
    /// sooner.
    pub softness: f32,
    /// The frequency of the whole surface and of the smallest facet, in Hz.
    pub frequencies: [f32; 2],
    /// The decay time of the whole surface and of the smallest facet, in s.
    pub decays: [f32; 2],
    /// The low-pass at the start and at the end, in Hz.
    pub cutoffs: [f32; 2],
    /// The peak of the strongest crack, in dB, ahead of the low-pass.
    pub level_db: f32,
}

impl Crumple {
    /// The energy of all the cracks together: the paper's `E_tot`.
    pub fn total_energy(&self) -> f32 {
        0.001 * 100f32.powf(self.size)
    }

    /// `γ` in `P(E) ∝ E^γ`.
    pub fn exponent(&self) -> f32 {
        -1.15 - 0.35 * self.force
    }

    /// `λ`, in cracks a second: their probability of 0.001 to 0.05 a sample, at 44.1 kHz.
    pub fn rate(&self) -> f32 {
        44.1 * 50f32.powf(self.softness)
    }
}

/// One facet folding into two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crack {
    /// When it happens, in s from the start of the span that was asked for.
    pub time: f32,
    pub energy: f32,
    /// The two new facets' shares of the whole surface.
    pub facets: [f32; 2],
    /// How square each is, from 0 to 1.
    pub outlines: [f32; 2],
    /// The share of the total energy that is spent, with this crack's.
    pub progress: f32,
}

/// How far one object has been crumpled.
#[derive(Clone, Debug)]
pub struct Crumpling {
    /// The places of the creases, in rising order from 0 to 1.
    creases: Vec<f32>,
    progress: f64,
    /// The expected number of cracks until the next one.
    wait: f32,
    random: Random,
}

impl Crumpling {
    pub fn new(mut random: Random) -> Self {
        let wait = random.exponential();
        let mut crumpling =
            Self { creases: Vec::with_capacity(MAX_CREASES), progress: 0.0, wait, random };
        crumpling.restore();
        crumpling
    }

    /// Makes it whole again.
    pub fn restore(&mut self) {
        self.creases.clear();
        self.creases.extend([0.0, 1.0]);
        self.progress = 0.0;
    }

    /// The share of the total energy that is spent.
    pub fn progress(&self) -> f32 {
        self.progress as f32
    }

    /// The cracks of the next `span` seconds, stopping once the progress has reached `goal`.
    pub fn cracks(
        &mut self,
        crumple: Crumple,
        span: f32,
        goal: f32,
    ) -> impl Iterator<Item = Crack> {
        let (rate, mut time) = (crumple.rate(), 0.0);
        std::iter::from_fn(move || {
            if self.progress >= f64::from(goal).min(1.0) || goal.is_nan() {
                return None;
            }
            if time + self.wait / rate >= span {
                self.wait = (self.wait - (span - time) * rate).max(0.0);
                time = span;
                return None;
            }
            time += std::mem::replace(&mut self.wait, self.random.exponential()) / rate;
            // The inverse of the power law's distribution. The last crack takes what is left.
            let (power, total) = (crumple.exponent() + 1.0, f64::from(crumple.total_energy()));
            let [least, most] = ENERGIES.map(|energy| energy.powf(power));
            let drawn = (least + self.random.unit() * (most - least)).powf(power.recip());
            let before = self.progress;
            self.progress = (before + f64::from(drawn) / total).min(1.0);
            let energy = ((self.progress - before) * total) as f32;
            let outlines = [(); 2].map(|()| self.random.unit());
            Some(Crack { time, energy, facets: self.fold(), outlines, progress: self.progress() })
        })
    }

    /// Creases a random place, and returns the distances to its two neighbours.
    fn fold(&mut self) -> [f32; 2] {
        let place = self.random.unit();
        let index = self.creases.partition_point(|&crease| crease <= place);
        let facets = [place - self.creases[index - 1], self.creases[index] - place];
        if self.creases.len() < MAX_CREASES {
            self.creases.insert(index, place);
        }
        facets
    }
}

/// The ringing of the most recent facets, behind the closing low-pass.
#[derive(Clone, Debug)]
pub struct Crackle {
    crumple: Crumple,
    bank: ModalBank,
    /// The mode that is next to be used again.
    next: usize,
    low_pass_coefficient: f32,
    filtered: f32,
}

impl Crackle {
    pub fn new(crumple: Crumple, rate: f32) -> Self {
        let unused = Mode { frequency: 0.0, decay: 0.0, gain: 0.0 };
        Self {
            crumple,
            bank: ModalBank::new(&[unused; MAX_MODES], rate),
            next: 0,
            low_pass_coefficient: 1.0,
            filtered: 0.0,
        }
    }

    /// Adds `cracks`, scaled by `gain` and timed from the start of `output`, to `output`.
    pub fn render<const N: usize>(
        &mut self,
        cracks: impl Iterator<Item = Crack>,
        gain: f32,
        output: &mut [f32; N],
    ) {
        let (mut sound, mut done) = ([0.0; N], 0);
        for crack in cracks {
            let start = ((crack.time * self.bank.rate()) as usize).clamp(done, N);
            self.bank.ring(&mut sound[done..start]);
            self.strike(&crack, gain);
            done = start;
        }
        self.bank.ring(&mut sound[done..]);
        for (sum, sample) in output.iter_mut().zip(sound) {
            self.filtered += self.low_pass_coefficient * (sample - self.filtered);
            *sum += self.filtered;
        }
        self.filtered = flush(self.filtered);
    }

    /// Stops what has died away. Returns whether anything is left.
    pub fn settle(&mut self) -> bool {
        self.bank.settle() > 0.0
    }

    fn strike(&mut self, crack: &Crack, gain: f32) {
        let Crumple { frequencies, decays, cutoffs, level_db, .. } = self.crumple;
        let between = |[from, to]: [f32; 2], share: f32| from + share * (to - from);
        // Their eq. 7.
        self.low_pass_coefficient =
            smoothing(TAU * between(cutoffs, crack.progress), self.bank.rate());
        for (facet, outline) in crack.facets.into_iter().zip(crack.outlines) {
            let smallness = 1.0 - facet.powf(FACET_POWER);
            let energy = crack.energy * facet / (crack.facets[0] + crack.facets[1]);
            let amplitude = gain * decibels_to_gain(level_db) * (energy / ENERGIES[1]).sqrt();
            let (frequency, decay) =
                (between(frequencies, smallness), between(decays, smallness).recip());
            let frequency = frequency * (-OUTLINE_OCTAVES * outline).exp2();
            // A plate's second partial is 2.5 times its first when square, and closer when narrow.
            for (ratio, share) in [(1.0, 1.0), (1.2 + 1.3 * outline, 0.6)] {
                let mode = Mode { frequency: ratio * frequency, decay: ratio * decay, gain: 1.0 };
                self.bank.start(self.next, &mode, share * amplitude);
                self.next = (self.next + 1) % MAX_MODES;
            }
        }
    }
}

//! A walking surface: every layer of it is driven by one input, the normalised ground reaction force
//! (Turchet, Serafin, Dimitrov and Nordahl, section 2.4).
//!
//! As in that paper, the force is the part that changes: it swells as the heel or toe comes down and
//! is zero again once the foot stands still. An ordinary step peaks at 1.

use std::f32::consts::PI;

use serde::{Deserialize, Serialize};

use crate::impact::{ContactLaw, Strike};
use crate::modal::{MAX_MODES, Mode};
use crate::phism::{CONTROL, Layer, Phism};
use crate::random::Random;
use crate::resonator::{Excitation, Resonator};
use crate::{BLOCK, Block, decibels_to_gain};

/// The force through one block, once per control period.
pub type Forces = [f32; BLOCK / CONTROL];

/// A solid floor, which the sole strikes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Floor {
    /// The level of an ordinary step, in dB.
    pub level_db: f32,
    /// The band that the modes lie in, in Hz.
    pub lowest: f32,
    pub highest: f32,
    /// How the modes' levels change with frequency, in dB per octave.
    pub slope_db: f32,
    /// The decay that all modes share, in 1/s.
    pub decay: f32,
    /// `η`: a mode of frequency `f` decays at `π·f·η` more.
    pub loss_factor: f32,
    /// How long the sole stays in contact in an ordinary step, in s.
    pub contact_time: f32,
}

const FLOOR_MODES: usize = 48;
/// The mass that a heel brings down, in kg.
const HEEL_MASS: f32 = 1.0;
/// The mass that each of the floor's modes moves, in kg.
const FLOOR_MASS: f32 = 400.0;

impl Floor {
    /// The same floor has the same modes at every step.
    fn modes(&self) -> Vec<Mode> {
        let (mut random, octaves) = (Random::new(7), (self.highest / self.lowest).log2());
        let mode = |index: usize| {
            let octave = octaves * (index as f32 + random.unit()) / FLOOR_MODES as f32;
            let frequency = self.lowest * octave.exp2();
            let decay = (self.decay + PI * frequency * self.loss_factor) * random.spread(0.5);
            Mode { frequency, decay, gain: decibels_to_gain(self.slope_db * octave) }
        };
        let mut modes: Vec<_> = (0..FLOOR_MODES).map(mode).collect();
        let spectrum =
            |mode: &Mode| 1.0 / (1.0 + (2.0 * mode.frequency * self.contact_time).powi(2));
        let total = modes.iter().map(|mode| (mode.gain * spectrum(mode)).powi(2)).sum::<f32>();
        let scale = decibels_to_gain(self.level_db) * (FLOOR_MASS / total).sqrt() / HEEL_MASS;
        modes.iter_mut().for_each(|mode| mode.gain *= scale);
        modes
    }

    /// The blow of a force that rose by `rise`, at a random place.
    fn strike(&self, rise: f32, random: &mut Random) -> Strike {
        let unit = ContactLaw { stiffness: 1.0, exponent: 1.5, dissipation: 1.5 };
        let stiffness = (unit.duration(HEEL_MASS, 1.0) / self.contact_time).powf(2.5);
        let mut shapes = [0.0; MAX_MODES];
        shapes.fill_with(|| (PI * random.unit()).cos() * (2.0 / FLOOR_MASS).sqrt());
        Strike {
            mass: HEEL_MASS,
            speed: rise,
            law: ContactLaw { stiffness, ..unit },
            grit: 0.0,
            shapes,
        }
    }
}

/// Everything that sounds under a foot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Layers {
    pub floor: Option<Floor>,
    pub grains: Vec<Layer>,
}

/// One patch of ground and its state.
#[derive(Clone, Debug)]
pub struct Ground {
    floor: Option<(Floor, Resonator)>,
    grains: Phism,
    gain: f32,
    onset: Onset,
    random: Random,
}

impl Ground {
    pub fn new(layers: &Layers, gain: f32, rate: f32, mut random: Random) -> Self {
        let resonator = |floor: Floor| (floor, Resonator::new(&floor.modes(), rate, random.fork()));
        Self {
            floor: layers.floor.map(resonator),
            grains: Phism::new(&layers.grains, rate, random.fork()),
            gain,
            onset: Onset::default(),
            random,
        }
    }

    /// Draws anew what differs from step to step.
    pub fn draw(&mut self) {
        self.grains.draw();
    }

    pub fn is_silent(&self) -> bool {
        self.grains.is_silent()
            && self.floor.as_ref().is_none_or(|(_, floor)| floor.amplitude() < 1e-4)
    }

    /// Adds one block under `forces` to `output`.
    pub fn render(&mut self, forces: &Forces, output: &mut Block) {
        let mut sound = [0.0; BLOCK];
        if let Some((floor, resonator)) = &mut self.floor {
            for (period, &force) in forces.iter().enumerate() {
                if let Some(rise) = self.onset.follow(force) {
                    let strike = floor.strike(rise, &mut self.random);
                    resonator.excite(period * CONTROL, Excitation::Strike(strike, None));
                }
            }
            resonator.render(&mut sound);
        }
        for (&force, period) in forces.iter().zip(sound.as_chunks_mut().0) {
            self.grains.render(force, period);
        }
        for (sum, sample) in output.iter_mut().zip(sound) {
            *sum += self.gain * sample;
        }
    }
}

/// Finds the blows in a force: each is a rise, and ends where the rise does.
#[derive(Clone, Copy, Debug, Default)]
struct Onset {
    trough: f32,
    last: f32,
}

impl Onset {
    /// How far the force rose, if it has just stopped rising by enough to be a blow.
    fn follow(&mut self, force: f32) -> Option<f32> {
        let (rise, rising) = (self.last - self.trough, force > self.last);
        let blow = !rising && rise > 0.01 && rise > 0.3 * self.trough;
        self.last = force;
        if !rising {
            self.trough = force;
        }
        blow.then_some(rise)
    }
}

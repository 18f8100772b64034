//! A solid floor, which the sole strikes. The force sets how hard, and nothing else.

use std::f32::consts::PI;

use serde::{Deserialize, Serialize};

use super::Forces;
use crate::impact::{ContactLaw, Strike};
use crate::modal::{MAX_MODES, Mode};
use crate::phism::CONTROL;
use crate::random::Random;
use crate::resonator::{Excitation, Resonator};
use crate::{Block, decibels_to_gain};

/// The mass that a heel brings down, in kg.
const HEEL_MASS: f32 = 1.0;
/// The mass that each of the floor's modes moves, in kg.
const FLOOR_MASS: f32 = 4000.0;
/// A force that takes longer than this to rise, in s, is less and less of a blow.
const BLOW_RISE_TIME: f32 = 0.012;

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
    /// How far that differs from step to step, in octaves either way: a sole never lands twice alike.
    pub vary_contact: f32,
    /// Where it is trodden on changes how it rings: its decays by so many octaves either way, and
    /// its slope by so many dB per octave.
    #[serde(default)]
    pub vary_decay: f32,
    #[serde(default)]
    pub vary_slope_db: f32,
    /// The share of the force that is noise, from dust and the sole's tread.
    pub grit: f32,
}

impl Floor {
    /// The same floor has the same modes at every step.
    fn modes(&self) -> Vec<Mode> {
        let (mut random, octaves) = (Random::new(7), (self.highest / self.lowest).log2());
        let mode = |index: usize| {
            // They crowd toward the top, as a real floor's do.
            let octave = octaves * ((index as f32 + random.unit()) / MAX_MODES as f32).powf(0.8);
            let frequency = self.lowest * octave.exp2();
            let decay = (self.decay + PI * frequency * self.loss_factor) * random.spread(0.5);
            Mode { frequency, decay, gain: decibels_to_gain(self.slope_db * octave) }
        };
        let mut modes: Vec<_> = (0..MAX_MODES).map(mode).collect();
        let spectrum =
            |mode: &Mode| 1.0 / (1.0 + (2.0 * mode.frequency * self.contact_time).powi(2));
        let total = modes.iter().map(|mode| (mode.gain * spectrum(mode)).powi(2)).sum::<f32>();
        let scale = decibels_to_gain(self.level_db) * (FLOOR_MASS / total).sqrt() / HEEL_MASS;
        modes.iter_mut().for_each(|mode| mode.gain *= scale);
        modes
    }
}

/// A floor under one step.
#[derive(Clone, Debug)]
pub(super) struct FloorVoice {
    floor: Floor,
    resonator: Resonator,
    random: Random,
    /// The force at its last low, and a control period ago.
    trough: f32,
    last: f32,
    /// How long it has been rising, and the length of a control period, in s.
    rising_for: f32,
    period: f32,
}

impl FloorVoice {
    pub fn new(mut floor: Floor, rate: f32, mut draws: Random, mut random: Random) -> Self {
        let (contact, decay) = (draws.spread(floor.vary_contact), draws.spread(floor.vary_decay));
        (floor.decay, floor.loss_factor) = (decay * floor.decay, decay * floor.loss_factor);
        floor.slope_db += floor.vary_slope_db * draws.signed();
        let resonator = Resonator::new(&floor.modes(), rate, random.fork());
        floor.contact_time *= contact;
        Self {
            floor,
            resonator,
            random,
            trough: 0.0,
            last: 0.0,
            rising_for: 0.0,
            period: CONTROL as f32 / rate,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.resonator.amplitude() < 1e-4 && !self.resonator.is_waiting()
    }

    /// Overwrites `output`.
    pub fn render(&mut self, forces: &Forces, output: &mut Block) {
        for (period, &force) in forces.iter().enumerate() {
            if let Some(speed) = self.follow(force) {
                let strike = self.strike(speed);
                self.resonator.excite(period * CONTROL, Excitation::Strike(strike, None));
            }
        }
        self.resonator.render(output);
    }

    /// The speed of the blow, if the force has just stopped rising by enough to be one.
    fn follow(&mut self, force: f32) -> Option<f32> {
        let rise = self.last - self.trough;
        if force > std::mem::replace(&mut self.last, force) {
            self.rising_for += self.period;
            return None;
        }
        let speed = rise / (1.0 + (std::mem::take(&mut self.rising_for) / BLOW_RISE_TIME).powi(2));
        let blow = speed > 0.01 && rise > 0.3 * self.trough;
        self.trough = force;
        blow.then_some(speed)
    }

    /// A blow at a random place.
    fn strike(&mut self, speed: f32) -> Strike {
        let unit = ContactLaw { stiffness: 1.0, exponent: 1.5, dissipation: 1.5 };
        let contact_time = self.floor.contact_time * self.random.spread(0.15);
        let law = ContactLaw {
            stiffness: (unit.duration(HEEL_MASS, 1.0) / contact_time).powf(2.5),
            ..unit
        };
        let shapes =
            std::array::from_fn(|_| (PI * self.random.unit()).cos() * (2.0 / FLOOR_MASS).sqrt());
        Strike { mass: HEEL_MASS, speed, law, grit: self.floor.grit, shapes }
    }
}

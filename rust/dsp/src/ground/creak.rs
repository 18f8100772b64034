//! A board that rubs on its neighbour. Each step draws whether it does, and the ramps of the
//! rubbing's speed and pressure.

use std::f32::consts::PI;

use serde::{Deserialize, Serialize};

use crate::friction::FrictionLaw;
use crate::modal::{MAX_MODES, Mode};
use crate::random::Random;
use crate::resonator::{Excitation, Resonator};
use crate::rubbing::Rub;
use crate::{BLOCK, Block, decibels_to_gain, mix};

const MODES: usize = 16;
/// The rubbing speeds that the ramps run between, in m/s: from single ticks to a squeal.
const SPEEDS: [f32; 2] = [0.008, 0.06];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Creak {
    pub level_db: f32,
    /// The share of heels and toes that make it creak.
    pub chance: f32,
    /// The board's lowest mode, in Hz.
    pub frequency: f32,
    /// How long a creak lasts, in s, give or take half.
    pub duration: f32,
}

/// One creak.
#[derive(Clone, Debug)]
pub(super) struct CreakVoice {
    board: Resonator,
    speeds: [f32; 2],
    duration: f32,
    /// The time since the creak began, in s. It starts negative, and runs from the first force on.
    time: f32,
    weight: f32,
    block_duration: f32,
}

impl CreakVoice {
    pub fn new(creak: Creak, rate: f32, mut random: Random) -> Option<Self> {
        if random.unit() >= creak.chance {
            return None;
        }
        let (lowest, gain) =
            (creak.frequency * random.spread(0.5), decibels_to_gain(creak.level_db));
        let mode = |index: usize| {
            let frequency = lowest * (1.0 + 0.45 * (index as f32 + random.unit()));
            Mode { frequency, decay: 20.0 + PI * frequency * 0.025, gain }
        };
        let modes: Vec<_> = (0..MODES).map(mode).collect();
        Some(Self {
            speeds: [(); 2].map(|()| SPEEDS[0] * (SPEEDS[1] / SPEEDS[0]).powf(random.unit())),
            duration: creak.duration * (1.0 + 0.5 * random.signed()),
            time: -0.02 - 0.08 * random.unit(),
            board: Resonator::new(&modes, rate, random),
            weight: 0.0,
            block_duration: BLOCK as f32 / rate,
        })
    }

    pub fn is_silent(&self) -> bool {
        (self.weight == 0.0 || self.time > self.duration) && self.board.amplitude() < 1e-4
    }

    pub fn render(&mut self, force: f32, output: &mut Block) {
        self.weight = self.weight.max(force);
        self.time += if self.weight > 0.0 { self.block_duration } else { 0.0 };
        let share = self.time / self.duration;
        if (0.0..1.0).contains(&share) {
            let rub = Rub {
                load: 20.0 * self.weight * (PI * share).sin().abs().sqrt(),
                slip: self.speeds[0] + share * (self.speeds[1] - self.speeds[0]),
                roll: 0.0,
                radius: 1.0,
                mass: 0.02,
                roughness: 0.05,
                law: FrictionLaw::default(),
                shapes: [1.0; MAX_MODES],
                duration: 2.0 * self.block_duration,
            };
            self.board.excite(0, Excitation::Rub(rub));
        }
        let mut sound = [0.0; BLOCK];
        self.board.render(&mut sound);
        mix(output, &sound);
    }
}

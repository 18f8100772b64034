//! The voices of the sonar display (Xiang, Camargo and Puckette, section 3). Each is an endless
//! stream of grains, and no two seeds are correlated.

use std::f32::consts::{PI, TAU};

use crate::Block;
use crate::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Timbre {
    /// Frequency modulation in grains: easier to locate.
    Fm,
    /// Water drops: easier to bear.
    Water,
}

#[derive(Clone, Copy, Debug, Default)]
struct Grain {
    /// The age goes from 0 to 1 over the grain's life, by `age_step` in each sample.
    age: f32,
    age_step: f32,
    /// The phase is in turns, and the frequency in turns per sample.
    phase: f32,
    frequency: f32,
}

/// Grains come at a nearly even pace and level, so that any pulsing is the room's own.
#[derive(Clone, Debug)]
pub struct Grains {
    timbre: Timbre,
    grains: [Grain; 4],
    /// Samples until the next grain.
    wait: f32,
    /// The middle of the band that grains are drawn from wanders, in octaves.
    band: f32,
    random: Random,
    rate: f32,
}

/// The mean time between grains, in s.
const GRAIN_INTERVAL: f32 = 0.011;

impl Grains {
    pub fn new(timbre: Timbre, rate: f32, mut random: Random) -> Self {
        let (wait, band) = (random.unit() * GRAIN_INTERVAL * rate, 0.5 * random.signed());
        Self { timbre, grains: Default::default(), wait, band, random, rate }
    }

    /// Adds the next block, at about −20 dBFS.
    pub fn render(&mut self, output: &mut Block) {
        for sample in output {
            self.wait -= 1.0;
            if self.wait < 0.0 {
                self.wait = GRAIN_INTERVAL * self.rate * self.random.spread(0.3);
                self.band = (self.band + 0.05 * self.random.signed()).clamp(-0.6, 0.6);
                let (middle, width) =
                    if self.timbre == Timbre::Fm { (1100.0, 0.5) } else { (2000.0, 1.3) };
                let frequency = middle * (self.band + width * self.random.signed()).exp2();
                // No voice's highest partial may pass half of the rate.
                let frequency = frequency / self.rate.max(40_000.0);
                self.grains.rotate_right(1);
                self.grains[0] =
                    Grain { age: 0.0, age_step: (0.03 * self.rate).recip(), phase: 0.0, frequency };
            }
            for grain in
                self.grains.iter_mut().filter(|grain| grain.age < 1.0 && grain.age_step > 0.0)
            {
                let (age, angle) = (grain.age, TAU * grain.phase);
                let (value, bend) = match self.timbre {
                    Timbre::Fm => (
                        0.14 * (PI * age).sin().powi(2)
                            * (angle + 2.5 * (1.41 * angle).sin()).sin(),
                        1.0,
                    ),
                    // A bubble rings down, and rises in pitch as it nears the surface.
                    Timbre::Water => (
                        0.3 * (40.0 * age).min(1.0) * (1.0 - age).powi(4) * angle.sin(),
                        1.0 + 0.5 * age,
                    ),
                };
                *sample += value;
                grain.phase += bend * grain.frequency;
                grain.age += grain.age_step;
            }
        }
    }
}

//! Snow that breaks under the foot. The force sets its volume; each step draws its density, its
//! resistance, its pitch and its decay anew.

use serde::{Deserialize, Serialize};

use crate::crumple::{Crackle, Crumple, Crumpling};
use crate::random::Random;
use crate::{BLOCK, Block, smoothing};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crust {
    pub crumple: Crumple,
    /// The time constants in which the breaking follows a rising and a falling force, in s.
    pub attack: f32,
    pub release: f32,
    /// How far each step differs, from 0 to 1.
    pub vary: f32,
}

/// A crust under one step.
#[derive(Clone, Debug)]
pub(super) struct CrustVoice {
    crust: Crust,
    crumpling: Crumpling,
    crackle: Crackle,
    pressure: f32,
    ringing: bool,
    /// The length of a block, in s.
    block_duration: f32,
}

impl CrustVoice {
    pub fn new(mut crust: Crust, rate: f32, mut draws: Random, noise: Random) -> Self {
        let (crumple, vary) = (&mut crust.crumple, crust.vary);
        for control in [&mut crumple.softness, &mut crumple.force] {
            *control = (*control + 0.3 * vary * draws.signed()).clamp(0.0, 1.2);
        }
        let (pitch, decay) = (draws.spread(0.5 * vary), draws.spread(vary));
        crumple.frequencies = crumple.frequencies.map(|frequency| pitch * frequency);
        crumple.decays = crumple.decays.map(|time| decay * time);
        let (crumpling, crackle) = (Crumpling::new(noise), Crackle::new(*crumple, rate));
        Self {
            crust,
            crumpling,
            crackle,
            pressure: 0.0,
            ringing: false,
            block_duration: BLOCK as f32 / rate,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.pressure < 1e-3 && !self.ringing
    }

    pub fn render(&mut self, force: f32, output: &mut Block) {
        let time_constant =
            if force > self.pressure { self.crust.attack } else { self.crust.release };
        self.pressure += smoothing(self.block_duration, time_constant) * (force - self.pressure);
        if self.crumpling.progress() == 1.0 {
            // There is always more snow underneath.
            self.crumpling.restore();
        }
        let goal = if self.pressure < 1e-3 { 0.0 } else { 1.0 };
        self.crackle.render(
            self.crumpling.cracks(self.crust.crumple, self.block_duration, goal),
            self.pressure,
            output,
        );
        self.ringing = self.crackle.settle();
    }
}

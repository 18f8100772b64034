//! A walking surface: every layer of it is driven by one input, the normalised ground reaction force
//! (Turchet, Serafin, Dimitrov and Nordahl, section 2.4).
//!
//! As in that paper, the force is the part that changes: it swells as the heel or toe comes down and
//! is zero again once the foot stands still. An ordinary step peaks at 1.

mod creak;
mod crust;
mod floor;
mod flutter;

use serde::{Deserialize, Serialize};

pub use self::creak::Creak;
use self::creak::CreakVoice;
pub use self::crust::Crust;
use self::crust::CrustVoice;
pub use self::floor::Floor;
use self::floor::FloorVoice;
pub use self::flutter::Flutter;
use self::flutter::Fluttering;
use crate::phism::{CONTROL, Layer, Phism};
use crate::random::Random;
use crate::{BLOCK, Block};

/// The force through one block, once per control period.
pub type Forces = [f32; BLOCK / CONTROL];

/// Everything that sounds under a foot.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Layers {
    /// The impact model.
    pub floor: Option<Floor>,
    /// PhISM.
    pub grains: Vec<Layer>,
    /// The crumpling model.
    pub crust: Option<Crust>,
    /// The friction model.
    pub creak: Option<Creak>,
    /// How all of them together swell and dip.
    pub flutter: Option<Flutter>,
}

/// One patch of ground under one step.
#[derive(Clone, Debug)]
pub struct Ground {
    floor: Option<FloorVoice>,
    grains: Phism,
    crust: Option<CrustVoice>,
    creak: Option<CreakVoice>,
    flutter: Option<Fluttering>,
    gain: f32,
}

impl Ground {
    /// What differs from step to step comes from `draws`, which a heel and its toe share. All else
    /// that is random comes from `noise`.
    pub fn new(
        layers: &Layers,
        gain: f32,
        rate: f32,
        mut draws: Random,
        mut noise: Random,
    ) -> Self {
        let [floor, grains, crust] = [(); 3].map(|()| (draws.fork(), noise.fork()));
        Self {
            floor: layers.floor.map(|settings| FloorVoice::new(settings, rate, floor.0, floor.1)),
            grains: Phism::new(&layers.grains, rate, grains.0, grains.1),
            crust: layers.crust.map(|settings| CrustVoice::new(settings, rate, crust.0, crust.1)),
            flutter: layers.flutter.map(|settings| Fluttering::new(settings, rate, noise.fork())),
            creak: layers.creak.and_then(|settings| CreakVoice::new(settings, rate, noise)),
            gain,
        }
    }

    /// Whether it will stay silent for as long as no force acts.
    pub fn is_silent(&self) -> bool {
        self.grains.is_silent()
            && self.floor.as_ref().is_none_or(FloorVoice::is_silent)
            && self.crust.as_ref().is_none_or(CrustVoice::is_silent)
            && self.creak.as_ref().is_none_or(CreakVoice::is_silent)
    }

    /// Adds one block under `forces` to `output`.
    pub fn render(&mut self, forces: &Forces, output: &mut Block) {
        let (mut sound, force) = ([0.0; BLOCK], crate::peak(forces));
        if let Some(floor) = &mut self.floor {
            floor.render(forces, &mut sound);
        }
        for (&force, period) in forces.iter().zip(sound.as_chunks_mut().0) {
            self.grains.render(force, period);
        }
        if let Some(crust) = &mut self.crust {
            crust.render(force, &mut sound);
        }
        if let Some(creak) = &mut self.creak {
            creak.render(force, &mut sound);
        }
        if let Some(flutter) = &mut self.flutter {
            flutter.process(&mut sound);
        }
        for (sum, sample) in output.iter_mut().zip(sound) {
            *sum += self.gain * sample;
        }
    }
}

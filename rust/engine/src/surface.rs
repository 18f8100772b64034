//! What floors are made of, and the sound of a foot coming down on one.

use std::sync::LazyLock;

use clangor_dsp::footfall::Pulse;
use clangor_dsp::ground::{Ground, Layers};
use clangor_dsp::phism::CONTROL;
use clangor_dsp::random::Random;
use clangor_dsp::{BLOCK, Block, decibels_to_gain};
use serde::{Deserialize, Serialize};

use crate::presets::Presets;
use crate::{Error, Voice};

static PRESETS: LazyLock<Presets<Surface>> =
    LazyLock::new(|| Presets::parse("surface", include_str!("../presets/surfaces.toml")));

/// The part of a foot that lands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Heel,
    Toe,
}

/// A heel or a toe coming down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Footfall {
    pub part: Part,
    /// The peak of the normalised ground reaction force: 1 in an ordinary walk.
    pub strength: f32,
}

/// A kind of ground.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Surface {
    pub level_db: f32,
    /// The toe's force over the heel's.
    pub toe_force: f32,
    pub layers: Layers,
}

impl Surface {
    pub fn preset(name: &str) -> Result<&'static Self, Error> {
        PRESETS.get(name)
    }

    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.names()
    }

    /// The sound of `footfall` on this surface. No two are alike.
    pub fn voice(&self, footfall: Footfall, rate: f32, mut random: Random) -> Box<dyn Voice> {
        let (share, attack, decay) = match footfall.part {
            Part::Heel => (1.0, 0.004, 0.02),
            Part::Toe => (self.toe_force, 0.006, 0.03),
        };
        let pulse = Pulse {
            peak: footfall.strength.clamp(0.0, 4.0) * share * random.spread(0.3),
            attack: attack * random.spread(0.5),
            decay: decay * random.spread(0.5),
        };
        let ground = Ground::new(&self.layers, decibels_to_gain(self.level_db), rate, random);
        Box::new(FootfallVoice { ground, pulse, frames: 0, rate })
    }
}

struct FootfallVoice {
    ground: Ground,
    pulse: Pulse,
    frames: usize,
    rate: f32,
}

impl Voice for FootfallVoice {
    fn render(&mut self, output: &mut Block) -> bool {
        let time = |period: usize| (self.frames + (period + 1) * CONTROL) as f32 / self.rate;
        self.ground.render(&std::array::from_fn(|period| self.pulse.force(time(period))), output);
        self.frames += BLOCK;
        (self.frames as f32) < self.pulse.duration() * self.rate || !self.ground.is_silent()
    }
}

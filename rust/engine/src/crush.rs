//! Things that are crushed: their presets, and their sound a tick at a time.

use std::sync::LazyLock;

use clangor_dsp::cracking::Cracking;
use clangor_dsp::crumple::{Crack, Crumple, Crumpling, ENERGIES};
use clangor_dsp::random::Random;
use clangor_dsp::{BLOCK, Block};
use clangor_macros::description;
use clangor_properties::Description;
use serde::{Deserialize, Serialize};

use crate::presets::Presets;
use crate::{Error, Voice};

static PRESETS: LazyLock<Presets<Crumple>> =
    LazyLock::new(|| Presets::parse("crumple", include_str!("../presets/crumples.toml")));

/// A preset of something that is crushed, and how it is changed from there.
#[description(SOUND_CRUMPLE)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CrumpleSpec {}

impl CrumpleSpec {
    /// The model's settings. A shift of 0 leaves the preset's own, and ±1 reach the model's ends.
    ///
    /// # Errors
    /// Names an unknown preset, or a shift that is out of range.
    pub fn crumple(&self) -> Result<Crumple, Error> {
        let preset = Crush::preset(&self.preset)?;
        self.check_ranges()?;
        let shifted = |from: f32, by: f32| from + by * if by > 0.0 { 1.0 - from } else { from };
        Ok(Crumple {
            size: shifted(preset.size, self.size),
            force: shifted(preset.force, self.force),
            softness: shifted(preset.softness, self.softness),
            ..preset
        })
    }
}

/// One object on its way from whole to flat.
#[derive(Clone, Debug)]
pub struct Crush {
    crumpling: Crumpling,
    goal: f32,
    random: Random,
}

/// What gave way during one tick.
pub struct Cracks {
    pub voice: Box<dyn Voice>,
    /// The amplitude of the strongest crack, up to 1.
    pub strongest: f32,
}

impl Crush {
    pub fn preset(name: &str) -> Result<Crumple, Error> {
        PRESETS.get(name).copied()
    }

    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.names()
    }

    pub fn new(mut random: Random) -> Self {
        Self { crumpling: Crumpling::new(random.clone()), goal: 0.0, random: random.fork() }
    }

    /// Presses hard enough to crush it this far, from 0 to 1. What is crushed stays so.
    pub fn press(&mut self, amount: f32) {
        self.goal = self.goal.max(amount).min(1.0);
    }

    /// How far it is crushed, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.crumpling.progress()
    }

    /// Lets it give way for `span` seconds.
    pub fn advance(&mut self, crumple: Crumple, span: f32, rate: f32) -> Option<Cracks> {
        let mut cracks: Vec<_> = self.crumpling.cracks(crumple, span, self.goal).collect();
        let strongest =
            cracks.iter().map(|crack| (crack.energy / ENERGIES[1]).sqrt()).reduce(f32::max)?;
        cracks.reverse();
        let cracking = Cracking::new(crumple, self.progress(), rate, self.random.fork());
        let voice = CrackVoice { cracks, cracking, time: 0.0, rate };
        Some(Cracks { voice: Box::new(voice), strongest })
    }
}

struct CrackVoice {
    /// The last one first.
    cracks: Vec<Crack>,
    cracking: Cracking,
    time: f32,
    rate: f32,
}

impl Voice for CrackVoice {
    fn render(&mut self, output: &mut Block) -> bool {
        let (start, end) = (self.time, self.time + BLOCK as f32 / self.rate);
        let due = std::iter::from_fn(|| self.cracks.pop_if(|crack| crack.time < end));
        let due = due.map(|crack| Crack { time: crack.time - start, ..crack });
        self.time = end;
        self.cracking.render(due, output) || !self.cracks.is_empty()
    }
}

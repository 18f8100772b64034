//! What is on the foot.

use std::sync::LazyLock;

use clangor_dsp::phism::Layer;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::presets::Presets;

static PRESETS: LazyLock<Presets<Shoe>> =
    LazyLock::new(|| Presets::parse("shoe", include_str!("../../presets/shoes.toml")));

/// How a shoe differs from the boot that the surfaces are described for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shoe {
    /// Twice as hard halves the contact time.
    pub hardness: f32,
    /// Its gain on a solid floor and on loose ground, in dB.
    pub floor_db: f32,
    pub grains_db: f32,
    /// The sole's own click or slap.
    pub sole: Option<Layer>,
    /// The sole's own noise when it drags.
    pub scrape: Layer,
}

impl Shoe {
    /// "dress" is short for "dress_shoe".
    pub fn preset(name: &str) -> Result<Self, Error> {
        PRESETS.get(&format!("{name}_shoe")).or_else(|_| PRESETS.get(name)).copied()
    }

    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.names()
    }
}

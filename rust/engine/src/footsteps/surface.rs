//! What floors are made of.

use std::path::Path;
use std::sync::LazyLock;

use clangor_dsp::ground::Layers;
use clangor_dsp::phism::MAX_LAYERS;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::files::text;
use crate::presets::Presets;

static PRESETS: LazyLock<Presets<Surface>> =
    LazyLock::new(|| Presets::parse("surface", include_str!("../../presets/surfaces.toml")));

/// A kind of ground, under a boot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Surface {
    pub level_db: f32,
    /// How much of a shoe's own sound it lets through, in dB. Stone has 0.
    pub firmness_db: f32,
    /// How many times as slowly as on stone the force swells and fades.
    pub give: f32,
    /// The time from heel to toe over an ordinary one.
    pub roll: f32,
    /// The toe's force and contact time over the heel's.
    pub toe_force: f32,
    pub toe_contact: f32,
    /// The force as the foot rolls off, over the heel's.
    pub push_off: f32,
    /// How far these differ from step to step, in octaves either way.
    pub vary: f32,
    pub layers: Layers,
}

impl Surface {
    pub fn preset(name: &str) -> Result<&'static Self, Error> {
        PRESETS.get(name)
    }

    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.names()
    }

    /// Reads a TOML file with this type's fields.
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::checked(path, text::read_toml(path)?)
    }

    /// As [`Self::open`], for the contents of the file that messages call `path`.
    pub fn parse(path: &Path, contents: &str) -> Result<Self, Error> {
        Self::checked(path, text::parse_toml(path, contents)?)
    }

    fn checked(path: &Path, surface: Self) -> Result<Self, Error> {
        surface.check().map(|()| surface).map_err(|error| Error::file(path, error))
    }

    /// Names the first figure that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        const LEVEL: (f32, f32) = (-200.0, 60.0);
        const TIME: (f32, f32) = (1e-5, 2.0);
        const FREQUENCY: (f32, f32) = (10.0, 40_000.0);
        const FACTOR: (f32, f32) = (0.01, 100.0);
        const AMOUNT: (f32, f32) = (0.0, 4.0);
        const POWER: (f32, f32) = (-2.0, 2.0);
        const SHARE: (f32, f32) = (0.0, 1.0);
        macro_rules! within {
            ($figures:expr; $($range:expr => $($field:ident)+);+) => {{
                $($(Error::check(stringify!($field), $figures.$field, $range.0..=$range.1)?;)+)+
            }};
        }
        within!(self; LEVEL => level_db firmness_db; (0.1, 20.0) => give roll toe_contact; AMOUNT => toe_force push_off vary);
        Error::check("the number of grain layers", self.layers.grains.len(), 0..=MAX_LAYERS)?;
        for layer in &self.layers.grains {
            within!(layer; LEVEL => level_db; (0.1, 50_000.0) => collisions; (0.0, 24.0) => unevenness_db vary_level_db;
                TIME => attack system_decay sound_decay; FREQUENCY => frequency; FACTOR => sharpness; SHARE => chance;
                POWER => tilt force_to_system_decay force_to_sound_decay;
                AMOUNT => spread vary_collisions vary_frequency vary_system_decay vary_sound_decay);
        }
        if let Some(floor) = &self.layers.floor {
            within!(floor; LEVEL => level_db; FREQUENCY => lowest highest; (-24.0, 24.0) => slope_db;
                (0.1, 1e4) => decay; SHARE => loss_factor grit; (5e-5, 0.05) => contact_time; AMOUNT => vary_contact vary_decay vary_slope_db);
        }
        if let Some(creak) = &self.layers.creak {
            within!(creak; LEVEL => level_db; SHARE => chance; FREQUENCY => frequency; TIME => duration);
        }
        if let Some(flutter) = &self.layers.flutter {
            within!(flutter; (0.0, 24.0) => depth_db; TIME => time);
        }
        if let Some(crust) = &self.layers.crust {
            within!(crust; TIME => attack release; SHARE => vary);
            within!(crust.crumple; LEVEL => level_db; (0.0, 1.5) => size force softness);
            for value in crust.crumple.frequencies.into_iter().chain(crust.crumple.cutoffs) {
                Error::check("a frequency of the crust", value, FREQUENCY.0..=FREQUENCY.1)?;
            }
            for value in crust.crumple.decays {
                Error::check("a decay of the crust", value, TIME.0..=TIME.1)?;
            }
        }
        Ok(())
    }
}

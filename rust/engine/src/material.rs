//! What bodies are made of.

use std::path::Path;
use std::sync::LazyLock;

use clangor_dsp::modal::{MAX_MODES, Mode};
use clangor_dsp::shape::Solid;
use clangor_macros::description;
use clangor_modes::Walls;
use clangor_properties::Description;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::presets::Presets;

static PRESETS: LazyLock<Presets<Material>> =
    LazyLock::new(|| Presets::parse("material", include_str!("../presets/materials.toml")));

/// Everything about a substance that can be heard. A material file has to give each figure that has
/// no default here.
#[description(SOUND_MATERIAL)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Material {
    /// In kg/m³.
    pub density: f32,
    /// In GPa.
    pub youngs_modulus: f32,
    /// The loss factor `η`: a mode of frequency `f` decays at `π·f·η` per second.
    pub damping: f32,
    /// Decay that every mode has on top, however the body is held, in 1/s.
    pub support_decay: f32,
    /// Decay that a mode has on top while the body rests on a place where that mode moves, in 1/s.
    #[serde(default)]
    pub resting_decay: f32,
    /// From 0 (polished) to 1 (coarse).
    pub roughness: f32,
    /// The sliding friction coefficient.
    pub friction: f32,
    /// How far the grip at rest exceeds the sliding one, as a share of it. This is what squeaks.
    pub stickiness: f32,
    /// The share of its speed that a body keeps in a bounce.
    pub bounce: f32,
    /// Bodies are hollow with walls this thick, in m. Zero makes them solid.
    #[serde(default)]
    pub wall_thickness: f32,
    /// The `k` of every contact, in N/m^1.5. With zero it comes from the two bodies' moduli.
    #[serde(default)]
    pub contact_stiffness: f32,
    /// If there are any, a body rings with these whatever its shape. Their gains are relative.
    #[serde(default)]
    pub modes: Vec<Mode>,
}

/// What matters of a material to the other body in a contact.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finish {
    /// In Pa.
    pub youngs_modulus: f32,
    pub roughness: f32,
    pub friction: f32,
    pub stickiness: f32,
    pub bounce: f32,
    /// In N/m^1.5, if it is not to come from the modulus.
    pub stiffness: Option<f32>,
}

impl Finish {
    /// Stands in for a collider that has no material: a hard, fairly smooth floor.
    pub const PLAIN: Self = Self {
        youngs_modulus: 2e10,
        roughness: 0.3,
        friction: 0.5,
        stickiness: 0.2,
        bounce: 0.6,
        stiffness: None,
    };

    /// A knuckle.
    pub const HAND: Self = Self {
        youngs_modulus: 2e9,
        roughness: 0.15,
        friction: 0.6,
        stickiness: 0.6,
        bounce: 0.3,
        stiffness: None,
    };
}

impl Default for Material {
    fn default() -> Self {
        Self::preset("wood").expect("wood is embedded")
    }
}

impl Material {
    pub fn preset(name: &str) -> Result<Self, Error> {
        PRESETS.get(name).cloned()
    }

    /// The name of the preset that has these very figures, if one has.
    pub fn preset_name(&self) -> Option<&'static str> {
        Self::preset_names().find(|name| PRESETS.get(name).is_ok_and(|preset| preset == self))
    }

    pub fn preset_names() -> impl Iterator<Item = &'static str> {
        PRESETS.names()
    }

    /// Reads a TOML file with this type's fields.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let material: Self = crate::files::text::read_toml(path)?;
        material.check().map_err(|error| Error::file(path, error))?;
        Ok(material)
    }

    /// Names the first figure that no real material has.
    pub fn check(&self) -> Result<(), Error> {
        self.check_ranges()?;
        Error::check("number of modes", self.modes.len(), 0..=MAX_MODES)?;
        for mode in &self.modes {
            Error::check("frequency of a mode", mode.frequency, 1.0..=96_000.0)?;
            Error::check("decay of a mode", mode.decay, 0.1..=100_000.0)?;
            Error::check("gain of a mode", mode.gain, -1e6..=1e6)?;
        }
        Ok(())
    }

    pub fn finish(&self) -> Finish {
        let Self { roughness, friction, stickiness, bounce, .. } = *self;
        Finish {
            youngs_modulus: 1e9 * self.youngs_modulus,
            roughness,
            friction,
            stickiness,
            bounce,
            stiffness: Some(self.contact_stiffness).filter(|&stiffness| stiffness > 0.0),
        }
    }

    /// What is behind the surface of a mesh that is made of it.
    pub fn walls(&self) -> Walls {
        // Glass, china and metal are made into vessels. Wood and stone have more loss than this.
        const RINGING: f32 = 0.008;
        match self.wall_thickness {
            0.0 if self.damping < RINGING => Walls::Guessed,
            0.0 => Walls::Solid,
            thickness => Walls::Thickness(thickness),
        }
    }

    pub(crate) fn solid(&self) -> Solid {
        Solid {
            density: self.density,
            youngs_modulus: 1e9 * self.youngs_modulus,
            loss_factor: self.damping,
            support_decay: self.support_decay,
        }
    }
}

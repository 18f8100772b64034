//! What bodies are made of.

use std::path::Path;
use std::sync::LazyLock;

use clangor_acoustics::{Bands, Substance};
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

/// Glass, china and metal are made into vessels and sheets. Wood and stone have more loss than this.
const RINGING: f32 = 0.008;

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
    /// The share of the energy at 1 kHz that it does not reflect. With zero it follows from the other figures.
    #[serde(default)]
    pub absorption: f32,
    /// The same for the bass and for the treble. With zero they follow that.
    #[serde(default)]
    pub absorption_low: f32,
    #[serde(default)]
    pub absorption_high: f32,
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
        match self.wall_thickness {
            0.0 if self.damping < RINGING => Walls::Guessed,
            0.0 => Walls::Solid,
            thickness => Walls::Thickness(thickness),
        }
    }

    /// What it is as a wall or a floor.
    pub fn substance(&self) -> Substance {
        // Round figures that are usual in architectural acoustics, and how thick such a wall usually is.
        let (usual, sheet_thickness) = match (self.youngs_modulus, self.density) {
            (..0.01, ..500.0) => ([0.25, 0.6, 0.65], 0.005),
            (..1.0, _) => ([0.1, 0.15, 0.2], 0.01),
            _ if self.damping < RINGING => ([0.08, 0.04, 0.03], 0.006),
            (_, ..1500.0) => ([0.13, 0.08, 0.08], 0.04),
            _ => ([0.03, 0.04, 0.06], 0.2),
        };
        let or = |own: f32, otherwise: f32| if own > 0.0 { own } else { otherwise };
        let [low, middle, high] = usual.map(|usual| or(self.absorption, usual));
        Substance {
            density: self.density,
            absorption: Bands::new(
                or(self.absorption_low, low),
                middle,
                or(self.absorption_high, high),
            ),
            sheet_thickness: or(self.wall_thickness, sheet_thickness),
            most_thickness: or(2.0 * self.wall_thickness, f32::INFINITY),
        }
    }

    /// What it is as a floor that is the preset `surface` to walk on.
    pub fn substance_under(&self, surface: &str) -> Substance {
        let own = self.substance();
        match surface {
            _ if self.absorption > 0.0 => own,
            "carpet" if self.youngs_modulus > 1.0 => Substance {
                absorption: Self::preset("carpet")
                    .map_or(own, |carpet| carpet.substance())
                    .absorption,
                ..own
            },
            "" | "carpet" | "concrete" | "metal" | "wood" | "creaking_wood" => own,
            _ => Substance::SOIL,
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

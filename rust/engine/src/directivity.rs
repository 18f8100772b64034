//! How a node radiates, or listens, by direction (Wozniewski, section 6.3.1).

use std::f32::consts::PI;

use glam::Vec3;

use crate::Error;
use crate::mapping::look_up;

/// The default is the same in every direction.
#[derive(Clone, Debug, PartialEq)]
pub struct Directivity {
    /// In the world for a node, and in its own frame for a listener.
    pub direction: Vec3,
    /// The power that the roll-off is raised to: `γ` in his eq. 6.1.
    pub factor: f32,
    /// Gains at even steps from 0° to 180°. With none it is the cardioid.
    pub rolloff: Vec<f32>,
}

impl Default for Directivity {
    fn default() -> Self {
        Self { direction: Vec3::NEG_Z, factor: 0.0, rolloff: Vec::new() }
    }
}

impl Directivity {
    pub const FACTORS: [f32; 2] = clangor_properties::tables::FACTORS;

    /// Names what is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check("the length of a direction", self.direction.length(), 1e-6..=1e9)?;
        Error::check("a roll-off's factor", self.factor, Self::FACTORS[0]..=Self::FACTORS[1])?;
        self.rolloff
            .iter()
            .try_for_each(|&gain| Error::check("a gain of a roll-off", gain, 0.0..=1.0).map(drop))
    }

    /// The amplitude `toward` a direction.
    pub fn gain(&self, toward: Vec3) -> f32 {
        rolloff(&self.rolloff, cosine(self.direction.normalize_or_zero(), toward)).powf(self.factor)
    }
}

/// Of the angle from the unit vector `axis`. Two nodes in one place face each other.
pub(crate) fn cosine(axis: Vec3, toward: Vec3) -> f32 {
    toward.try_normalize().map_or(1.0, |toward| axis.dot(toward).clamp(-1.0, 1.0))
}

pub(crate) fn rolloff(table: &[f32], cosine: f32) -> f32 {
    let own = (!table.is_empty()).then(|| look_up(table, cosine.acos() / PI)).flatten();
    own.unwrap_or((1.0 + cosine) / 2.0)
}

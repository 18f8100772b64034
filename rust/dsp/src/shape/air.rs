//! The resonances of the air inside a hollow body.

use std::f32::consts::{PI, TAU};

use super::Shape;
use crate::SPEED_OF_SOUND;

/// `k·a` of the lowest modes of the air in a rigid sphere: the zeros of the slope of `jₙ`.
const SPHERE: [f32; 3] = [2.082, 3.342, 4.514];
/// The loss factor of air between walls that give a little.
const AIR_LOSS: f32 = 0.008;
/// The air outside an open end adds this share of its radius to a tube.
const END_CORRECTION: f32 = 0.61;

/// One resonance of enclosed air.
#[derive(Clone, Copy, Debug)]
pub struct Air {
    /// In rad/m.
    pub wavenumber: f32,
    /// The volume of the air, in m³, and the area through which it opens, in m².
    pub volume: f32,
    pub mouth: f32,
}

impl Air {
    pub(super) fn frequency(&self) -> f32 {
        self.wavenumber * SPEED_OF_SOUND / TAU
    }

    /// `σ`, from the walls and from what the mouth radiates.
    pub(super) fn decay(&self) -> f32 {
        let radiated = (self.wavenumber * self.mouth).powi(2) / (4.0 * PI * self.volume);
        PI * self.frequency() * AIR_LOSS
            + 0.5 * SPEED_OF_SOUND * radiated.min(0.3 * self.wavenumber)
    }
}

/// The lowest three in `shape`, with walls `wall` thick. A cylinder is a tube that is open at both ends.
pub fn inside(shape: Shape, wall: f32) -> [Air; 3] {
    let (wavenumbers, mouth) = match shape {
        Shape::Box { size } => ((PI / (size - 2.0 * wall)).to_array(), 0.0),
        Shape::Sphere { radius } => (SPHERE.map(|root| root / (radius - wall)), 0.0),
        Shape::Cylinder { radius, height } => {
            let length = height + 2.0 * END_CORRECTION * (radius - wall);
            ([1.0, 2.0, 3.0].map(|order| order * PI / length), PI * (radius - wall).powi(2))
        }
    };
    wavenumbers.map(|wavenumber| Air { wavenumber, volume: shape.volume(), mouth })
}

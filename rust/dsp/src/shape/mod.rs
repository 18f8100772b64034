//! The modes of a body, from its shape, size and material.
//!
//! `cuboid` and `round` list a shape's vibrations from closed-form theory. `model` thins them to
//! what a [`ModalBank`](crate::modal::ModalBank) holds, and gives each its decay and loudness.

mod air;
mod cuboid;
mod extent;
mod model;
mod pattern;
mod round;
mod solved;

use std::f32::consts::{PI, TAU};

use glam::Vec3;

pub use self::air::Air;
pub use self::extent::largeness;
pub use self::model::{Crowd, ModalModel};
use self::pattern::Pattern;
pub use self::solved::{Solved, SolvedMode};
use crate::SPEED_OF_SOUND;

/// The band in which modes are kept, in Hz.
const LOWEST: f32 = 35.0;
const HIGHEST: f32 = 18_000.0;
/// `ρ·c` of air, in Pa·s/m.
const AIR_IMPEDANCE: f32 = 413.0;

/// What a body is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solid {
    /// The density, in kg/m³.
    pub density: f32,
    /// Young's modulus, in Pa. Stiffer rings higher.
    pub youngs_modulus: f32,
    /// `η`: a mode of frequency `f` decays at `π·f·η` per second.
    pub loss_factor: f32,
    /// Decay that every mode has on top, from what holds the body, in 1/s.
    pub support_decay: f32,
}

/// Poisson's ratio, which differs too little between solids to be heard.
const POISSON: f32 = 0.3;

impl Solid {
    /// The speed of a stretching wave in a thin bar, in m/s.
    fn bar_speed(&self) -> f32 {
        (self.youngs_modulus / self.density).sqrt()
    }

    fn shear_speed(&self) -> f32 {
        self.bar_speed() / (2.0 * (1.0 + POISSON)).sqrt()
    }

    /// The `ω` that thin-body theory gives at `wavenumber`, held under the speed of a surface wave.
    /// This is what turns a bar or plate into a block as it thickens.
    fn thickened(&self, thin: f32, wavenumber: f32) -> f32 {
        let ratio = thin / (0.93 * self.shear_speed() * wavenumber);
        thin / (1.0 + ratio.powi(4)).powf(0.25)
    }

    fn decay(&self, frequency: f32) -> f32 {
        self.support_decay + PI * frequency * self.loss_factor
    }
}

/// The outside of a body, centred on its origin. Lengths are in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A bar, plate or block, by its proportions.
    Box {
        size: Vec3,
    },
    Sphere {
        radius: f32,
    },
    /// A rod or disc, by its proportions. Its axis is Y.
    Cylinder {
        radius: f32,
        height: f32,
    },
}

impl Shape {
    /// The size of the box around it.
    pub fn size(&self) -> Vec3 {
        match *self {
            Self::Box { size } => size,
            Self::Sphere { radius } => Vec3::splat(2.0 * radius),
            Self::Cylinder { radius, height } => Vec3::new(2.0 * radius, height, 2.0 * radius),
        }
    }

    /// Returns the volume that it encloses, in m³.
    pub fn volume(&self) -> f32 {
        let share = match self {
            Self::Box { .. } => 1.0,
            Self::Sphere { .. } => PI / 6.0,
            Self::Cylinder { .. } => PI / 4.0,
        };
        share * self.size().element_product()
    }

    /// Returns the area of its surface, in m².
    pub fn area(&self) -> f32 {
        match *self {
            Self::Box { size } => 2.0 * size.dot(Vec3::new(size.y, size.z, size.x)),
            Self::Sphere { radius } => 4.0 * PI * radius * radius,
            Self::Cylinder { radius, height } => TAU * radius * (radius + height),
        }
    }

    /// `wall`, if a body this size with walls that thick is hollow enough to ring as a shell.
    fn shell(&self, wall: f32) -> Option<f32> {
        let across = match *self {
            Self::Cylinder { radius, .. } => 2.0 * radius,
            _ => self.size().min_element(),
        };
        (wall > 0.0 && wall < across / 4.0).then_some(wall.max(1e-5))
    }

    /// Returns the mass in kg, for walls `wall` metres thick. Zero means solid.
    pub fn mass(&self, wall: f32, density: f32) -> f32 {
        let solid = self.volume();
        density * self.shell(wall).map_or(solid, |wall| solid.min(wall * self.area()))
    }
}

/// One way in which a body can vibrate, or several neighbouring ones taken together.
#[derive(Clone, Copy, Debug)]
struct Vibration {
    /// The angular frequency `ω`, in rad/s.
    frequency: f32,
    /// The wavenumber along the surface, in rad/m.
    wavenumber: f32,
    /// How many modes it stands for.
    count: f32,
    /// The mass that moves, in kg.
    mass: f32,
    /// The area that moves the air, in m², and how far air has to go to get round it, in m.
    area: f32,
    width: f32,
    pattern: Pattern,
}

impl Vibration {
    /// Pressure at 1 m per unit of modal velocity, from the power `ρ·c·S·σ·⟨v²⟩` that it radiates.
    fn pressure(&self) -> f32 {
        let in_air = self.frequency / SPEED_OF_SOUND;
        // Air slips round a narrow body, and between the lobes of a wave slower than sound.
        let reach = (in_air * self.width / 2.0).powi(2);
        let efficiency = reach / (1.0 + reach) * (in_air / self.wavenumber).min(1.0);
        AIR_IMPEDANCE * (self.area * efficiency / (4.0 * PI * self.mass)).sqrt()
    }
}

/// Orders from `first` on, each with how many it stands for: every one at first, then ever fewer.
fn orders(first: u32) -> impl Iterator<Item = (u32, f32)> + Clone {
    let stride = |order: u32| (order / 8).max(1);
    std::iter::successors(Some(first), move |&order| Some(order + stride(order)))
        .take_while(|&order| order < 2000)
        .map(move |order| (order, stride(order) as f32))
}

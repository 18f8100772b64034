//! One step.

use clangor_engine::{Footfall, Part};
use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foot {
    Left,
    Right,
}

impl Foot {
    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Left { "left" } else { "right" }
    }
}

/// A foot coming down: the heel, and then the toe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// When the heel lands, in s.
    pub time: f64,
    pub foot: Foot,
    /// 1 in an ordinary walk.
    pub strength: f32,
    /// From the heel to the toe, in s.
    pub roll: f32,
    pub position: Vec3,
}

impl Step {
    /// A step of a walk at `tempo` steps a minute. Quicker steps are harder and roll faster.
    pub fn at_tempo(time: f64, foot: Foot, tempo: f32) -> Self {
        let pace = tempo / 110.0;
        Self {
            time,
            foot,
            strength: pace.clamp(0.3, 2.0),
            roll: (0.12 / pace).min(0.2),
            position: Vec3::ZERO,
        }
    }

    /// Each part of the foot, and when it lands.
    pub fn footfalls(&self) -> [(f64, Footfall); 2] {
        [(0.0, Part::Heel), (self.roll, Part::Toe)].map(|(wait, part)| {
            (self.time + f64::from(wait), Footfall { part, strength: self.strength })
        })
    }
}

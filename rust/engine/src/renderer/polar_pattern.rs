//! The audio half of a directivity.

use glam::Vec3;

use super::garbage::GarbageQueue;
use crate::directivity::{cosine, rolloff};

pub(crate) enum PatternCommand {
    Aim {
        direction: Vec3,
        factor: f32,
    },
    // The box is what goes back over the ring.
    #[expect(clippy::box_collection)]
    Shape(Option<Box<Vec<f32>>>),
}

pub(super) struct PolarPattern {
    now: (Vec3, f32),
    wanted: (Vec3, f32),
    #[expect(clippy::box_collection)]
    table: Option<Box<Vec<f32>>>,
}

impl Default for PolarPattern {
    fn default() -> Self {
        Self { now: (Vec3::NEG_Z, 0.0), wanted: (Vec3::NEG_Z, 0.0), table: None }
    }
}

impl PolarPattern {
    pub fn apply(&mut self, command: PatternCommand, garbage: &mut GarbageQueue) {
        match command {
            PatternCommand::Aim { direction, factor } => self.wanted = (direction, factor),
            PatternCommand::Shape(table) => {
                garbage.discard(std::mem::replace(&mut self.table, table))
            }
        }
    }

    /// Goes `share` of the way to where it was aimed.
    #[inline]
    pub fn advance(&mut self, share: f32) {
        if self.now != self.wanted {
            self.turn(share);
        }
    }

    fn turn(&mut self, share: f32) {
        let ((from, factor), (to, wanted)) = (self.now, self.wanted);
        self.now = if from.abs_diff_eq(to, 1e-5) && (wanted - factor).abs() < 1e-4 {
            self.wanted
        } else {
            (
                from.rotate_towards(to, share * from.angle_between(to))
                    .lerp(to, 0.01)
                    .normalize_or(to),
                factor + share * (wanted - factor),
            )
        };
    }

    /// Its direction and its factor now.
    pub fn aim(&self) -> (Vec3, f32) {
        self.now
    }

    pub fn set_aim(&mut self, aim: (Vec3, f32)) {
        self.now = aim;
    }

    pub fn is_omnidirectional(&self) -> bool {
        self.now.1 == 0.0
    }

    /// The cosine of the angle `toward` a direction, and the gain there with `strength` of the factor.
    pub fn toward(&self, toward: Vec3, strength: f32) -> (f32, f32) {
        let (cosine, power) = (cosine(self.now.0, toward), self.now.1 * strength);
        let table = self.table.as_deref().map_or(&[][..], Vec::as_slice);
        // A null would snap shut as the factor leaves zero, so it stops at −120 dB.
        (cosine, if power > 0.0 { rolloff(table, cosine).max(1e-6).powf(power) } else { 1.0 })
    }

    /// The root mean square of the gain over all directions, as a cardioid has it.
    pub fn diffuse(&self, strength: f32) -> f32 {
        (1.0 + 2.0 * self.now.1 * strength).sqrt().recip()
    }
}

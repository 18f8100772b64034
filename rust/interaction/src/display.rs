//! What a node's displays show (Wozniewski, section 6.5).

use std::f32::consts::{PI, TAU};

use clangor_engine::Directivity;
use glam::{Quat, Vec3};

/// The level at which each lamp of a meter lights, in dBFS.
pub const LAMPS: [f32; 10] = [-60.0, -48.0, -36.0, -30.0, -24.0, -18.0, -12.0, -6.0, 0.0, 3.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lamp {
    Green,
    Yellow,
    Red,
}

impl Lamp {
    pub fn at(level: f32) -> Self {
        match level {
            0.0.. => Self::Red,
            -12.0.. => Self::Yellow,
            _ => Self::Green,
        }
    }
}

/// A level in dBFS that rises at once and falls at 40 dB a second, so that a knock can be seen.
pub fn held_level(last: f32, level: f32, duration: f32) -> f32 {
    level.max(last - 40.0 * duration)
}

/// Maps a level to a share, from 0 at the first lamp's level to 1 at 0 dBFS.
pub fn activity(level: f32) -> f32 {
    (1.0 - level / LAMPS[0]).clamp(0.0, 1.0)
}

fn gain_at(directivity: &Directivity, angle: f32) -> f32 {
    let axis = directivity.direction.normalize_or(Vec3::NEG_Z);
    directivity.gain(Quat::from_axis_angle(axis.any_orthonormal_vector(), angle) * axis)
}

/// The ends of the lines of a surface that is as far from the origin as the gain is large. Its axis
/// is −Z.
pub fn wireframe(directivity: &Directivity) -> Vec<Vec3> {
    const STEPS: usize = 48;
    let gains: Vec<_> =
        (0..=STEPS).map(|step| gain_at(directivity, PI * step as f32 / STEPS as f32)).collect();
    let point = |along: usize, around: usize| {
        let (out, ahead) = (PI * along as f32 / STEPS as f32).sin_cos();
        let (y, x) = (TAU * around as f32 / STEPS as f32).sin_cos();
        gains[along] * Vec3::new(out * x, out * y, -ahead)
    };
    let lines = (0..STEPS).step_by(4).flat_map(|line| (0..STEPS).map(move |step| (line, step)));
    lines
        .flat_map(|(line, at)| {
            [point(at, line), point(at + 1, line), point(line, at), point(line, at + 1)]
        })
        .collect()
}

/// The angle from the axis at which the gain has halved, in degrees, or 180 if it never does.
pub fn half_angle(directivity: &Directivity) -> f32 {
    (1..180u8)
        .map(f32::from)
        .find(|angle| gain_at(directivity, angle.to_radians()) <= 0.5001)
        .unwrap_or(180.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wireframe_is_the_roll_off() {
        let narrow = Directivity { direction: Vec3::ONE, factor: 2.0, rolloff: Vec::new() };
        for point in wireframe(&narrow).into_iter().filter(|point| point.length() > 1e-3) {
            let cardioid = (1.0 - point.normalize().z) / 2.0;
            assert!((point.length() - cardioid * cardioid).abs() < 1e-4);
        }
        assert_eq!(half_angle(&Directivity { factor: 1.0, ..narrow }), 90.0);
    }

    #[test]
    fn the_lamps_turn_yellow_at_minus_twelve_and_red_at_zero() {
        assert_eq!(
            [-12.1, -12.0, -0.1, 0.1].map(Lamp::at),
            [Lamp::Green, Lamp::Yellow, Lamp::Yellow, Lamp::Red]
        );
    }
}

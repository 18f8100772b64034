//! Moves a player's rig through the scene: along walls, up steps and down to the floor.

use clangor_engine::walls::Cast;
use glam::Vec3;

/// The body keeps this far from walls, and climbs steps this high, in m.
const RADIUS: f32 = 0.25;
const STEP: f32 = 0.35;
/// It looks this far down for a floor, in m. Over nothing at all it stays at its height.
const DEEPEST: f32 = 1000.0;
/// How fast the rig follows a step up or down, in m/s, and how it falls, in m/s².
const CLIMB_SPEED: f32 = 3.0;
const GRAVITY: f32 = 9.8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Carriage {
    /// How fast the rig is falling, in m/s.
    fall_speed: f32,
}

impl Carriage {
    /// How much of `step` the walls allow. With a duration in s for `walking`, it also keeps to the
    /// floor. Places are in the world, where a metre of the player's is `scale` long.
    pub fn carry(
        &mut self,
        [feet, eyes]: [Vec3; 2],
        mut step: Vec3,
        walking: Option<f32>,
        scale: f32,
        mut cast: impl Cast,
    ) -> Vec3 {
        let (radius, stair, climb) = (RADIUS * scale, STEP * scale, CLIMB_SPEED * scale);
        let knees = feet + Vec3::Y * stair;
        // Twice lets it slide along one wall, and a third hit is a corner.
        for attempt in 0..3 {
            let Some(heading) = step.try_normalize() else { break };
            let probes =
                [-1.0, -0.5, 0.0, 0.5, 1.0].map(|turn| heading.rotate_y(turn) * radius + step);
            let spine = (0..5u8).map(|at| knees.lerp(eyes, f32::from(at) / 4.0));
            let mut hits = spine
                .flat_map(|from| probes.map(|probe| (from, from + probe)))
                .filter_map(|(from, to)| cast(from, to));
            let is_slope = |normal: Vec3| walking.is_some() && normal.y > 0.7;
            let Some((_, normal)) =
                hits.find(|&(_, normal)| normal.dot(heading) < -1e-3 && !is_slope(normal))
            else {
                break;
            };
            step = if attempt < 2 { step - normal * normal.dot(step) } else { Vec3::ZERO };
        }
        let floor = cast(knees + step, knees + step + Vec3::NEG_Y * DEEPEST);
        let height = floor.map(|(point, _)| feet.y + step.y - point.y);
        match (height, walking) {
            (Some(height), Some(duration)) if height > stair || self.fall_speed > 0.0 => {
                self.fall_speed += GRAVITY * scale * duration;
                step.y -= height.min(self.fall_speed * duration);
                self.fall_speed *= f32::from(height > self.fall_speed * duration);
            }
            (Some(height), Some(duration)) => {
                step.y -= height.clamp(-climb * duration, climb * duration)
            }
            (Some(height), None) => step.y -= height.min(0.0),
            (None, _) => self.fall_speed = 0.0,
        }
        step
    }
}

//! Moves a player's rig through the scene: along walls, up steps and down to the floor.

use godot::classes::XrServer;
use godot::prelude::*;

use super::rays::{Rays, is_wall};

/// The body keeps this far from walls, and climbs steps this high, in m.
const RADIUS: f32 = 0.25;
const STEP: f32 = 0.35;
/// It looks this far down for a floor, in m. Over nothing at all it stays at its height.
const DEEPEST: f32 = 1000.0;
/// In m/s and m/s².
const CLIMB: f32 = 3.0;
const GRAVITY: f32 = 9.8;

#[derive(Default)]
pub struct Carriage {
    /// In m/s.
    falling: f32,
}

impl Carriage {
    /// Moves `origin` by as much of `step` as walls allow. `head` is in its frame. With a duration in
    /// s for `walking`, it also keeps to the floor.
    pub fn carry(
        &mut self,
        origin: &mut Gd<Node3D>,
        head: Vector3,
        mut step: Vector3,
        walking: Option<f32>,
        mask: u32,
    ) {
        let Some(mut rays) = Rays::new(origin.get_world_3d(), mask) else { return };
        let [feet, eyes] = [Vector3 { y: 0.0, ..head }, head].map(|it| origin.to_global(it));
        let scale = XrServer::singleton().get_world_scale() as f32;
        let (radius, stair, climb) = (RADIUS * scale, STEP * scale, CLIMB * scale);
        let knees = feet + Vector3::UP * stair;
        // Twice lets it slide along one wall, and a third hit is a corner.
        for attempt in 0..3 {
            let Some(heading) = step.try_normalized() else { break };
            let feelers = [-1.0, -0.5, 0.0, 0.5, 1.0]
                .map(|turn| heading.rotated(Vector3::UP, turn) * radius + step);
            let spine = (0..5u8).map(|at| knees.lerp(eyes, f32::from(at) / 4.0));
            let mut hits = spine
                .flat_map(|from| feelers.map(|it| (from, from + it)))
                .filter_map(|(from, to)| rays.cast(from, to, is_wall));
            let is_slope = |normal: Vector3| walking.is_some() && normal.y > 0.7;
            let Some((_, normal)) = hits.find(|it| it.1.dot(heading) < -1e-3 && !is_slope(it.1))
            else {
                break;
            };
            step = if attempt < 2 { step - normal * normal.dot(step) } else { Vector3::ZERO };
        }
        let floor = rays.cast(knees + step, knees + step + Vector3::DOWN * DEEPEST, is_wall);
        let height = floor.map(|(point, _)| feet.y + step.y - point.y);
        match (height, walking) {
            (Some(height), Some(duration)) if height > stair || self.falling > 0.0 => {
                self.falling += GRAVITY * scale * duration;
                step.y -= height.min(self.falling * duration);
                self.falling *= f32::from(height > self.falling * duration);
            }
            (Some(height), Some(duration)) => {
                step.y -= height.clamp(-climb * duration, climb * duration)
            }
            (Some(height), None) => step.y -= height.min(0.0),
            (None, _) => self.falling = 0.0,
        }
        if step.length() > 1e-6 {
            origin.global_translate(step);
        }
    }
}

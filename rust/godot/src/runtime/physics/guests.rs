//! Lets Godot's loose bodies push the rapier world's, and be pushed by them.

use clangor_physics::{BodyKey, Touch};
use glam::Vec3;

use super::Physics;
use super::collider::find;
use crate::convert::vector3;

impl Physics {
    /// Makes `guests` move in the rapier world's coming step, and no others.
    pub(super) fn host(&mut self, guests: Vec<BodyKey>) {
        for key in std::mem::replace(&mut self.guests, guests) {
            if let Some(state) = find(&self.colliders, key).filter(|_| !self.guests.contains(&key))
            {
                self.mirror.world.dismiss(key, state.stride.pose);
            }
        }
        for &key in &self.guests {
            let Some(state) = find(&self.colliders, key) else { continue };
            let [_, mut motion] = state.full_motion();
            // Its wheels hold it up, and they are not mirrored.
            if state.is_vehicle {
                motion.gravity = Vec3::ZERO;
            }
            self.mirror.world.host(key, state.stride.pose, &motion);
        }
    }

    /// Passes on to Godot what a step of `duration` seconds has done to the guests that took part.
    pub(super) fn kick_guests(&self, touches: &[Touch], duration: f32) {
        if self.guests.is_empty() {
            return;
        }
        let mut involved = self.joints.joined_to_simulated(&self.colliders);
        involved.extend(touches.iter().flat_map(|touch| touch.bodies));
        involved.sort_unstable();
        for &key in self.guests.iter().filter(|key| involved.binary_search(key).is_ok()) {
            let body = find(&self.colliders, key).and_then(|state| state.direct_state());
            if let Some((mut body, (linear, angular))) =
                body.zip(self.mirror.world.kick(key, duration))
            {
                let (moves, turns) = (body.get_linear_velocity(), body.get_angular_velocity());
                body.set_linear_velocity(moves + vector3(linear));
                body.set_angular_velocity(turns + vector3(angular));
            }
        }
    }
}

//! Hears the wheels of each `VehicleBody3D` roll, skid and land.

use std::collections::{BTreeMap, BTreeSet};

use clangor_physics::{BodyKey, Collision, Kinetics, Touch, TouchPoint, Wheel};
use godot::classes::VehicleWheel3D;
use godot::prelude::*;

use super::collider::{Collider, Colliders, Kind, find};
use super::keys::{key, server_key};
use crate::convert::vec3;
use crate::rays::Rays;
use crate::tree::children;

/// The ground is looked for this far to either side of a wheel's contact point, in m.
const SKIN: f32 = 0.05;

#[derive(Default)]
pub struct Wheels {
    /// The wheels that touch in this tick, each with its vehicle.
    pub touching: BTreeMap<BodyKey, (BodyKey, Wheel)>,
    airborne: BTreeSet<BodyKey>,
}

impl Wheels {
    /// The touches of the wheels of those of `bodies` that are vehicles. Each has its own key.
    pub fn touches(
        &mut self,
        colliders: &Colliders,
        bodies: &[BodyKey],
        duration: f32,
    ) -> Vec<Touch> {
        let (airborne, mut touches) = (std::mem::take(&mut self.airborne), Vec::new());
        self.touching.clear();
        for (body, state) in bodies.iter().filter_map(|&body| Some((body, find(colliders, body)?)))
        {
            let Kind::Rigid(rigid) = &state.kind else { continue };
            if !(state.is_vehicle && state.is_loose && state.is_moving()) {
                continue;
            }
            let Some(mut rays) = Rays::new(rigid.get_world_3d(), rigid.get_collision_mask()) else {
                continue;
            };
            rays.pass(state.rid);
            let (wheels, motion) =
                (Vec::from_iter(children::<VehicleWheel3D>(rigid)), state.full_motion());
            for node in &wheels {
                if !node.is_in_contact() {
                    self.airborne.insert(key(node));
                    continue;
                }
                let (point, normal) = (node.get_contact_point(), node.get_contact_normal());
                let hit = rays.hit(point + normal * SKIN, point - normal * SKIN, |_| true);
                let ground = hit
                    .and_then(|hit| hit.collider)
                    .map_or(server_key(Rid::Invalid), |node| key(&node));
                let floor = find(colliders, ground);
                let wheel = Wheel {
                    point: TouchPoint { position: vec3(point), normal: vec3(normal), gap: 0.0 },
                    radius: node.get_radius(),
                    axle: vec3(node.get_global_basis().col_a()),
                    mass: rigid.get_mass() / wheels.len() as f32,
                    grip: node.get_skidinfo().clamp(0.0, 1.0),
                    has_landed: airborne.contains(&key(node)),
                };
                let is_usable = wheel.radius > 0.0 && wheel.point.normal.is_normalized();
                if is_usable && (state.is_heard() || floor.is_some_and(|floor| floor.is_heard())) {
                    let moves =
                        floor.map_or(Kinetics::default(), |floor| Collider::full_motion(floor)[1]);
                    touches.push(wheel.touch([key(node), ground], motion, moves, duration));
                    self.touching.insert(key(node), (body, wheel));
                }
            }
        }
        touches
    }

    /// Makes each wheel's contact its vehicle's.
    pub fn hand_over(&self, collision: &mut Collision) {
        for body in &mut collision.bodies {
            *body = self.touching.get(body).map_or(*body, |(vehicle, _)| *vehicle);
        }
    }
}

//! Reads the contacts of Godot's own physics, Jolt or Godot Physics, as touches.
//!
//! They are those of its last step, so they began one tick ago.

use std::collections::BTreeMap;

use clangor_physics::{BodyKey, Kinetics, Touch, TouchPoint};
use glam::{Mat3, Vec3};
use godot::classes::{
    KinematicCollision3D, PhysicsBody3D, PhysicsDirectBodyState3D, PhysicsServer3D, RigidBody3D,
};
use godot::prelude::*;

use super::Sounds;
use super::collider::{Collider, Kind};
use crate::convert::vec3;
use crate::registry::{Entry, Registry};

/// How many contacts a `RigidBody3D` is made to report, at least.
const REPORTED: i32 = 8;
/// The mass behind a blow of a body that a script moves, in kg.
const SCRIPTED_MASS: f32 = 5.0;
/// Bodies closer than this, in m, touch.
const TOUCHING: f32 = 0.002;

fn direct_state(body: &Gd<RigidBody3D>) -> Option<Gd<PhysicsDirectBodyState3D>> {
    // A body that is disabled is in no space, and has no state.
    body.can_process()
        .then(|| PhysicsServer3D::singleton().body_get_direct_state(body.get_rid()))?
}

/// Turns on the body's contact reports, and says how it moves now.
pub fn watch(body: &mut Gd<RigidBody3D>) -> Option<Kinetics> {
    if body.get_max_contacts_reported() < REPORTED {
        body.set_max_contacts_reported(REPORTED);
    }
    let state = direct_state(body).filter(|_| !body.is_freeze_enabled())?;
    let [x, y, z] = state.get_inverse_inertia_tensor().to_cols().map(vec3);
    Some(Kinetics {
        centre: vec3(state.get_transform().origin + state.get_center_of_mass()),
        linear: vec3(state.get_linear_velocity()),
        angular: vec3(state.get_angular_velocity()),
        inverse_mass: state.get_inverse_mass(),
        inverse_inertia: Mat3::from_cols(x, y, z),
        gravity: vec3(state.get_total_gravity()),
    })
}

/// The touches in which a body with a `SoundNode` takes part. `step` is the length of a step, in s.
pub fn touches(
    colliders: &Registry<Node3D, Collider>,
    sources: &dyn Sounds,
    step: f32,
) -> Vec<Touch> {
    let mut reader = Reader { colliders, sources, step, touches: BTreeMap::new() };
    for Entry { node, state, .. } in colliders.iter() {
        let key = super::key(node);
        match state.kind.clone() {
            Kind::Rigid(body) if state.motion.iter().any(Kinetics::is_moving) => {
                reader.rigid(key, &body)
            }
            Kind::Character(body) => {
                let hits = (0..body.get_slide_collision_count())
                    .filter_map(|index| body.get_slide_collision(index));
                let mut wanted = None;
                for hit in hits {
                    // Each later hit has only what was left of the move.
                    let motion =
                        *wanted.get_or_insert_with(|| vec3(hit.get_travel() + hit.get_remainder()));
                    reader.scripted(key, &hit, Some(motion / step));
                }
            }
            Kind::Animatable(mut body)
                if sources.has_node_under(key) && state.motion.iter().any(Kinetics::is_moving) =>
            {
                overlap(&mut body).inspect(|hit| reader.scripted(key, hit, None));
            }
            _ => {}
        }
    }
    reader.touches.into_values().map(|(_, touch)| touch).collect()
}

/// Godot reports nothing for an animated body that meets scenery, so it is asked.
fn overlap(body: &mut Gd<PhysicsBody3D>) -> Option<Gd<KinematicCollision3D>> {
    let (hit, place) = (KinematicCollision3D::new_gd(), body.get_global_transform());
    let query = body.test_move_ex(place, Vector3::ZERO).collision(&hit).safe_margin(TOUCHING);
    query.recovery_as_collision(true).max_collisions(4).done().then_some(hit)
}

struct Reader<'a> {
    colliders: &'a Registry<Node3D, Collider>,
    sources: &'a dyn Sounds,
    step: f32,
    /// With the body whose report each comes from, since both may report it.
    touches: BTreeMap<[BodyKey; 2], (BodyKey, Touch)>,
}

impl Reader<'_> {
    /// The touch that `own` reports with `other`, and the sign that turns its normals to that
    /// touch's order. `None` if it is unheard, or known from elsewhere.
    fn touch(&mut self, own: BodyKey, other: BodyKey) -> Option<(&mut Touch, f32)> {
        let bodies = [own.min(other), own.max(other)];
        let [first, second] =
            bodies.map(|key| Some(&self.colliders.get(super::instance(key)?)?.state));
        let states = [first?, second?];
        if states.iter().any(|state| state.is_simulated())
            || !bodies.iter().any(|&body| self.sources.has_node_under(body))
        {
            return None;
        }
        let (reporter, touch) = self.touches.entry(bodies).or_insert_with(|| {
            let [before, after] = [0, 1].map(|when| states.map(|state| state.motion[when]));
            // What a script moves is not deflected by the contact, so its faster tick is the truer.
            let before = [0, 1].map(|side| {
                let (old, new) = (before[side], after[side]);
                if old.inverse_mass == 0.0 && new.pace() > old.pace() { new } else { old }
            });
            let (start, duration) = (-self.step, self.step);
            (own, Touch { bodies, before, after, points: Vec::new(), load: 0.0, start, duration })
        });
        (*reporter == own).then_some((touch, if own == bodies[0] { 1.0 } else { -1.0 }))
    }

    fn rigid(&mut self, key: BodyKey, body: &Gd<RigidBody3D>) {
        let Some(state) = direct_state(body) else { return };
        for index in 0..state.get_contact_count() {
            let Some((touch, sign)) = self.touch(key, state.get_contact_collider_id(index)) else {
                continue;
            };
            let (position, normal) = (
                vec3(state.get_contact_local_position(index)),
                vec3(state.get_contact_local_normal(index)),
            );
            let gap = (position - vec3(state.get_contact_collider_position(index))).dot(normal);
            let point = TouchPoint { position, normal: sign * normal, gap };
            // Jolt also reports points that are only near. Those bear a load if the step slowed them.
            if normal.is_normalized() && (gap < TOUCHING || touch.was_slowed(&point)) {
                let reported =
                    vec3(state.get_contact_impulse(index)).dot(normal).abs() / touch.duration;
                touch.press(point, reported);
            }
        }
    }

    /// `velocity` is what the body had before the hit stopped it, if it did.
    fn scripted(&mut self, key: BodyKey, hit: &Gd<KinematicCollision3D>, velocity: Option<Vec3>) {
        // A character that has no sound of its own walks, and does not scrape along.
        let scrapes = self.sources.has_node_under(key);
        for index in 0..hit.get_collision_count() {
            let Some((touch, sign)) =
                self.touch(key, hit.get_collider_id_ex().collision_index(index).done())
            else {
                continue;
            };
            let own = &mut touch.before[usize::from(sign < 0.0)];
            own.linear = velocity.unwrap_or(own.linear);
            own.inverse_mass = SCRIPTED_MASS.recip();
            let position = vec3(hit.get_position_ex().collision_index(index).done());
            let normal: Vec3 = sign * vec3(hit.get_normal_ex().collision_index(index).done());
            touch.points.push(TouchPoint { position, normal, gap: 0.0 });
            touch.load = if scrapes { 9.8 * SCRIPTED_MASS } else { 0.0 };
        }
    }
}

//! Reads the contacts of Godot's own physics, Jolt or Godot Physics, as touches.
//!
//! They are those of its last step, so they began one tick ago.

use std::collections::BTreeMap;

use clangor_physics::{BodyKey, Kinetics, Touch, TouchPoint, World};
use glam::Vec3;
use godot::classes::{CharacterBody3D, KinematicCollision3D};
use godot::prelude::*;

use super::collider::{Collider, Colliders, Kind, find};
use super::keys::server_key;
use super::server_bodies::is_jolt;
use crate::convert::vec3;

/// The mass behind a blow of a body that a script moves, in kg.
pub const SCRIPTED_MASS: f32 = 5.0;
/// Bodies closer than this, in m, touch.
const TOUCHING: f32 = 0.002;
/// Jolt stops bodies that would meet from this far apart, in m.
const JOLT_REACH: f32 = 0.02;
/// A surface is underfoot if its normal has this much of the upward direction.
const UNDERFOOT: f32 = 0.2;
/// A body that closes on a surface faster than this, in m/s, is not just lying on it.
const RESTING_SPEED: f32 = 0.1;

pub struct Reader<'a> {
    colliders: &'a Colliders,
    /// The length of a step, in s.
    step: f32,
    /// With the body whose report each comes from, since both may report it.
    touches: BTreeMap<[BodyKey; 2], (BodyKey, Touch)>,
    /// How far from a surface this engine may stop a body, in m.
    reach: Option<f32>,
}

impl<'a> Reader<'a> {
    pub fn new(colliders: &'a Colliders, step: f32) -> Self {
        Self { colliders, step, touches: BTreeMap::new(), reach: None }
    }

    /// Reads what Godot reports for one body.
    pub fn read(&mut self, key: BodyKey, state: &Collider) {
        match &state.kind {
            Kind::Character(body) => self.character(key, body, state.is_heard()),
            _ if state.has_reports() && state.is_moving() => self.reported(key, state),
            _ => {}
        }
    }

    pub fn finish(self) -> impl Iterator<Item = Touch> {
        let touches = self.touches.into_values().map(|(_, touch)| touch);
        touches
            .map(|touch| spare_floor(touch, self.colliders))
            .filter(|touch| !touch.points.is_empty())
    }

    /// The key of a body that Godot names by its RID and the object that is attached to it.
    fn identify(&self, body: Rid, object: u64) -> BodyKey {
        if find(self.colliders, object).is_some() { object } else { server_key(body) }
    }

    /// The touch that `own` reports with `other`, and the sign that turns its normals to that
    /// touch's order. `None` if it is unheard, or known from elsewhere. If `other` has no node, it
    /// moves as `unlisted` says.
    fn touch(
        &mut self,
        own: BodyKey,
        other: BodyKey,
        unlisted: impl Fn() -> Kinetics,
    ) -> Option<(&mut Touch, f32)> {
        let bodies = [own.min(other), own.max(other)];
        let states = bodies.map(|key| find(self.colliders, key));
        let known = || states.iter().flatten();
        if known().any(|state| state.is_simulated()) || !known().any(|state| state.is_heard()) {
            return None;
        }
        let (reporter, touch) = self.touches.entry(bodies).or_insert_with(|| {
            let motions =
                states.map(|state| state.map_or_else(|| [unlisted(); 2], Collider::full_motion));
            // What a script moves is not deflected by the contact, so its faster tick is the truer.
            let before = motions.map(|[old, new]| {
                if old.inverse_mass == 0.0 && new.pace() > old.pace() { new } else { old }
            });
            let (after, start, duration) = (motions.map(|[_, new]| new), -self.step, self.step);
            (own, Touch { bodies, before, after, points: Vec::new(), load: 0.0, start, duration })
        });
        (*reporter == own).then_some((touch, if own == bodies[0] { 1.0 } else { -1.0 }))
    }

    fn reported(&mut self, key: BodyKey, body: &Collider) {
        let Some(state) = body.direct_state() else { return };
        for index in 0..state.get_contact_count() {
            let other = self
                .identify(state.get_contact_collider(index), state.get_contact_collider_id(index));
            let unlisted = || moving_at(state.get_contact_collider_velocity_at_position(index));
            let Some((touch, sign)) = self.touch(key, other, unlisted) else { continue };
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

    /// Works out the contacts of a loose body that reports none, from where it was before the step
    /// and from what the step did to it.
    pub fn infer(&mut self, key: BodyKey, body: &Collider, world: &World) {
        let Some(passed) = body.passed() else { return };
        let travel = body.motion[0].pace() * self.step;
        let reach =
            *self.reach.get_or_insert_with(|| if is_jolt() { JOLT_REACH } else { TOUCHING })
                + travel;
        let mut near = world.neighbours(key, passed.grown(reach));
        near.retain(|other| {
            world.settings(other.body).is_some_and(|other| other.layer & body.settings.mask != 0)
        });
        let colliders = self.colliders;
        let points = |other: &clangor_physics::Neighbour| {
            let pose =
                find(colliders, other.body).map(|state| state.previous).or(world.pose(other.body));
            world.points(key, other, [body.previous, pose.unwrap_or_default()], reach)
        };
        // Something nearer may be what stopped it, as a rug on a floor is.
        let is_covered = |point: &TouchPoint, by: BodyKey| {
            let others = near.iter().filter(|other| other.body != by).flat_map(points);
            others.into_iter().any(|other| {
                other.normal.dot(point.normal) > 0.9 && other.gap < point.gap - 2.0 * TOUCHING
            })
        };
        for other in
            near.iter().filter(|other| !find(colliders, other.body).is_some_and(Collider::listens))
        {
            let unlisted = || world.kinetics(other.body).unwrap_or_default();
            let Some((touch, sign)) = self.touch(key, other.body, unlisted) else { continue };
            for own in points(other) {
                let point = TouchPoint { normal: sign * own.normal, ..own };
                let approach = touch.approach(&point);
                let presses = if approach < RESTING_SPEED {
                    point.gap < TOUCHING
                } else {
                    // A step that ends at the surface may take only part of the speed.
                    let left = (point.gap / touch.duration).max(0.0) + 0.5 * approach;
                    touch.was_slowed(&point)
                        && -touch.parting(&point) < left.min(0.95 * approach)
                        && point.gap < TOUCHING + 1.2 * approach * touch.duration
                        && !is_covered(&own, other.body)
                };
                if presses {
                    touch.press(point, 0.0);
                }
            }
        }
    }

    fn character(&mut self, key: BodyKey, body: &Gd<CharacterBody3D>, is_heard: bool) {
        let mut wanted = None;
        for hit in (0..body.get_slide_collision_count())
            .filter_map(|index| body.get_slide_collision(index))
        {
            // Each later hit has only what was left of the move.
            let motion =
                *wanted.get_or_insert_with(|| vec3(hit.get_travel() + hit.get_remainder()));
            self.slide(key, &hit, motion / self.step, is_heard);
        }
    }

    /// `velocity` is what the character had before the hit stopped it.
    fn slide(
        &mut self,
        key: BodyKey,
        hit: &Gd<KinematicCollision3D>,
        velocity: Vec3,
        is_heard: bool,
    ) {
        for index in 0..hit.get_collision_count() {
            let other = self.identify(
                hit.get_collider_rid_ex().collision_index(index).done(),
                hit.get_collider_id_ex().collision_index(index).done(),
            );
            let unlisted =
                || moving_at(hit.get_collider_velocity_ex().collision_index(index).done());
            let Some((touch, sign)) = self.touch(key, other, unlisted) else { continue };
            let own = &mut touch.before[usize::from(sign < 0.0)];
            (own.linear, own.inverse_mass) = (velocity, SCRIPTED_MASS.recip());
            let position = vec3(hit.get_position_ex().collision_index(index).done());
            let normal: Vec3 = sign * vec3(hit.get_normal_ex().collision_index(index).done());
            touch.points.push(TouchPoint { position, normal, gap: 0.0 });
            // A character that has no sound of its own walks, and does not scrape along.
            touch.load = if is_heard { 9.8 * SCRIPTED_MASS } else { 0.0 };
        }
    }
}

fn moving_at(velocity: Vector3) -> Kinetics {
    Kinetics { linear: vec3(velocity), ..Kinetics::default() }
}

/// A character with no sound of its own has feet, whose steps are a walker's to play. So its capsule
/// does not touch a floor, and meets a loose thing underfoot only by walking into it.
pub fn spare_floor(mut touch: Touch, colliders: &Colliders) -> Touch {
    let states = touch.bodies.map(|key| find(colliders, key));
    for (side, sign) in [(0, 1.0), (1, -1.0)] {
        let Some(Collider { kind: Kind::Character(body), role, .. }) =
            states[side].filter(|state| !state.is_heard())
        else {
            continue;
        };
        let up = vec3(body.get_up_direction());
        let is_underfoot =
            |point: &TouchPoint| role.mount.is_none() && sign * point.normal.dot(up) > UNDERFOOT;
        if !states[1 - side].is_some_and(|other| other.is_loose || other.is_simulated()) {
            touch.points.retain(|point| !is_underfoot(point));
        } else if touch.points.iter().any(is_underfoot) {
            let (before, other) = (touch.before[side].linear, touch.before[1 - side].linear);
            touch.before[side].linear = other + (before - other).reject_from_normalized(up);
            touch.load = 0.0;
        }
    }
    touch
}

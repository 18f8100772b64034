//! What hands do to bodies: push them, carry them and let them go.

use clangor_physics::{BodyKey, BodySettings, Dynamics, Follower, Pose, Touch};
use glam::Vec3;
use godot::classes::rigid_body_3d::FreezeMode;
use godot::prelude::*;

use super::HandVoicing;
use super::collider::Kind;
use super::{Physics, instance};
use crate::convert::{vec3, vector3};
use crate::registry::Entry;

/// A body that is let go of passes through the hand for this long, in s, to get clear.
const PARTING: f64 = 0.25;

impl Physics {
    /// A `RigidBody3D` that is not a guest is immovable in the rapier world, so a hand's push is
    /// passed on to Godot.
    pub(super) fn push_back(&mut self, touch: &Touch, hands: HandVoicing) {
        let Some(side) = (0..2).find(|side| hands(touch.bodies[1 - side]).is_some()) else {
            return;
        };
        let Some(Entry { state, .. }) =
            instance(touch.bodies[side]).and_then(|id| self.colliders.get_mut(id))
        else {
            return;
        };
        if !state.is_loose || self.guests.contains(&touch.bodies[side]) {
            return;
        }
        state.motion[1] = state.full_motion()[1];
        if let Some((mut body, (impulse, at))) =
            state.direct_state().zip(touch.push(side, &mut state.motion[1]))
        {
            let offset = vector3(at) - state.transform.origin;
            body.set_sleep_state(false);
            body.apply_impulse_ex(vector3(impulse)).position(offset).done();
        }
    }

    /// Whether a hand can carry `body`.
    pub fn is_movable(&self, body: BodyKey) -> bool {
        self.collider(body).is_some_and(|collider| {
            collider.is_simulated()
                || (collider.is_loose && matches!(collider.kind, Kind::Rigid(_)))
        })
    }

    /// The bodies in the layers of `mask` that `hand` could take within `radius`, nearest first.
    pub fn within_reach(
        &mut self,
        hand: BodyKey,
        radius: f32,
        mask: u32,
        duration: f32,
    ) -> Vec<BodyKey> {
        self.look_around(hand, duration);
        let world = &self.mirror.world;
        let mut near =
            world.pose(hand).map_or(Vec::new(), |own| world.near(own.translation, radius, mask));
        // Godot XR Tools picks up its own props, and would keep one frozen if it found it so.
        let is_foreign = |body| {
            let entry = instance(body).and_then(|id| self.colliders.get(id));
            entry.is_some_and(|entry| entry.node.has_method("can_pick_up"))
        };
        near.retain(|&body| world.may_touch([hand, body]) && !is_foreign(body));
        near
    }

    /// Whether `hand` carries `body` by some means other than its own grasp.
    pub fn is_carried_by(&self, body: BodyKey, hand: BodyKey) -> bool {
        self.carriers.of(body).any(|carrier| carrier == hand)
    }

    /// Starts or stops carrying `body`. A `RigidBody3D` is frozen meanwhile and moved by the rapier
    /// world, so that what it strikes is heard and felt in the same tick, however fast the swing.
    pub fn set_carried(&mut self, body: BodyKey, carried: bool) {
        let motion = self.mirror.world.kinetics(body).unwrap_or_default();
        self.mirror.world.set_driven(body, carried);
        let Some(Entry { node, state, .. }) =
            instance(body).and_then(|id| self.colliders.get_mut(id))
        else {
            return;
        };
        let Kind::Rigid(mut rigid) = state.kind.clone() else { return };
        let mut dynamics = None;
        if carried {
            state.thawed_mode.get_or_insert(rigid.get_freeze_mode());
            rigid.set_freeze_mode(FreezeMode::KINEMATIC);
            rigid.set_freeze_enabled(true);
            let (mass, gravity) = (rigid.get_mass(), vec3(rigid.get_gravity()));
            dynamics = Some(Dynamics { mass, gravity, linear_damping: 0.0, angular_damping: 0.0 });
        } else if let Some(rigid) = state.thaw() {
            rigid.set_linear_velocity(vector3(motion.linear));
            rigid.set_angular_velocity(vector3(motion.angular));
        }
        state.is_loose = !carried;
        self.guests.retain(|&guest| guest != body);
        self.mirror.world.dismiss(body, state.stride.pose);
        self.mirror.configure(body, state, BodySettings { dynamics, ..state.settings });
        self.mirror.show(body, node, state, self.ticks);
        if !self.active.contains(&body) {
            self.active.push(body);
        }
    }

    /// Sends `body` after its place at `grip` in what `follower` follows, for a tick of `duration`
    /// seconds. Returns false if it is out of reach, or gone.
    pub fn steer(&mut self, body: BodyKey, follower: &Follower, grip: Pose, duration: f32) -> bool {
        let found = self.mirror.world.kinetics(body).zip(self.mirror.world.pose(body));
        let steered =
            found.and_then(|(motion, pose)| follower.steer(grip, pose, motion.centre, duration));
        steered
            .inspect(|&(linear, angular)| self.mirror.world.set_velocity(body, linear, angular))
            .is_some()
    }

    /// Puts a hand, or a body that can be carried, at `pose` without a sound. Returns whether it did.
    pub fn teleport(&mut self, body: BodyKey, pose: Pose) -> bool {
        let free = self.mirror.world.kinetics(body).is_some_and(|motion| motion.inverse_mass > 0.0);
        if free {
            self.tracker.hush(body, self.time);
            self.mirror.world.teleport(body, pose);
            self.mirror.world.set_velocity(body, Vec3::ZERO, Vec3::ZERO);
        }
        free
    }

    /// Lets two bodies pass through each other, or has them collide again in a moment.
    pub fn set_apart(&mut self, pair: [BodyKey; 2], apart: bool) {
        self.parting.retain(|(other, _)| *other != pair);
        if apart {
            self.mirror.world.set_ignored(pair, true);
        } else {
            self.parting.push((pair, self.time + PARTING));
        }
        match pair.map(|key| {
            Gd::<godot::classes::PhysicsBody3D>::try_from_instance_id(instance(key)?).ok()
        }) {
            [Some(mut held), Some(wearer)] if apart => held.add_collision_exception_with(&wearer),
            [Some(mut held), Some(wearer)] => held.remove_collision_exception_with(&wearer),
            _ => {}
        }
    }
}

//! Carries each `SoundBody`'s properties into the rapier world, and its motion back out.

use clangor_physics::{BodySettings, Dynamics, Stride};
use godot::classes::collision_object_3d::DisableMode;
use godot::prelude::*;

use super::Sounds;
use super::collider::{Kind, find_mut};
use super::mirror::is_removed;
use super::{Physics, settings};
use crate::colliders::Shapes;
use crate::convert::{self, vec3, vector3};
use crate::registry::Entry;
use crate::runtime::tick::Tick;

impl Physics {
    pub(super) fn read_sound_bodies(&mut self, sources: &dyn Sounds) {
        self.gravity.refresh();
        for &key in &self.active {
            let Some(Entry { node, state, problem_log }) = find_mut(&mut self.colliders, key)
            else {
                continue;
            };
            let Kind::Sound(mut body) = state.kind.clone() else { continue };
            if is_removed(state) {
                state.settings.dynamics = None;
                continue;
            }
            let settings = settings::of(node, sources.voice_of(key).map(|(_, material)| material));
            let gravity = vec3(self.gravity.at(node, settings.space));
            let running = node.can_process() || body.get_disable_mode() == DisableMode::KEEP_ACTIVE;
            let mut body = body.bind_mut();
            let mass = body.checked_mass();
            let is_off = state.shapes.as_ref().is_some_and(Shapes::is_switched_off);
            let shapes = state.problem.as_ref().filter(|_| !is_off).map(ToString::to_string);
            problem_log.set(node, mass.as_ref().err().map(ToString::to_string).or(shapes));
            let dynamics = mass.ok().filter(|_| running && !body.freeze).map(|mass| Dynamics {
                mass,
                gravity: gravity * body.gravity_scale,
                linear_damping: body.linear_damp,
                angular_damping: body.angular_damp,
            });

            let velocities = [body.linear_velocity, body.angular_velocity];
            let impulses = std::mem::take(&mut body.impulses);
            drop(body);
            let thawed = dynamics.is_some() && !state.is_simulated();
            if dynamics.is_none() && state.is_simulated() {
                state.changed = self.ticks;
            }
            self.mirror.configure(key, state, BodySettings { dynamics, ..settings });
            self.mirror.show(key, node, state, self.ticks);
            self.mirror.world.set_exceptions(key, &settings::exceptions(node));
            if thawed || velocities != state.reported {
                self.mirror.world.set_velocity(key, vec3(velocities[0]), vec3(velocities[1]));
            }
            for (impulse, offset) in impulses {
                let point = offset.map(|offset| vec3(state.transform.origin + offset));
                self.mirror.world.apply_impulse(key, vec3(impulse), point);
            }
        }
    }

    /// Notes how each simulated body moves before the step, if `when` is 0, or else after it.
    pub(super) fn note_motions(&mut self, when: usize) {
        for &key in &self.active {
            let entry =
                find_mut(&mut self.colliders, key).filter(|entry| entry.state.is_simulated());
            if let Some(entry) = entry {
                entry.state.motion[when] = self.mirror.world.kinetics(key).unwrap_or_default();
            }
        }
    }

    pub(super) fn write_sound_bodies(&mut self, tick: &mut Tick) {
        for &key in &self.active {
            let Some(Entry { node, state, .. }) = find_mut(&mut self.colliders, key) else {
                continue;
            };
            let Some((pose, kinetics)) = self
                .mirror
                .world
                .pose(key)
                .zip(self.mirror.world.kinetics(key))
                .filter(|_| state.is_simulated())
            else {
                continue;
            };
            if let Kind::Sound(body) = &mut state.kind {
                state.reported = [kinetics.linear, kinetics.angular].map(vector3);
                let mut body = body.bind_mut();
                [body.linear_velocity, body.angular_velocity] = state.reported;
            }
            if pose != state.stride.pose {
                self.moved.push((key, pose * state.stride.pose.inverse()));
                let transform = convert::transform(pose, state.scale);
                (state.stride, state.transform) = (Stride::new(pose), transform);
                tick.defer(node, move |mut node: Gd<Node3D>| node.set_global_transform(transform));
            }
        }
    }
}

//! Carries each `SoundBody`'s properties into the rapier world, and its motion back out.

use clangor_physics::{BodySettings, Dynamics, Stride};
use godot::prelude::*;

use super::Sounds;
use super::collider::{self, Kind};
use super::{Physics, key};
use crate::convert::{self, vec3, vector3};
use crate::registry::Entry;
use crate::runtime::tick::Tick;

impl Physics {
    pub(super) fn read_sound_bodies(&mut self, sources: &dyn Sounds) {
        self.gravity.refresh();
        for Entry { node, state, problem_log } in self.colliders.iter_mut() {
            let Kind::Sound(body) = &mut state.kind else { continue };
            let (key, gravity) = (key(node), vec3(self.gravity.at(node)));
            let settings =
                collider::settings(node, sources.voice_of(key).map(|(_, material)| material));
            let running = node.can_process();
            let mut body = body.bind_mut();
            let mass = body.checked_mass();
            let shapes = state.problem.as_ref().map(ToString::to_string);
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
            state.configure(key, BodySettings { dynamics, ..settings }, &mut self.world);
            if !state.mirrored {
                state.read_shapes(key, node, self.ticks, Some(&mut self.world));
            }
            if thawed || velocities != state.reported {
                self.world.set_velocity(key, vec3(velocities[0]), vec3(velocities[1]));
            }
            for (impulse, offset) in impulses {
                let point = offset.map(|offset| vec3(state.transform.origin + offset));
                self.world.apply_impulse(key, vec3(impulse), point);
            }
        }
    }

    pub(super) fn write_sound_bodies(&mut self, tick: &mut Tick) {
        for Entry { node, state, .. } in self.colliders.iter_mut() {
            let key = key(node);
            let Some((pose, kinetics)) =
                self.world.pose(key).zip(self.world.kinetics(key)).filter(|_| state.is_simulated())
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

//! Lets a body that another engine moves trade momentum with the world's own.
//!
//! For one tick such a guest moves here as well, from where its engine has it. If it has met one of
//! the world's bodies, its engine is given the change of velocity that leads to the same outcome.

use glam::{Mat3, Vec3};
use rapier3d::prelude::*;

use super::{Dynamics, World, is_finite};
use crate::{BodyKey, Kinetics};

/// A guest that is slower than this, in m/s, is at rest.
const AT_REST: f32 = 0.02;
/// Engines let a resting body sink to different depths. It is not put back within this many metres.
const SLACK: f32 = 0.025;

pub(super) struct Guest {
    pub dynamics: Dynamics,
    pub mass: MassProperties,
    /// How it moved as the tick began.
    start: Kinetics,
}

impl World {
    /// Makes a mirrored body a guest for the coming tick, at `pose` and with `motion`.
    pub fn host(&mut self, key: BodyKey, pose: Pose, motion: &Kinetics) {
        let is_usable = is_finite(&pose) && motion.inverse_mass > 0.0 && motion.centre.is_finite();
        let Some(entry) = self.entries.get_mut(&key).filter(|_| is_usable) else { return };
        let (mass, gravity) = (motion.inverse_mass.recip(), motion.gravity);
        let dynamics = Dynamics { mass, gravity, linear_damping: 0.0, angular_damping: 0.0 };
        match entry.guest.as_mut().filter(|guest| guest.dynamics == dynamics) {
            Some(guest) => guest.start = *motion,
            None => {
                let turn = Mat3::from_quat(pose.rotation);
                // An axis that is locked has no inverse inertia.
                let inverse = turn.transpose() * motion.inverse_inertia * turn
                    + Mat3::IDENTITY * 1e-3 * motion.inverse_mass;
                let centre = pose.inverse_transform_point(motion.centre);
                let mass = MassProperties::with_inertia_matrix(centre, mass, inverse.inverse());
                entry.guest = Some(Guest { dynamics, mass, start: *motion });
                self.apply_settings(key);
            }
        }
        self.carried.remove(&key);
        let has_strayed = self.pose(key).is_some_and(|own| {
            own.translation.distance(pose.translation) > SLACK
                || own.rotation.angle_between(pose.rotation) > 0.05
        });
        if motion.pace() > AT_REST || has_strayed {
            self.teleport(key, pose);
            self.set_velocity(key, motion.linear, motion.angular);
        }
    }

    /// Makes a guest a mirrored body again, at `pose`.
    pub fn dismiss(&mut self, key: BodyKey, pose: Pose) {
        if self.entries.get_mut(&key).and_then(|entry| entry.guest.take()).is_some() {
            self.apply_settings(key);
            self.teleport(key, pose);
        }
    }

    /// What to add to a guest's linear and angular velocity before its own engine takes the step of
    /// `duration` seconds that this world has just taken. `None` if it can be left at rest.
    pub fn kick(&self, key: BodyKey, duration: f32) -> Option<(Vec3, Vec3)> {
        let (start, end) = (self.entries.get(&key)?.guest.as_ref()?.start, self.kinetics(key)?);
        let linear = end.linear - start.linear - start.gravity * duration;
        (start.pace().max(end.pace()) > AT_REST).then_some((linear, end.angular - start.angular))
    }
}

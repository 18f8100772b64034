//! Joins the world's bodies to each other, and to fixed points.

use rapier3d::prelude::*;

use super::{World, is_finite};
use crate::{BodyKey, Drive, Freedom, Joint};

const AXES: [JointAxis; 6] = [
    JointAxis::LinX,
    JointAxis::LinY,
    JointAxis::LinZ,
    JointAxis::AngX,
    JointAxis::AngY,
    JointAxis::AngZ,
];

pub(super) struct Link {
    handle: ImpulseJointHandle,
    bodies: [RigidBodyHandle; 2],
    joint: Joint,
}

impl World {
    /// Adds or changes the joint with the caller's number `id`. A side with no body is fixed to the
    /// world, and its frame is in the world's. The joint goes when either body does.
    pub fn set_joint(&mut self, id: u64, bodies: [Option<BodyKey>; 2], joint: &Joint) {
        let handles = bodies.map(|body| match body {
            Some(key) => self.entries.get(&key).map(|entry| entry.handle),
            None => Some(
                *self
                    .anchor
                    .get_or_insert_with(|| self.rapier.insert_body(RigidBodyBuilder::fixed())),
            ),
        });
        let [Some(first), Some(second)] = handles else { return self.remove_joint(id) };
        let bodies = [first, second];
        if self.links.get(&id).is_some_and(|link| link.bodies == bodies && link.joint == *joint) {
            return;
        }
        self.remove_joint(id);
        if first != second && joint.frames.iter().all(is_finite) {
            let handle = self.rapier.insert_impulse_joint(first, second, generic(joint));
            self.links.insert(id, Link { handle, bodies, joint: *joint });
        }
    }

    pub fn remove_joint(&mut self, id: u64) {
        if let Some(link) = self.links.remove(&id) {
            self.rapier.remove_impulse_joint(link.handle);
        }
    }
}

fn generic(joint: &Joint) -> GenericJoint {
    let mut made = GenericJoint::new(JointAxesMask::empty());
    made.set_local_frame1(joint.frames[0]).set_local_frame2(joint.frames[1]);
    for ((axis, freedom), drive) in AXES.into_iter().zip(joint.axes).zip(joint.drives) {
        match freedom {
            Freedom::Locked => made.lock_axes(axis.into()),
            Freedom::Limited(low, high) if (high - low).is_finite() => {
                made.set_limits(axis, [low, high])
            }
            _ => &mut made,
        };
        match drive {
            Some(Drive::Motor { speed, force }) if speed.is_finite() && force > 0.0 => {
                made.set_motor_velocity(axis, speed, 1e4).set_motor_max_force(axis, force)
            }
            Some(Drive::Spring { rest, stiffness, damping })
                if (rest + stiffness + damping).is_finite() =>
            {
                made.set_motor_model(axis, MotorModel::ForceBased);
                made.set_motor_position(axis, rest, stiffness.max(0.0), damping.max(0.0))
            }
            _ => &mut made,
        };
    }
    if let Some(cone) = joint.cone.filter(|cone| cone.is_finite()) {
        made.coupled_axes = JointAxesMask::ANG_Y | JointAxesMask::ANG_Z;
        made.set_limits(JointAxis::AngY, [0.0, cone]).set_limits(JointAxis::AngZ, [0.0, cone]);
    }
    made
}

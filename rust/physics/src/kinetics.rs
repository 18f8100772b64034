//! How a rigid body moves and how hard it is to move.

use glam::{Mat3, Vec3};

use crate::Pose;

/// A body at one instant, in the world's frame. The default stands still and cannot be moved.
#[derive(Clone, Copy, Debug)]
pub struct Kinetics {
    /// The centre of mass, in m.
    pub centre: Vec3,
    /// The linear velocity is in m/s, and the angular one in rad/s.
    pub linear: Vec3,
    pub angular: Vec3,
    pub inverse_mass: f32,
    pub inverse_inertia: Mat3,
    /// Its acceleration when nothing touches it, in m/s².
    pub gravity: Vec3,
}

impl Default for Kinetics {
    fn default() -> Self {
        let zero = Vec3::ZERO;
        let (inverse_mass, inverse_inertia) = (0.0, Mat3::ZERO);
        Self {
            centre: zero,
            linear: zero,
            angular: zero,
            inverse_mass,
            inverse_inertia,
            gravity: zero,
        }
    }
}

impl Kinetics {
    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.linear + self.angular.cross(point - self.centre)
    }

    /// One figure for how fast it moves and turns, in m/s at an arm's length.
    pub fn pace(&self) -> f32 {
        self.linear.length() + 0.5 * self.angular.length()
    }

    pub fn is_moving(&self) -> bool {
        self.pace() > 0.0
    }

    /// Whether its own velocities explain its being at `next` after `duration` seconds.
    pub fn leads_to(&self, next: &Self, duration: f32) -> bool {
        let reach = 0.05 + 1.5 * duration * self.linear.length().max(next.linear.length());
        self.centre.distance(next.centre) < reach
    }

    /// Applies `impulse` in N·s at `point`.
    pub fn push(&mut self, impulse: Vec3, point: Vec3) {
        self.linear += impulse * self.inverse_mass;
        self.angular += self.inverse_inertia * (point - self.centre).cross(impulse);
    }

    /// The speed that a unit impulse along `normal` gives `point`, in 1/kg.
    pub fn mobility(&self, point: Vec3, normal: Vec3) -> f32 {
        let lever = (point - self.centre).cross(normal);
        self.inverse_mass + lever.dot(self.inverse_inertia * lever)
    }
}

/// A move is a teleport if it is this much faster than the one before, in m/s, or in rad/s.
const TELEPORT_SPEED_JUMP: f32 = 12.0;
const TELEPORT_SPIN_JUMP: f32 = 40.0;

/// The velocity of something that is known only by its poses.
#[derive(Clone, Copy, Debug)]
pub struct Stride {
    pub pose: Pose,
    pub linear: Vec3,
    pub angular: Vec3,
    /// The speeds of the last move, whether or not it was believed.
    measured_speeds: [f32; 2],
}

impl Stride {
    pub fn new(pose: Pose) -> Self {
        Self { pose, linear: Vec3::ZERO, angular: Vec3::ZERO, measured_speeds: [0.0; 2] }
    }

    /// Arrives at `pose` after `duration` seconds. Returns false for a teleport, which has no speed.
    pub fn advance(&mut self, pose: Pose, duration: f32) -> bool {
        let (linear, angular) = velocity_between(&self.pose, &pose, duration);
        let measured_speeds = [linear.length(), angular.length()];
        let travelled = measured_speeds[0] < self.measured_speeds[0] + TELEPORT_SPEED_JUMP
            && measured_speeds[1] < self.measured_speeds[1] + TELEPORT_SPIN_JUMP;
        *self = Self {
            measured_speeds,
            ..if travelled {
                Self { pose, linear, angular, measured_speeds }
            } else {
                Self::new(pose)
            }
        };
        travelled
    }

    /// Describes it as a body that nothing can deflect.
    pub fn kinetics(&self) -> Kinetics {
        let Self { pose, linear, angular, .. } = *self;
        Kinetics { centre: pose.translation, linear, angular, ..Kinetics::default() }
    }
}

/// The linear and angular velocity that lead from one pose to another in `duration` seconds.
pub(crate) fn velocity_between(from: &Pose, to: &Pose, duration: f32) -> (Vec3, Vec3) {
    let turn = to.rotation * from.rotation.conjugate();
    let turn = if from.rotation == to.rotation {
        Vec3::ZERO
    } else {
        (turn * turn.w.signum()).to_scaled_axis()
    };
    ((to.translation - from.translation) / duration, turn / duration)
}

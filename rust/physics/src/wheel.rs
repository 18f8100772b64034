//! The touch of a vehicle's wheel, which to a physics engine is only a ray.

use glam::Vec3;

use crate::order::in_order;
use crate::{BodyKey, Kinetics, Touch, TouchPoint};

/// A wheel that is on the ground.
#[derive(Clone, Copy, Debug)]
pub struct Wheel {
    /// Where it meets the ground, with the ground's normal.
    pub point: TouchPoint,
    /// Its radius in m, and the direction of its axle.
    pub radius: f32,
    pub axle: Vec3,
    /// The share of the vehicle's mass that it bears, in kg.
    pub mass: f32,
    /// From 0, for a wheel that skids freely, to 1 for one that grips.
    pub grip: f32,
    /// Whether it was in the air a step ago.
    pub has_landed: bool,
}

impl Wheel {
    pub fn centre(&self) -> Vec3 {
        self.point.position + self.point.normal * self.radius
    }

    /// Its touch in the last `duration` seconds, as a ball on the vehicle. The keys are its own and
    /// the ground's, and `vehicle` is how that moved before the step and after.
    pub fn touch(
        &self,
        bodies: [BodyKey; 2],
        vehicle: [Kinetics; 2],
        ground: Kinetics,
        duration: f32,
    ) -> Touch {
        let TouchPoint { position, normal, .. } = self.point;
        let relative = |body: &Kinetics| body.velocity_at(position) - ground.velocity_at(position);
        let along = relative(&vehicle[1]).reject_from_normalized(normal);
        // A tyre that grips takes up a little sideways motion without sliding.
        let rolled = along.lerp(along.reject_from(self.axle), 1.0 - self.grip) * self.grip;
        let after = Kinetics {
            centre: self.centre(),
            linear: ground.velocity_at(self.centre()) + along,
            angular: ground.angular + normal.cross(rolled) / self.radius,
            inverse_mass: self.mass.recip(),
            ..Kinetics::default()
        };
        // On the ground, the suspension takes all motion along the normal.
        let fall = if self.has_landed { relative(&vehicle[0]).dot(normal).min(0.0) } else { 0.0 };
        in_order(Touch {
            bodies,
            before: [Kinetics { linear: after.linear + normal * fall, ..after }, ground],
            after: [after, ground],
            points: vec![self.point],
            load: self.mass * vehicle[1].gravity.dot(normal).abs(),
            start: -duration,
            duration,
        })
    }
}

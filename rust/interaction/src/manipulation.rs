//! Moving, turning, scaling and focusing by hand (Wozniewski, sections 7.3 and 8.1).

use glam::{Affine3A, Quat, Vec3};

use crate::{Hand, Ray};

/// Hands that are closer than this, in m, give no direction or size.
const NARROWEST: f32 = 0.03;
/// A thumbstick doubles or halves the distance in this long, in s.
const DISTANCE_DOUBLING_TIME: f32 = 0.6;
/// Rolling a hand by this many degrees goes from all round to narrowest.
const HAND_ROLL: f32 = 120.0;
/// A head's roll begins to count, and counts fully, at these angles in degrees.
const HEAD_ROLL: [f32; 2] = [6.0, 30.0];

/// What has been done to the held things since they were grasped.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    start: Vec3,
    pub centre: Vec3,
    rotation: Quat,
    scale: f32,
    /// They are in the hand, and not at the end of its ray.
    is_near: bool,
}

impl Hold {
    pub fn new(centre: Vec3, is_near: bool) -> Self {
        Self { start: centre, centre, rotation: Quat::IDENTITY, scale: 1.0, is_near }
    }

    /// Returns the transform from where a point of the held things was to where it is.
    pub fn motion(&self) -> Affine3A {
        let scale = Vec3::splat(self.scale);
        Affine3A::from_scale_rotation_translation(scale, self.rotation, self.centre)
            * Affine3A::from_translation(-self.start)
    }

    /// Turns them about their centre, and scales them, by a hundredfold at most.
    pub fn reshape(&mut self, turn: Quat, growth: f32) {
        self.rotation = (turn * self.rotation).normalize();
        self.scale = (self.scale * growth).clamp(0.01, 100.0);
    }

    /// Scales their distance from `origin`, within what can still be seen and reached.
    pub fn reel(&mut self, origin: Vec3, ratio: f32) {
        let offset = self.centre - origin;
        let (nearest, furthest) = (offset.length().min(0.2), offset.length().max(100.0));
        self.centre = origin + (ratio * offset).clamp_length(nearest, furthest);
    }

    /// One hand has gone from the first of each pair to the second. At a distance, they stay on its
    /// ray, and go further off as the arm stretches from the `eye`.
    pub fn follow_one(&mut self, [old, new]: [&Hand; 2], rays: [Ray; 2], eye: Vec3, duration: f32) {
        let turn = new.palm.rotation * old.palm.rotation.conjugate();
        self.reshape(turn, 1.0);
        if self.is_near {
            self.centre = new.palm.position + turn * (self.centre - old.palm.position);
            return;
        }
        let swing = arc(rays[0].direction, rays[1].direction);
        self.centre = rays[1].origin + swing * (self.centre - rays[0].origin);
        let [was, is] = [old, new].map(|hand| hand.palm.position.distance(eye).max(0.1));
        let stick = if new.stick.y.abs() > 0.3 { new.stick.y } else { 0.0 };
        self.reel(rays[1].origin, is / was * (stick * duration / DISTANCE_DOUBLING_TIME).exp2());
    }

    /// The line between two hands moves, turns and stretches them.
    pub fn follow_two(&mut self, old: [&Hand; 2], new: [&Hand; 2], eye: Vec3) {
        let [from, to] = [old, new].map(|[a, b]| a.palm.position.midpoint(b.palm.position));
        let [was, is] = [old, new].map(|[a, b]| b.palm.position - a.palm.position);
        let far = self.centre.distance(eye) / from.distance(eye).max(0.1);
        self.centre += (to - from) * if self.is_near { 1.0 } else { far.max(1.0) };
        if was.length().min(is.length()) > NARROWEST {
            let axis = is.normalize();
            let twist = (twist(old[0], new[0], axis) + twist(old[1], new[1], axis)) / 2.0;
            let turn = Quat::from_axis_angle(axis, twist) * arc(was, is);
            self.reshape(turn, is.length() / was.length());
        }
    }
}

/// Unlike `Quat::from_rotation_arc`, this does not round a small turn to none.
fn arc(from: Vec3, to: Vec3) -> Quat {
    let axis = from.cross(to);
    Quat::from_scaled_axis(axis.normalize_or_zero() * axis.length().atan2(from.dot(to)))
}

/// How far a hand has turned about `axis`, in radians.
fn twist(old: &Hand, new: &Hand, axis: Vec3) -> f32 {
    let turn = new.palm.rotation * old.palm.rotation.conjugate();
    2.0 * (turn.xyz().dot(axis) * turn.w.signum()).atan2(turn.w.abs())
}

/// How far a hand's roll has narrowed the focus. Clockwise narrows.
pub(crate) fn hand_focus(old: &Hand, new: &Hand) -> f32 {
    twist(old, new, new.ray.direction).to_degrees() / HAND_ROLL
}

/// The focus for a head that is rolled by so many degrees, to either side.
pub fn head_focus(roll: f32) -> f32 {
    ((roll.abs() - HEAD_ROLL[0]) / (HEAD_ROLL[1] - HEAD_ROLL[0])).clamp(0.0, 1.0)
}

/// A roll-off's `factor` after its focus has changed. Focus goes from 0, which is all round, to 1,
/// which is a factor of 31 and half the amplitude at 17°.
pub fn refocused(factor: f32, change: f32) -> f32 {
    let focus = (1.0 + factor.max(0.0)).log2() / 5.0;
    (5.0 * (focus + change).clamp(0.0, focus.max(1.0))).exp2() - 1.0
}

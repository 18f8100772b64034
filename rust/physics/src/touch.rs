//! What any physics engine can say about two bodies in one step.

use std::borrow::Cow;

use glam::Vec3;

use crate::{BodyKey, Kinetics};

/// The mass in a contact between two bodies that both claim to be immovable, in kg.
const NOMINAL_MASS: f32 = 2.0;
/// A point is not on a body if it gives way this many times as easily as the centre of mass does.
/// The corner of a box gives way 5.5 times as easily at most, and the end of a rod 4 times.
const OFF_BODY: f32 = 40.0;
/// An overlap under this, in m, needs no explaining.
const SLIGHT_OVERLAP: f32 = 0.004;

/// One point at which two bodies press on each other, as the step began.
#[derive(Clone, Copy, Debug)]
pub struct TouchPoint {
    pub position: Vec3,
    /// The unit normal, from the second body toward the first.
    pub normal: Vec3,
    /// How far apart they still were, in m. Negative if they already overlapped.
    pub gap: f32,
}

/// Two bodies that pressed on each other during one step.
#[derive(Clone, Debug)]
pub struct Touch {
    /// The two bodies, with the lower key first.
    pub bodies: [BodyKey; 2],
    pub before: [Kinetics; 2],
    pub after: [Kinetics; 2],
    pub points: Vec<TouchPoint>,
    /// The mean normal force, in N.
    pub load: f32,
    /// When the step began, in s from the start of the current tick, and how long it took.
    pub start: f32,
    pub duration: f32,
}

/// The velocity of the first body against the second at a point.
fn relative([first, second]: &[Kinetics; 2], at: Vec3) -> Vec3 {
    first.velocity_at(at) - second.velocity_at(at)
}

/// Whether gravity and contacts move `body`, and not a hand or a script.
pub(crate) fn falls(body: &Kinetics) -> bool {
    body.inverse_mass > 0.0 && body.gravity != Vec3::ZERO
}

impl Touch {
    /// Leaves out points that lie far off a body, unless all do. Godot Physics reports some for a
    /// cylinder on its face, metres away, where the slightest turn is a great speed.
    pub(crate) fn without_stray_points(&self) -> Cow<'_, Self> {
        let is_on_both = |point: &TouchPoint| {
            self.before.iter().all(|body| {
                body.mobility(point.position, point.normal) <= OFF_BODY * body.inverse_mass
            })
        };
        if self.points.iter().all(is_on_both) || !self.points.iter().any(is_on_both) {
            return Cow::Borrowed(self);
        }
        let mut touch = self.clone();
        touch.points.retain(is_on_both);
        Cow::Owned(touch)
    }

    /// How fast the bodies were closing at `point`, in m/s.
    pub fn approach(&self, point: &TouchPoint) -> f32 {
        -relative(&self.before, point.position).dot(point.normal)
    }

    /// The overlap at `point`, in m, if it is more than two steps of their motion could have made.
    /// Otherwise zero.
    pub(crate) fn unexplained_depth(&self, point: &TouchPoint) -> f32 {
        let speeds = [relative(&self.before, point.position), self.velocity_after(point)];
        let travel = 2.0 * speeds[0].length().max(speeds[1].length()) * self.duration;
        if -point.gap > travel + SLIGHT_OVERLAP { -point.gap } else { 0.0 }
    }

    /// Whether `point` is so deep that it was already inside the other body a step ago.
    pub(crate) fn was_inside(&self, point: &TouchPoint) -> bool {
        -point.gap > 1.25 * self.approach(point) * self.duration + SLIGHT_OVERLAP
    }

    /// How fast they are parting there now.
    pub fn parting(&self, point: &TouchPoint) -> f32 {
        self.velocity_after(point).dot(point.normal)
    }

    /// The velocity that the step left the first body with against the second, at `point`.
    pub(crate) fn velocity_after(&self, point: &TouchPoint) -> Vec3 {
        let there = |side: usize| Kinetics { centre: self.before[side].centre, ..self.after[side] };
        relative(&[there(0), there(1)], point.position)
    }

    /// Whether the step took back some of the approach at `point`, beyond what gravity added.
    pub fn was_slowed(&self, point: &TouchPoint) -> bool {
        let free = self.approach(point) + self.pull(point.normal) * self.duration;
        free > 0.0 && free + self.parting(point) > 0.03 + 0.01 * free
    }

    /// Adds a point that bears `load` newtons. Where an engine reports none, as Godot Physics does
    /// in a contact's first step, the weight on the first point stands in.
    pub fn press(&mut self, point: TouchPoint, load: f32) {
        let weighed = load == 0.0 && self.points.is_empty();
        self.load +=
            if weighed { self.mass(&point) * self.pull(point.normal).max(0.0) } else { load };
        self.points.push(point);
    }

    /// For a body on `side` that was taken to be immovable and really is `body`: gives it the
    /// impulse that stops the other from moving into it, and returns that and where it acts.
    pub fn push(&self, side: usize, body: &mut Kinetics) -> Option<(Vec3, Vec3)> {
        let mut real = Self { points: Vec::new(), ..*self };
        real.before[side] = *body;
        let point = Self::middle(self.points.iter())?;
        let toward = if side == 0 { point.normal } else { -point.normal };
        let impulse = toward * real.mass(&point) * real.approach(&point).max(0.0);
        body.push(impulse, point.position);
        (body.inverse_mass > 0.0).then_some((impulse, point.position))
    }

    /// The reduced mass at `point`, in kg.
    pub fn mass(&self, point: &TouchPoint) -> f32 {
        let mobility: f32 =
            self.before.iter().map(|body| body.mobility(point.position, point.normal)).sum();
        if mobility > 0.0 { mobility.recip() } else { NOMINAL_MASS }
    }

    /// How hard gravity brings them together along `normal`, in m/s².
    pub fn pull(&self, normal: Vec3) -> f32 {
        (self.before[1].gravity - self.before[0].gravity).dot(normal)
    }

    /// The body that is easier to move, or else the faster.
    pub(crate) fn mover_side(&self) -> usize {
        let [first, second] =
            self.before.map(|body| (body.inverse_mass, body.linear.length_squared()));
        usize::from(second > first)
    }

    pub(crate) fn mover(&self) -> &Kinetics {
        &self.before[self.mover_side()]
    }

    /// The point in the middle of `points`.
    pub(crate) fn middle<'a>(
        points: impl Iterator<Item = &'a TouchPoint> + Clone,
    ) -> Option<TouchPoint> {
        let (first, count) = (*points.clone().next()?, points.clone().count() as f32);
        Some(TouchPoint {
            position: points.map(|point| point.position).sum::<Vec3>() / count,
            ..first
        })
    }
}

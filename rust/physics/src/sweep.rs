//! Finds the touches of a body that nothing stops, such as a prop in a player's hand.
//!
//! It strikes a surface as it arrives there, and scrapes for as long as it lies in that surface.

use glam::Vec3;

use crate::order::in_order;
use crate::{BodyKey, Kinetics, Neighbour, Pose, Touch, TouchPoint, World};

/// Bodies closer than this, in m, touch.
const SKIN: f32 = 0.002;
/// A body that is deeper in another than this, in m, has left the surface behind.
const DEEPEST: f32 = 0.06;
/// A move is looked at in steps of this length, in m, but in no more than so many.
const STEP: f32 = 0.02;
const MOST_STEPS: f32 = 16.0;

/// A body's move in one tick.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub body: BodyKey,
    pub from: Pose,
    pub to: Pose,
    pub motion: Kinetics,
    /// How far its shapes reach from its origin, in m.
    pub radius: f32,
}

impl Passage {
    fn at(&self, share: f32) -> Pose {
        if self.from == self.to { self.to } else { self.from.lerp(&self.to, share) }
    }

    /// How far its turn takes any of its points, at most.
    fn swing(&self) -> f32 {
        let turn = self.to.rotation * self.from.rotation.conjugate();
        if self.from == self.to { 0.0 } else { 2.0 * turn.xyz().length() * self.radius }
    }

    fn shift(&self) -> Vec3 {
        self.to.translation - self.from.translation
    }

    /// How far the point of it that is at `point` moves between two shares of the tick.
    fn travel(&self, point: Vec3, [start, end]: [f32; 2]) -> Vec3 {
        if self.from == self.to {
            return Vec3::ZERO;
        }
        self.at(end).transform_point(self.at(start).inverse_transform_point(point)) - point
    }

    /// Whether it lay on or in `near` as the tick began.
    pub fn lay_against(&self, world: &World, near: &Neighbour, other: &Self) -> bool {
        !world.points(self.body, near, [self.from, other.from], SKIN).is_empty()
    }

    /// Its touches with `others` in the tick of `duration` seconds that has just ended. It presses on
    /// what it scrapes with `load` newtons.
    pub fn touches(
        &self,
        world: &World,
        others: &[(Neighbour, Passage)],
        load: f32,
        duration: f32,
    ) -> Vec<Touch> {
        let lying: Vec<_> = (others.iter())
            .map(|(near, other)| world.points(self.body, near, [self.from, other.from], SKIN))
            .collect();
        // The side of the next tile is no obstacle to a body that has sunk a little into this one.
        let is_seam = |point: &TouchPoint| {
            lying.iter().flatten().any(|support| {
                let height = (point.position - support.position).dot(support.normal) + support.gap;
                height < 2.0 * SKIN
            })
        };
        let mut touches = Vec::new();
        for ((near, other), lying) in others.iter().zip(&lying) {
            let touch = |point: TouchPoint, before: Kinetics, load, start| {
                let (before, after) = ([before, other.motion], self.stopped(other, &point));
                let (bodies, after) = ([self.body, other.body], [after, other.motion]);
                in_order(Touch {
                    bodies,
                    before,
                    after,
                    points: vec![point],
                    load,
                    start,
                    duration,
                })
            };
            // The far face of something that it is passing through is not a new surface.
            let is_new = |point: &TouchPoint| {
                !is_seam(point) && lying.iter().all(|old| old.normal.dot(point.normal).abs() < 0.7)
            };
            if let Some((point, share)) = self.arrival(world, near, other, is_new) {
                touches.push(touch(point, self.motion, 0.0, (share - 1.0) * duration));
            }
            let deepest = lying.iter().min_by(|a, b| a.gap.total_cmp(&b.gap));
            if let Some(&point) = deepest.filter(|point| point.gap > -DEEPEST) {
                touches.push(touch(point, self.stopped(other, &point), load, -duration));
            }
        }
        touches
    }

    /// Its motion at `point`, less what it has into or out of `other`.
    fn stopped(&self, other: &Self, point: &TouchPoint) -> Kinetics {
        let [own, others] = [self, other].map(|body| body.motion.velocity_at(point.position));
        let linear = others + (own - others).reject_from_normalized(point.normal);
        Kinetics { centre: point.position, linear, angular: other.motion.angular, ..self.motion }
    }

    /// The first point that `counts` at which it reaches `other`, and the share of the tick by then.
    fn arrival(
        &self,
        world: &World,
        near: &Neighbour,
        other: &Self,
        counts: impl Fn(&TouchPoint) -> bool,
    ) -> Option<(TouchPoint, f32)> {
        let length = self.shift().distance(other.shift()) + self.swing() + other.swing();
        let steps = (length / STEP).ceil().min(MOST_STEPS);
        (0..steps as u32).find_map(|step| {
            let shares = [step as f32 / steps, (step + 1) as f32 / steps];
            let poses = [self.at(shares[0]), other.at(shares[0])];
            let points = world.points(self.body, near, poses, SKIN + length / steps);
            let arrivals = points.into_iter().filter(&counts).filter_map(|point| {
                let [own, others] = [self, other].map(|body| body.travel(point.position, shares));
                let closing = (others - own).dot(point.normal);
                let share = shares[0] + (point.gap / closing).clamp(0.0, 1.0) / steps;
                let arrives = closing > 0.0 && point.gap - closing <= SKIN;
                arrives.then_some((TouchPoint { gap: 0.0, ..point }, share))
            });
            arrivals.min_by(|a, b| a.1.total_cmp(&b.1))
        })
    }
}

//! Turns a position that is set at will into one segment a tick.

use glam::Vec3;

use super::outbox::Outbox;
use crate::renderer::PathSegment;

/// A move is a teleport if it is this much faster than the one before, in m/s.
const TELEPORT_SPEEDUP: f32 = 20.0;
/// Positions are held within this many metres of the origin, where their squares stay finite.
const FURTHEST: f32 = 1e9;

#[derive(Debug)]
pub(super) struct MotionTracker {
    position: Vec3,
    sent: Vec3,
    /// During the last tick, in m/s.
    speed: f32,
    /// When it is to be at its new position without having travelled there.
    jump: Option<f64>,
}

impl MotionTracker {
    pub fn new(position: Vec3) -> Self {
        let mut motion = Self { position: Vec3::ZERO, sent: Vec3::ZERO, speed: 0.0, jump: None };
        motion.move_to(position);
        Self { sent: motion.position, ..motion }
    }

    pub fn position(&self) -> Vec3 {
        self.position
    }

    pub fn move_to(&mut self, position: Vec3) {
        if position.is_finite() {
            self.position = position.clamp(Vec3::splat(-FURTHEST), Vec3::splat(FURTHEST));
        }
    }

    pub fn jump_at(&mut self, time: f64) {
        self.jump = self.jump.filter(|&earlier| earlier == f64::MIN).or(Some(time));
    }

    /// A jump that is long past, for something whose moves were of no interest. Any more of this tick's
    /// move is a jump too.
    pub fn resume(&mut self, position: Vec3) -> PathSegment {
        self.move_to(position);
        (self.sent, self.jump) = (self.position, Some(f64::MIN));
        PathSegment { start: f64::MIN, end: f64::MIN, position: self.position }
    }

    /// The segment for the tick from `start` to `end`, if it moved and there is room to say so.
    pub fn segment(&mut self, [start, end]: [f64; 2], outbox: &Outbox) -> Option<PathSegment> {
        let speed = self.position.distance(self.sent) / (end - start).max(1e-6) as f32;
        let sudden = speed > self.speed + TELEPORT_SPEEDUP;
        self.speed = speed;
        let jump = self.jump.take().or(sudden.then_some(start));
        if self.position == self.sent || outbox.is_congested() {
            return None;
        }
        self.sent = self.position;
        Some(PathSegment {
            start: jump.unwrap_or(start),
            end: jump.unwrap_or(end),
            position: self.position,
        })
    }
}

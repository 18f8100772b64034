//! Turns a position that is set at will into one segment a tick.

use glam::Vec3;

use super::outbox::Outbox;
use crate::renderer::PathSegment;

/// A move is a teleport if it is this much faster than the one before, in m/s.
const TELEPORT_SPEEDUP: f32 = 20.0;
/// A sound that starts this far, in m, from a jump in the tick before, starts with another.
const REPEATED_JUMP: f32 = 1.0;
/// Positions are held within this many metres of the origin, where their squares stay finite.
const FURTHEST: f32 = 1e9;

#[derive(Debug)]
pub(super) struct MotionTracker {
    position: Vec3,
    sent: Vec3,
    /// During the last tick, in m/s.
    velocity: Vec3,
    /// The same for the last tick in which it did not jump.
    cruise: Vec3,
    has_jumped: bool,
    /// How much of this tick's move has been made as a shift.
    shifted: Vec3,
    /// Whether this tick's jump has been sent already.
    is_held: bool,
    /// When it is to be at its new position without having travelled there.
    jump: Option<f64>,
}

impl MotionTracker {
    pub fn new(position: Vec3) -> Self {
        let mut motion = Self {
            position: Vec3::ZERO,
            sent: Vec3::ZERO,
            velocity: Vec3::ZERO,
            cruise: Vec3::ZERO,
            has_jumped: false,
            shifted: Vec3::ZERO,
            is_held: false,
            jump: None,
        };
        motion.move_to(position);
        Self { sent: motion.position, ..motion }
    }

    pub fn position(&self) -> Vec3 {
        self.position
    }

    /// During the last tick in which it did not jump, in m/s.
    pub fn cruise(&self) -> Vec3 {
        self.cruise
    }

    pub fn move_to(&mut self, position: Vec3) {
        if position.is_finite() {
            self.position = position.clamp(Vec3::splat(-FURTHEST), Vec3::splat(FURTHEST));
        }
    }

    /// Takes back the move that has yet to be sent, and returns where that leaves it.
    pub fn cancel(&mut self) -> Vec3 {
        (self.position, self.jump) = (self.sent, None);
        self.sent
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

    /// Whether it has been resumed in this tick.
    pub fn has_resumed(&self) -> bool {
        self.jump == Some(f64::MIN)
    }

    /// Takes a long move straight after a jump for another, though it may look like a steady flight.
    pub fn suspect_jump(&mut self, time: f64) {
        if self.has_jumped && self.step().length() > REPEATED_JUMP {
            self.jump_at(self.jump.unwrap_or(time));
        }
    }

    /// The move that has yet to be sent.
    pub fn step(&self) -> Vec3 {
        self.position - self.sent
    }

    /// How far it is from where it was heading in this tick.
    pub fn leap(&self, [start, end]: [f64; 2]) -> Vec3 {
        self.step() - self.cruise * (end - start) as f32
    }

    /// Notes that the renderer has moved its whole track.
    pub fn shift(&mut self, by: Vec3) {
        (self.sent, self.shifted) = (self.sent + by, self.shifted + by);
    }

    /// Keeps what it knows of its speed through one more [`Self::segment`], in the tick of the last.
    pub fn hold(&mut self) {
        self.is_held = true;
    }

    /// When it jumps, if the move that has yet to be sent is a jump. Straight after one, only a move that
    /// goes on at the same velocity, or slowly, is not.
    pub fn jump_time(&self, [start, end]: [f64; 2]) -> Option<f64> {
        if self.position == self.sent {
            return None;
        }
        let velocity = self.step() / (end - start).max(1e-6) as f32;
        let outruns = |before: Vec3| velocity.length() > before.length() + TELEPORT_SPEEDUP;
        let jumps_again = self.has_jumped
            && outruns(self.cruise)
            && velocity.distance(self.velocity) > TELEPORT_SPEEDUP;
        self.jump.or((outruns(self.velocity) || jumps_again).then_some(start))
    }

    /// The segment for the tick from `start` to `end`, if it moved and there is room to say so.
    pub fn segment(&mut self, [start, end]: [f64; 2], outbox: &Outbox) -> Option<PathSegment> {
        let jump = self.jump_time([start, end]);
        let (shifted, duration) =
            (std::mem::take(&mut self.shifted), (end - start).max(1e-6) as f32);
        self.jump = None;
        if !std::mem::take(&mut self.is_held) {
            // A shift may turn out to be the first tick of a flight.
            self.velocity = (self.step() + shifted) / duration;
            self.has_jumped = jump.is_some() || shifted != Vec3::ZERO;
            self.cruise = if jump.is_some() { self.cruise } else { self.step() / duration };
        }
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

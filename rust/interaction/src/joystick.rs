//! Travel by leaning: the head's offset from a centre sets a velocity (Wozniewski, chapter 7).

use clangor_engine::Error;
use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leaning {
    /// The offsets at which travel begins and reaches full speed, in m.
    pub dead_zone: f32,
    pub full_lean: f32,
    /// In m/s and m/s².
    pub max_speed: f32,
    pub acceleration: f32,
    /// Whether rising and crouching count too.
    pub flying: bool,
}

impl Default for Leaning {
    /// Someone who stands and sways moves their head by up to 0.12 m.
    fn default() -> Self {
        Self { dead_zone: 0.15, full_lean: 0.4, max_speed: 2.0, acceleration: 4.0, flying: false }
    }
}

impl Leaning {
    /// Names the first setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check("dead_zone", self.dead_zone, 0.0..=10.0)?;
        Error::check("full_lean", self.full_lean, self.dead_zone + 0.001..=20.0)?;
        Error::check("max_speed", self.max_speed, 0.0..=1000.0)?;
        Error::check("acceleration", self.acceleration, 0.01..=1000.0).map(drop)
    }
}

/// All is in the frame of the tracking space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Joystick {
    /// With `None`, the next place of the head becomes the centre.
    pub centre: Option<Vec3>,
    /// A share of the full speed that adds to the lean's.
    pub push: Vec3,
    pub velocity: Vec3,
}

impl Joystick {
    /// Moves on by `duration` seconds. With no `head` it slows to a stop. `response` turns the share
    /// of a full lean into that of the full speed.
    pub fn advance(
        &mut self,
        head: Option<Vec3>,
        leaning: &Leaning,
        response: impl Fn(f32) -> f32,
        duration: f32,
    ) {
        let head = head.filter(|head| head.is_finite());
        let offset = head.map_or(Vec3::ZERO, |head| head - *self.centre.get_or_insert(head));
        let (direction, lean) =
            if leaning.flying { offset } else { offset.with_y(0.0) }.normalize_and_length();
        let share = ((lean - leaning.dead_zone) / (leaning.full_lean - leaning.dead_zone)).min(1.0);
        let speed =
            if share > 0.0 { leaning.max_speed * response(share).clamp(0.0, 1.0) } else { 0.0 };
        let push = if self.push.is_finite() && head.is_some() { self.push } else { Vec3::ZERO };
        let push = leaning.max_speed * if leaning.flying { push } else { push.with_y(0.0) };
        let wanted = (speed * direction + push).clamp_length_max(leaning.max_speed);
        self.velocity = self.velocity.move_towards(wanted, leaning.acceleration * duration);
    }
}

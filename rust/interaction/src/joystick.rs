//! Travel by leaning: the head's offset from a centre sets a velocity (Wozniewski, chapter 7).

use clangor_engine::Error;
use clangor_macros::description;
use clangor_properties::Description;
use glam::Vec3;

/// How the head's offset becomes a velocity.
#[description(HUMAN_JOYSTICK)]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leaning {}

impl Leaning {
    /// Names the first setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        self.check_ranges()?;
        let furthest = Self::TABLE.property("full_lean").expect("it is in the table").range[1];
        Error::check("full_lean", self.full_lean, self.dead_zone + 0.001..=furthest).map(drop)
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

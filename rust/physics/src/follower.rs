//! Steers a simulated body after a tracked pose, such as a hand's.
//!
//! A tracked hand passes through things. The body that follows it does not: it stops at a surface
//! and presses on it, so that contacts have a real speed, force and slip.

use glam::Vec3;

use crate::Pose;
use crate::kinetics::{Stride, velocity_between};

/// The share of its distance from the pose that the body makes up in a second.
const CATCH_UP_RATE: f32 = 12.0;
/// Further behind than this, in m, the body gives up and jumps to the pose.
const MAX_LAG: f32 = 0.45;
/// Tracking that is silent for longer than this, in s, stood still.
const SLOWEST_FRAME: f32 = 0.12;

#[derive(Clone, Debug)]
pub struct Follower {
    /// The last pose that was tracked, and how long ago it changed, in s.
    tracked: Stride,
    unchanged: f32,
    /// Tracking may come less often than ticks. This pose covers each of its moves evenly, and
    /// has `remaining` seconds to finish the current one.
    aim: Pose,
    remaining: f32,
    velocity: (Vec3, Vec3),
    has_jumped: bool,
}

impl Follower {
    pub fn new(pose: Pose) -> Self {
        let velocity = (Vec3::ZERO, Vec3::ZERO);
        Self {
            tracked: Stride::new(pose),
            unchanged: 0.0,
            aim: pose,
            remaining: 0.0,
            velocity,
            has_jumped: true,
        }
    }

    /// Takes the pose for the end of a tick of `duration` seconds, and the tracker's own `velocity`
    /// if it has one, which is steadier than any that poses give.
    pub fn track(&mut self, pose: Pose, velocity: Option<Vec3>, duration: f32) {
        self.unchanged += duration;
        if pose != self.tracked.pose {
            let frame =
                if self.unchanged > SLOWEST_FRAME { duration.max(0.02) } else { self.unchanged };
            // However slow the frames, nobody's hand is that far in one.
            let leapt = pose.translation.distance(self.tracked.pose.translation) > MAX_LAG;
            if !self.tracked.advance(pose, frame) || leapt {
                return *self = Self::new(pose);
            }
            (self.remaining, self.unchanged) = (frame, 0.0);
        }
        let (share, goal) = (duration / self.remaining.max(duration), self.tracked.pose);
        let aim = Pose::from_parts(
            self.aim.translation.lerp(goal.translation, share),
            self.aim.rotation.slerp(goal.rotation, share),
        );
        self.velocity = velocity_between(&self.aim, &aim, duration);
        // The tracker does not know that its whole space moves, as when its user rides or flies.
        let agrees = |own: &Vec3| own.distance(self.velocity.0) < 0.6 * self.velocity.0.length();
        self.velocity.0 = velocity.filter(agrees).unwrap_or(self.velocity.0);
        (self.aim, self.remaining) = (aim, self.remaining - duration);
    }

    /// Where the tracked thing is at the end of this tick.
    pub fn aim(&self) -> Pose {
        self.aim
    }

    /// The tracked thing's linear and angular velocity.
    pub fn velocity(&self) -> (Vec3, Vec3) {
        self.velocity
    }

    /// Whether the pose has jumped since the last call.
    pub fn take_jump(&mut self) -> bool {
        std::mem::take(&mut self.has_jumped)
    }

    /// The linear and angular velocity for a body that is now at `body`, with its centre of mass at
    /// `centre`, and belongs at `grip` in the tracked frame. `None` if it is so far behind that it
    /// should be let go of, or moved.
    pub fn steer(
        &self,
        grip: Pose,
        body: Pose,
        centre: Vec3,
        duration: f32,
    ) -> Option<(Vec3, Vec3)> {
        let goal = self.aim * grip;
        let place = goal.transform_point(body.inverse_transform_point(centre));
        let own = self.velocity.0 + self.velocity.1.cross(place - self.aim.translation);
        let (linear, (_, angular)) =
            ((place - centre) / duration, velocity_between(&body, &goal, duration));
        let pull = (CATCH_UP_RATE * duration).min(1.0);
        let steered = (own.lerp(linear, pull), self.velocity.1.lerp(angular, pull));
        ((linear - own).length() * duration < MAX_LAG).then_some(steered)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_tracking_gives_the_true_speed_at_every_tick() {
        let mut follower = Follower::new(Pose::IDENTITY);
        for tick in 1..30 {
            // 1.5 m/s, seen 20 times a second by ticks that come 60 times a second.
            follower.track(
                Pose::from_translation(Vec3::X * 0.075 * (tick / 3) as f32),
                None,
                1.0 / 60.0,
            );
            if tick >= 3 {
                assert!(follower.velocity().0.abs_diff_eq(Vec3::X * 1.5, 1e-3), "at {tick}");
            }
        }
    }

    #[test]
    fn a_teleport_has_no_speed() {
        let mut follower = Follower::new(Pose::IDENTITY);
        follower.take_jump();
        follower.track(Pose::from_translation(Vec3::X * 3.0), None, 1.0 / 60.0);
        assert!(follower.take_jump());
        assert_eq!(follower.velocity().0, Vec3::ZERO);
    }
}

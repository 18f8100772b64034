//! Finds where a thing that a script moves in each frame was at the time of a tick.
//!
//! Frames and ticks keep different times, so a tick sees now one frame's step and now two. Taken as
//! it is, that makes the Doppler shift of a steady motion waver.

use glam::Vec3;

/// The part of a thing's motion that is made in frames, and not in ticks.
#[derive(Clone, Copy, Debug, Default)]
pub struct FrameMotion {
    /// In units a tick.
    velocity: Vec3,
    last_speed: f32,
}

impl FrameMotion {
    /// Notes that a frame of `ticks` ticks has moved it by `step`.
    pub fn note(&mut self, step: Vec3, ticks: f32) {
        let velocity = Some(step / ticks).filter(|velocity| velocity.is_finite());
        let velocity = velocity.unwrap_or_default();
        // A step that the one before did not lead up to is a jump, and no motion.
        self.velocity = velocity.clamp_length_max(2.0 * self.last_speed);
        self.last_speed = velocity.length();
    }

    /// How far it is from where the last frame left it, `ticks` after that frame.
    pub fn offset(&self, ticks: f32) -> Vec3 {
        self.velocity * ticks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_motion_is_carried_on_and_a_jump_is_not() {
        let mut motion = FrameMotion::default();
        motion.note(Vec3::X * 100.0, 0.5);
        assert_eq!(motion.offset(-0.5), Vec3::ZERO);
        motion.note(Vec3::X, 0.5);
        assert_eq!(motion.offset(-0.25), Vec3::X * -0.5);
        motion.note(Vec3::NAN, 0.0);
        assert_eq!(motion.offset(1.0), Vec3::ZERO);
    }
}

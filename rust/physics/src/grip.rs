//! Tells from their motion alone whether a hand carries a body that other code moves.

use glam::Vec3;

/// A body that keeps pace with a hand for this many ticks is carried by it.
const TICKS_IN_STEP: u8 = 2;
/// A hand that has moved this far against the body, in m, has let go.
const LOOSEST: f32 = 0.12;
/// A move of less than this in a tick, in m, is the tracker's noise.
const LEAST_MOVE: f32 = 0.001;

/// What is known of one hand and one body near it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Grip {
    holds: bool,
    ticks_in_step: u8,
    /// How far the hand has moved against the body since it took hold.
    slipped: Vec3,
}

impl Grip {
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// Says that the hand has the body, on other evidence.
    pub fn take(&mut self) {
        (self.holds, self.slipped) = (true, Vec3::ZERO);
    }

    /// Takes the hand's moves in the last tick and in this one, and the move of the body's point that
    /// is at the hand. `is_reaching` is false while the hand only rides along with its owner.
    pub fn follow(&mut self, hand: [Vec3; 2], body: Vec3, is_reaching: bool) {
        if self.holds {
            self.slipped += hand[1] - body;
            // The body may be a tick or two behind.
            self.holds = self.slipped.length() < LOOSEST + 2.0 * hand[1].length();
        } else if body.length() > LEAST_MOVE {
            let in_step = hand.iter().any(|own| own.distance(body) < 0.3 * body.length());
            self.ticks_in_step = if in_step && is_reaching { self.ticks_in_step + 1 } else { 0 };
            if self.ticks_in_step >= TICKS_IN_STEP {
                self.ticks_in_step = 0;
                self.take();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_body_is_held_while_it_keeps_pace() {
        let (mut grip, step) = (Grip::default(), Vec3::X * 0.02);
        (0..5).for_each(|_| grip.follow([step; 2], -step, true));
        (0..5).for_each(|_| grip.follow([step; 2], step, false));
        assert!(!grip.holds());
        (0..2).for_each(|_| grip.follow([step; 2], step, true));
        assert!(grip.holds());
        (0..10).for_each(|_| grip.follow([step; 2], Vec3::ZERO, true));
        assert!(!grip.holds());
    }
}

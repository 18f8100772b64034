//! A position that arrives once a tick and is read once a block.

use glam::Vec3;

const LEGS: usize = 8;
/// The time constant of each of two smoothing stages, in s. They round the corners between legs.
pub(super) const SMOOTHING: f32 = 0.008;

/// A straight move to `position` between two of the engine's times. With no time it is a jump.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Leg {
    pub start: f64,
    pub end: f64,
    pub position: Vec3,
}

pub(super) struct Track {
    /// Where the first leg starts.
    from: Vec3,
    legs: [Leg; LEGS],
    /// The legs are a ring.
    first: usize,
    count: usize,
    smoothed: [Vec3; 2],
    jumped: bool,
}

impl Track {
    pub fn new(position: Vec3) -> Self {
        let legs = [Leg::default(); LEGS];
        Self { from: position, legs, first: 0, count: 0, smoothed: [position; 2], jumped: true }
    }

    pub fn push(&mut self, leg: Leg) {
        if self.count == LEGS {
            self.finish_leg();
        }
        self.legs[(self.first + self.count) % LEGS] = leg;
        self.count += 1;
    }

    fn finish_leg(&mut self) {
        let leg = &self.legs[self.first % LEGS];
        (self.from, self.jumped) = (leg.position, self.jumped || leg.start >= leg.end);
        self.first = (self.first + 1) % LEGS;
        self.count -= 1;
    }

    /// Makes the next [`Self::advance`] a jump, for a track that nobody has been following.
    pub fn lose(&mut self) {
        self.jumped = true;
    }

    /// Moves on to `time`, smoothing by `share`. Returns whether it jumped.
    pub fn advance(&mut self, time: f64, share: f32) -> bool {
        while self.count > 0 && self.legs[self.first % LEGS].end <= time {
            self.finish_leg();
        }
        let target = match &self.legs[self.first % LEGS] {
            leg if self.count > 0 && time > leg.start => self
                .from
                .lerp(leg.position, (time - leg.start) as f32 / (leg.end - leg.start) as f32),
            _ => self.from,
        };
        let [first, second] = &mut self.smoothed;
        // Arriving exactly lets a connection that stands still be an exact copy.
        if self.jumped || (first.abs_diff_eq(target, 1e-6) && second.abs_diff_eq(target, 1e-6)) {
            (*first, *second) = (target, target);
        } else {
            *first += share * (target - *first);
            *second += share * (*first - *second);
        }
        std::mem::take(&mut self.jumped)
    }

    pub fn position(&self) -> Vec3 {
        self.smoothed[1]
    }
}

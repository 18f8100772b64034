//! The ground reaction force of a heel or a toe coming down.

use std::f32::consts::FRAC_PI_2;

/// A swell of force: a quarter sine up, and an exponential down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    /// An ordinary step has 1.
    pub peak: f32,
    /// The time to the peak, in s.
    pub attack: f32,
    /// The time constant of the fall, in s.
    pub decay: f32,
}

impl Pulse {
    /// The force `time` seconds after the pulse began.
    pub fn force(&self, time: f32) -> f32 {
        if time <= 0.0 || time >= self.duration() {
            0.0
        } else if time < self.attack {
            self.peak * (FRAC_PI_2 * time / self.attack).sin()
        } else {
            self.peak * ((self.attack - time) / self.decay).exp()
        }
    }

    /// In s.
    pub fn duration(&self) -> f32 {
        self.attack + 8.0 * self.decay
    }
}

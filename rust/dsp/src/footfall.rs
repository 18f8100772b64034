//! The ground reaction force of a heel or a toe coming down.
//!
//! Turchet, Serafin, Dimitrov and Nordahl keep five heel and five toe shapes and choose among them
//! at random, for twenty-five kinds of step (section 3.3). Theirs are envelopes of recordings; these
//! are drawn from pulses.

use std::f32::consts::{FRAC_PI_2, PI};

use crate::random::Random;

/// A swell of force: a quarter sine up, and an exponential down. Times are in s.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Pulse {
    start: f32,
    peak: f32,
    attack: f32,
    decay: f32,
}

const fn pulse(start_ms: f32, peak: f32, attack_ms: f32, decay_ms: f32) -> Pulse {
    Pulse { start: start_ms / 1e3, peak, attack: attack_ms / 1e3, decay: decay_ms / 1e3 }
}

/// A heel lands on its edge, and then on its flat.
const HEELS: [[Pulse; 2]; 5] = [
    [pulse(0.0, 1.0, 3.0, 14.0), pulse(24.0, 0.2, 5.0, 20.0)],
    [pulse(0.0, 1.0, 4.0, 22.0), pulse(45.0, 0.15, 6.0, 16.0)],
    [pulse(0.0, 0.95, 3.0, 10.0), pulse(14.0, 0.4, 3.0, 20.0)],
    [pulse(0.0, 1.05, 5.0, 17.0), pulse(33.0, 0.3, 4.0, 14.0)],
    [pulse(0.0, 0.45, 3.0, 8.0), pulse(9.0, 0.9, 3.0, 18.0)],
];

/// The ball of the foot slaps down, and the toes follow.
const TOES: [[Pulse; 2]; 5] = [
    [pulse(0.0, 1.0, 4.0, 18.0), pulse(40.0, 0.2, 8.0, 25.0)],
    [pulse(0.0, 0.8, 6.0, 28.0), pulse(65.0, 0.25, 6.0, 20.0)],
    [pulse(0.0, 1.15, 3.0, 12.0), pulse(22.0, 0.35, 5.0, 28.0)],
    [pulse(0.0, 0.5, 5.0, 12.0), pulse(18.0, 0.8, 4.0, 22.0)],
    [pulse(0.0, 1.0, 4.0, 22.0), pulse(85.0, 0.2, 10.0, 18.0)],
];

impl Pulse {
    fn force(&self, time: f32) -> f32 {
        let time = time - self.start;
        if time <= 0.0 || time >= self.attack + 8.0 * self.decay {
            0.0
        } else if time < self.attack {
            self.peak * (FRAC_PI_2 * time / self.attack).sin()
        } else {
            self.peak * ((self.attack - time) / self.decay).exp()
        }
    }
}

/// A force over time, starting at zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ForceShape {
    pulses: [Pulse; 2],
    /// A slow, round swell under them: its peak, and its length in s.
    swell: (f32, f32),
}

impl ForceShape {
    /// One of the five heels.
    pub fn heel(random: &mut Random) -> Self {
        Self { pulses: HEELS[(random.unit() * HEELS.len() as f32) as usize], swell: (0.0, 0.0) }
    }

    /// One of the five toes.
    pub fn toe(random: &mut Random) -> Self {
        Self { pulses: TOES[(random.unit() * TOES.len() as f32) as usize], swell: (0.0, 0.0) }
    }

    /// No blow at all.
    pub fn none() -> Self {
        Self { pulses: [pulse(0.0, 0.0, 0.0, 0.0); 2], swell: (0.0, 0.0) }
    }

    /// Makes its blows `gain` times as strong and `stretch` times as slow.
    pub fn scaled(self, gain: f32, stretch: f32) -> Self {
        let scale = |pulse: Pulse| Pulse {
            start: stretch * pulse.start,
            peak: gain * pulse.peak,
            attack: stretch * pulse.attack,
            decay: stretch * pulse.decay,
        };
        Self { pulses: self.pulses.map(scale), ..self }
    }

    /// Adds a swell of `peak` that lasts `duration` seconds: a foot that rolls off, or drags.
    pub fn with_swell(self, peak: f32, duration: f32) -> Self {
        Self { swell: (peak, duration), ..self }
    }

    pub fn force(&self, time: f32) -> f32 {
        let (peak, duration) = self.swell;
        let swell = if (0.0..duration).contains(&time) {
            peak * (PI * time / duration).sin().powi(2)
        } else {
            0.0
        };
        swell + self.pulses.iter().map(|pulse| pulse.force(time)).sum::<f32>()
    }

    /// Returns how long the force lasts, in s.
    pub fn duration(&self) -> f32 {
        let ends = self.pulses.iter().map(|pulse| pulse.start + pulse.attack + 8.0 * pulse.decay);
        ends.fold(self.swell.1, f32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn there_are_twenty_five_kinds_of_step() {
        let (mut random, mut kinds) = (Random::new(0), Vec::new());
        for _ in 0..1000 {
            let kind = (ForceShape::heel(&mut random), ForceShape::toe(&mut random));
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        assert_eq!(kinds.len(), 25);
    }
}

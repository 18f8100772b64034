//! The single grains and bumps that a sliding or rolling body meets.

use std::f32::consts::PI;

use crate::burst::{Burst, Noise};
use crate::random::Random;
use crate::{flush, smoothing};

/// Where in its turn a rolling body meets its own flats and dents, and how hard.
const BUMPS: [(f32, f32); 3] = [(0.9, 1.0), (2.6, 0.45), (5.1, 0.7)];

/// The small blows within a lasting contact, during one physics tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Grains {
    /// How many come in a second, as a Poisson process.
    pub rate: f32,
    /// The RMS impulse of one, in N·s, and how long it lasts, in s.
    pub impulse: f32,
    pub duration: f32,
    /// How far they differ in strength, in octaves.
    pub unevenness: f32,
    /// The strength of a rolling body's own bumps, which come round at every turn, over a grain's.
    pub bumps: f32,
    /// The noise of a grain of that impulse.
    pub noise: Noise,
}

impl Grains {
    pub(crate) fn is_physical(&self) -> bool {
        let figures = [self.rate, self.impulse, self.duration, self.bumps];
        figures.iter().all(|figure| (0.0..1e6).contains(figure))
            && (0.0..=4.0).contains(&self.unevenness)
            && self.noise.is_physical()
    }
}

/// The running model behind a series of [`Grains`].
#[derive(Clone, Debug)]
pub(crate) struct GrainStream {
    grains: Grains,
    /// The expected number of grains until the next one, and in one sample.
    wait: f32,
    chance: f32,
    /// The impulse of each sample, after each of two low-passes that give a grain its duration.
    pulse: [f32; 2],
    /// How much of their load bears on it now.
    pub pressure: f32,
    softening: f32,
    burst: Burst,
    random: Random,
}

impl GrainStream {
    pub fn new(mut random: Random) -> Self {
        let (grains, chance, pulse, pressure, softening) = Default::default();
        Self {
            grains,
            wait: 1.0,
            chance,
            pulse,
            pressure,
            softening,
            burst: Burst::new(random.bits()),
            random,
        }
    }

    pub fn follow(&mut self, grains: Grains, rate: f32) {
        self.burst.tune(&grains.noise, rate);
        (self.grains, self.chance) = (grains, grains.rate / rate);
        self.softening = smoothing(PI, (grains.duration * rate).max(1e-3));
    }

    /// Lets those that sound die away, and starts no more.
    pub fn lift(&mut self) {
        (self.chance, self.grains.bumps) = (0.0, 0.0);
    }

    pub fn stop(&mut self) {
        self.lift();
        self.burst.stop();
        self.pulse = [0.0; 2];
    }

    /// Meets the bumps that lie between two angles of a turn, in radians.
    pub fn turn(&mut self, from: f32, to: f32) {
        for (_, strength) in BUMPS.into_iter().filter(|(angle, _)| (from..to).contains(angle)) {
            self.strike(strength * self.grains.bumps);
        }
    }

    fn strike(&mut self, strength: f32) {
        let strength = strength * self.pressure;
        self.pulse[0] += self.softening * strength * self.grains.impulse;
        self.burst.add(strength * self.grains.noise.level);
    }

    #[cold]
    fn draw(&mut self) {
        let (random, octaves) = (&mut self.random, self.grains.unevenness);
        let bell = random.signed() + random.signed() + random.signed();
        // A log-normal strength, whose mean square is about 1. A grain pushes, and a pit pulls.
        let strength = (octaves * (bell - 0.6 * octaves)).exp2().copysign(random.signed());
        self.wait += random.exponential();
        self.strike(strength);
    }

    /// The impulse on the body during the next sample, in N·s, and the noise.
    #[inline(always)]
    pub fn next(&mut self) -> (f32, f32) {
        self.wait -= self.chance;
        if self.wait < 0.0 {
            self.draw();
        }
        self.pulse[1] += self.softening * (self.pulse[0] - self.pulse[1]);
        self.pulse[0] -= self.softening * self.pulse[0];
        (self.pulse[1], self.burst.next())
    }

    /// Call this after each run of samples.
    pub fn settle(&mut self) {
        (self.pulse, self.wait) = (self.pulse.map(flush), self.wait.max(0.0));
        self.burst.settle();
    }
}

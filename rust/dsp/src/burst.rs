//! The noise of a contact: high points that crush and skid, and air that is squeezed out.

use std::f32::consts::TAU;

use crate::{SILENCE, flush, smoothing};

/// The lower of the two low-passes is at this share of the upper, which makes the noise about pink.
const LOWER: f32 = 0.15;

/// How a [`Burst`] sounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    /// Its RMS output as it starts.
    pub level: f32,
    /// The time constant in which it dies away, in s.
    pub decay: f32,
    /// The band that it lies in, in Hz.
    pub band: [f32; 2],
}

impl Noise {
    pub(crate) fn is_physical(&self) -> bool {
        [self.level, self.decay, self.band[0], self.band[1]]
            .iter()
            .all(|value| (0.0..1e9).contains(value))
    }
}

/// Noise under an envelope that jumps up and dies away.
#[derive(Clone, Debug)]
pub(crate) struct Burst {
    seed: u32,
    level: f32,
    fall: f32,
    /// The coefficient of the high-passes and of the two low-passes, and their states.
    shares: [f32; 3],
    states: [f32; 5],
    /// What gives the filtered noise a unit level.
    gain: f32,
}

impl Burst {
    pub fn new(seed: u32) -> Self {
        Self {
            seed: seed | 1,
            level: 0.0,
            fall: 0.0,
            shares: [1.0; 3],
            states: [0.0; 5],
            gain: 0.0,
        }
    }

    pub fn tune(&mut self, noise: &Noise, rate: f32) {
        let [low, high] = [noise.band[0].min(0.3 * noise.band[1]), noise.band[1]];
        self.shares = [low, LOWER * high, high].map(|corner| smoothing(TAU * corner, rate));
        self.fall = (-1.0 / (noise.decay * rate)).exp();
        self.gain = (0.5 * rate / high.clamp(1.0, 0.3 * rate)).sqrt();
    }

    /// Adds the energy of a burst that starts at `level`.
    #[inline(always)]
    pub fn add(&mut self, level: f32) {
        self.level = (self.level * self.level + level * level).sqrt();
    }

    pub fn is_active(&self) -> bool {
        self.level > 0.0
    }

    pub fn stop(&mut self) {
        (self.level, self.states) = Default::default();
    }

    #[inline(always)]
    pub fn next(&mut self) -> f32 {
        self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let white = self.seed as i32 as f32 / 2f32.powi(31) * self.level * self.gain;
        self.level *= self.fall;
        let ([rumble, rest, dull, bright, smooth], [low, middle, high]) =
            (&mut self.states, self.shares);
        *rumble += low * (white - *rumble);
        *rest += low * (white - *rumble - *rest);
        let clear = white - *rumble - *rest;
        *dull += middle * (clear - *dull);
        *bright += high * (clear - *bright);
        *smooth += high * (*bright + 2.0 * *dull - *smooth);
        *smooth
    }

    /// Call this after each run of samples.
    pub fn settle(&mut self) {
        self.states = self.states.map(flush);
        if self.level < 10.0 * SILENCE && crate::peak(&self.states) < 10.0 * SILENCE {
            self.stop();
        }
        self.level = if self.is_active() { self.level.max(0.01 * SILENCE) } else { 0.0 };
    }

    /// Adds its next samples to `output`.
    pub fn render(&mut self, output: &mut [f32]) {
        if self.is_active() {
            output.iter_mut().for_each(|sample| *sample += self.next());
            self.settle();
        }
    }
}

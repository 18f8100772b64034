//! Filters that can be retuned while they run.

use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

use crate::{BLOCK, Block, flush};

/// The response of a [`StateVariable`] filter.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    steps: [f32; 3],
    /// How much of the input, the band-pass and the low-pass is heard.
    mix: [f32; 3],
}

impl Tuning {
    fn new(warped: f32, damping: f32, mix: [f32; 3]) -> Self {
        let first = (1.0 + warped * (warped + damping)).recip();
        Self { steps: [first, warped * first, warped * warped * first], mix }
    }

    fn warp(frequency: f32, rate: f32) -> f32 {
        (PI * (frequency / rate).min(0.45)).tan()
    }

    pub fn low_pass(frequency: f32, quality: f32, rate: f32) -> Self {
        Self::new(Self::warp(frequency, rate), quality.recip(), [0.0, 0.0, 1.0])
    }

    pub fn high_pass(frequency: f32, quality: f32, rate: f32) -> Self {
        Self::new(Self::warp(frequency, rate), quality.recip(), [1.0, -quality.recip(), -1.0])
    }

    /// With a gain of one at its centre.
    pub fn band_pass(frequency: f32, quality: f32, rate: f32) -> Self {
        Self::new(Self::warp(frequency, rate), quality.recip(), [0.0, quality.recip(), 0.0])
    }

    /// Scales what lies under `frequency` by `gain`.
    pub fn low_shelf(frequency: f32, gain: f32, rate: f32) -> Self {
        let (root, damping) = (gain.sqrt(), FRAC_1_SQRT_2.recip());
        let mix = [1.0, damping * (root - 1.0), gain - 1.0];
        Self::new(Self::warp(frequency, rate) / root.sqrt(), damping, mix)
    }

    /// Scales what lies over `frequency` by `gain`.
    pub fn high_shelf(frequency: f32, gain: f32, rate: f32) -> Self {
        let (root, damping) = (gain.sqrt(), FRAC_1_SQRT_2.recip());
        let mix = [gain, damping * (1.0 - root) * root, 1.0 - gain];
        Self::new(Self::warp(frequency, rate) * root.sqrt(), damping, mix)
    }
}

/// Two poles, integrated by the trapezoid rule.
#[derive(Clone, Copy, Debug, Default)]
pub struct StateVariable([f32; 2]);

impl StateVariable {
    #[inline]
    pub fn step(&mut self, Tuning { steps, mix }: &Tuning, input: f32) -> f32 {
        let [first, second] = self.0;
        let band = steps[0] * first + steps[1] * (input - second);
        let low = second + steps[1] * first + steps[2] * (input - second);
        self.0 = [2.0 * band - first, 2.0 * low - second];
        mix[0] * input + mix[1] * band + mix[2] * low
    }

    /// Call this after each block of [`Self::step`].
    pub fn settle(&mut self) {
        self.0 = self.0.map(flush);
    }

    pub fn process(&mut self, tuning: &Tuning, block: &mut Block) {
        block.iter_mut().for_each(|sample| *sample = self.step(tuning, *sample));
        self.settle();
    }
}

/// What a path does to the spectrum. The default does nothing at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Colour {
    /// `(rate / 2π cut-off)²`. The dullness of several causes is the sum of theirs.
    pub dullness: f32,
    /// The gain under 200 Hz, less one.
    pub warmth: f32,
}

impl Colour {
    /// The dullness of a low-pass at `cutoff` Hz.
    pub fn dullness(cutoff: f32, rate: f32) -> f32 {
        (rate / (TAU * cutoff)).powi(2)
    }

    /// How much `dullness` delays the bass, in samples.
    pub fn lag(dullness: f32) -> f32 {
        (1.0 + 2.0 * dullness).sqrt() - 1.0
    }

    /// Each of two poles, with half of the dullness.
    fn pole(&self) -> f32 {
        let lag = Self::lag(self.dullness);
        lag / (2.0 + lag)
    }
}

/// Applies a gliding [`Colour`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tint {
    stages: [f32; 2],
    bass: f32,
}

impl Tint {
    pub fn process(&mut self, from: &Colour, to: &Colour, rate: f32, block: &mut Block) {
        if from.dullness + to.dullness > 0.0 {
            let (mut pole, [mut first, mut second]) = (from.pole(), self.stages);
            let slope = (to.pole() - pole) / BLOCK as f32;
            for sample in block.iter_mut() {
                pole += slope;
                first = pole * first + (1.0 - pole) * *sample;
                second = pole * second + (1.0 - pole) * first;
                *sample = second;
            }
            self.stages = [first, second].map(flush);
        }
        if from.warmth + to.warmth > 0.0 {
            let (share, slope) = (TAU * 200.0 / rate, (to.warmth - from.warmth) / BLOCK as f32);
            for (index, sample) in (1..).zip(block) {
                self.bass += share * (*sample - self.bass);
                *sample += (from.warmth + slope * index as f32) * self.bass;
            }
            self.bass = flush(self.bass);
        }
    }
}

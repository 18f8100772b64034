//! Filters that can be retuned while they run.

use std::f32::consts::{FRAC_1_SQRT_2, PI, TAU};

use crate::simd::*;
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
        Self::resonant_high_shelf(frequency, gain, FRAC_1_SQRT_2, rate)
    }

    /// The same, with a `quality` that makes it overshoot if it is above √½.
    pub fn resonant_high_shelf(frequency: f32, gain: f32, quality: f32, rate: f32) -> Self {
        let (root, damping) = (gain.sqrt(), quality.recip());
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

    /// About how much it would still give with no more input.
    pub(crate) fn amplitude(&self) -> f32 {
        self.0[0].abs() + self.0[1].abs()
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
    /// The [shares](crate::shade::Shade::shares) of what edges and walls do.
    pub shade: [f32; 2],
}

impl Colour {
    /// The dullness of a low-pass at `cutoff` Hz.
    #[inline]
    pub fn dullness(cutoff: f32, rate: f32) -> f32 {
        (rate / (TAU * cutoff)).powi(2)
    }

    /// How much `dullness` delays the bass, in samples.
    #[inline]
    pub fn lag(dullness: f32) -> f32 {
        (1.0 + 2.0 * dullness).sqrt() - 1.0
    }

    /// Each of two poles, with half of the dullness.
    #[inline]
    fn pole(&self) -> f32 {
        let lag = Self::lag(self.dullness);
        lag / (2.0 + lag)
    }
}

/// The low-pass and the bass shelf that apply a gliding [`Colour`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ColourFilter {
    stages: [f32; 2],
    bass: f32,
    shade: [f32; 2],
}

/// Another name for [`ColourFilter`].
#[deprecated(note = "use `ColourFilter`")]
pub type Tint = ColourFilter;

/// Up to this pole (120 m of air) its powers die out within one vector, and up to this change of it in
/// a block (7 m/s through air) the step is under −90 dB at 1 kHz.
const SHORT_POLE: f32 = 0.42;
const STEADY_POLE: f32 = 2e-4;

/// A factor with a smaller power of the pole than this changes the sound by under −94 dB.
const NEGLIGIBLE: f32 = 1e-5;

/// The glide from one [`Colour`] to another, worked out once for any number of signals.
pub(crate) struct ColourRamp {
    poles: [f32; 2],
    warmth: [f32; 2],
    shade: [[f32; 2]; 2],
    rate: f32,
}

impl ColourRamp {
    #[inline(always)]
    pub fn new(from: &Colour, to: &Colour, rate: f32) -> Self {
        let (warmth, shade) = ([from.warmth, to.warmth], [from.shade, to.shade]);
        Self { poles: [from.pole(), to.pole()], warmth, shade, rate }
    }
}

impl ColourFilter {
    pub fn process(&mut self, from: &Colour, to: &Colour, rate: f32, block: &mut Block) {
        if from.dullness + to.dullness + from.warmth + to.warmth > 0.0
            || [from.shade, to.shade] != [[0.0; 2]; 2]
        {
            dispatch!(Level::new(), simd => self.process_with(simd, &ColourRamp::new(from, to, rate), block));
        }
    }

    #[inline(always)]
    pub(crate) fn process_with<S: Simd>(
        &mut self,
        simd: S,
        colour_ramp: &ColourRamp,
        block: &mut Block,
    ) {
        let [from, to] = colour_ramp.poles;
        if to > SHORT_POLE || (to - from).abs() > STEADY_POLE {
            self.dull(from, to, block);
        } else if to > 0.0 {
            self.dull_at_once(simd, to, block);
        }
        if colour_ramp.warmth[0] + colour_ramp.warmth[1] > 0.0 {
            self.warm(colour_ramp, block);
        }
        if colour_ramp.shade != [[0.0; 2]; 2] {
            crate::shade::process_with(
                simd,
                &mut self.shade,
                colour_ramp.shade,
                colour_ramp.rate,
                block,
            );
        }
    }

    fn dull(&mut self, mut pole: f32, to: f32, block: &mut Block) {
        let (slope, [mut first, mut second]) = ((to - pole) / BLOCK as f32, self.stages);
        for sample in block {
            pole += slope;
            first = pole * first + (1.0 - pole) * *sample;
            second = pole * second + (1.0 - pole) * first;
            *sample = second;
        }
        self.stages = [flush(first), flush(second)];
    }

    /// The same two poles with no recursion: `1/(1 − pz)² = (1 + pz)²(1 + p²z²)²(1 + p⁴z⁴)²…`. What the
    /// stages hold is given to it as the first two samples' own.
    #[inline(always)]
    fn dull_at_once<S: Simd>(&mut self, simd: S, pole: f32, block: &mut Block) {
        let (share, [first, second]) = (1.0 - pole, self.stages);
        let square = pole * pole;
        let mut vectors = [f32x16::splat(simd, 0.0); BLOCK / LANES];
        for (run, vector) in vectors.iter_mut().enumerate() {
            *vector = load(simd, block, run * LANES) * (share * share);
        }
        let held = [pole * (second + share * first), -square * second];
        vectors[0] += count(simd).simd_eq(0.0).select(
            f32x16::splat(simd, held[0]),
            count(simd).simd_eq(1.0).select(f32x16::splat(simd, held[1]), f32x16::splat(simd, 0.0)),
        );
        macro_rules! factor {
            ($lag:literal, $power:expr) => {
                let (twice, squared, mut before) =
                    (2.0 * $power, $power * $power, f32x16::splat(simd, 0.0));
                for vector in &mut vectors {
                    let own = *vector;
                    *vector = before.slide::<{ LANES - $lag }>(own).mul_add(
                        twice,
                        before.slide::<{ LANES - 2 * $lag }>(own).mul_add(squared, own),
                    );
                    before = own;
                }
            };
        }
        factor!(1, pole);
        factor!(2, square);
        if square * square > NEGLIGIBLE {
            factor!(4, square * square);
            if square.powi(4) > NEGLIGIBLE {
                factor!(8, square.powi(4));
            }
        }
        for (run, vector) in vectors.into_iter().enumerate() {
            store(vector, block, run * LANES);
        }
        let last = block[BLOCK - 1];
        self.stages = [flush((last - pole * block[BLOCK - 2]) / share), flush(last)];
    }

    fn warm(
        &mut self,
        &ColourRamp { warmth: [from, to], rate, .. }: &ColourRamp,
        block: &mut Block,
    ) {
        let (share, slope) = (TAU * 200.0 / rate, (to - from) / BLOCK as f32);
        for (index, sample) in (1..).zip(block) {
            self.bass += share * (*sample - self.bass);
            *sample += (from + slope * index as f32) * self.bass;
        }
        self.bass = flush(self.bass);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_vector_form_equals_the_recursion_and_they_can_take_turns() {
        for (level, pole) in [Level::new(), Level::baseline()]
            .into_iter()
            .flat_map(|level| [0.001, 0.03, 0.1, 0.2, 0.42].map(|pole| (level, pole)))
        {
            let (mut random, mut ours, mut reference) =
                (Random::new(1), ColourFilter::default(), ColourFilter::default());
            for turn in 0..6 {
                let mut block: Block = std::array::from_fn(|_| random.signed());
                let mut expected = block;
                reference.dull(pole, pole, &mut expected);
                match turn % 3 {
                    2 => ours.dull(pole, pole, &mut block),
                    _ => dispatch!(level, simd => ours.dull_at_once(simd, pole, &mut block)),
                }
                assert!(block.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{pole}");
            }
        }
    }
}

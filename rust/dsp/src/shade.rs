//! The gentle fall towards the treble that edges and walls give a sound. It is a mix of the sound itself
//! and two fixed low-passes, so its weights can glide freely.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::simd::*;
use crate::{BLOCK, Block, flush};

/// The cut-offs of the two low-passes, each of one pole, in Hz.
const CUTOFFS: [f32; 2] = [120.0, 1100.0];
/// Where [`Shade::through`] is given its gains, in Hz.
pub const BANDS: [f32; 3] = [250.0, 1000.0, 4000.0];

/// The weights of the lower low-pass, of the higher, and of the sound itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shade(pub Vec3);

impl Shade {
    /// It changes nothing.
    pub const CLEAR: Self = Self(Vec3::Z);

    /// The nearest to these `gains` at the three [`BANDS`]. It cannot rise with frequency, or fall by more
    /// than 6 dB an octave, and it makes no frequency louder than it was.
    pub fn through(gains: Vec3) -> Self {
        let mut shade = Self((gains - Vec3::new(gains.y, gains.z, 0.0)).max(Vec3::ZERO));
        for _ in 0..10 {
            let lacking =
                gains / Vec3::from(BANDS.map(|hertz| shade.gain_at(hertz))).max(Vec3::splat(1e-12));
            // The upper two weights are only part of their bands, and so have further to go.
            shade.0 *= lacking * lacking.with_x(1.0).min(Vec3::ONE);
        }
        let excess = shade.gain() - gains.max_element().max(1.0);
        Self((shade.0 - excess.max(0.0) * Vec3::X).max(Vec3::ZERO))
    }

    pub fn gain_at(&self, hertz: f32) -> f32 {
        let [low, high] = CUTOFFS
            .map(|cutoff| Vec2::new(1.0, hertz / cutoff))
            .map(|pole| pole / pole.length_squared());
        (self.0.x * low + self.0.y * high + self.0.z * Vec2::X).length()
    }

    /// Its gain for the deepest bass.
    #[inline]
    pub fn gain(&self) -> f32 {
        self.0.element_sum()
    }

    /// The share of that which each low-pass gives, for a [`Colour`](crate::filter::Colour).
    #[inline]
    pub fn shares(&self) -> [f32; 2] {
        (self.0.truncate() / self.gain().max(1e-12)).into()
    }

    /// Goes `share` of the way to `wanted`, and all the way once it is close.
    #[inline]
    pub fn approach(&mut self, wanted: Self, share: f32) {
        let is_close = self.0.abs_diff_eq(wanted.0, 1e-4 * wanted.gain() + 1e-7);
        self.0 = if is_close { wanted.0 } else { self.0.lerp(wanted.0, share) };
    }
}

/// Mixes the low-passes into `block`, with shares that glide. Their recursion is unrolled over each vector:
/// `1/(1 − pz) = (1 + pz)(1 + p²z²)(1 + p⁴z⁴)(1 + p⁸z⁸)`, and what came before decays into it.
#[inline(always)]
pub(crate) fn process_with<S: Simd>(
    simd: S,
    held: &mut [f32; 2],
    [from, to]: [[f32; 2]; 2],
    rate: f32,
    block: &mut Block,
) {
    let zero = f32x16::splat(simd, 0.0);
    let poles = CUTOFFS.map(|cutoff| (rate - 0.5 * TAU * cutoff) / (rate + 0.5 * TAU * cutoff));
    macro_rules! ring {
        ($vector:expr, $pole:expr) => {{
            let (vector, square) = ($vector, $pole * $pole);
            let vector = zero.slide::<{ LANES - 1 }>(vector).mul_add($pole, vector);
            let vector = zero.slide::<{ LANES - 2 }>(vector).mul_add(square, vector);
            let vector = zero.slide::<{ LANES - 4 }>(vector).mul_add(square * square, vector);
            zero.slide::<{ LANES - 8 }>(vector).mul_add(square * square * (square * square), vector)
        }};
    }
    let first = count(simd).simd_eq(0.0).select(f32x16::splat(simd, 1.0), zero);
    let decays = [ring!(first * poles[0], poles[0]), ring!(first * poles[1], poles[1])];
    let mut last = *held;
    for start in (0..BLOCK).step_by(LANES) {
        let input = load(simd, block, start);
        let mut output = input;
        for at in 0..2 {
            let passed = decays[at].mul_add(last[at], ring!(input * (1.0 - poles[at]), poles[at]));
            last[at] = <[f32; LANES]>::from(passed)[LANES - 1];
            output = (passed - input)
                .mul_add(progress(simd, start).mul_add(to[at] - from[at], from[at]), output);
        }
        store(output, block, start);
    }
    *held = if to == [0.0; 2] { to } else { last.map(flush) };
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The gain of a steady tone, in dB.
    fn measured(shade: Shade, hertz: f32, level: Level) -> f32 {
        let (mut held, mut power) = ([0.0; 2], 0.0);
        for index in 0..60 {
            let mut block: Block =
                std::array::from_fn(|at| (TAU * hertz * (index * BLOCK + at) as f32 / 48e3).sin());
            dispatch!(level, simd => process_with(simd, &mut held, [shade.shares(); 2], 48e3, &mut block));
            power = if index < 30 { 0.0 } else { power + block.iter().map(|x| x * x).sum::<f32>() };
        }
        10.0 * (power / (15 * BLOCK) as f32).log10() + 20.0 * shade.gain().log10()
    }

    #[test]
    fn it_has_the_losses_of_edges_and_walls_in_each_band() {
        let edges =
            [[0.0; 3], [5.0; 3], [6.0, 9.0, 15.0], [12.0, 18.0, 24.0]].map(|losses| (losses, 1.0));
        // A wall is as steep as it can be, and then flat.
        let walls = [[24.0, 36.0, 48.0], [45.0, 55.0, 55.0]].map(|losses| (losses, 2.5));
        for ((losses, bound), level) in edges
            .into_iter()
            .chain(walls)
            .flat_map(|own| [(own, Level::new()), (own, Level::baseline())])
        {
            let shade = Shade::through(losses.map(|loss| crate::decibels_to_gain(-loss)).into());
            let found = BANDS.map(|hertz| -measured(shade, hertz, level));
            assert!(
                Vec3::from(found).abs_diff_eq(losses.into(), bound),
                "{found:?} for {losses:?}"
            );
        }
    }
}

//! What is done to every block, many times over.

use crate::simd::*;
use crate::{BLOCK, Block};

/// The gains of the sixteen samples from `start` on.
#[inline(always)]
fn gains<S: Simd>(simd: S, start: usize, from: f32, to: f32) -> f32x16<S> {
    progress(simd, start).mul_add(to - from, from)
}

/// Magnitudes order like their bit patterns, with NaN above infinity.
#[inline(always)]
fn magnitude<S: Simd>(vector: f32x16<S>) -> u32x16<S> {
    vector.abs().bitcast()
}

fn from_magnitude(bits: u32) -> f32 {
    f32::from_bits(bits.min(f32::INFINITY.to_bits()))
}

/// The largest magnitude among `samples`, or infinity if any of them is not finite.
pub fn peak(samples: &[f32]) -> f32 {
    let (vectors, rest) = samples.as_chunks::<LANES>();
    let most = dispatch!(Level::new(), simd => {
        let mut most = u32x16::splat(simd, 0);
        for vector in vectors {
            most = most.max(magnitude(f32x16::load_array_ref(simd, vector)));
        }
        most.reduce_max()
    });
    from_magnitude(rest.iter().fold(most, |most, sample| most.max(sample.abs().to_bits())))
}

/// Scales `block` by a gain that glides from `from` to `to`.
pub fn ramp(block: &mut Block, from: f32, to: f32) {
    dispatch!(Level::new(), simd => {
        for start in (0..BLOCK).step_by(LANES) {
            store(load(simd, block, start) * gains(simd, start, from, to), block, start);
        }
    });
}

/// Adds `source` to `sum`, with a gain that glides from `from` to `to`.
pub fn mix_ramped(sum: &mut Block, source: &Block, from: f32, to: f32) {
    dispatch!(Level::new(), simd => {
        for start in (0..BLOCK).step_by(LANES) {
            store(load(simd, source, start).mul_add(gains(simd, start, from, to), load(simd, sum, start)), sum, start);
        }
    });
}

/// Adds `source` to `sum`, sample by sample.
#[inline]
pub fn mix(sum: &mut [f32], source: &[f32]) {
    for (sum, sample) in sum.iter_mut().zip(source) {
        *sum += sample;
    }
}

/// As [`ramp`], and then holds `block` within `limit`. Returns its mean square.
pub fn fade_and_clip(block: &mut Block, [from, to]: [f32; 2], limit: f32) -> f32 {
    dispatch!(Level::new(), simd => {
        let mut energy = f32x16::splat(simd, 0.0);
        for start in (0..BLOCK).step_by(LANES) {
            let samples = (load(simd, block, start) * gains(simd, start, from, to)).min(limit).max(-limit);
            energy = samples.mul_add(samples, energy);
            store(samples, block, start);
        }
        energy.reduce_sum() / BLOCK as f32
    })
}

/// Delays a sound by a steady part of a block.
#[derive(Clone, Debug, Default)]
pub struct Offset(Box<[Lanes; BLOCK / LANES]>);

impl Offset {
    /// Adds to `output` what `render` adds to a silent block, `late` samples late. If any of that is
    /// not finite, none of it is heard and this returns `None`.
    #[inline]
    pub fn mix<R>(
        &mut self,
        late: usize,
        output: &mut Block,
        render: impl FnOnce(&mut Block) -> R,
    ) -> Option<R> {
        dispatch!(Level::new(), simd => {
            let mut own = [Lanes::default(); BLOCK / LANES];
            let result = render(bytemuck::cast_mut(&mut own));
            let mut most = u32x16::splat(simd, 0);
            for vector in &own {
                most = most.max(magnitude(vector.load(simd)));
            }
            let is_finite = most.reduce_max() < f32::INFINITY.to_bits();
            if !is_finite {
                own = Default::default();
            }
            let both;
            let window = if late == 0 {
                Lanes::flatten(&own)
            } else {
                both = [std::mem::replace(&mut *self.0, own), own];
                &Lanes::flatten(both.as_flattened())[BLOCK - late..][..BLOCK]
            };
            for start in (0..BLOCK).step_by(LANES) {
                store(load(simd, window, start) + load(simd, output, start), output, start);
            }
            is_finite.then_some(result)
        })
    }
}

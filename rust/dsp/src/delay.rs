//! A delay line that many readers tap, each at its own gliding, fractional delay.

use crate::simd::*;
use crate::{BLOCK, Block};

/// Samples that the interpolator reads: a fifth-order Lagrange polynomial.
const POINTS: usize = 6;
/// The start of the ring is repeated after its end, so that no read has to wrap.
const OVERHANG: usize = LANES + POINTS;
/// Up to this change of delay per sample (5 m/s), sixteen neighbours share their whole part.
const GENTLE_SLOPE: f32 = 1.0 / 64.0;

/// The least fractional delay that the interpolator can give, in samples.
pub const SHORTEST_DELAY: f32 = 3.0;

/// The recent past of one signal.
#[derive(Clone, Debug)]
pub struct DelayLine {
    samples: Box<[f32]>,
    /// Where the newest block starts.
    newest: usize,
    level: Level,
}

impl DelayLine {
    /// A silent line that can delay by at least `longest` samples.
    pub fn new(longest: usize) -> Self {
        let length = (longest + BLOCK + OVERHANG).next_power_of_two();
        Self { samples: vec![0.0; length + OVERHANG].into(), newest: 0, level: Level::new() }
    }

    fn length(&self) -> usize {
        self.samples.len() - OVERHANG
    }

    /// The longest delay, in samples.
    pub fn longest(&self) -> usize {
        self.length() - BLOCK - OVERHANG
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    /// Takes over the past of a line that is at most as long as this one.
    pub fn inherit(&mut self, older: &Self) {
        for block in 1..=older.length() / BLOCK {
            let start = (older.newest + block * BLOCK) % older.length();
            self.write(&older.samples[start..start + BLOCK]);
        }
    }

    /// Appends one block.
    pub fn push(&mut self, block: &Block) {
        self.write(block);
    }

    fn write(&mut self, block: &[f32]) {
        let length = self.length();
        self.newest = (self.newest + BLOCK) % length;
        self.samples[self.newest..self.newest + BLOCK].copy_from_slice(block);
        if self.newest == 0 {
            self.samples.copy_within(..OVERHANG, length);
        }
    }

    /// The newest block, late by a delay that glides from `from` to `to` samples.
    ///
    /// A steady whole delay is an exact copy. Delays under [`SHORTEST_DELAY`] are rounded to one.
    pub fn read(&self, from: f32, to: f32, output: &mut Block) {
        let longest = self.longest() as f32;
        let [from, to] = [from, to].map(|delay| if delay > 0.0 { delay.min(longest) } else { 0.0 });
        if from.max(to) < SHORTEST_DELAY || (from == to && to.fract() == 0.0) {
            for (index, run) in output.chunks_mut(LANES).enumerate() {
                run.copy_from_slice(&self.window(index * LANES, to.round() as usize)[..LANES]);
            }
            return;
        }
        let (from, to) = (from.max(SHORTEST_DELAY), to.max(SHORTEST_DELAY));
        let slope = (to - from) / BLOCK as f32;
        dispatch!(self.level, simd => self.glide(simd, from, slope, output));
    }

    /// The samples from `delay` before sample `index` of the newest block.
    #[inline(always)]
    fn window(&self, index: usize, delay: usize) -> &[f32] {
        let start = (self.newest + index).wrapping_sub(delay) & (self.length() - 1);
        &self.samples[start..start + OVERHANG]
    }

    #[inline(always)]
    fn glide<S: Simd>(&self, simd: S, from: f32, slope: f32, output: &mut Block) {
        // The whole part is set aside, since a long delay leaves a float no room for the fraction.
        let (base, from) = (from as usize, from.fract());
        let back = |whole: f32| base.wrapping_add_signed(whole as isize) + POINTS / 2 - 1;
        for start in (0..BLOCK).step_by(LANES) {
            let delay = (count(simd) + (start + 1) as f32).mul_add(slope, from);
            let mut points = [f32x16::splat(simd, 0.0); POINTS];
            let whole = if slope.abs() <= GENTLE_SLOPE {
                let whole = delay[LANES / 2].ceil();
                let window = self.window(start, back(whole));
                for (offset, point) in points.iter_mut().enumerate() {
                    *point = load(simd, window, offset);
                }
                f32x16::splat(simd, whole)
            } else {
                let whole = delay.ceil();
                for lane in 0..LANES {
                    let window = self.window(start + lane, back(whole[lane]));
                    for (point, &sample) in points.iter_mut().zip(window) {
                        point[lane] = sample;
                    }
                }
                whole
            };
            store(lagrange(points, whole - delay), output, start);
        }
    }
}

/// The polynomial through six points at −2 … 3, evaluated at `x`.
#[inline(always)]
fn lagrange<S: Simd>(points: [f32x16<S>; POINTS], x: f32x16<S>) -> f32x16<S> {
    let (a, b, c, d, e, f) = (x + 2.0, x + 1.0, x, x - 1.0, x - 2.0, x - 3.0);
    let (ab, cd, ef) = (a * b, c * d, e * f);
    let first = (points[1] * a).mul_sub(1.0 / 24.0, points[0] * b * (1.0 / 120.0));
    let middle = (points[3] * c - points[2] * d) * (1.0 / 12.0);
    let last = (points[5] * e).mul_sub(1.0 / 120.0, points[4] * f * (1.0 / 24.0));
    first.mul_add(cd * ef, middle.mul_add(ab * ef, last * (ab * cd)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scalar reference is the tone itself, which is known at any instant.
    fn tone(time: f64) -> f32 {
        (std::f64::consts::TAU * time / 24.0).sin() as f32
    }

    fn block_of_tone(index: usize) -> Block {
        std::array::from_fn(|sample| tone((index * BLOCK + sample) as f64))
    }

    #[test]
    fn a_gliding_delay_reads_the_tone_between_its_samples() {
        for level in [Level::new(), Level::baseline()] {
            for slope in [0.0, 0.001, -0.015, 0.1, -0.1] {
                let mut line = DelayLine { level, ..DelayLine::new(1800) };
                let delay = |sample: usize| 900.3 + slope * (sample as f64 - 4000.0);
                for index in 0..60 {
                    line.push(&block_of_tone(index));
                    let (start, mut output) = (index * BLOCK, [0.0; BLOCK]);
                    line.read(delay(start) as f32, delay(start + BLOCK) as f32, &mut output);
                    for (at, sample) in (start..).zip(output).filter(|&(at, _)| at > 1500) {
                        let error = (sample - tone(at as f64 - delay(at + 1))).abs();
                        assert!(error < 1e-4, "{level:?}, slope {slope}: {error} at {at}");
                    }
                }
            }
        }
    }

    #[test]
    fn a_longer_line_carries_on_where_a_shorter_one_was() {
        let (mut short, mut long) = (DelayLine::new(300), DelayLine::new(5000));
        (0..7).for_each(|index| short.push(&block_of_tone(index)));
        long.inherit(&short);
        long.push(&block_of_tone(7));
        let mut output = [0.0; BLOCK];
        long.read(256.0, 256.0, &mut output);
        assert_eq!(output, block_of_tone(5));
        long.read(0.0, 0.0, &mut output);
        assert_eq!(output, block_of_tone(7));
    }
}

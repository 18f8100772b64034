//! A delay line that many readers tap, each at its own gliding, fractional delay.

use crate::simd::*;
use crate::{BLOCK, Block};

/// Samples that the interpolator reads: a fifth-order Lagrange polynomial.
const POINTS: usize = 6;
const VECTORS_PER_BLOCK: usize = BLOCK / LANES;
/// The start of the ring is repeated after its end, so that no read has to wrap.
const GUARD_SAMPLES: usize = 2 * LANES;
/// Up to this change of delay per sample (5 m/s), sixteen neighbours share their whole part.
const GENTLE_SLOPE: f32 = 1.0 / 64.0;

/// Up to this change (1.3 m/s), the polynomial's weights are straight across sixteen samples. That
/// is within `(ω/16)²/8` of it: −102 dB at 1 kHz, and far under its own error in the treble.
const SLIGHT_SLOPE: f32 = 1.0 / 256.0;

/// The least fractional delay that the interpolator can give, in samples.
pub const SHORTEST_DELAY: f32 = 3.0;

/// The recent past of one signal.
#[derive(Clone, Debug)]
pub struct DelayLine {
    vectors: Box<[Lanes]>,
    /// Where the newest block starts.
    newest: usize,
    level: Level,
}

impl DelayLine {
    /// A silent line that can delay by at least `longest` samples.
    pub fn new(longest: usize) -> Self {
        let length = (longest + BLOCK + GUARD_SAMPLES).next_power_of_two();
        Self {
            vectors: vec![Lanes::default(); (length + GUARD_SAMPLES) / LANES].into(),
            newest: 0,
            level: Level::new(),
        }
    }

    #[inline]
    fn length(&self) -> usize {
        self.vectors.len() * LANES - GUARD_SAMPLES
    }

    /// The longest delay, in samples.
    #[inline]
    pub fn longest(&self) -> usize {
        self.length() - BLOCK - GUARD_SAMPLES
    }

    /// Forgets the past.
    pub fn clear(&mut self) {
        self.vectors.fill(Lanes::default());
    }

    /// Takes over the past of a line that is at most as long as this one. The oldest block, which that line
    /// could not give, fades in, so that a longer delay does not start with a click.
    pub fn inherit(&mut self, older: &Self) {
        for block in 1..=older.length() / BLOCK {
            let start = (older.newest + block * BLOCK) % older.length();
            let mut own =
                *Lanes::flatten(&older.vectors)[start..].first_chunk().expect("a whole block");
            if block == 1 {
                crate::ramp(&mut own, 0.0, 1.0);
            }
            self.push(&own);
        }
    }

    /// Fetches what the next block will be at about `delay` samples, or with none, where it will go.
    #[inline]
    pub fn prefetch(&self, delay: Option<f32>) {
        let (back, count) = delay.map_or((0, VECTORS_PER_BLOCK), |delay| {
            (delay as usize + 3 * LANES, VECTORS_PER_BLOCK + 4)
        });
        let (first, last) =
            ((self.newest + BLOCK).wrapping_sub(back) / LANES, self.length() / LANES - 1);
        (first..).take(count).for_each(|at| crate::prefetch(&self.vectors[at & last]));
    }

    /// Appends one block.
    #[inline]
    pub fn push(&mut self, block: &Block) {
        let length = self.length();
        let samples: &mut [f32] = bytemuck::cast_slice_mut(&mut self.vectors);
        self.newest = (self.newest + BLOCK) & (length - 1);
        dispatch!(self.level, simd => {
            for start in (0..BLOCK).step_by(LANES) {
                store(load(simd, block, start), &mut samples[self.newest..][..BLOCK], start);
            }
        });
        if self.newest == 0 {
            samples.copy_within(..GUARD_SAMPLES, length);
        }
    }

    /// The newest block, late by a delay that glides from `from` to `to` samples.
    ///
    /// A steady whole delay is an exact copy. Delays under [`SHORTEST_DELAY`] are rounded to one.
    pub fn read(&self, from: f32, to: f32, output: &mut Block) {
        dispatch!(self.level, simd => self.read_with(simd, from, to, output));
    }

    #[inline(always)]
    pub(crate) fn read_with<S: Simd>(&self, simd: S, from: f32, to: f32, output: &mut Block) {
        let longest = self.longest() as f32;
        let held = |delay: f32| if delay > 0.0 { delay.min(longest) } else { 0.0 };
        let (from, to) = (held(from), held(to));
        if from.max(to) < SHORTEST_DELAY || (from == to && to == to.floor()) {
            for start in (0..BLOCK).step_by(LANES) {
                store(load(simd, self.window(start as i32 - (to + 0.5) as i32), 0), output, start);
            }
            return;
        }
        // The whole part is set aside, since a long delay leaves a float no room for the fraction.
        let (from, to) = (from.max(SHORTEST_DELAY), to.max(SHORTEST_DELAY));
        let (back, change, from) =
            (from as i32 + POINTS as i32 / 2 - 1, to - from, from - from.floor());
        if change.abs() <= GENTLE_SLOPE * BLOCK as f32 {
            // Lane by lane, the whole delay of each run of sixteen.
            // The upper eight lanes are for the same runs as the lower.
            let is_upper = count(simd).simd_ge(VECTORS_PER_BLOCK as f32);
            let starts = is_upper.select(count(simd) - VECTORS_PER_BLOCK as f32, count(simd))
                * (1.0 / VECTORS_PER_BLOCK as f32);
            let wholes =
                (starts + (LANES / 2 + 1) as f32 / BLOCK as f32).mul_add(change, from).ceil();
            let (steps, fractions): ([i32; LANES], [f32; LANES]) =
                (wholes.to_int::<i32x16<S>>().into(), (wholes - from).into());
            if change.abs() <= SLIGHT_SLOPE * BLOCK as f32 {
                let ends = is_upper
                    .select(starts + 1.0 / VECTORS_PER_BLOCK as f32, starts + 1.0 / BLOCK as f32);
                let mut weights = [Lanes::default(); POINTS];
                for (slot, weight) in
                    weights.iter_mut().zip(lagrange_weights(ends.mul_add(-change, wholes - from)))
                {
                    slot.store(weight);
                }
                // From memory, a weight is spread over a vector for nothing.
                let (weights, along) =
                    (std::hint::black_box(&weights), count(simd) * (1.0 / (LANES - 1) as f32));
                for run in 0..VECTORS_PER_BLOCK {
                    let window = self.window((run * LANES) as i32 - back - steps[run]);
                    let (mut first, mut last) =
                        (f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
                    for (offset, Lanes(weight)) in weights.iter().enumerate() {
                        let point = load(simd, window, offset);
                        first = point.mul_add(weight[run], first);
                        last = point.mul_add(weight[VECTORS_PER_BLOCK + run], last);
                    }
                    store((last - first).mul_add(along, first), output, run * LANES);
                }
                return;
            }
            for run in 0..VECTORS_PER_BLOCK {
                let window = self.window((run * LANES) as i32 - back - steps[run]);
                let mut points = [f32x16::splat(simd, 0.0); POINTS];
                for (offset, point) in points.iter_mut().enumerate() {
                    *point = load(simd, window, offset);
                }
                store(
                    lagrange(points, progress(simd, run * LANES).mul_add(-change, fractions[run])),
                    output,
                    run * LANES,
                );
            }
            return;
        }
        for start in (0..BLOCK).step_by(LANES) {
            let delay = progress(simd, start).mul_add(change, from);
            let (wholes, mut rows) = (delay.ceil(), [[0.0; LANES]; POINTS]);
            for (lane, step) in
                <[i32; LANES]>::from(wholes.to_int::<i32x16<S>>()).into_iter().enumerate()
            {
                for (row, &sample) in
                    rows.iter_mut().zip(self.window((start + lane) as i32 - back - step))
                {
                    row[lane] = sample;
                }
            }
            let mut points = [f32x16::splat(simd, 0.0); POINTS];
            for (point, row) in points.iter_mut().zip(&rows) {
                *point = load(simd, row, 0);
            }
            store(lagrange(points, wholes - delay), output, start);
        }
    }

    /// The samples from `index` on, counted from the start of the newest block.
    #[inline(always)]
    fn window(&self, index: i32) -> &[f32] {
        let start = self.newest.wrapping_add_signed(index as isize) & (self.length() - 1);
        &Lanes::flatten(&self.vectors)[start..][..GUARD_SAMPLES]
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

/// What [`lagrange`] multiplies each point by.
#[inline(always)]
fn lagrange_weights<S: Simd>(x: f32x16<S>) -> [f32x16<S>; POINTS] {
    let (a, b, c, d, e, f) = (x + 2.0, x + 1.0, x, x - 1.0, x - 2.0, x - 3.0);
    let (ab, cd, ef) = (a * b, c * d, e * f);
    let (first, middle, last) =
        (cd * ef * (1.0 / 24.0), ab * ef * (1.0 / 12.0), ab * cd * (1.0 / 24.0));
    [first * b * -0.2, first * a, -middle * d, middle * c, -last * f, last * e * 0.2]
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
            for slope in [0.0, 0.001, -0.0039, -0.015, 0.1, -0.1] {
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

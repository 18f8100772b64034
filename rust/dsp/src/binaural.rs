//! Binaural rendering of any number of sources through one set of shared filters.
//!
//! An ear's response to a direction is a delay followed by a weighted sum of [`RANK`] fixed
//! filters. So a source costs one delay tap and [`RANK`] gains per ear, and the convolutions are
//! done once for all. Gliding the weights across a block is Xiang, Camargo and Puckette's eq. 2;
//! the delay glides apart from them, so that no two arrivals of one sound are mixed and comb.

use std::sync::Arc;

use crate::delay::DelayLine;
use crate::filter::{Colour, Colouring, Tint};
use crate::hrtf::{Ears, Hrtf, RANK};
use crate::simd::*;
use crate::{BLOCK, Block};

/// How one source reaches the two ears at one instant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrival {
    pub ears: Ears,
    /// The delay on the way to the head, in samples.
    pub delay: f32,
    pub gain: f32,
    pub colour: Colour,
}

const VECTORS: usize = BLOCK / LANES;
/// Sources are added to the buses so many at a time, which saves reading and writing those.
const BATCH: usize = 12;
/// A filter is padded to a whole number of so many taps.
const SPAN: usize = 4 * LANES;

/// What one ear has waiting of one source: its block, and that block times how far through it each
/// sample is; and the weights on each.
#[derive(Clone, Copy, Debug, Default)]
struct Share {
    signals: [[Lanes; VECTORS]; 2],
    weights: [[Lanes; 2]; 2],
}

/// One listener's mix.
#[derive(Clone, Debug)]
pub struct Binaural {
    hrtf: Arc<Hrtf>,
    /// Each filter backwards, after the zeros that pad it.
    filters: Box<[f32]>,
    batch: Box<[[Share; BATCH]; 2]>,
    waiting: usize,
    /// For each ear and filter, the past that the filter still needs and then the current block.
    buses: Box<[Lanes]>,
    /// The vectors of past in each bus.
    past: usize,
    /// Blocks until the last sound has left the filters.
    tail: usize,
    level: Level,
}

/// How many floats one register holds.
#[inline(always)]
fn width<S: Simd>() -> usize {
    <S::f32s as SimdBase<S>>::LEN
}

impl Binaural {
    pub fn new(hrtf: Arc<Hrtf>) -> Self {
        let taps = hrtf.taps().next_multiple_of(SPAN);
        let padded = hrtf
            .filters()
            .flat_map(|it| (0..taps).rev().map(|tap| it.get(tap).copied().unwrap_or(0.0)));
        let (filters, past) = (padded.collect(), taps / LANES);
        let buses = vec![Lanes::default(); 2 * RANK * (past + VECTORS)].into();
        Self {
            hrtf,
            filters,
            batch: Box::default(),
            waiting: 0,
            buses,
            past,
            tail: 0,
            level: Level::new(),
        }
    }

    pub fn hrtf(&self) -> &Hrtf {
        &self.hrtf
    }

    /// Mixes in the newest block of `source`, as its arrival glides from `from` to `to`. `tints` are
    /// that source's own, for each ear.
    pub fn add(
        &mut self,
        source: &DelayLine,
        [from, to]: [&Arrival; 2],
        tints: &mut [Tint; 2],
        rate: f32,
    ) {
        self.tail = 1 + self.past.div_ceil(VECTORS);
        dispatch!(self.level, simd => {
            let colouring = Colouring::new(&from.colour, &to.colour, rate);
            for (ear, tint) in tints.iter_mut().enumerate() {
                let Share { signals: [plain, rising], weights: [start, change] } = &mut self.batch[ear][self.waiting];
                let block: &mut Block = bytemuck::cast_mut(plain);
                source.read_with(simd, from.delay + from.ears.delays[ear], to.delay + to.ears.delays[ear], block);
                tint.process_with(simd, &colouring, block);
                for (run, rising) in rising.iter_mut().enumerate() {
                    rising.store(load(simd, block, run * LANES) * progress(simd, run * LANES));
                }
                // The second vector overlaps the first.
                for at in [0, RANK - LANES] {
                    let old = load(simd, &from.ears.weights[ear], at) * from.gain;
                    store(old, bytemuck::cast_slice_mut(start), at);
                    store(load(simd, &to.ears.weights[ear], at).mul_sub(to.gain, old), bytemuck::cast_slice_mut(change), at);
                }
            }
        });
        self.waiting += 1;
        if self.waiting == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let (past, waiting) = (self.past, std::mem::take(&mut self.waiting));
        for (buses, batch) in
            self.buses.chunks_exact_mut(RANK * (past + VECTORS)).zip(self.batch.iter())
        {
            dispatch!(self.level, simd => spread_with(simd, &batch[..waiting], buses, past));
        }
    }

    /// Filters what was added since the last call, and adds it to `output`.
    pub fn render(&mut self, output: &mut [[f32; 2]; BLOCK]) {
        if self.tail == 0 {
            return;
        }
        self.tail -= 1;
        self.flush();
        let length = self.past + VECTORS;
        for (ear, buses) in self.buses.chunks_exact_mut(RANK * length).enumerate() {
            let mut sum = [0.0; BLOCK];
            for (bus, filter) in
                buses.chunks_exact_mut(length).zip(self.filters.chunks_exact(self.past * LANES))
            {
                dispatch!(self.level, simd => convolve_with(simd, Lanes::flatten(bus), filter, &mut sum));
                bus.copy_within(VECTORS.., 0);
                bus[self.past..].fill(Lanes::default());
            }
            for (frame, sample) in output.iter_mut().zip(sum) {
                frame[ear] += sample;
            }
        }
    }
}

#[inline(always)]
fn spread_with<S: Simd>(simd: S, batch: &[Share], buses: &mut [Lanes], past: usize) {
    match width::<S>() {
        LANES => spread::<S, 6, 4>(simd, batch, buses, past),
        8 => spread::<S, 6, 1>(simd, batch, buses, past),
        _ => spread::<S, 4, 1>(simd, batch, buses, past),
    }
}

/// A product of matrices, in tiles of `BUSES` by `RUNS` vectors that stay in the registers.
#[inline(always)]
fn spread<S: Simd, const BUSES: usize, const RUNS: usize>(
    simd: S,
    batch: &[Share],
    buses: &mut [Lanes],
    past: usize,
) {
    let length = past + VECTORS;
    for first_run in (0..VECTORS).step_by(RUNS) {
        for first_bus in (0..RANK).step_by(BUSES) {
            let mut sums = [[f32x16::splat(simd, 0.0); RUNS]; BUSES];
            for Share { signals, weights } in batch {
                for (signal, weights) in signals.iter().zip(weights) {
                    let (signal, weights) = (
                        &signal[first_run..][..RUNS],
                        &Lanes::flatten(weights)[first_bus..][..BUSES],
                    );
                    for (sums, &weight) in sums.iter_mut().zip(weights) {
                        for (sum, samples) in sums.iter_mut().zip(signal) {
                            *sum = samples.load(simd).mul_add(weight, *sum);
                        }
                    }
                }
            }
            for (bus, sums) in sums.iter().enumerate() {
                for (slot, &sum) in buses[(first_bus + bus) * length + past + first_run..][..RUNS]
                    .iter_mut()
                    .zip(sums)
                {
                    slot.store(slot.load(simd) + sum);
                }
            }
        }
    }
}

#[inline(always)]
fn convolve_with<S: Simd>(simd: S, input: &[f32], backwards: &[f32], output: &mut Block) {
    match width::<S>() {
        LANES => convolve::<S, 8>(simd, input, backwards, output),
        _ => convolve::<S, 4>(simd, input, backwards, output),
    }
}

/// Adds the last block of `input`, through a filter, to `output`. Taps that are a vector apart meet
/// the same samples, so each load serves four of them.
#[inline(always)]
fn convolve<S: Simd, const RUNS: usize>(
    simd: S,
    input: &[f32],
    backwards: &[f32],
    output: &mut Block,
) {
    for start in (0..BLOCK).step_by(RUNS * LANES) {
        let mut sums = [f32x16::splat(simd, 0.0); RUNS];
        for (span, taps) in backwards.as_chunks::<SPAN>().0.iter().enumerate() {
            for phase in 0..LANES {
                let window =
                    &input[start + span * SPAN + phase + 1..][..(RUNS + SPAN / LANES - 1) * LANES];
                for tap in 0..SPAN / LANES {
                    for (run, sum) in sums.iter_mut().enumerate() {
                        *sum = load(simd, window, (run + tap) * LANES)
                            .mul_add(taps[tap * LANES + phase], *sum);
                    }
                }
            }
        }
        for (at, sum) in (start..).step_by(LANES).zip(sums) {
            store(sum + load(simd, output, at), output, at);
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::hrtf::{Equalisation, Measurement};
    use crate::random::Random;

    fn random_hrtf(random: &mut Random) -> Hrtf {
        let measurements: Vec<_> = (0..40)
            .map(|_| Measurement {
                direction: Vec3::new(random.signed(), random.signed(), random.signed()),
                responses: [(); 2].map(|()| (1..60).map(|n| random.signed() / n as f32).collect()),
                delays: [0.0; 2],
            })
            .collect();
        Hrtf::new(&measurements, 48_000.0, 48_000.0, Equalisation::LevelOnly).unwrap()
    }

    /// The scalar reference gives each source its own filter, blended anew at every sample.
    #[test]
    fn shared_filters_equal_a_filter_for_each_source() {
        let mut random = Random::new(3);
        let hrtf = Arc::new(random_hrtf(&mut random));
        let taps = hrtf.taps();
        let response = |arrival: &Arrival, ear: usize, tap: usize| -> f32 {
            let parts = hrtf.filters().zip(arrival.ears.weights[ear]);
            arrival.gain * parts.map(|(filter, weight)| filter[tap] * weight).sum::<f32>()
        };
        for level in [Level::new(), Level::baseline()] {
            let mut binaural = Binaural { level, ..Binaural::new(hrtf.clone()) };
            let mut expected = vec![[0.0; 2]; 3 * BLOCK];
            for direction in [Vec3::X, Vec3::NEG_Z, Vec3::ONE].repeat(5) {
                let signal: Block = std::array::from_fn(|_| random.signed());
                let mut line = DelayLine::new(100);
                line.push(&signal);
                let [from, to] =
                    [(direction, 0.5), (direction + Vec3::Y, 0.9)].map(|(at, gain)| Arrival {
                        ears: Ears { delays: [0.0; 2], ..hrtf.ears(at) },
                        gain,
                        ..Arrival::default()
                    });
                binaural.add(&line, [&from, &to], &mut Default::default(), 48e3);
                for (ear, tap) in (0..2).flat_map(|ear| (0..taps).map(move |tap| (ear, tap))) {
                    let (old, new) = (response(&from, ear, tap), response(&to, ear, tap));
                    for (index, sample) in signal.iter().enumerate() {
                        let share = (index + 1) as f32 / BLOCK as f32;
                        expected[index + tap][ear] += sample * (old + share * (new - old));
                    }
                }
            }
            assert!(crate::peak(expected.as_flattened()) > 0.1);
            for expected in expected.chunks(BLOCK) {
                let mut output = [[0.0; 2]; BLOCK];
                binaural.render(&mut output);
                for (ours, theirs) in output.as_flattened().iter().zip(expected.as_flattened()) {
                    assert!((ours - theirs).abs() < 1e-4, "{level:?}: {ours} for {theirs}");
                }
            }
        }
    }
}

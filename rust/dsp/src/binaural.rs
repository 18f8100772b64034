//! Binaural rendering of any number of sources through one set of shared filters.
//!
//! An ear's response to a direction is a delay followed by a weighted sum of [`RANK`] fixed
//! filters. So a source costs one delay tap and [`RANK`] gains per ear, and the convolutions are
//! done once for all. Gliding the weights across a block is Xiang, Camargo and Puckette's eq. 2;
//! the delay glides apart from them, so that no two arrivals of one sound are mixed and comb.
//! A glide costs twice what steady weights do, so a slow source's weights move in small steps.

use std::sync::Arc;

use crate::delay::DelayLine;
use crate::filter::{Colour, ColourFilter, ColourRamp};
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
const BATCH: usize = 10;
/// A filter is padded to a whole number of so many taps.
const SPAN: usize = 4 * LANES;

/// A slow source's weights hold for each of so many parts of a block.
const PARTS: usize = 4;
/// A source is slow while an ear's response changes by less than this share in a block. Its steps
/// then differ from the glide by `SLOW / (PARTS·√12)`, which is −70 dB.
const SLOW: f32 = 0.0044;

/// A signal that waits for one ear, and its weights in each part of the block.
#[derive(Clone, Copy, Debug, Default)]
struct Share {
    signal: [Lanes; VECTORS],
    weights: [[Lanes; 2]; PARTS],
}

impl Share {
    /// `weights` gives those of a part, for each of two vectors that overlap.
    #[inline(always)]
    fn weigh<S: Simd>(&mut self, weights: impl Fn(usize, usize) -> f32x16<S>) {
        for (part, own) in self.weights.iter_mut().enumerate() {
            store(weights(part, 0), bytemuck::cast_slice_mut(own), 0);
            store(weights(part, 1), bytemuck::cast_slice_mut(own), RANK - LANES);
        }
    }
}

/// One listener's mix.
#[derive(Clone, Debug)]
pub struct Binaural {
    hrtf: Arc<Hrtf>,
    /// Each filter backwards, after the zeros that pad it.
    filters: Box<[f32]>,
    /// A source can take two places.
    batch: Box<[[Share; BATCH + 1]; 2]>,
    waiting: [usize; 2],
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
            .flat_map(|filter| (0..taps).rev().map(|tap| filter.get(tap).copied().unwrap_or(0.0)));
        let (filters, past) = (padded.collect(), taps / LANES);
        let buses = vec![Lanes::default(); 2 * RANK * (past + VECTORS)].into();
        Self {
            hrtf,
            filters,
            batch: Box::default(),
            waiting: [0; 2],
            buses,
            past,
            tail: 0,
            level: Level::new(),
        }
    }

    pub fn hrtf(&self) -> &Hrtf {
        &self.hrtf
    }

    /// Mixes in the newest block of `source`, as its arrival glides from `from` to `to`. `filters` are
    /// that source's own, for each ear.
    pub fn add(
        &mut self,
        source: &DelayLine,
        [from, to]: [&Arrival; 2],
        filters: &mut [ColourFilter; 2],
        rate: f32,
    ) {
        self.tail = 1 + self.past.div_ceil(VECTORS);
        dispatch!(self.level, simd => {
            let colour_ramp = ColourRamp::new(&from.colour, &to.colour, rate);
            for (ear, filter) in filters.iter_mut().enumerate() {
                let [share, second, ..] = &mut self.batch[ear][self.waiting[ear]..] else { continue };
                let block: &mut Block = bytemuck::cast_mut(&mut share.signal);
                source.read_with(simd, from.delay + from.ears.delays[ear], to.delay + to.ears.delays[ear], block);
                filter.process_with(simd, &colour_ramp, block);
                let (start, end) = (&from.ears.weights[ear], &to.ears.weights[ear]);
                let old = [load(simd, start, 0), load(simd, start, RANK - LANES)];
                let new = [load(simd, end, 0), load(simd, end, RANK - LANES)];
                let change = [new[0] - old[0], new[1] - old[1]];
                // The weights are on orthonormal filters, and counting the middle ones twice matters little.
                let moved = change[0].mul_add(change[0], change[1] * change[1]);
                let size = old[0].mul_add(old[0], old[1] * old[1]);
                if size.mul_add(-SLOW * SLOW, moved).reduce_sum() <= 0.0 {
                    for (run, samples) in share.signal.iter_mut().enumerate() {
                        samples.store(samples.load(simd) * progress(simd, run * LANES).mul_add(to.gain - from.gain, from.gain));
                    }
                    share.weigh(#[inline(always)] |part, at| change[at].mul_add((part as f32 + 0.5) / PARTS as f32, old[at]));
                    self.waiting[ear] += 1;
                } else {
                    for (run, (rising, plain)) in second.signal.iter_mut().zip(&share.signal).enumerate() {
                        rising.store(plain.load(simd) * progress(simd, run * LANES));
                    }
                    share.weigh(#[inline(always)] |_, at| old[at] * from.gain);
                    second.weigh(#[inline(always)] |_, at| new[at].mul_sub(to.gain, old[at] * from.gain));
                    self.waiting[ear] += 2;
                }
            }
        });
        for ear in 0..2 {
            if self.waiting[ear] >= BATCH {
                self.flush(ear);
            }
        }
    }

    fn flush(&mut self, ear: usize) {
        let (past, waiting) = (self.past, std::mem::take(&mut self.waiting[ear]));
        let buses = &mut self.buses[ear * RANK * (past + VECTORS)..];
        dispatch!(self.level, simd => spread_with(simd, &self.batch[ear][..waiting], buses, past));
    }

    /// Filters what was added since the last call, and adds it to `output`.
    pub fn render(&mut self, output: &mut [[f32; 2]; BLOCK]) {
        if self.tail == 0 {
            return;
        }
        self.tail -= 1;
        (0..2).for_each(|ear| self.flush(ear));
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
        LANES => spread::<S, 12, 2>(simd, batch, buses, past),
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
            for Share { signal, weights } in batch {
                let weights = &Lanes::flatten(&weights[first_run * PARTS / VECTORS])[first_bus..];
                for (sums, &weight) in sums.iter_mut().zip(&weights[..BUSES]) {
                    for (sum, samples) in sums.iter_mut().zip(&signal[first_run..][..RUNS]) {
                        *sum = samples.load(simd).mul_add(weight, *sum);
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

    /// A turn of 0.02° in a block takes the cheaper way, and one of 2° the exact glide.
    #[test]
    fn a_slow_sources_steps_are_70_db_under_its_sound() {
        let mut random = Random::new(5);
        let hrtf = Arc::new(random_hrtf(&mut random));
        for (degrees, places) in [(0.02f32, 1), (2.0, 2)] {
            let [from, to] = [(0.0, 0.5), (degrees, 0.9)].map(|(turn, gain)| Arrival {
                ears: Ears {
                    delays: [0.0; 2],
                    ..hrtf.ears(crate::hrtf::direction(31.0 + turn, 11.0))
                },
                gain,
                ..Arrival::default()
            });
            let (signal, mut line) =
                (std::array::from_fn(|_| random.signed()), DelayLine::new(100));
            line.push(&signal);
            let (mut binaural, mut output) = (Binaural::new(hrtf.clone()), [[0.0; 2]; BLOCK]);
            binaural.add(&line, [&from, &to], &mut Default::default(), 48e3);
            assert_eq!(binaural.waiting, [places; 2]);
            binaural.render(&mut output);
            let (mut power, mut error) = (0.0, 0.0);
            for (index, frame) in output.iter().enumerate() {
                let terms = (0..=index).map(|at| {
                    let share = (at + 1) as f32 / BLOCK as f32;
                    let [old, new] = [&from, &to].map(|arrival| {
                        let parts = hrtf.filters().zip(arrival.ears.weights[0]);
                        parts.map(|(filter, weight)| filter[index - at] * weight).sum::<f32>()
                    });
                    let response = if places == 1 {
                        (old + share * (new - old)) * (0.5 + share * 0.4)
                    } else {
                        0.5 * old + share * (0.9 * new - 0.5 * old)
                    };
                    signal[at] * response
                });
                let expected: f32 = terms.sum();
                (power, error) = (power + expected.powi(2), error + (frame[0] - expected).powi(2));
            }
            assert!(error < 1e-7 * power, "{degrees}°: {} dB", 10.0 * (error / power).log10());
        }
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

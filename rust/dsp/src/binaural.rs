//! Binaural rendering of any number of sources through one set of shared filters.
//!
//! An ear's response to a direction is a delay followed by a weighted sum of [`RANK`] fixed
//! filters. So a source costs one delay tap and [`RANK`] gains per ear, and the convolutions are
//! done once for all. Gliding the weights across a block is Xiang, Camargo and Puckette's eq. 2;
//! the delay glides apart from them, so that no two arrivals of one sound are mixed and comb.

use std::sync::Arc;

use crate::delay::DelayLine;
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
}

/// One listener's mix.
#[derive(Clone, Debug)]
pub struct Binaural {
    hrtf: Arc<Hrtf>,
    /// For each ear and filter, the past that the filter still needs and then the current block.
    buses: Box<[Lanes]>,
    /// The vectors of past in each bus.
    past: usize,
    /// Blocks until the last sound has left the filters.
    tail: usize,
    level: Level,
}

const VECTORS: usize = BLOCK / LANES;

impl Binaural {
    pub fn new(hrtf: Arc<Hrtf>) -> Self {
        let past = hrtf.taps().div_ceil(LANES);
        let buses = vec![Lanes::default(); 2 * RANK * (past + VECTORS)].into();
        Self { hrtf, buses, past, tail: 0, level: Level::new() }
    }

    pub fn hrtf(&self) -> &Hrtf {
        &self.hrtf
    }

    /// Mixes in the newest block of `source`, as its arrival glides from `from` to `to`.
    pub fn add(&mut self, source: &DelayLine, from: &Arrival, to: &Arrival) {
        self.add_shaped(source, from, to, |_, _| {});
    }

    /// As [`Self::add`]. `shape` can filter what is on its way to each ear.
    pub fn add_shaped(
        &mut self,
        source: &DelayLine,
        from: &Arrival,
        to: &Arrival,
        mut shape: impl FnMut(usize, &mut Block),
    ) {
        self.tail = 1 + self.past.div_ceil(VECTORS);
        let mut signal = [0.0; BLOCK];
        for ear in 0..2 {
            let [start, end] = [from, to].map(|arrival| arrival.delay + arrival.ears.delays[ear]);
            source.read(start, end, &mut signal);
            shape(ear, &mut signal);
            dispatch!(self.level, simd => self.spread(simd, ear, &signal, from, to));
        }
    }

    #[inline(always)]
    fn spread<S: Simd>(
        &mut self,
        simd: S,
        ear: usize,
        signal: &Block,
        from: &Arrival,
        to: &Arrival,
    ) {
        const RUN: usize = 4;
        let (past, length) = (self.past, self.past + VECTORS);
        let buses = &mut self.buses[ear * RANK * length..][..RANK * length];
        for first in (0..VECTORS).step_by(RUN) {
            let mut parts = [[f32x16::splat(simd, 0.0); 2]; RUN];
            for (index, part) in parts.iter_mut().enumerate() {
                let start = (first + index) * LANES;
                let samples = load(simd, signal, start);
                let rising = samples * (count(simd) + (start + 1) as f32) * (1.0 / BLOCK as f32);
                *part = [(samples - rising) * from.gain, rising * to.gain];
            }
            let weights = from.ears.weights[ear].iter().zip(&to.ears.weights[ear]);
            for (bus, (&old, &new)) in buses.chunks_exact_mut(length).zip(weights) {
                for (sum, [fading, rising]) in bus[past + first..][..RUN].iter_mut().zip(parts) {
                    sum.store(fading.mul_add(old, rising.mul_add(new, sum.load(simd))));
                }
            }
        }
    }

    /// Filters what was added since the last call, and adds it to `output`.
    pub fn render(&mut self, output: &mut [[f32; 2]; BLOCK]) {
        if self.tail == 0 {
            return;
        }
        self.tail -= 1;
        let length = self.past + VECTORS;
        for (ear, buses) in self.buses.chunks_exact_mut(RANK * length).enumerate() {
            let mut sum = [0.0; BLOCK];
            for (bus, filter) in buses.chunks_exact_mut(length).zip(self.hrtf.filters()) {
                dispatch!(self.level, simd => convolve(simd, Lanes::flatten(bus), filter, &mut sum));
                bus.copy_within(VECTORS.., 0);
                bus[self.past..].fill(Lanes::default());
            }
            for (frame, sample) in output.iter_mut().zip(sum) {
                frame[ear] += sample;
            }
        }
    }
}

/// Adds the last block of `input`, through `filter`, to `output`.
#[inline(always)]
fn convolve<S: Simd>(simd: S, input: &[f32], filter: &[f32], output: &mut Block) {
    const RUN: usize = 4 * LANES;
    let input = &input[input.len() - BLOCK - (filter.len() - 1)..];
    for start in (0..BLOCK).step_by(RUN) {
        let mut sums = [f32x16::splat(simd, 0.0); RUN / LANES];
        for (window, &tap) in input[start..].windows(RUN).zip(filter.iter().rev()) {
            for (index, sum) in sums.iter_mut().enumerate() {
                *sum = load(simd, window, index * LANES).mul_add(tap, *sum);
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
            for direction in [Vec3::X, Vec3::NEG_Z, Vec3::ONE] {
                let signal: Block = std::array::from_fn(|_| random.signed());
                let mut line = DelayLine::new(100);
                line.push(&signal);
                let [from, to] =
                    [(direction, 0.5), (direction + Vec3::Y, 0.9)].map(|(at, gain)| Arrival {
                        ears: Ears { delays: [0.0; 2], ..hrtf.ears(at) },
                        delay: 0.0,
                        gain,
                    });
                binaural.add(&line, &from, &to);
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

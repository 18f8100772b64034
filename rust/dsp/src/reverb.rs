//! Late reverberation: a feedback delay network (Jot and Chaigne, 1991) with three decay times.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::filter::{StateVariable, Tuning};
use crate::{BLOCK, Block, flush};

const LINES: usize = 16;
/// How many unrelated signals come out.
pub const OUTPUTS: usize = 8;
/// Where the three bands meet, in Hz.
const CROSSOVERS: [f32; 2] = [300.0, 3500.0];
/// Nothing brighter than this gets in, in Hz.
const BRIGHTEST: f32 = 8000.0;
/// The delays of the all-passes that smear the input, in s.
const DIFFUSERS: [f32; 4] = [0.0011, 0.0019, 0.0031, 0.0047];

#[derive(Clone, Debug)]
struct RingBuffer {
    samples: Box<[f32]>,
    at: usize,
}

impl RingBuffer {
    /// The length is the next prime, so that no two rings share echoes.
    fn new(length: usize) -> Self {
        let is_prime = |n: &usize| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
        Self { samples: vec![0.0; (length..).find(is_prime).unwrap_or(length)].into(), at: 0 }
    }

    /// The oldest block, which is also where the next one goes.
    fn oldest(&mut self) -> impl Iterator<Item = &mut f32> {
        let (newer, older) = self.samples.split_at_mut(self.at);
        older.iter_mut().chain(newer).take(BLOCK)
    }

    fn advance(&mut self, samples: usize) {
        self.at = (self.at + samples) % self.samples.len();
    }
}

#[derive(Clone, Debug)]
struct Line {
    ring: RingBuffer,
    gain: f32,
    tunings: [Tuning; 2],
    shelves: [StateVariable; 2],
}

/// A reverberator whose outputs together carry as much energy as its input, at 1 kHz.
#[derive(Clone, Debug)]
pub struct Reverb {
    lines: [Line; LINES],
    diffusers: [RingBuffer; 4],
    tone: StateVariable,
    level: f32,
    decay: [f32; 3],
    rate: f32,
}

impl Reverb {
    /// `spacing` is the mean time between a room's reflections, in s. See also [`Self::set_decay`].
    pub fn new(spacing: f32, decay: [f32; 3], rate: f32) -> Self {
        let shortest = (spacing.clamp(0.012, 0.035) * rate).max(BLOCK as f32);
        let lines = std::array::from_fn(|index| Line {
            ring: RingBuffer::new((shortest * 4f32.powf(index as f32 / LINES as f32)) as usize),
            gain: 0.0,
            tunings: [Tuning::low_shelf(CROSSOVERS[0], 1.0, rate); 2],
            shelves: Default::default(),
        });
        let diffusers = DIFFUSERS.map(|time| RingBuffer::new((time * rate) as usize));
        let tone = StateVariable::default();
        let mut reverb = Self { lines, diffusers, tone, level: 0.0, decay: [0.0; 3], rate };
        reverb.set_decay(decay);
        reverb
    }

    /// The times in which bass, middle and treble fall by 60 dB, in s.
    pub fn set_decay(&mut self, decay: [f32; 3]) {
        if std::mem::replace(&mut self.decay, decay) == decay {
            return;
        }
        let mut kept = 0.0;
        for line in &mut self.lines {
            let time = line.ring.samples.len() as f32 / self.rate;
            let [low, middle, high] =
                decay.map(|seconds| 1e-3f32.powf(time / seconds.clamp(0.1, 100.0)));
            line.gain = middle;
            line.tunings = [
                Tuning::low_shelf(CROSSOVERS[0], low / middle, self.rate),
                Tuning::high_shelf(CROSSOVERS[1], high / middle, self.rate),
            ];
            kept += middle * middle / LINES as f32;
        }
        self.level = ((1.0 - kept) / kept * (LINES / OUTPUTS) as f32).sqrt();
    }

    /// The gain of its outputs, which changes at once with the decay.
    pub fn level(&self) -> f32 {
        self.level
    }

    /// How long it takes to fall by 120 dB, in s.
    pub fn tail(&self) -> f32 {
        0.2 + 2.0 * self.decay.into_iter().fold(0.0, f32::max)
    }

    pub fn process(&mut self, input: &Block) -> [Block; OUTPUTS] {
        let mut input = *input;
        self.tone.process(&Tuning::low_pass(BRIGHTEST, FRAC_1_SQRT_2, self.rate), &mut input);
        for ring in &mut self.diffusers {
            for sample in &mut input {
                let old = ring.samples[ring.at];
                let new = flush(*sample + 0.6 * old);
                (ring.samples[ring.at], *sample) = (new, old - 0.6 * new);
                ring.at = if ring.at + 1 == ring.samples.len() { 0 } else { ring.at + 1 };
            }
        }
        let mut blocks = [[0.0; BLOCK]; LINES];
        for (line, block) in self.lines.iter_mut().zip(&mut blocks) {
            let [mut low, mut high] = line.shelves;
            for (sample, old) in block.iter_mut().zip(line.ring.oldest()) {
                *sample = high.step(&line.tunings[1], low.step(&line.tunings[0], line.gain * *old));
            }
            line.shelves = [low, high];
            line.shelves.iter_mut().for_each(StateVariable::settle);
        }
        hadamard(&mut blocks);
        let scale = (LINES as f32).sqrt().recip();
        for (index, line) in self.lines.iter_mut().enumerate() {
            // The turn by five and the signs keep any line from feeding mostly itself.
            let (fed, sign) = (&blocks[(index + 5) % LINES], [1.0, 1.0, -1.0][index % 3]);
            for ((slot, fed), input) in line.ring.oldest().zip(fed).zip(input) {
                *slot = flush(scale * (fed + sign * input));
            }
            line.ring.advance(BLOCK);
        }
        std::array::from_fn(|index| blocks[2 * index + 1].map(|sample| sample * scale * self.level))
    }
}

fn hadamard(blocks: &mut [Block; LINES]) {
    for half in [1, 2, 4, 8] {
        for group in blocks.chunks_exact_mut(2 * half) {
            let (firsts, seconds) = group.split_at_mut(half);
            for (a, b) in firsts.as_flattened_mut().iter_mut().zip(seconds.as_flattened_mut()) {
                (*a, *b) = (*a + *b, *a - *b);
            }
        }
    }
}

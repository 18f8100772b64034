//! The flutter of a step. A sole rocks and the ground shifts under it, so a real step does not fade
//! smoothly: each band of it swells and dips by itself, over tens of milliseconds.

use std::array::from_fn;
use std::f32::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::random::Random;
use crate::{BLOCK, Block, decibels_to_gain, flush, smoothing};

/// Where the bands meet, in Hz.
const CROSSOVERS: [f32; 4] = [250.0, 700.0, 2000.0, 5500.0];
const BANDS: usize = CROSSOVERS.len() + 1;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flutter {
    /// How far a band swells and dips, in dB either way.
    pub depth_db: f32,
    /// The mean time from a swell to a dip, in s.
    pub time: f32,
}

/// The flutter of one step. It starts from none, so the onset stays as sharp as it was.
#[derive(Clone, Debug)]
pub(super) struct Fluttering {
    flutter: Flutter,
    shares: [f32; BANDS - 1],
    lows: [f32; BANDS - 1],
    /// For each band: its gain, its factor for each block, and for how many more blocks.
    gains: [(f32, f32, u32); BANDS],
    blocks_per_second: f32,
    random: Random,
}

impl Fluttering {
    pub fn new(flutter: Flutter, rate: f32, random: Random) -> Self {
        let shares = CROSSOVERS.map(|corner| smoothing(TAU * corner, rate));
        let (lows, gains) = ([0.0; BANDS - 1], [(1.0, 1.0, 0); BANDS]);
        Self { flutter, shares, lows, gains, blocks_per_second: rate / BLOCK as f32, random }
    }

    pub fn process(&mut self, block: &mut Block) {
        let from = self.gains.map(|(gain, ..)| gain);
        for (gain, factor, blocks) in &mut self.gains {
            if *blocks == 0 {
                *blocks = 1
                    + (self.flutter.time * self.random.spread(1.0) * self.blocks_per_second) as u32;
                let goal = decibels_to_gain(self.flutter.depth_db * self.random.signed());
                *factor = (goal / *gain).powf((*blocks as f32).recip());
            }
            (*gain, *blocks) = (*gain * *factor, *blocks - 1);
        }
        // Each low-pass is weighed by the step in gain across its corner, so equal gains change nothing.
        let weights =
            |gains: [f32; BANDS]| -> [f32; BANDS - 1] { from_fn(|at| gains[at] - gains[at + 1]) };
        let to = self.gains.map(|(gain, ..)| gain);
        let (first, last) = (weights(from), weights(to));
        for (index, sample) in block.iter_mut().enumerate() {
            let glide = |from: f32, to: f32| from + (to - from) * (index + 1) as f32 / BLOCK as f32;
            self.lows = from_fn(|at| self.lows[at] + self.shares[at] * (*sample - self.lows[at]));
            let [a, b, c, d] = from_fn(|at| self.lows[at] * glide(first[at], last[at]));
            *sample = *sample * glide(from[BANDS - 1], to[BANDS - 1]) + (a + c) + (b + d);
        }
        self.lows = self.lows.map(flush);
    }
}

//! Seeded randomness, the same on every platform.

use rand::{RngExt, SeedableRng, rngs::Xoshiro128PlusPlus};

/// A small, fast generator with the distributions that the models draw from.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro128PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro128PlusPlus::seed_from_u64(seed))
    }

    /// An independent generator, seeded from this one.
    pub fn fork(&mut self) -> Self {
        Self::new(self.0.random())
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f32 {
        self.0.random()
    }

    /// Uniform in [−1, 1).
    pub fn signed(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }

    /// A factor between `2^−octaves` and `2^octaves`, uniform in its logarithm.
    pub fn spread(&mut self, octaves: f32) -> f32 {
        (octaves * self.signed()).exp2()
    }

    /// Exponential with mean 1: the wait between the events of a Poisson process.
    pub fn exponential(&mut self) -> f32 {
        -(1.0 - self.unit()).ln()
    }

    /// Thirty-two random bits.
    pub fn bits(&mut self) -> u32 {
        self.0.random()
    }
}

//! Seeded randomness, the same on every platform.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng, rngs::Xoshiro128PlusPlus};

/// A small, fast generator with the distributions that the models draw from.
#[derive(Clone, Debug)]
pub struct Random {
    generator: Xoshiro128PlusPlus,
    /// Which of the [`DECK`] this is, if it is dealt.
    card: Option<usize>,
}

/// How many [`Random::dealt`] generators cover a range between them.
pub const DECK: usize = 10;

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { generator: Xoshiro128PlusPlus::seed_from_u64(seed), card: None }
    }

    /// The generator for one of a numbered series, such as steps. At each draw, [`DECK`] numbers
    /// on end get one value each from every tenth of the range, in a shuffled order. So a short
    /// series neither repeats itself by chance nor bunches at one end.
    pub fn dealt(number: u64) -> Self {
        Self { card: Some((number % DECK as u64) as usize), ..Self::new(number / DECK as u64) }
    }

    /// An independent generator of the same kind, seeded from this one.
    pub fn fork(&mut self) -> Self {
        Self { card: self.card, ..Self::new(self.generator.random()) }
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f32 {
        match self.card {
            None => self.generator.random(),
            Some(card) => self.deal(card),
        }
    }

    #[cold]
    fn deal(&mut self, card: usize) -> f32 {
        let mut deck: [f32; DECK] =
            std::array::from_fn(|tenth| tenth as f32 + 0.999 * self.generator.random::<f32>());
        deck.shuffle(&mut self.generator);
        deck[card] / DECK as f32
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
        self.generator.random()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_deck_covers_every_tenth_at_every_draw() {
        let mut deck: Vec<_> = (70..80).map(|number| Random::dealt(number).fork()).collect();
        for _ in 0..5 {
            let mut tenths: Vec<_> =
                deck.iter_mut().map(|random| (10.0 * random.unit()) as usize).collect();
            assert!(!tenths.is_sorted());
            tenths.sort_unstable();
            assert!(tenths.into_iter().eq(0..10));
        }
    }
}

//! The fractal texture of a surface, heard as something moves across it.

use std::f32::consts::TAU;

use crate::flush;
use crate::random::Random;

const BANDS: usize = 4;
/// Each band's bumps are this much longer than those of the band before.
const BAND_RATIO: f32 = 4.0;

/// Noise with a power-law spectrum in space, so that going faster raises every frequency.
///
/// It is the sum of four low-passed noises two octaves apart with equal variance, which makes the
/// power fall as `1/f` between the longest and the shortest bump.
#[derive(Clone, Debug)]
pub struct Roughness {
    random: Random,
    bands: [f32; BANDS],
    feedback: [f32; BANDS],
    input_gain: [f32; BANDS],
}

impl Roughness {
    pub fn new(random: Random) -> Self {
        Self { random, bands: [0.0; BANDS], feedback: [0.0; BANDS], input_gain: [0.0; BANDS] }
    }

    /// Moves at `speed` m/s over bumps from `finest` metres long upward.
    pub fn set_speed(&mut self, speed: f32, finest: f32, rate: f32) {
        let mut corner = TAU * speed.abs() / (finest * rate);
        for band in 0..BANDS {
            let feedback = (-corner).exp();
            self.feedback[band] = flush(feedback);
            // Uniform noise has variance 1/3; this gives each band 1/BANDS.
            self.input_gain[band] = (3.0 * (1.0 - feedback * feedback) / BANDS as f32).sqrt();
            corner /= BAND_RATIO;
        }
    }

    /// The height under the contact one sample later, with unit variance.
    #[inline(always)]
    pub fn height(&mut self) -> f32 {
        let bytes = self.random.bits().to_le_bytes();
        let mut sum = 0.0;
        for (band, byte) in bytes.into_iter().enumerate() {
            let noise = (f32::from(byte) - 127.5) / 128.0;
            self.bands[band] =
                self.feedback[band] * self.bands[band] + self.input_gain[band] * noise;
            sum += self.bands[band];
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean square of the change over `lag` samples.
    fn variogram(speed: f32, lag: usize) -> f32 {
        let mut roughness = Roughness::new(Random::new(1));
        roughness.set_speed(speed, 1e-3, 48_000.0);
        let heights: Vec<_> = (0..480_000).map(|_| roughness.height()).collect();
        let changes = heights.iter().zip(&heights[lag..]).map(|(a, b)| (a - b).powi(2));
        changes.sum::<f32>() / heights.len() as f32
    }

    #[test]
    fn the_texture_belongs_to_the_surface_and_not_to_the_clock() {
        assert!((variogram(0.5, 40) / variogram(2.0, 10) - 1.0).abs() < 0.05);
    }

    /// The variogram of 1/f noise grows by the same amount with every doubling of the lag.
    #[test]
    fn every_scale_is_equally_rough() {
        let [short, middle, long] = [8, 32, 128].map(|lag| variogram(1.0, lag));
        assert!(((long - middle) / (middle - short) - 1.0).abs() < 0.15, "{short} {middle} {long}");
    }
}

//! Cook's physically informed stochastic model (PhISM) of many small things colliding.
//!
//! A layer has a system energy that a force raises and that then decays. Collisions come as a
//! Poisson process. Each adds to a sound level that decays in turn, and noise at that level drives
//! a resonance. Layers lie side by side in one vector, so eight cost as much as one.

use std::f32::consts::{LOG2_10, PI};

use fearless_simd::{f32x8, u32x8};
use serde::{Deserialize, Serialize};

use crate::random::Random;
use crate::simd::*;
use crate::{decibels_to_gain, flush, smoothing};

/// The most layers in one [`Phism`].
pub const MAX_LAYERS: usize = 8;
/// The force is read, and energies move, once in this many samples.
pub const CONTROL: usize = 32;

/// One kind of particle: stones of one size, say.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Layer {
    /// The level at full energy, in dB. The other settings barely change it.
    pub level_db: f32,
    /// Collisions a second at full energy: Cook's number of objects.
    pub collisions: f32,
    /// How far single collisions differ in level, in dB. Large values leave a few very loud ones.
    pub unevenness_db: f32,
    /// The time constant in which the system energy follows a rising force, in s.
    pub attack: f32,
    /// The time constant in which the system energy dies away, in s.
    pub system_decay: f32,
    /// The time constant in which one collision dies away, in s.
    pub sound_decay: f32,
    /// The resonance, in Hz.
    pub frequency: f32,
    /// The resonance's quality factor.
    pub sharpness: f32,
    /// The resonance's shape: −1 is a low-pass, 0 a band-pass and 1 a high-pass.
    pub tilt: f32,
    /// How far single collisions differ in frequency, in octaves either way.
    pub spread: f32,
    /// The system decay scales with the peak force to this power: a harder step scatters longer.
    pub force_to_system_decay: f32,
    /// The sound decay scales with the peak force to this power.
    pub force_to_sound_decay: f32,
    /// How far `collisions` is drawn anew for each step, in octaves either way.
    pub vary_collisions: f32,
    /// How far the frequency and the two decays are drawn anew for each step, in octaves either way.
    pub vary_frequency: f32,
    pub vary_system_decay: f32,
    pub vary_sound_decay: f32,
    /// How far the level is drawn anew for each step, in dB either way.
    pub vary_level_db: f32,
    /// The share of steps in which the layer sounds at all.
    pub chance: f32,
}

impl Default for Layer {
    fn default() -> Self {
        Self {
            level_db: 0.0,
            collisions: 500.0,
            unevenness_db: 4.0,
            attack: 0.002,
            system_decay: 0.04,
            sound_decay: 0.002,
            frequency: 2000.0,
            sharpness: 1.0,
            tilt: 0.0,
            spread: 0.3,
            force_to_system_decay: 0.0,
            force_to_sound_decay: 0.0,
            vary_collisions: 0.0,
            vary_frequency: 0.0,
            vary_system_decay: 0.0,
            vary_sound_decay: 0.0,
            vary_level_db: 0.0,
            chance: 1.0,
        }
    }
}

/// A harder step is brighter: resonances scale with the peak force to this power.
const FORCE_TO_BRIGHTNESS: f32 = 0.2;

/// The slow state of one layer.
#[derive(Clone, Copy, Debug, Default)]
struct LayerState {
    layer: Layer,
    energy: f32,
    /// The expected number of collisions until the next one.
    wait: f32,
    /// The collisions in one control period at full energy.
    collisions: f32,
    amplitude: f32,
    frequency: f32,
    rise: f32,
    fall: f32,
}

type PerLayer = [f32; MAX_LAYERS];

/// The audio-rate state of all layers: noise under an envelope, into a state-variable filter.
#[derive(Clone, Debug, Default)]
struct NoiseFilters {
    noise: [u32; MAX_LAYERS],
    level: PerLayer,
    level_decay: PerLayer,
    coefficients: [PerLayer; 3],
    /// The weights of the input, the band-pass and the low-pass.
    outputs: [PerLayer; 3],
    state: [PerLayer; 2],
}

/// Up to [`MAX_LAYERS`] layers under one force.
#[derive(Clone, Debug)]
pub struct Phism {
    states: Vec<LayerState>,
    filters: NoiseFilters,
    /// The greatest force so far.
    peak_force: f32,
    random: Random,
    rate: f32,
    level: Level,
}

impl Phism {
    /// What differs from step to step comes from `draws`, and the collisions from `random`.
    pub fn new(layers: &[Layer], rate: f32, draws: Random, mut random: Random) -> Self {
        let states = layers.iter().take(MAX_LAYERS);
        let states = states.map(|&layer| LayerState { layer, ..LayerState::default() }).collect();
        let filters = NoiseFilters {
            noise: std::array::from_fn(|_| random.bits() | 1),
            ..NoiseFilters::default()
        };
        let mut phism =
            Self { states, filters, peak_force: 0.0, random, rate, level: Level::new() };
        phism.draw(draws);
        phism
    }

    fn draw(&mut self, mut draws: Random) {
        let period = CONTROL as f32 / self.rate;
        for (lane, state) in self.states.iter_mut().enumerate() {
            let layer = &mut state.layer;
            let present = f32::from(draws.unit() < layer.chance);
            layer.level_db += layer.vary_level_db * draws.signed();
            layer.collisions *= draws.spread(layer.vary_collisions);
            layer.frequency *= draws.spread(layer.vary_frequency);
            layer.system_decay *= draws.spread(layer.vary_system_decay);
            layer.sound_decay *= draws.spread(layer.vary_sound_decay);
            state.collisions = layer.collisions * period;
            state.wait = self.random.exponential();
            state.rise = smoothing(period, layer.attack);
            // Campbell's theorem gives the mean square of the sound level, and the filter passes
            // its bandwidth's share of the noise.
            let overlap = layer.collisions * layer.sound_decay;
            let unevenness = (layer.unevenness_db * std::f32::consts::LN_10 / 20.0).powi(2);
            let square =
                overlap * overlap * unevenness.exp() + overlap / 2.0 * (2.0 * unevenness).exp();
            let band = PI * layer.frequency / layer.sharpness + layer.tilt.max(0.0).powi(2) * 40e3;
            let gain = decibels_to_gain(layer.level_db);
            state.amplitude = present * gain * (3.0 * self.rate / (square * band)).sqrt();

            let (loss, tilt) = (1.0 / layer.sharpness, layer.tilt.clamp(-1.0, 1.0));
            let (low, band, high) = ((-tilt).max(0.0), 1.0 - tilt.abs(), tilt.max(0.0));
            let weights = [high, loss * (band - high), low - high];
            for (row, weight) in self.filters.outputs.iter_mut().zip(weights) {
                row[lane] = weight * loss.min(1.0).powf(tilt.abs());
            }
        }
    }

    /// Whether every system has run down and every sound has died away.
    pub fn is_silent(&self) -> bool {
        let [band, low] = &self.filters.state;
        self.states.iter().all(|state| state.energy < 1e-3)
            && [&self.filters.level, band, low].iter().all(|row| crate::peak(*row) < 1e-4)
    }

    /// Adds one control period under `force`, from 0 to about 1, to `output`.
    pub fn render(&mut self, force: f32, output: &mut [f32; CONTROL]) {
        if force > 1.05 * self.peak_force {
            self.follow_peak(force);
        }
        let mut kicks = [[0.0; MAX_LAYERS]; CONTROL];
        for (lane, state) in self.states.iter_mut().enumerate() {
            state.energy = flush(if force > state.energy {
                state.energy + state.rise * (force - state.energy)
            } else {
                force.max(state.energy * state.fall)
            });
            // Energy makes collisions both more frequent and louder.
            let agitation = state.energy.sqrt();
            let expected = (state.collisions * agitation).min(CONTROL as f32);
            let mut loudest = 0.0;
            while state.wait < expected {
                let random = &mut self.random;
                let bell = random.signed() + random.signed() + random.signed();
                let size = state.amplitude * state.energy / agitation.sqrt();
                let kick = size * (LOG2_10 / 20.0 * state.layer.unevenness_db * bell).exp2();
                kicks[(state.wait / expected * CONTROL as f32) as usize % CONTROL][lane] += kick;
                loudest = kick.max(loudest);
                state.wait += random.exponential();
            }
            state.wait -= expected;
            if loudest > 0.0 {
                let frequency = state.frequency * self.random.spread(state.layer.spread);
                self.filters.tune(lane, frequency / self.rate, state.layer.sharpness);
            }
        }
        dispatch!(self.level, simd => self.filters.render(simd, &kicks, output));
    }

    fn follow_peak(&mut self, force: f32) {
        self.peak_force = force;
        let force = force.clamp(0.05, 4.0);
        for (state, level_decay) in self.states.iter_mut().zip(&mut self.filters.level_decay) {
            let layer = &state.layer;
            let system_decay = layer.system_decay * force.powf(layer.force_to_system_decay);
            let sound_decay = layer.sound_decay * force.powf(layer.force_to_sound_decay);
            state.fall = (-(CONTROL as f32) / (self.rate * system_decay)).exp();
            state.frequency = layer.frequency * force.powf(FORCE_TO_BRIGHTNESS);
            *level_decay = (-1.0 / (self.rate * sound_decay)).exp();
        }
    }
}

/// `tan x` for `x` up to 0.45·π, by Lambert's continued fraction. Most collisions need one.
fn tangent(x: f32) -> f32 {
    let square = x * x;
    x * (10_395.0 + square * (21.0 * square - 1260.0))
        / (10_395.0 + square * (square * (210.0 - square) - 4725.0))
}

impl NoiseFilters {
    /// `frequency` is in cycles per sample.
    fn tune(&mut self, lane: usize, frequency: f32, sharpness: f32) {
        let warped = tangent(PI * frequency.min(0.45));
        let mut coefficient = 1.0 / (1.0 + warped * (warped + 1.0 / sharpness));
        for row in &mut self.coefficients {
            row[lane] = coefficient;
            coefficient *= warped;
        }
    }

    #[inline(always)]
    fn render<S: Simd>(
        &mut self,
        simd: S,
        kicks: &[PerLayer; CONTROL],
        output: &mut [f32; CONTROL],
    ) {
        let load = |row: &PerLayer| f32x8::load_array_ref(simd, row);
        let (level_decay, mut level) = (load(&self.level_decay), load(&self.level));
        let ([a1, a2, a3], [b1, b2, b3]) = (&self.coefficients, &self.outputs);
        let (a1, a2, a3) = (load(a1), load(a2), load(a3));
        let (from_input, from_band, from_low) = (load(b1), load(b2), load(b3));
        let (mut first, mut second) = (load(&self.state[0]), load(&self.state[1]));
        let mut noise = u32x8::load_array_ref(simd, &self.noise);
        for (sample, kick) in output.iter_mut().zip(kicks) {
            noise ^= noise << 13;
            noise ^= noise >> 17;
            noise ^= noise << 5;
            // Twenty-three random bits under the exponent of 2 make a float in [2, 4).
            let white = f32x8::from_bits((noise >> 9) | 0x4000_0000) - 3.0;
            level = level.mul_add(level_decay, load(kick));
            let input = level * white;
            let band = a2.mul_add(input - second, a1 * first);
            let low = a3.mul_add(input - second, a2.mul_add(first, second));
            first = band.mul_sub(2.0, first);
            second = low.mul_sub(2.0, second);
            let mixed = from_input.mul_add(input, from_band.mul_add(band, from_low * low));
            *sample += mixed.reduce_sum();
        }
        self.noise = noise.to_array();
        self.level = level.to_array().map(flush);
        self.state = [first.to_array().map(flush), second.to_array().map(flush)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn render(layer: Layer, rate: f32, force: impl Fn(f32) -> f32, seconds: f32) -> Vec<f32> {
        let mut phism = Phism::new(&[layer], rate, Random::new(4), Random::new(5));
        let mut output = vec![[0.0; CONTROL]; (seconds * rate) as usize / CONTROL];
        for (index, period) in output.iter_mut().enumerate() {
            phism.render(force((index * CONTROL) as f32 / rate), period);
        }
        output.into_flattened()
    }

    fn level_db(samples: &[f32]) -> f32 {
        10.0 * (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).log10()
    }

    #[test]
    fn collisions_are_a_poisson_process_at_the_set_rate() {
        let layer =
            Layer { collisions: 20.0, sound_decay: 5e-5, frequency: 8e3, ..Layer::default() };
        let sound = render(layer, 48e3, |_| 1.0, 100.0);
        let loud: Vec<_> = (0..sound.len()).filter(|&at| sound[at].abs() > 0.1).collect();
        let gaps = loud.windows(2).map(|pair| (pair[1] - pair[0]) as f32 / 48e3);
        let gaps: Vec<_> = gaps.filter(|&gap| gap > 3e-4).collect();
        assert!((1850..2150).contains(&gaps.len()), "{}", gaps.len());
        // Of exponential gaps, 1/e are longer than the mean.
        let long = gaps.iter().filter(|&&gap| gap > 0.05).count() as f32 / gaps.len() as f32;
        assert!((long - 0.368).abs() < 0.04, "{long}");
    }

    #[test]
    fn the_fraction_is_the_tangent() {
        for x in (1..=450u16).map(|step| PI * f32::from(step) / 1000.0) {
            assert!((tangent(x) / x.tan() - 1.0).abs() < 1e-5, "{x}");
        }
    }

    #[test]
    fn the_level_is_the_set_one_at_any_rate() {
        for rate in [16e3, 48e3, 96e3] {
            let layer = Layer { level_db: -20.0, frequency: 800.0, ..Layer::default() };
            let level = level_db(&render(layer, rate, |_| 1.0, 4.0));
            assert!((level + 20.0).abs() < 1.0, "{level} dB at {rate} Hz");
        }
    }

    #[test]
    fn the_sound_dies_with_the_system_energy() {
        let layer = Layer { collisions: 4000.0, system_decay: 0.1, ..Layer::default() };
        let sound = render(layer, 48e3, |time| f32::from(time < 0.5), 3.0);
        assert!(level_db(&sound[12_000..24_000]) > level_db(&sound[36_000..48_000]) + 25.0);
        assert!(crate::peak(&sound[120_000..]) < crate::SILENCE);
    }
}

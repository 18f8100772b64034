//! A bank of damped modes: `q̈ + 2σ·q̇ + (ω² + σ²)·q = φ·f` (Avanzini and Crosato, eq. 1).
//!
//! Each mode is one complex number, `z′ = (−σ + iω)·z + φ·f`, so that `q = Im z / ω` and its energy
//! is `|z|² / 2`. Multiplying by the pole advances it exactly, at any rate.
//!
//! A freely ringing bank runs across time: a table holds each mode's next sixteen samples, which
//! costs two multiply-adds per mode and sixteen samples. Only during a contact, when the force
//! depends on the state, does it go sample by sample and across modes.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::flush;
use crate::random::Random;
use crate::simd::*;

/// The most modes that one bank holds.
pub const MAX_MODES: usize = 64;
const MAX_GROUPS: usize = MAX_MODES / LANES;

/// How far each mode moves one point of a body (`φ`), mass-normalised, in 1/√kg.
pub type ModeShapes = [f32; MAX_MODES];

/// One resonance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mode {
    /// The frequency at which it rings, in Hz.
    pub frequency: f32,
    /// `σ`, in 1/s: the amplitude falls as `e^(−σt)`.
    pub decay: f32,
    /// Output per unit of modal velocity `q̇`.
    pub gain: f32,
}

/// Sixteen complex numbers.
#[derive(Clone, Copy, Debug, Default)]
struct ComplexLanes {
    re: Lanes,
    im: Lanes,
}

impl ComplexLanes {
    fn set(&mut self, lane: usize, value: Complex64) {
        self.re.0[lane] = flush(value.re as f32);
        self.im.0[lane] = flush(value.im as f32);
    }

    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, by: &Self) {
        let (re, im) = (self.re.load(simd), self.im.load(simd));
        let (by_re, by_im) = (by.re.load(simd), by.im.load(simd));
        self.re.store(re.mul_sub(by_re, im * by_im));
        self.im.store(re.mul_add(by_im, im * by_re));
    }
}

/// Sixteen modes, side by side.
#[derive(Clone, Debug, Default)]
struct Group {
    state: ComplexLanes,
    /// The pole for one sample, and for sixteen.
    pole: ComplexLanes,
    vector_pole: ComplexLanes,
    /// The output is `Re z · gain.re + Im z · gain.im`.
    gain: ComplexLanes,
    /// For each mode, that gain through the next sixteen samples.
    output_table: [ComplexLanes; LANES],
    /// `−σ + iω`.
    exponent: ComplexLanes,
    /// `1 / ω`, or zero in an unused lane.
    inverse_frequency: Lanes,
    /// `σ` without what holds the body.
    own_decay: Lanes,
    ringing: bool,
}

/// The poles for a step shorter than a sample.
#[derive(Clone, Debug, Default)]
pub(crate) struct SubStep([ComplexLanes; MAX_GROUPS]);

/// Up to [`MAX_MODES`] modes and their state.
#[derive(Clone, Debug)]
pub struct ModalBank {
    groups: Box<[Group]>,
    rate: f32,
    pub(crate) level: Level,
}

impl ModalBank {
    #[inline]
    pub(crate) fn prefetch(&self) {
        for Group { state, vector_pole, gain, output_table, ringing, .. } in &self.groups {
            crate::prefetch(ringing);
            crate::prefetch(state);
            crate::prefetch(vector_pole);
            crate::prefetch(&gain.re);
            crate::prefetch(output_table);
        }
    }

    /// Takes the first [`MAX_MODES`] modes. Those that `rate` cannot carry keep their index and
    /// stay silent.
    pub fn new(modes: &[Mode], rate: f32) -> Self {
        let modes = &modes[..modes.len().min(MAX_MODES)];
        let groups = vec![Group::default(); modes.len().div_ceil(LANES)].into();
        let mut bank = Self { groups, rate, level: Level::new() };
        modes.iter().enumerate().for_each(|(index, mode)| bank.tune(index, mode));
        bank
    }

    fn tune(&mut self, index: usize, mode: &Mode) {
        let playable = (1.0..0.47 * self.rate).contains(&mode.frequency)
            && (0.0..f32::INFINITY).contains(&mode.decay)
            && mode.gain.is_finite();
        let (group, lane) = (&mut self.groups[index / LANES], index % LANES);
        group.own_decay.0[lane] = mode.decay;
        let (decay, frequency) = (f64::from(mode.decay), TAU * f64::from(mode.frequency));
        let exponent = Complex64::new(-decay, frequency);
        // q̇ = Re z − (σ/ω)·Im z
        let gain = f64::from(mode.gain) * Complex64::new(1.0, decay / frequency);
        let [exponent, pole, gain] = [exponent, (exponent / f64::from(self.rate)).exp(), gain]
            .map(|value| if playable { value } else { Complex64::ZERO });
        group.exponent.set(lane, exponent);
        group.inverse_frequency.0[lane] = if playable { (1.0 / frequency) as f32 } else { 0.0 };
        group.pole.set(lane, pole);
        group.gain.set(lane, gain.conj());
        let mut power = Complex64::ONE;
        for sample in 0..LANES {
            power *= pole;
            group.output_table[lane].set(sample, (gain * power).conj());
        }
        group.vector_pole.set(lane, power);
    }

    /// Replaces mode `index` with `mode`, which starts at a modal velocity of `amplitude`.
    pub(crate) fn start(&mut self, index: usize, mode: &Mode, amplitude: f32) {
        self.tune(index, mode);
        let group = &mut self.groups[index / LANES];
        group.state.set(index % LANES, f64::from(amplitude).into());
        group.ringing = true;
    }

    /// Makes each mode decay faster than its own rate by so much, in 1/s, until the next call.
    pub fn set_extra_decays(&mut self, extra: &[f32; MAX_MODES]) {
        for (index, extra) in extra.iter().enumerate().take(self.groups.len() * LANES) {
            let (group, lane) = (&self.groups[index / LANES], index % LANES);
            let (own, gain) = (group.own_decay.0[lane], group.gain.re.0[lane]);
            let (frequency, decay) = (group.exponent.im.0[lane], own + extra.clamp(0.0, 1e5));
            if frequency > 0.0 && decay.is_finite() && decay != -group.exponent.re.0[lane] {
                self.tune(
                    index,
                    &Mode { frequency: (f64::from(frequency) / TAU) as f32, decay, gain },
                );
                self.groups[index / LANES].own_decay.0[lane] = own;
            }
        }
    }

    /// Leaves the ringing that a blow of `impulse` N·s and `duration` seconds would, somewhere near
    /// the point `shapes`. It costs next to nothing, since no contact is solved.
    pub(crate) fn jolt(
        &mut self,
        shapes: &ModeShapes,
        impulse: f32,
        duration: f32,
        random: &mut Random,
    ) {
        for (group, shapes) in self.groups.iter_mut().zip(shapes.as_chunks::<LANES>().0) {
            let words: [u32; LANES / 4] = std::array::from_fn(|_| random.bits());
            for (lane, shape) in shapes.iter().enumerate() {
                let scatter = f32::from((words[lane / 4] >> (lane % 4 * 8)) as i8) / 74.0;
                let cycles = group.exponent.im.0[lane] * duration / std::f32::consts::PI;
                // Mostly as a displacement, in the phase in which the output starts from zero.
                let lead = -group.exponent.re.0[lane] * group.inverse_frequency.0[lane];
                let amount =
                    shape * scatter * impulse / ((1.0 + cycles * cycles) * (1.0 + lead * lead));
                group.state.re.0[lane] += lead * amount;
                group.state.im.0[lane] += amount;
            }
            group.ringing = true;
        }
    }

    /// The sample rate, in Hz.
    pub fn rate(&self) -> f32 {
        self.rate
    }

    /// Applies an instantaneous impulse, in N·s.
    pub fn kick(&mut self, shapes: &ModeShapes, impulse: f32) {
        dispatch!(self.level, simd => self.push(simd, shapes, impulse));
    }

    /// Adds the free ringing to `output`.
    pub fn ring(&mut self, output: &mut [f32]) {
        dispatch!(self.level, simd => self.ring_with(simd, output));
    }

    /// Scales the vibration: 0 stops it dead.
    pub fn scale(&mut self, factor: f32) {
        for Group { state, .. } in &mut self.groups {
            for value in state.re.0.iter_mut().chain(&mut state.im.0) {
                *value = if factor == 0.0 { 0.0 } else { *value * factor };
            }
        }
    }

    /// Stops the modes that have died away, and returns the summed amplitude of the rest.
    pub fn settle(&mut self) -> f32 {
        dispatch!(self.level, simd => {
            let mut total = 0.0;
            for group in self.groups.iter_mut().filter(|group| group.ringing) {
                let (re, im) = (group.state.re.load(simd), group.state.im.load(simd));
                let amplitude = (re.abs() + im.abs()) * group.gain.re.load(simd).abs();
                let dead = amplitude.simd_lt(crate::SILENCE / MAX_MODES as f32);
                let zero = f32x16::splat(simd, 0.0);
                group.state.re.store(dead.select(zero, re));
                group.state.im.store(dead.select(zero, im));
                group.ringing = !dead.all_true();
                total += dead.select(zero, amplitude).reduce_sum();
            }
            total
        })
    }

    /// The energy of vibration, in J.
    pub fn energy(&self) -> f32 {
        let parts = self.groups.iter().flat_map(|g| g.state.re.0.iter().chain(&g.state.im.0));
        parts.map(|part| part * part / 2.0).sum()
    }

    #[inline(always)]
    fn ring_with<S: Simd>(&mut self, simd: S, output: &mut [f32]) {
        // Four accumulators at a time fit the registers of every target.
        let (runs, rest) = output.as_chunks_mut::<{ 4 * LANES }>();
        for run in runs {
            self.ring_vectors::<S, 4>(simd, run);
        }
        let (runs, rest) = rest.as_chunks_mut::<LANES>();
        for run in runs {
            self.ring_vectors::<S, 1>(simd, run);
        }
        for sample in rest {
            self.advance(simd, None);
            *sample += self.output(simd);
        }
    }

    #[inline(always)]
    fn ring_vectors<S: Simd, const N: usize>(&mut self, simd: S, output: &mut [f32]) {
        let mut sums = [f32x16::splat(simd, 0.0); N];
        for group in self.groups.iter_mut().filter(|group| group.ringing) {
            let mut states = [group.state; N];
            for state in &mut states {
                *state = group.state;
                group.state.multiply(simd, &group.vector_pole);
            }
            for (mode, output_table) in group.output_table.iter().enumerate() {
                let (from_re, from_im) = (output_table.re.load(simd), output_table.im.load(simd));
                for (sum, state) in sums.iter_mut().zip(&states) {
                    *sum = from_re.mul_add(state.re.0[mode], *sum);
                    *sum = from_im.mul_add(state.im.0[mode], *sum);
                }
            }
        }
        for (index, sum) in sums.into_iter().enumerate() {
            store(sum + load(simd, output, index * LANES), output, index * LANES);
        }
    }

    /// The poles for steps of `duration` seconds, and how far the point `shapes` has moved one such
    /// step after a unit impulse, in m/(N·s).
    pub(crate) fn sub_step(&self, duration: f32, shapes: &ModeShapes) -> (SubStep, f32) {
        let (mut step, mut compliance) = (SubStep::default(), 0.0);
        for ((group, poles), shapes) in
            self.groups.iter().zip(&mut step.0).zip(shapes.chunks(LANES))
        {
            for (lane, shape) in shapes.iter().enumerate() {
                let inverse_frequency = group.inverse_frequency.0[lane];
                if inverse_frequency > 0.0 {
                    let radius = flush((group.exponent.re.0[lane] * duration).exp());
                    let (sin, cos) = (group.exponent.im.0[lane] * duration).sin_cos();
                    (poles.re.0[lane], poles.im.0[lane]) = (radius * cos, radius * sin);
                    compliance += shape * shape * radius * sin * inverse_frequency;
                }
            }
        }
        (step, compliance)
    }

    /// The output under a steady force of 1 N at the point `shapes`, given in steps of `duration`
    /// seconds: `Σ g·φ·h·(σ·h/6 − ½)`, since the output is read half a step after the force's mean.
    pub(crate) fn steady_output(&self, duration: f32, shapes: &ModeShapes) -> f32 {
        let mut sum = 0.0;
        for (group, shapes) in self.groups.iter().zip(shapes.chunks(LANES)) {
            for (lane, shape) in shapes.iter().enumerate() {
                let decay = -group.exponent.re.0[lane];
                sum += group.gain.re.0[lane] * shape * ((decay * duration / 6.0).min(0.5) - 0.5);
            }
        }
        sum * duration
    }

    /// Moves on by `step`, or by one sample.
    #[inline(always)]
    pub(crate) fn advance<S: Simd>(&mut self, simd: S, step: Option<&SubStep>) {
        for (index, group) in self.groups.iter_mut().enumerate() {
            group.state.multiply(simd, step.map_or(&group.pole, |step| &step.0[index]));
        }
    }

    #[inline(always)]
    pub(crate) fn push<S: Simd>(&mut self, simd: S, shapes: &ModeShapes, impulse: f32) {
        for (index, group) in self.groups.iter_mut().enumerate() {
            let shape = load(simd, shapes, index * LANES);
            group.state.re.store(shape.mul_add(impulse, group.state.re.load(simd)));
            group.ringing = true;
        }
    }

    /// Where the point `shapes` will be after `step` if no force acts, in m.
    #[inline(always)]
    pub(crate) fn next_displacement<S: Simd>(
        &self,
        simd: S,
        shapes: &ModeShapes,
        step: &SubStep,
    ) -> f32 {
        let mut sum = f32x16::splat(simd, 0.0);
        for (index, (group, pole)) in self.groups.iter().zip(&step.0).enumerate() {
            let (re, im) = (group.state.re.load(simd), group.state.im.load(simd));
            let next = re.mul_add(pole.im.load(simd), im * pole.re.load(simd));
            let weight = load(simd, shapes, index * LANES) * group.inverse_frequency.load(simd);
            sum = next.mul_add(weight, sum);
        }
        sum.reduce_sum()
    }

    /// The velocity of the point `shapes`, in m/s.
    #[inline(always)]
    pub(crate) fn velocity<S: Simd>(&self, simd: S, shapes: &ModeShapes) -> f32 {
        let mut sum = f32x16::splat(simd, 0.0);
        for (index, group) in self.groups.iter().enumerate() {
            sum = group.state.re.load(simd).mul_add(load(simd, shapes, index * LANES), sum);
        }
        sum.reduce_sum()
    }

    #[inline(always)]
    pub(crate) fn output<S: Simd>(&self, simd: S) -> f32 {
        let mut sum = f32x16::splat(simd, 0.0);
        for group in &self.groups {
            sum = group.state.re.load(simd).mul_add(group.gain.re.load(simd), sum);
            sum = group.state.im.load(simd).mul_add(group.gain.im.load(simd), sum);
        }
        sum.reduce_sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The scalar reference: the velocity of a damped oscillator after a unit impulse.
    fn impulse_response(mode: &Mode, time: f64) -> f64 {
        let (decay, frequency) = (f64::from(mode.decay), TAU * f64::from(mode.frequency));
        let (sin, cos) = (frequency * time).sin_cos();
        f64::from(mode.gain) * (-decay * time).exp() * (cos - decay / frequency * sin)
    }

    #[test]
    fn every_kernel_equals_the_closed_form_in_pieces_of_any_length() {
        let modes: Vec<_> = (1..=37)
            .map(|n| n as f32)
            .map(|n| Mode { frequency: 180.0 * n, decay: 3.0 * n * n, gain: 0.1 / n })
            .collect();
        for level in [Level::new(), Level::baseline()] {
            for rate in [16_000.0, 48_000.0, 96_000.0] {
                let mut bank = ModalBank { level, ..ModalBank::new(&modes, rate) };
                bank.kick(&[0.5; MAX_MODES], 2.0);
                let mut output = vec![0.0; 4000];
                output.chunks_mut(85 + 64).for_each(|piece| bank.ring(piece));
                for (index, &sample) in output.iter().enumerate() {
                    let time = (index + 1) as f64 / f64::from(rate);
                    let expected: f64 = modes.iter().map(|m| impulse_response(m, time)).sum();
                    assert!((f64::from(sample) - expected).abs() < 2e-5, "{level:?} at {index}");
                }
            }
        }
    }

    #[test]
    fn a_mode_above_the_rate_is_silent_and_does_not_alias() {
        let mut bank = ModalBank::new(&[Mode { frequency: 9e3, decay: 1.0, gain: 1.0 }], 16e3);
        bank.kick(&[1.0; MAX_MODES], 1.0);
        let mut output = [0.0; 100];
        bank.ring(&mut output);
        assert_eq!(crate::peak(&output), 0.0);
    }

    #[test]
    fn a_tail_ends_in_exact_silence() {
        let mut bank = ModalBank::new(&[Mode { frequency: 500.0, decay: 50.0, gain: 1.0 }], 48e3);
        bank.kick(&[1.0; MAX_MODES], 1.0);
        assert!(bank.settle() > 0.9);
        bank.ring(&mut vec![0.0; 24_000]);
        assert_eq!((bank.settle(), bank.energy()), (0.0, 0.0));
    }
}

//! Splits measured responses into minimum-phase filters and interaural delays.

use std::f32::consts::PI;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::{Equalisation, Measurement};

/// Under this frequency, in Hz, a head casts no shadow, and small measuring loudspeakers fail.
const BASS: f32 = 250.0;
/// The interaural delay is measured under this frequency, in Hz, where hearing relies on it.
const TIMING_BAND: f32 = 3000.0;
/// No head is wider than this, in s.
const WIDEST_HEAD: f32 = 0.0012;

pub struct Split {
    /// The left and then the right filter of each measurement.
    pub filters: Vec<Vec<f32>>,
    /// How much later the right ear hears each measurement than the left, in s.
    pub interaural_delays: Vec<f32>,
}

pub fn split(
    measurements: &[Measurement],
    measured_rate: f32,
    rate: f32,
    taps: usize,
    equalisation: Equalisation,
) -> Split {
    let longest = measurements.iter().flat_map(|m| &m.responses).map(Vec::len).max().unwrap_or(0);
    let mut measured = Fourier::new(longest.max((0.01 * measured_rate) as usize), measured_rate);
    let mut played = Fourier::new(4 * taps, rate);

    let (mut magnitudes, mut interaural_delays) = (Vec::new(), Vec::new());
    for Measurement { responses, delays, .. } in measurements {
        let spectra = responses.each_ref().map(|response| measured.forward(response));
        interaural_delays.push(measured.lag(&spectra) + (delays[1] - delays[0]) / measured_rate);
        magnitudes.extend(spectra.map(|spectrum| resample(&spectrum, &measured, &played)));
    }
    equalise(&mut magnitudes, equalisation, &played);

    let mut filters = Vec::new();
    for (pair, delay) in magnitudes.chunks(2).zip(&mut interaural_delays) {
        let spectra = [0, 1].map(|ear| played.minimum_phase(&pair[ear]));
        // The two filters bring some interaural delay of their own.
        *delay -= played.lag(&spectra);
        filters.extend(spectra.map(|spectrum| shorten(played.inverse(spectrum), taps)));
    }
    Split { filters, interaural_delays }
}

/// The magnitudes of `spectrum` at the bins of `to`. Past what was measured, the last one holds.
fn resample(spectrum: &[Complex32], from: &Fourier, to: &Fourier) -> Vec<f32> {
    let highest = 0.9 * (spectrum.len() - 1) as f32;
    (0..to.bins())
        .map(|bin| (to.frequency(bin) / from.frequency(1)).min(highest))
        .map(|at| {
            let [low, high] = [0, 1].map(|next| spectrum[at as usize + next].norm_sqr().sqrt());
            low + at.fract() * (high - low)
        })
        .collect()
}

fn equalise(magnitudes: &mut [Vec<f32>], equalisation: Equalisation, fourier: &Fourier) {
    let count = magnitudes.len() as f32;
    let mut power: Vec<f32> = (0..fourier.bins())
        .map(|bin| magnitudes.iter().map(|spectrum| spectrum[bin].powi(2)).sum::<f32>() / count)
        .collect();
    if equalisation == Equalisation::LevelOnly {
        let band = &power[fourier.bin(BASS)..fourier.bin(4000.0)];
        let mean = band.iter().sum::<f32>() / band.len() as f32;
        power.fill(mean);
    }
    let bass = fourier.bin(BASS);
    for spectrum in magnitudes {
        for (magnitude, power) in spectrum.iter_mut().zip(&power) {
            *magnitude = (*magnitude / power.sqrt().max(1e-12)).max(1e-4);
        }
        if equalisation == Equalisation::DiffuseField {
            for bin in 0..bass {
                spectrum[bin] = spectrum[bass].powf(bin as f32 / bass as f32);
            }
        }
    }
}

/// The first `taps` samples, with the last quarter faded out.
fn shorten(mut response: Vec<f32>, taps: usize) -> Vec<f32> {
    response.truncate(taps);
    let fade = taps / 4;
    for (index, sample) in response.iter_mut().rev().take(fade).enumerate() {
        *sample *= 0.5 - 0.5 * (PI * (index as f32 + 0.5) / fade as f32).cos();
    }
    response
}

/// Transforms of one length, at one sample rate.
struct Fourier {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    rate: f32,
}

impl Fourier {
    fn new(at_least: usize, rate: f32) -> Self {
        let (mut planner, length) = (RealFftPlanner::new(), at_least.next_power_of_two());
        let (forward, inverse) =
            (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        Self { forward, inverse, rate }
    }

    fn bins(&self) -> usize {
        self.forward.complex_len()
    }

    fn frequency(&self, bin: usize) -> f32 {
        bin as f32 * self.rate / self.forward.len() as f32
    }

    fn bin(&self, frequency: f32) -> usize {
        (frequency / self.frequency(1)).round() as usize
    }

    fn forward(&mut self, samples: &[f32]) -> Vec<Complex32> {
        let (mut input, mut output) =
            (self.forward.make_input_vec(), self.forward.make_output_vec());
        input[..samples.len()].copy_from_slice(samples);
        self.forward.process(&mut input, &mut output).expect("the buffers are the plan's own");
        output
    }

    fn inverse(&mut self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        let (mut output, last) = (self.inverse.make_output_vec(), spectrum.len() - 1);
        (spectrum[0].im, spectrum[last].im) = (0.0, 0.0);
        self.inverse.process(&mut spectrum, &mut output).expect("the spectrum is of a real signal");
        let scale = 1.0 / output.len() as f32;
        output.iter_mut().for_each(|sample| *sample *= scale);
        output
    }

    /// The minimum-phase spectrum with these magnitudes, by folding the real cepstrum.
    fn minimum_phase(&mut self, magnitudes: &[f32]) -> Vec<Complex32> {
        let mut cepstrum = self.inverse(magnitudes.iter().map(|m| m.ln().into()).collect());
        let half = cepstrum.len() / 2;
        cepstrum[1..half].iter_mut().for_each(|value| *value *= 2.0);
        let logarithms = self.forward(&cepstrum[..=half]);
        magnitudes
            .iter()
            .zip(logarithms)
            .map(|(&m, log)| Complex32::from_polar(m, log.im))
            .collect()
    }

    /// How much later the second signal is than the first, in s, at their correlation's peak.
    fn lag(&mut self, [first, second]: &[Vec<Complex32>; 2]) -> f32 {
        let mut cross = vec![Complex32::ZERO; self.bins()];
        let top = self.bin(TIMING_BAND).min(cross.len());
        for bin in self.bin(BASS)..top {
            // Whitened, so that the colour of the loudspeaker or of the equaliser has no say.
            let product = first[bin].conj() * second[bin];
            let taper = 1.0 - (bin as f32 / top as f32).powi(2);
            cross[bin] = product * taper / product.norm_sqr().sqrt().max(1e-20);
        }
        let correlation = self.inverse(cross);
        let at = |lag: isize| correlation[lag.rem_euclid(correlation.len() as isize) as usize];
        let reach = (WIDEST_HEAD * self.rate) as isize;
        let best = (-reach..=reach).max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap_or(0);
        let bend = at(best - 1) - 2.0 * at(best) + at(best + 1);
        let between = if bend < 0.0 { 0.5 * (at(best - 1) - at(best + 1)) / bend } else { 0.0 };
        (best as f32 + between.clamp(-0.5, 0.5)) / self.rate
    }
}

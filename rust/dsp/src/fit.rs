//! Finds the modes in a recording of one knock.
//!
//! This is matching pursuit: take the damped sinusoid that explains the most of what is left,
//! subtract it, and go on. A last pass fits each again now that its neighbours are out of the way.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use crate::modal::Mode;

/// The decays that the search starts from, in 1/s.
const DECAYS: [f64; 6] = [1.0, 4.0, 15.0, 50.0, 150.0, 450.0];
/// The band that is searched, in Hz.
const LOWEST: f64 = 40.0;
const HIGHEST: f64 = 18_000.0;
/// A mode with this little of the strongest one's energy (−50 dB) is not worth having.
const FAINTEST: f64 = 1e-5;

/// `Re(amplitude · e^((−decay + i·2π·frequency)·t))`
#[derive(Clone, Copy, Debug)]
struct Partial {
    frequency: f64,
    decay: f64,
    amplitude: Complex64,
    /// How much of the sound it explains.
    energy: f64,
}

impl Partial {
    /// Returns a partial's complex samples at unit amplitude, until it is 80 dB down.
    fn damped_phasor(frequency: f64, decay: f64, rate: f64) -> impl Iterator<Item = Complex64> {
        let pole = (Complex64::new(-decay, TAU * frequency) / rate).exp();
        std::iter::successors(Some(Complex64::ONE), move |z| Some(z * pole))
            .take((9.0 * rate / decay) as usize)
    }

    /// The least-squares fit to `sound` at this frequency and decay.
    fn project(sound: &[f64], frequency: f64, decay: f64, rate: f64) -> Self {
        let (mut cc, mut cs, mut ss, mut xc, mut xs) = (1e-12, 0.0, 1e-12, 0.0, 0.0);
        for (x, Complex64 { re, im }) in
            sound.iter().zip(Self::damped_phasor(frequency, decay, rate))
        {
            (cc, cs, ss, xc, xs) =
                (cc + re * re, cs + re * im, ss + im * im, xc + x * re, xs + x * im);
        }
        let determinant = cc * ss - cs * cs;
        let (cosine, sine) = ((xc * ss - xs * cs) / determinant, (xs * cc - xc * cs) / determinant);
        Self {
            frequency,
            decay,
            amplitude: Complex64::new(cosine, -sine),
            energy: cosine * xc + sine * xs,
        }
    }

    /// Climbs to the nearby frequency and decay that explain the most of `sound`.
    fn refine(sound: &[f64], frequency: f64, decay: f64, rate: f64) -> Self {
        let (mut best, mut step) = (Self::project(sound, frequency, decay, rate), 0.5f64);
        for _ in 0..40 {
            let shift = step * (best.decay + rate / sound.len() as f64) / TAU;
            let moves = [(shift, 1.0), (-shift, 1.0), (0.0, step.exp()), (0.0, (-step).exp())];
            let tries = moves.map(|(shift, factor)| {
                ((best.frequency + shift).max(LOWEST), (best.decay * factor).clamp(0.2, 2000.0))
            });
            let mut tries = tries
                .into_iter()
                .map(|(frequency, decay)| Self::project(sound, frequency, decay, rate));
            match tries.find(|other| other.energy > best.energy) {
                Some(better) => best = better,
                None if step < 0.005 => break,
                None => step /= 3.0,
            }
        }
        best
    }

    fn add_to(&self, sound: &mut [f64], sign: f64, rate: f64) {
        for (sample, z) in
            sound.iter_mut().zip(Self::damped_phasor(self.frequency, self.decay, rate))
        {
            *sample += sign * (self.amplitude * z).re;
        }
    }
}

/// What [`fit`] found.
#[derive(Clone, Debug)]
pub struct Fit {
    /// The modes, in rising frequency. The strongest has a gain of 1.
    pub modes: Vec<Mode>,
    /// The share of the knock's energy that they explain.
    pub explained: f32,
}

/// Up to `count` modes of `knock`, which starts at the blow.
pub fn fit(knock: &[f32], rate: f32, count: usize) -> Fit {
    let (rate, mut rest): (f64, Vec<f64>) =
        (rate.into(), knock.iter().map(|&x| x.into()).collect());
    let energy = |sound: &[f64]| sound.iter().map(|x| x * x).sum::<f64>();
    let (total, mut planner, mut partials) =
        (energy(&rest), RealFftPlanner::new(), Vec::<Partial>::new());
    while partials.len() < count {
        let starts = DECAYS.map(|decay| strongest(&rest, decay, rate, &mut planner));
        let Some((_, frequency, decay)) = starts.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
        else {
            break;
        };
        let partial = Partial::refine(&rest, frequency, decay, rate);
        if partial.energy <= FAINTEST * partials.first().map_or(0.0, |first| first.energy) {
            break;
        }
        partial.add_to(&mut rest, -1.0, rate);
        partials.push(partial);
    }
    for partial in &mut partials {
        partial.add_to(&mut rest, 1.0, rate);
        *partial = Partial::refine(&rest, partial.frequency, partial.decay, rate);
        partial.add_to(&mut rest, -1.0, rate);
    }
    let loudest = partials.iter().fold(0.0, |most, partial| partial.amplitude.norm().max(most));
    partials.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let modes = partials.iter().map(|partial| Mode {
        frequency: partial.frequency as f32,
        decay: partial.decay as f32,
        // A mode has no phase but its sign.
        gain: (partial.amplitude.norm() / loudest).copysign(partial.amplitude.re) as f32,
    });
    Fit { modes: modes.collect(), explained: (1.0 - energy(&rest) / total) as f32 }
}

/// The score, frequency and decay of the best partial that has this `decay`.
fn strongest(
    sound: &[f64],
    decay: f64,
    rate: f64,
    planner: &mut RealFftPlanner<f64>,
) -> (f64, f64, f64) {
    let envelope = Partial::damped_phasor(0.0, decay, rate).map(|z| z.re);
    let (mut input, mut norm) = (Vec::new(), 0.0);
    for (sample, weight) in sound.iter().zip(envelope) {
        input.push(sample * weight);
        norm += weight * weight;
    }
    input.resize((2 * input.len()).next_power_of_two(), 0.0);
    let plan = planner.plan_fft_forward(input.len());
    let mut spectrum = plan.make_output_vec();
    plan.process(&mut input, &mut spectrum).expect("the buffers are the plan's own");
    let bins = spectrum
        .iter()
        .enumerate()
        .map(|(bin, value)| (bin as f64 * rate / input.len() as f64, value));
    // The tilt keeps a thump from using up every mode before the ring that the ear goes by.
    let scores = (bins
        .filter(|(frequency, _)| (LOWEST..HIGHEST.min(0.46 * rate)).contains(frequency)))
    .map(|(frequency, value)| (value.norm_sqr() / norm * frequency.sqrt(), frequency, decay));
    scores.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, LOWEST, decay))
}

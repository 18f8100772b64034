//! How alike two sounds are, whatever their levels.
//!
//! The first second of each is reduced to its half-octave levels and a few traits of its course in
//! time. Each difference is counted in units of about what two takes of one sound differ by.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use clangor_dsp::filter::{StateVariable, Tuning};
use realfft::{RealFftPlanner, RealToComplex};

use crate::RATE;

const LENGTH: usize = RATE as usize;
const MILLISECOND: usize = LENGTH / 1000;
const BANDS: usize = 16;
/// The band levels end this far under the whole, in dB.
const FLOOR_DB: f32 = -45.0;
/// The edges of the bands whose flutter is measured, in Hz.
const FLUTTER_BANDS: [[f32; 2]; 3] = [[300.0, 1000.0], [1000.0, 3000.0], [3000.0, 9000.0]];

static FOURIER: LazyLock<Arc<dyn RealToComplex<f32>>> =
    LazyLock::new(|| RealFftPlanner::new().plan_fft_forward(LENGTH));

/// What is compared of one take. Every figure is in units of distance.
#[derive(Clone, Debug, PartialEq)]
pub struct Traits {
    /// From 62.5 Hz up, in units of 6 dB.
    pub levels: [f32; BANDS],
    /// The times in which half, most and all of its energy come; how grainy and how rough its treble
    /// is; and how far its spectrum is made of lines.
    pub course: [f32; 6],
}

fn filtered(sound: &[f32], stages: &[Tuning]) -> Vec<f32> {
    let mut states = vec![StateVariable::default(); stages.len()];
    // The offset keeps the filters out of the denormal range.
    let step = |&sample: &f32| {
        stages
            .iter()
            .zip(&mut states)
            .fold(sample, |signal, (tuning, state)| state.step(tuning, signal + 1e-15))
    };
    sound.iter().map(step).collect()
}

/// A second from just before the onset, with no rumble and a peak of 1.
fn prepared(sound: &[f32]) -> Option<Vec<f32>> {
    let sound = filtered(sound, &[Tuning::high_pass(40.0, FRAC_1_SQRT_2, RATE as f32)]);
    let peak = Some(clangor_dsp::peak(&sound)).filter(|peak| (1e-9..1e9).contains(peak))?;
    let onset =
        sound.iter().position(|sample| sample.abs() > 0.02 * peak)?.saturating_sub(2 * MILLISECOND);
    Some(
        sound[onset..]
            .iter()
            .map(|sample| sample / peak)
            .chain(std::iter::repeat(0.0))
            .take(LENGTH)
            .collect(),
    )
}

/// Running sums, from which the mean over any stretch follows at once.
struct Sums(Vec<f64>);

impl Sums {
    fn of(values: impl Iterator<Item = f32>) -> Self {
        let mut sum = 0.0;
        let sums = values.map(|value| {
            sum += f64::from(value);
            sum
        });
        Self([0.0].into_iter().chain(sums).collect())
    }

    fn of_squares(sound: &[f32]) -> Self {
        Self::of(sound.iter().map(|sample| sample * sample))
    }

    fn over(&self, range: Range<usize>) -> f32 {
        (self.0[range.end] - self.0[range.start]) as f32
    }

    fn total(&self) -> f32 {
        self.over(0..self.0.len() - 1)
    }

    fn mean_around(&self, middle: usize, width: usize) -> f32 {
        let range =
            middle.saturating_sub(width / 2)..(middle + width.div_ceil(2)).min(self.0.len() - 1);
        (self.over(range.clone()) / range.len() as f32).max(1e-12)
    }

    /// Where this share of the total has been reached.
    fn reaches(&self, share: f32) -> usize {
        self.0.partition_point(|&sum| (sum as f32) < share * self.total()).saturating_sub(1)
    }

    /// The RMS difference in dB between its means over two `widths`, where the wider is strong.
    fn ripple(
        &self,
        stretch: Range<usize>,
        [narrow, wide]: [usize; 2],
        stride: usize,
        deepest: f32,
    ) -> f32 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for at in stretch.step_by(stride) {
            let broad = self.mean_around(at, wide);
            let difference = (10.0 * (self.mean_around(at, narrow) / broad).log10()).max(deepest);
            (sum, weights) = (sum + broad.sqrt() * difference * difference, weights + broad.sqrt());
        }
        (sum / weights).sqrt()
    }
}

/// Where nearly all of the energy is.
fn main_stretch(energy: &Sums) -> Range<usize> {
    let start = energy.reaches(0.05);
    start..energy.reaches(0.995).max(start + 50 * MILLISECOND).min(LENGTH)
}

impl Traits {
    /// Those of mono samples at [`RATE`]. Silence has none.
    pub fn of(sound: &[f32]) -> Option<Self> {
        let mut sound = prepared(sound)?;
        let energy = Sums::of_squares(&sound);
        let stretch = main_stretch(&energy);
        let span = |share: f32| {
            ((energy.reaches(share) - stretch.start) as f32 / MILLISECOND as f32 + 4.0).log2()
        };

        let treble = filtered(
            &sound,
            &[0.5412, 1.3066].map(|quality| Tuning::high_pass(1500.0, quality, RATE as f32)),
        );
        let (power, mut moments) = (Sums::of_squares(&treble), [0.0; 3]);
        for at in stretch.clone() {
            let slow = power.mean_around(at, 30 * MILLISECOND);
            let (weight, square) = (slow.sqrt(), treble[at] * treble[at] / slow);
            moments = [
                moments[0] + weight,
                moments[1] + weight * square,
                moments[2] + weight * square * square,
            ];
        }
        let kurtosis = moments[2] * moments[0] / moments[1].powi(2).max(1e-30);
        let roughness =
            power.ripple(stretch.clone(), [3 * MILLISECOND, 30 * MILLISECOND], 8, -25.0);

        let mut bins = FOURIER.make_output_vec();
        FOURIER.process(&mut sound, &mut bins).ok()?;
        let spectrum = Sums::of(bins.iter().map(|bin| bin.norm_sqr()));
        let edge = |band: usize| (62.5 * (band as f32 / 2.0).exp2()) as usize;
        let level = |band: usize| {
            let share =
                spectrum.over(edge(band)..edge(band + 1)) / spectrum.over(edge(0)..edge(BANDS));
            10.0 * (share + (FLOOR_DB / 10.0 * std::f32::consts::LN_10).exp()).log10() / 6.0
        };
        let tonality = spectrum.ripple(60..16_000, [15, 401], 3, -30.0);
        let course = [
            span(0.5),
            span(0.95) / 0.7,
            span(0.995) / 0.7,
            kurtosis.max(0.5).log2() / 0.4,
            roughness,
            tonality / 3.0,
        ];
        Some(Self { levels: std::array::from_fn(level), course })
    }

    /// The levels and the course weigh half each.
    pub fn distance(&self, other: &Self) -> f32 {
        (mean_square(&self.levels, &other.levels)
            .midpoint(mean_square(&self.course, &other.course)))
        .sqrt()
    }
}

fn mean_square(first: &[f32], second: &[f32]) -> f32 {
    first.iter().zip(second).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / first.len() as f32
}

/// What tells a step from a small explosion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Texture {
    /// How far each of three bands swells and dips over 8 to 60 ms, in dB.
    pub flutter: [f32; 3],
    /// The time from its onset until its treble first has a quarter of its greatest power, in ms.
    pub rise: f32,
}

impl Texture {
    pub fn of(sound: &[f32]) -> Option<Self> {
        let sound = prepared(sound)?;
        let stretch = main_stretch(&Sums::of_squares(&sound));
        let sound = &sound[..(stretch.end + 30 * MILLISECOND).min(LENGTH)];
        let bands = FLUTTER_BANDS.map(|[low, high]| {
            let stages = [
                Tuning::high_pass(low, FRAC_1_SQRT_2, RATE as f32),
                Tuning::low_pass(high, FRAC_1_SQRT_2, RATE as f32),
            ];
            Sums::of_squares(&filtered(sound, &stages))
        });
        let treble = Vec::from_iter(
            (0..stretch.end)
                .step_by(MILLISECOND / 2)
                .map(|at| bands[1].mean_around(at, 2 * MILLISECOND)),
        );
        let greatest = clangor_dsp::peak(&treble);
        let rise = treble.iter().position(|&power| power >= 0.25 * greatest)? as f32 / 2.0;
        let flutter = bands.map(|band| {
            band.ripple(stretch.clone(), [8 * MILLISECOND, 60 * MILLISECOND], 24, -25.0)
        });
        Some(Self { flutter, rise })
    }

    /// The median of each figure.
    pub fn typical(takes: &[Self]) -> Self {
        let flutter =
            std::array::from_fn(|band| median(takes.iter().map(|take| take.flutter[band])));
        Self { flutter, rise: median(takes.iter().map(|take| take.rise)) }
    }

    /// A decibel of flutter counts as much as a doubling of the rise.
    pub fn distance(&self, other: &Self) -> f32 {
        let rise = ((self.rise + 2.0) / (other.rise + 2.0)).log2();
        mean_square(&self.flutter, &other.flutter).midpoint(rise * rise).sqrt()
    }
}

pub fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f32::total_cmp);
    let middle =
        values.len().checked_sub(1).map(|last| values[last / 2].midpoint(values[last.div_ceil(2)]));
    middle.unwrap_or(f32::INFINITY)
}

/// The distance from each of `ours` to the nearest of `theirs`.
pub fn nearest<'a>(ours: &'a [Traits], theirs: &'a [Traits]) -> impl Iterator<Item = f32> + 'a {
    ours.iter()
        .map(|own| theirs.iter().map(|other| own.distance(other)).fold(f32::INFINITY, f32::min))
}

/// The median of those, which is the figure that the manual gives.
pub fn distance(ours: &[Traits], theirs: &[Traits]) -> f32 {
    median(nearest(ours, theirs))
}

/// The median distance between two of `takes`.
pub fn variety(takes: &[Traits]) -> f32 {
    median(
        takes
            .iter()
            .enumerate()
            .flat_map(|(index, own)| takes[..index].iter().map(|other| own.distance(other))),
    )
}

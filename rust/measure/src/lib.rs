//! Measurements of sound for the tests. Nothing here uses the code under test.

use std::f64::consts::TAU;
use std::ops::Range;
use std::path::{Path, PathBuf};

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// A file or folder of the reference recordings, which are not part of the project.
///
/// A test that calls this is marked `#[ignore = "needs the reference data; …"]`, so that it counts as
/// skipped. `cargo xtask test` runs such tests when `CLANGOR_REFERENCE_DATA` is set.
///
/// # Panics
/// If `CLANGOR_REFERENCE_DATA` is not set, or its folder lacks `name`.
pub fn reference_data(name: &str) -> PathBuf {
    let folder = std::env::var_os("CLANGOR_REFERENCE_DATA").filter(|value| !value.is_empty());
    let folder = folder.unwrap_or_else(|| panic!("set CLANGOR_REFERENCE_DATA to test with {name}"));
    let path = Path::new(&folder).join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// One channel. Times are in s, frequencies in Hz and levels in dBFS.
#[derive(Clone, Debug, PartialEq)]
pub struct Sound {
    pub samples: Vec<f32>,
    pub rate: f32,
}

impl Sound {
    pub fn new(samples: impl IntoIterator<Item = f32>, rate: f32) -> Self {
        Self { samples: samples.into_iter().collect(), rate }
    }

    pub fn tone(frequency: f32, amplitude: f32, seconds: f32, rate: f32) -> Self {
        let phase = |index| TAU * f64::from(frequency) * index as f64 / f64::from(rate);
        Self::new(
            (0..(seconds * rate) as usize).map(|index| amplitude * phase(index).sin() as f32),
            rate,
        )
    }

    /// White, and the same every time.
    pub fn noise(amplitude: f32, seconds: f32, rate: f32) -> Self {
        let states = std::iter::successors(Some(1u64), |x| {
            Some(x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
        });
        let sample = |state: u64| amplitude * ((state >> 40) as f32 / 8_388_608.0 - 1.0);
        Self::new(states.skip(1).take((seconds * rate) as usize).map(sample), rate)
    }

    pub fn stereo(frames: &[[f32; 2]], rate: f32) -> [Self; 2] {
        [0, 1].map(|ear| Self::new(frames.iter().map(|frame| frame[ear]), rate))
    }

    /// Reads a WAV file of floats that must have `N` channels.
    pub fn read<const N: usize>(path: &Path) -> [Self; N] {
        let file =
            hound::WavReader::open(path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
        let spec = file.spec();
        assert_eq!(usize::from(spec.channels), N, "channels of {}", path.display());
        let samples: Vec<f32> = file.into_samples().map(Result::unwrap).collect();
        std::array::from_fn(|channel| {
            Self::new(samples.iter().copied().skip(channel).step_by(N), spec.sample_rate as f32)
        })
    }

    pub fn write(&self, path: &Path) {
        let (sample_rate, sample_format) = (self.rate as u32, hound::SampleFormat::Float);
        let spec = hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format };
        let mut file = hound::WavWriter::create(path, spec).unwrap();
        self.samples.iter().for_each(|&sample| file.write_sample(sample).unwrap());
        file.finalize().unwrap();
    }

    pub fn duration(&self) -> f32 {
        self.samples.len() as f32 / self.rate
    }

    /// # Panics
    /// If nothing of the sound lies in `span`, so that a short file cannot pass for a silent one.
    pub fn during(&self, span: Range<f32>) -> Self {
        let [start, end] = [span.start, span.end]
            .map(|time| ((time * self.rate) as usize).min(self.samples.len()));
        assert!(start < end, "{span:?} is outside {} s of sound", self.duration());
        Self::new(self.samples[start..end].iter().copied(), self.rate)
    }

    pub fn peak_db(&self) -> f32 {
        assert!(self.samples.iter().all(|sample| sample.is_finite()));
        20.0 * self.samples.iter().fold(1e-15, |most, sample| sample.abs().max(most)).log10()
    }

    pub fn rms_db(&self) -> f32 {
        let energy: f64 = self.samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
        10.0 * (energy / self.samples.len() as f64 + 1e-30).log10() as f32
    }

    /// The longest time for which no sample reaches `level` dB, in s. One under 2 ms is part of a wave.
    pub fn longest_gap(&self, level: f32) -> f32 {
        let runs =
            self.samples.split(|sample| sample.abs() >= 10f32.powf(level / 20.0)).map(<[f32]>::len);
        Some(runs.max().unwrap_or(0) as f32 / self.rate).filter(|gap| *gap >= 0.002).unwrap_or(0.0)
    }

    /// The time to fall by 60 dB in the octave around `frequency`, for an impulse response: from the
    /// fall between −5 and −35 dB of Schroeder's backward integral (T30 of ISO 3382).
    pub fn decay_time(&self, frequency: f32) -> f32 {
        let (sine, cosine) = (std::f64::consts::TAU * f64::from(frequency / self.rate)).sin_cos();
        let (width, mut samples) =
            (sine / 2.0, Vec::from_iter(self.samples.iter().map(|&sample| f64::from(sample))));
        for _ in 0..4 {
            let (mut inputs, mut outputs) = ([0.0; 2], [0.0; 2]);
            for sample in &mut samples {
                let fed = 2.0 * cosine * outputs[0] - (1.0 - width) * outputs[1];
                outputs = [(width * (*sample - inputs[1]) + fed) / (1.0 + width), outputs[0]];
                (inputs, *sample) = ([*sample, inputs[0]], outputs[0]);
            }
        }
        let total: f64 = samples.iter().map(|sample| sample * sample).sum();
        let [early, late] = [-0.5, -3.5].map(|bels| {
            let mut left = 0.0;
            samples
                .iter()
                .rposition(|sample| {
                    left += sample * sample;
                    left > total * 10f64.powf(bels)
                })
                .unwrap()
        });
        2.0 * (late - early) as f32 / self.rate
    }

    /// When it first exceeds `level`.
    pub fn onset(&self, level: f32) -> Option<f32> {
        let first = self.samples.iter().position(|sample| sample.abs() > 10f32.powf(level / 20.0));
        first.map(|index| index as f32 / self.rate)
    }

    /// The time and peak of each attack: 2 ms that exceed `level`, and by `rise` dB the 12 ms
    /// before. Attacks are at least `apart` seconds from each other.
    pub fn attacks(&self, level: f32, rise: f32, apart: f32) -> Vec<(f32, f32)> {
        let hop = (0.002 * self.rate) as usize;
        let peaks: Vec<_> = self
            .samples
            .chunks(hop)
            .map(|run| Self::new(run.iter().copied(), self.rate).peak_db())
            .collect();
        let most = |span: Range<usize>| peaks[span].iter().copied().fold(-300.0, f32::max);
        let mut found: Vec<(f32, f32)> = Vec::new();
        for (index, &peak) in peaks.iter().enumerate() {
            let time = (index * hop) as f32 / self.rate;
            let sudden = peak > most(index.saturating_sub(7)..index.saturating_sub(1)) + rise;
            if peak > level && sudden && found.last().is_none_or(|last| time > last.0 + apart) {
                found.push((time, most(index..peaks.len().min(index + 6))));
            }
        }
        found
    }

    fn transform(&self, length: usize, window: impl Fn(f64) -> f64) -> Vec<Complex64> {
        let plan = RealFftPlanner::new().plan_fft_forward(length);
        let (mut input, mut output) = (plan.make_input_vec(), plan.make_output_vec());
        for (index, (slot, &sample)) in input.iter_mut().zip(&self.samples).enumerate() {
            *slot = f64::from(sample) * window(index as f64 / self.samples.len() as f64);
        }
        plan.process(&mut input, &mut output).unwrap();
        output
    }

    fn spectrum_with(&self, window: impl Fn(f64) -> f64) -> Spectrum {
        let length = self.samples.len().max(self.rate as usize).next_power_of_two();
        let power = self
            .transform(length, window)
            .iter()
            .map(|bin| bin.norm_sqr() / length as f64)
            .collect();
        Spectrum { power, step: self.rate / length as f32 }
    }

    /// For a sound that starts and ends in silence.
    pub fn spectrum(&self) -> Spectrum {
        self.spectrum_with(|_| 1.0)
    }

    /// For a sound that is cut out of a longer one: a Blackman-Harris window, with −92 dB leakage.
    pub fn windowed_spectrum(&self) -> Spectrum {
        let terms = [0.35875, -0.48829, 0.14128, -0.01168];
        self.spectrum_with(|at| {
            (0..).zip(terms).map(|(k, term)| term * (TAU * f64::from(k) * at).cos()).sum()
        })
    }

    /// How much later this is than `other`: the peak of their correlation in `band`, within `reach`.
    pub fn lag_behind(&self, other: &Self, band: Range<f32>, reach: f32) -> f32 {
        let length =
            (2 * self.samples.len().max(other.samples.len()).max(2048)).next_power_of_two();
        let (ours, theirs) = (self.transform(length, |_| 1.0), other.transform(length, |_| 1.0));
        // Padding the spectrum gives eight points of correlation for each sample.
        let plan = RealFftPlanner::new().plan_fft_inverse(8 * length);
        let (mut cross, mut correlation) = (plan.make_input_vec(), plan.make_output_vec());
        for bin in
            (1..ours.len()).filter(|&bin| band.contains(&(bin as f32 * self.rate / length as f32)))
        {
            cross[bin] = ours[bin] * theirs[bin].conj();
        }
        plan.process(&mut cross, &mut correlation).unwrap();
        let at = |lag: isize| correlation[lag.rem_euclid(8 * length as isize) as usize];
        let reach = (8.0 * reach * self.rate) as isize;
        (-reach..=reach).max_by(|&a, &b| at(a).total_cmp(&at(b))).unwrap() as f32
            / (8.0 * self.rate)
    }
}

/// Energy by frequency.
pub struct Spectrum {
    power: Vec<f64>,
    step: f32,
}

impl Spectrum {
    fn bins(&self, band: Range<f32>) -> impl Iterator<Item = (f32, f64)> {
        let bins =
            self.power.iter().enumerate().map(|(bin, &power)| (bin as f32 * self.step, power));
        bins.filter(move |(frequency, _)| band.contains(frequency))
    }

    /// The energy in `band`, in dB.
    pub fn band_db(&self, band: Range<f32>) -> f32 {
        10.0 * (self.bins(band).map(|(_, power)| power).sum::<f64>() + 1e-30).log10() as f32
    }

    /// The energy outside `band` against that inside, in dB.
    pub fn outside_db(&self, band: Range<f32>) -> f32 {
        let outside = self.bins(0.0..band.start).chain(self.bins(band.end..f32::MAX));
        10.0 * (outside.map(|(_, power)| power).sum::<f64>() + 1e-30).log10() as f32
            - self.band_db(band)
    }

    /// The strongest frequency in `band`.
    pub fn strongest(&self, band: Range<f32>) -> f32 {
        self.bins(band).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
    }

    /// The mean frequency, weighted by energy.
    pub fn centroid(&self) -> f32 {
        let moment: f64 = self.bins(0.0..f32::MAX).map(|(at, power)| f64::from(at) * power).sum();
        (moment / self.power.iter().sum::<f64>()) as f32
    }
}

impl Sound {
    /// Its loudness over time, above 200 Hz or so.
    pub fn rhythm(&self) -> Rhythm {
        let mut low = 0.0;
        let treble = self.samples.iter().map(|sample| {
            low += (sample - low) * 1250.0 / self.rate;
            (sample - low).abs()
        });
        let treble: Vec<_> = treble.collect();
        let hop = (Rhythm::STEP * self.rate) as usize;
        let levels: Vec<_> = treble
            .windows(8 * hop)
            .step_by(hop)
            .map(|run| run.iter().sum::<f32>().sqrt())
            .collect();
        let mean = levels.iter().sum::<f32>() / levels.len() as f32;
        Rhythm(levels.iter().map(|level| level - mean).collect())
    }
}

/// Loudness over time, less its mean.
pub struct Rhythm(Vec<f32>);

impl Rhythm {
    const STEP: f32 = 0.01;

    /// The best correlation with `other`, and how much later this is for it, among `lags` in s.
    fn correlate(&self, other: &Self, lags: Range<f32>) -> (f32, f32) {
        let at = |lag: isize| {
            let pairs = self
                .0
                .iter()
                .skip(lag.max(0) as usize)
                .zip(other.0.iter().skip((-lag).max(0) as usize));
            let sums =
                pairs.fold([0.0; 3], |[ab, aa, bb], (a, b)| [ab + a * b, aa + a * a, bb + b * b]);
            (sums[0] / (sums[1] * sums[2]).sqrt(), lag as f32 * Self::STEP)
        };
        let lags = (lags.start / Self::STEP) as isize..(lags.end / Self::STEP) as isize;
        lags.map(at).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    }

    /// The time after which it repeats best, within `range`.
    pub fn period(&self, range: Range<f32>) -> f32 {
        self.correlate(self, range).1
    }

    /// The best correlation with `other` within `reach` seconds, and how much later this is for it.
    pub fn likeness(&self, other: &Self, reach: f32) -> (f32, f32) {
        self.correlate(other, -reach..reach)
    }
}

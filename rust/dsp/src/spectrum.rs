//! A sound's level by frequency, for drawing.

use realfft::RealFftPlanner;

/// The lowest and the highest frequency that the bands cover, in Hz.
pub const RANGE: [f32; 2] = [40.0, 20_000.0];

/// The peak of each of `count` bands of equal width in octaves, in dB below the strongest.
pub fn bands(samples: &[f32], rate: f32, count: usize) -> Vec<f32> {
    let length = samples.len().max(rate as usize).next_power_of_two();
    let fourier = RealFftPlanner::new().plan_fft_forward(length);
    let (mut padded, mut bins) = (samples.to_vec(), fourier.make_output_vec());
    padded.resize(length, 0.0);
    fourier.process(&mut padded, &mut bins).expect("the lengths are the plan's");
    let edge = |band: usize| {
        let frequency = RANGE[0] * (RANGE[1] / RANGE[0]).powf(band as f32 / count as f32);
        ((frequency / rate * length as f32) as usize).min(bins.len() - 1)
    };
    let peak = |band| {
        bins[edge(band)..=edge(band + 1)].iter().fold(1e-30f32, |most, bin| bin.norm().max(most))
    };
    let peaks = Vec::from_iter((0..count).map(peak));
    let strongest = crate::peak(&peaks);
    peaks.iter().map(|peak| 20.0 * (peak / strongest).log10()).collect()
}

#[test]
fn two_tones_stand_in_their_bands_at_their_levels() {
    let tone = |at: u16, frequency: f32| {
        (std::f32::consts::TAU * frequency * f32::from(at) / 65_536.0).sin()
    };
    let samples = Vec::from_iter((0..=u16::MAX).map(|at| tone(at, 100.0) + 0.1 * tone(at, 4000.0)));
    // Nine bands of very nearly an octave: 80 to 160 Hz is the second, and 2.5 to 5 kHz the seventh.
    let levels = bands(&samples, 65_536.0, 9);
    assert!(levels[1] == 0.0 && (levels[6] + 20.0).abs() < 0.1 && levels[4] < -60.0, "{levels:?}");
}

//! Compiled HRTFs against the files that they come from.

use std::path::Path;

use clangor_dsp::hrtf::{Hrtf, direction};
use clangor_engine::files::sofa;

use super::*;

/// The two filters for a direction, and how much later the right one starts, in s.
fn responses(hrtf: &Hrtf, direction: Vec3) -> ([Sound; 2], f32) {
    let ears = hrtf.ears(direction);
    let filters = ears.weights.map(|weights| {
        let tap = |tap: usize| hrtf.filters().zip(weights).map(|(filter, w)| w * filter[tap]).sum();
        Sound::new((0..hrtf.taps()).map(tap), RATE)
    });
    (filters, (ears.delays[1] - ears.delays[0]) / RATE)
}

fn third_octaves(from: f32, to: f32) -> impl Iterator<Item = std::ops::Range<f32>> {
    let edges = std::iter::successors(Some(from), |edge| Some(edge * 2f32.cbrt()));
    edges.map(|edge| edge..edge * 2f32.cbrt()).take_while(move |band| band.end < 1.01 * to)
}

#[test]
fn the_default_is_flat_in_a_diffuse_field() {
    let hrtf = sofa::default_hrtf(RATE as u32);
    let directions = (-3..=7).flat_map(|up| {
        let count = (16.0 * (up as f32 * 0.2).cos()) as i32;
        (0..count)
            .map(move |around| direction(360.0 * around as f32 / count as f32, up as f32 * 11.5))
    });
    let spectra: Vec<_> = directions.map(|at| responses(&hrtf, at).0[0].spectrum()).collect();
    let flat = Sound::new([1.0], RATE).spectrum();
    for band in third_octaves(40.0, 14_000.0) {
        let power: f32 =
            spectra.iter().map(|spectrum| 10f32.powf(spectrum.band_db(band.clone()) / 10.0)).sum();
        let level = 10.0 * (power / spectra.len() as f32).log10() - flat.band_db(band.clone());
        assert!(level.abs() < 1.5, "{level} dB in {band:?}");
    }
}

/// Asserts the interaural level difference and delay at some forty of a file's directions.
fn compare(name: &Path, bytes: &[u8]) {
    let hrtf = sofa::from_bytes(name, bytes, RATE as u32).unwrap();
    let (measurements, rate) = sofa::measurements(bytes).unwrap();
    let (mut worst_level, mut worst_delay) = (0f32, 0f32);
    for measurement in measurements.iter().step_by(measurements.len().div_ceil(40)) {
        let theirs = measurement.responses.clone().map(|response| Sound::new(response, rate));
        let (ours, delay) = responses(&hrtf, measurement.direction);
        let [our_levels, their_levels] = [&ours, &theirs].map(|ears| {
            let [left, right] = ears.each_ref().map(Sound::spectrum);
            let bands = third_octaves(300.0, 12_000f32.min(0.45 * rate));
            bands.map(|band| left.band_db(band.clone()) - right.band_db(band)).collect::<Vec<_>>()
        });
        let errors = our_levels.iter().zip(&their_levels).map(|(a, b)| (a - b).abs());
        worst_level = worst_level.max(errors.sum::<f32>() / our_levels.len() as f32);
        let lag = |[left, right]: &[Sound; 2]| right.lag_behind(left, 300.0..1500.0, 0.001);
        worst_delay = worst_delay.max((delay + lag(&ours) - lag(&theirs)).abs());
    }
    println!("{}: {worst_level:.2} dB, {:.0} µs at worst", name.display(), worst_delay * 1e6);
    assert!(
        worst_level < 0.7 && worst_delay < 40e-6,
        "{}: {worst_level} dB, {worst_delay} s",
        name.display()
    );
}

#[test]
fn interaural_differences_are_those_of_the_measurements() {
    compare(Path::new("MIT KEMAR"), clangor_hrtf_data::MIT_KEMAR);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn other_peoples_files_are_rendered_or_refused_by_cause() {
    let folder = clangor_measure::reference_data("hrtf");
    for path in std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path()) {
        if path.ends_with("HRTF_FourPointHorPlane_r100cm.sofa") {
            assert!(
                sofa::open(&path, 48_000).unwrap_err().to_string().contains("frequency-domain")
            );
        } else {
            compare(&path, &std::fs::read(&path).unwrap());
        }
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let whole = clangor_hrtf_data::MIT_KEMAR;
    for length in [9, 500, 20_000, whole.len() / 2, whole.len() - 100] {
        let error = sofa::from_bytes(Path::new("ears.sofa"), &whole[..length], 48_000).unwrap_err();
        assert!(error.to_string().starts_with("ears.sofa: it is cut short"), "{length}: {error}");
    }
}

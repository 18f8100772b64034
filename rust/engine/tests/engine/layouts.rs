//! Listeners and their channels.

use clangor_dsp::hrtf::direction;

use super::*;

/// The gain of each channel for a source in a direction, from the listener's own recording.
fn gains<const N: usize>(layout: &Layout, azimuth: f32, elevation: f32) -> [f32; N] {
    let (mut rig, folder) = (Rig::new(), tempfile::tempdir().unwrap());
    rig.engine.set_layout(rig.listener, layout.clone(), None).unwrap();
    rig.engine.start_listener_recording(rig.listener, &folder.path().join("a.wav")).unwrap();
    rig.add_source(&Sound::new([0.5], RATE), direction(azimuth, elevation), Propagation::COPY);
    rig.wait(0.1);
    rig.engine.stop_listener_recording(rig.listener).unwrap();
    assert_eq!(rig.left().onset(-200.0), None);
    let bytes = std::fs::read(folder.path().join("a.wav")).unwrap();
    assert!(N == 2 || bytes[40..44] == layout.channel_mask().to_le_bytes());
    Sound::read(&folder.path().join("a.wav")).map(|channel| channel.samples[LATENCY] / 0.5)
}

fn assert_near<const N: usize>(found: [f32; N], expected: [f32; N]) {
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 2e-3),
        "{found:?} for {expected:?}"
    );
}

fn named(format: Format) -> Layout {
    Layout::new(format, &[[0.0, 0.0], [90.0, 0.0], [180.0, 0.0], [0.0, 90.0]], 1.0, 3).unwrap()
}

const HALF: f32 = std::f32::consts::FRAC_1_SQRT_2;

#[test]
fn loudspeakers_are_in_the_order_of_a_wav_file() {
    assert_near(gains(&named(Format::Stereo), 30.0, 0.0), [1.0, 0.0]);
    assert_near(gains(&named(Format::Stereo), -90.0, 0.0), [0.0, 1.0]);
    assert_near(gains(&named(Format::Stereo), 180.0, 0.0), [HALF, HALF]);
    assert_near(gains(&named(Format::Quad), 90.0, 0.0), [HALF, 0.0, HALF, 0.0]);
    assert_near(gains(&named(Format::Quad), 0.0, 90.0), [0.5; 4]);
    assert_near(gains(&named(Format::FiveOne), 0.0, 0.0), [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    assert_near(gains(&named(Format::FiveOne), -70.0, 0.0), [0.0, HALF, 0.0, 0.0, 0.0, HALF]);
    assert_near(
        gains(&named(Format::SevenOne), 120.0, 0.0),
        [0.0, 0.0, 0.0, 0.0, HALF, 0.0, HALF, 0.0],
    );
    assert_near(gains(&named(Format::Speakers), 90.0, 45.0), [0.0, HALF, 0.0, HALF]);
}

#[test]
fn microphones_are_cardioids() {
    assert_near(gains(&named(Format::Microphones), 60.0, 0.0), [0.75, 0.933, 0.25, 0.5]);
}

#[test]
fn ambix_has_its_channels_in_acn_order() {
    let left = [
        1.0, 1.0, 0.0, 0.0, 0.0, 0.0, -0.5, 0.0, -0.866, -0.7906, 0.0, -0.6124, 0.0, 0.0, 0.0, 0.0,
    ];
    assert_near(gains(&named(Format::Ambisonic), 90.0, 0.0), left);
    assert_near(gains(&Layout::Ambisonic(1), 0.0, 30.0), [1.0, 0.0, 0.5, 0.866]);
}

#[test]
fn two_listeners_play_on_their_own_channels() {
    let mut rig = Rig::with(Settings { channels: 4, ..Settings::offline(48_000) });
    let other = rig.engine.add_listener(Vec3::NEG_X * 6.0).unwrap();
    rig.engine.set_layout(other, Layout::Binaural(None), Some(2)).unwrap();
    rig.add_player(&Sound::noise(0.1, 0.2, RATE), Vec3::NEG_X * 3.0);
    let folder = tempfile::tempdir().unwrap();
    rig.engine.start_recording(&folder.path().join("a.wav")).unwrap();
    rig.wait(0.3);
    rig.engine.stop_recording().unwrap();
    let [a, b, c, d] = Sound::read(&folder.path().join("a.wav")).map(|channel| channel.rms_db());
    assert!(a > b + 6.0 && (a - d).abs() < 0.5 && (b - c).abs() < 0.5, "{:?}", [a, b, c, d]);
}

/// Brungart and Rabinowitz (1999): to the side, the level difference in the bass grows from a few
/// dB at 1 m to over 10 dB at 0.2 m, while the delay hardly changes.
#[test]
fn a_near_source_has_a_larger_level_difference() {
    let [far, near] = [1.0, 0.2].map(|distance| {
        let mut rig = Rig::new();
        rig.add_source(&Sound::noise(0.1, 0.3, RATE), Vec3::NEG_X * distance, Propagation::COPY);
        rig.wait(0.4);
        let [left, right] = rig.ears();
        let [near, far] = [&left, &right].map(|ear| ear.spectrum().band_db(400.0..600.0));
        (near - far, right.lag_behind(&left, 300.0..1500.0, 0.001))
    });
    assert!(far.0 < 6.0 && near.0 > 10.0 && (near.1 - far.1).abs() < 50e-6, "{far:?}, {near:?}");
}

use clangor_measure::Sound;

use crate::Folder;

fn place(sound: &Sound, options: &str) -> [Sound; 2] {
    let folder = Folder::new();
    sound.write(&folder.path("in.wav"));
    folder.render(&format!("spatialize in.wav {options}"))
}

#[test]
fn at_ninety_degrees_the_far_ear_is_late_by_the_width_of_a_head() {
    for rate in [16_000, 44_100, 48_000, 96_000] {
        for (azimuth, side) in [(90, 1.0), (-90, -1.0)] {
            let [left, right] =
                place(&Sound::noise(0.1, 0.5, 48e3), &format!("--azimuth {azimuth} --rate {rate}"));
            for (band, delays) in [(20.0..1500.0, 0.00071..0.00073), (20.0..20e3, 0.0006..0.0008)] {
                let delay = side * right.lag_behind(&left, band.clone(), 0.002);
                println!("{rate} Hz, {band:?}: {:.3} ms", delay * 1e3);
                assert!(delays.contains(&delay), "{delay} s at {rate} Hz in {band:?}");
            }
            assert!(side * (left.rms_db() - right.rms_db()) > 6.0);
        }
    }
}

#[test]
fn an_orbiting_tone_stays_clean() {
    for elevation in [0, 35, -60] {
        let ears = place(
            &Sound::tone(1000.0, 0.25, 3.0, 48e3),
            &format!("--orbit 360 --elevation {elevation}"),
        );
        for ear in &ears {
            let residue = ear.during(0.2..2.8).windowed_spectrum().outside_db(500.0..2000.0);
            println!("at {elevation}°: {residue:.1} dB");
            assert!(residue < -87.0, "{residue} dB at {elevation}°");
        }
        let balance = |span: std::ops::Range<f32>| {
            ears[0].during(span.clone()).rms_db() - ears[1].during(span).rms_db()
        };
        assert!(balance(0.15..0.35) > 1.5 && balance(0.65..0.85) < -1.5);
    }
}

/// Blending two arrivals of one sound would cut a notch between them.
#[test]
fn between_measured_directions_nothing_combs() {
    let click = Sound::new((0..2000).map(|index| if index == 500 { 0.2 } else { 0.0 }), 48e3);
    let [before, between, after] = [(30.0, 0.0), (32.5, 5.0), (35.0, 10.0)].map(|(azimuth, up)| {
        place(&click, &format!("--azimuth {azimuth} --elevation {up}")).map(|ear| ear.spectrum())
    });
    for (ear, band) in (0..2).flat_map(|ear| (0..17).map(move |band| (ear, band))) {
        let low = 250.0 * 2f32.powf(band as f32 / 3.0);
        let [a, middle, b] =
            [&before, &between, &after].map(|ears| ears[ear].band_db(low..1.26 * low));
        assert!(middle > a.min(b) - 1.0 && middle < a.max(b) + 1.0, "{a} {middle} {b} at {low} Hz");
    }
}

#[test]
fn a_file_at_another_rate_keeps_its_pitch_and_length() {
    let [left, _] = place(&Sound::tone(440.0, 0.25, 1.0, 22_050.0), "--azimuth 0");
    assert!((left.windowed_spectrum().strongest(20.0..20e3) - 440.0).abs() < 1.0);
    assert!((1.0..1.01).contains(&left.duration()));
    assert!(left.onset(-30.0).unwrap() < 0.002 && left.during(0.99..1.0).rms_db() > -20.0);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn a_real_walk_is_placed_on_the_left() {
    for walk in ["336598__inspectorj__footsteps-concrete-a.ogg", "161815__dasdeer__sand-walk.ogg"] {
        let folder = Folder::new();
        folder.copy_reference(&format!("walks/{walk}"), "walk.ogg");
        let [left, right] = folder.render("spatialize walk.ogg --azimuth 90");
        assert!(left.duration() > 3.0 && left.peak_db() > -40.0 && left.peak_db() < -1.0);
        // A head shadows the treble alone, and these recordings are heavy in bass.
        let [near, far] = [&left, &right].map(|ear| ear.spectrum().band_db(1000.0..16_000.0));
        assert!(left.rms_db() > right.rms_db() && near > far + 6.0, "{near} dB against {far} dB");
        assert!((0.0006..0.0008).contains(&right.lag_behind(&left, 300.0..3000.0, 0.002)));
    }
}

#[test]
fn bad_files_are_named_with_their_cause() {
    let folder = Folder::new();
    Sound::noise(0.1, 0.5, 48e3).write(&folder.path("in.wav"));
    let whole = std::fs::read(folder.path("in.wav")).unwrap();
    std::fs::write(folder.path("short.wav"), &whole[..whole.len() / 2]).unwrap();
    std::fs::write(folder.path("notes.wav"), "not a sound").unwrap();
    Sound::new([], 48e3).write(&folder.path("empty.wav"));
    Sound::new((0..9600).map(|n| if n == 4800 { f32::NAN } else { 0.0 }), 48e3)
        .write(&folder.path("nan.wav"));

    folder.refuse("spatialize missing.wav", &["missing.wav", "cannot be read"]);
    folder.refuse("spatialize notes.wav", &["notes.wav", "not a whole WAV"]);
    folder.refuse("spatialize short.wav", &["short.wav", "at 0.2", "cut short"]);
    folder.refuse("spatialize empty.wav", &["empty.wav", "no sound"]);
    folder.refuse("spatialize nan.wav", &["nan.wav", "at 0.100 s", "finite"]);
    folder.refuse("spatialize out.wav", &["out.wav", "input"]);
    folder.refuse("spatialize in.wav --hrtf notes.wav", &["notes.wav", "not a SOFA file"]);
    folder.refuse("spatialize in.wav --elevation 91", &["--elevation"]);
}

/// Each file is 0.25 s of 500 Hz at −12 dBFS, at its own rate and with its own number of channels.
#[test]
fn every_format_is_read() {
    let (folder, [wav, _]) =
        (Folder::new(), place(&Sound::tone(500.0, 0.25, 0.25, 48e3), "--azimuth 0"));
    for format in ["flac", "mp3", "ogg", "aiff"] {
        let file = format!("{}/tests/tones/tone.{format}", env!("CARGO_MANIFEST_DIR"));
        std::fs::copy(file, folder.path("in")).unwrap();
        let [left, _] = folder.render("spatialize in");
        let [ours, theirs] = [&left, &wav].map(|ear| ear.during(0.05..0.2));
        assert!((ours.windowed_spectrum().strongest(20.0..20e3) - 500.0).abs() < 2.0, "{format}");
        assert!((ours.rms_db() - theirs.rms_db()).abs() < 0.5, "{format}");
        assert!((left.duration() - wav.duration()).abs() < 0.03, "{format}");
    }
}

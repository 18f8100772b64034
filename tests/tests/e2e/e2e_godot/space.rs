use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::json;

fn run(project: Project, scene: &str) -> Outcome {
    project.run("space", json!({ "scene": scene })).clean()
}

/// The level in `band` during the second half of each of the first four seconds.
fn levels(sound: &Sound, band: std::ops::Range<f32>) -> [f32; 4] {
    [0.5, 1.5, 2.5, 3.5]
        .map(|at| sound.during(at..at + 0.45).windowed_spectrum().band_db(band.clone()))
}

#[test]
fn a_wall_muffles_and_a_doorway_lets_through() {
    for engine in ["Jolt Physics", "GodotPhysics3D"] {
        let [left, _] = run(super::under(engine), "doorway").ears();
        let [bass, treble] = [100.0..400.0, 3000.0..8000.0]
            .map(|band| levels(&left, band))
            .map(|takes| takes.map(|level| level - takes[0]));
        println!("{engine}: bass {bass:?}, treble {treble:?}");
        assert!(matches!(bass, [_, -16.5..-15.5, -0.5..0.5, -6.5..-5.5]));
        assert!(matches!(treble, [_, -45.5..-44.5, -0.5..0.5, -11.5..-10.5]));
    }
}

#[test]
fn a_room_measures_itself_and_rings_for_that_long() {
    for engine in ["Jolt Physics", "GodotPhysics3D"] {
        let outcome = run(super::under(engine), "measured");
        let errors =
            ["/size_error", "/centre_error", "/openness"].map(|pointer| outcome.number(pointer));
        assert!(errors.iter().all(|&error| error < 0.01), "{errors:?}");
        // Eyring's formula for 280 m³, with 136 m² of brick, and 70 each of wood and plasterboard.
        assert!((outcome.number("/decay") - 0.74).abs() < 0.01, "{}", outcome.facts);
        assert!((outcome.ears()[0].decay_time(1000.0) / 0.74 - 1.0).abs() < 0.1);
    }
}

#[test]
fn an_impulse_response_is_a_stream() {
    let [left, _] = run(Project::cases(), "convolved").ears();
    let attacks = left.attacks(-50.0, 20.0, 0.05);
    assert!(
        attacks.len() == 2 && (attacks[1].0 - attacks[0].0 - 0.25).abs() < 0.003,
        "{attacks:?}"
    );
}

#[test]
fn the_sonar_is_louder_toward_a_wall_and_pulses_for_a_pillar() {
    for (voice, scan) in
        [("water", "rotating_plane"), ("fm", "rotating_plane"), ("water", "random")]
    {
        let [wall, pillar] = [30.0, 0.2].map(|width| {
            let options = json!({ "scene": "sonar", "width": width, "scan": scan, "voice": voice });
            let outcome = Project::cases().run("space", options).clean();
            let [left, right] = outcome.ears();
            assert!(
                (outcome.number("/left") - 1.2).abs() < 0.01
                    && left.during(6.2..6.5).peak_db() < -200.0
            );
            assert!(
                left.rms_db() > right.rms_db() + 6.0 && left.rms_db() > -45.0,
                "{voice}, {scan}"
            );
            let mut levels: Vec<_> = (3..58)
                .map(|at| left.during(0.1 * at as f32..0.1 * (at + 1) as f32).rms_db())
                .collect();
            levels.sort_by(f32::total_cmp);
            (levels[49] - levels[5], left.during(0.5..6.0).rhythm().period(0.3..0.8))
        });
        println!(
            "{voice}, {scan}: a wall swings by {:.1} dB, and a pillar by {:.1}",
            wall.0, pillar.0
        );
        // Sixteen voices at 45° a second pass twice a second.
        assert!(
            scan == "random" || (wall.0 < 1.5 && pillar.0 > 16.0 && (pillar.1 - 0.5).abs() < 0.02)
        );
    }
}

#[test]
fn a_sofa_file_loads_from_a_pack_and_a_bad_one_is_refused_aloud() {
    let sofa = std::fs::read_dir(xtask::workspace().join("hrtf-data"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let sofa = sofa
        .into_iter()
        .find(|path| path.extension().is_some_and(|extension| extension == "sofa"))
        .unwrap();
    let outcome = Project::cases().run("space", json!({ "scene": "own_ears", "sofa": sofa }));
    let errors = outcome.errors();
    assert!(
        errors.len() == 1 && errors[0].contains("stage.gd: this is not a SOFA file"),
        "{errors:?}"
    );
    // As a user's own, the file is not equalised, and so has less bass.
    let [default, own, kept, back] = levels(&outcome.ears()[0], 100.0..400.0);
    assert!(own < default - 3.0 && (kept - own).abs() < 0.2 && (back - default).abs() < 0.2);
}

#[test]
fn a_listener_records_its_own_channels() {
    let outcome = run(Project::cases(), "mix_down");
    let channels: [_; 6] = Sound::read(&outcome.project.path("surround.wav"));
    let heard =
        |at: f32| channels.each_ref().map(|channel| channel.during(at..at + 0.2).rms_db() > -50.0);
    assert_eq!(heard(0.2), [false, false, false, false, true, true]);
    assert_eq!(heard(0.75), [false, false, true, false, false, false]);
    assert!(outcome.ears()[0].during(0.2..0.4).rms_db() > -40.0);
}

#[test]
fn mappings_turn_a_source_and_follow_its_level() {
    let outcome = run(Project::cases(), "mapped");
    let [left, _] = outcome.ears();
    let [away, facing] = [1.0, 2.0].map(|at| left.during(at..at + 0.06).rms_db());
    assert!((facing - away - 20.0).abs() < 1.0, "{away}, {facing}");
    // Noise that is uniform within ±8000 / 32768 has a level of −17 dB.
    assert!((outcome.number("/height") - 0.83).abs() < 0.01, "{}", outcome.facts);
}

#[test]
fn every_kind_of_effect_changes_the_sound() {
    let kinds = [
        "delay",
        "low_pass",
        "high_pass",
        "band_pass",
        "flanger",
        "ring_modulator",
        "pitch_shift",
        "distortion",
        "reverb",
    ];
    let [left, _] =
        Project::cases().run("space", json!({ "scene": "effects", "kinds": kinds })).clean().ears();
    // The noise repeats every half second, so with no effect each take would equal the first.
    let take = |index: usize| &left.samples[24_000 * index + 12_000..][..9600];
    for (index, kind) in (1..).zip(kinds) {
        let change = Sound::new(take(index).iter().zip(take(0)).map(|(wet, dry)| wet - dry), 48e3);
        let [wet, dry] = [index, 0].map(|at| Sound::new(take(at).to_vec(), 48e3).rms_db());
        assert!(wet > dry - 25.0 && change.rms_db() > dry - 12.0, "{kind}");
    }
}

#[test]
fn every_format_pans_and_a_listener_can_be_focused() {
    fn gains<const N: usize>(outcome: &Outcome, format: &str) -> [f32; N] {
        let channels = Sound::read(&outcome.project.path(&format!("{format}.wav")));
        channels.map(|channel| 10f32.powf(channel.during(0.2..0.4).rms_db() / 20.0))
    }
    let outcome = run(Project::cases(), "formats");
    let stereo: [_; 2] = gains(&outcome, "stereo");
    let check = |found: &[f32], expected: &[f32]| {
        assert!(
            found.iter().zip(expected).all(|(a, b)| (a / stereo[0] - b).abs() < 0.01),
            "{found:?}"
        );
    };
    assert!(stereo[0] > 0.01);
    check(&stereo, &[1.0, 0.0]);
    // The cosine and sine of 15°, and a cardioid at 150°.
    check(&gains::<4>(&outcome, "quad"), &[0.966, 0.259, 0.0, 0.0]);
    check(&gains::<8>(&outcome, "7.1"), &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    check(&gains::<3>(&outcome, "speakers"), &[0.0, 1.0, 0.0]);
    check(&gains::<16>(&outcome, "ambisonic")[..4], &[1.0, 0.5, 0.0, 0.866]);
    check(&gains::<3>(&outcome, "microphones"), &[0.067; 3]);
}

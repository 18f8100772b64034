use std::process::Command;

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::json;

fn build(turn: f32, rich: bool) -> Outcome {
    let outcome = Project::cases()
        .run("scene_file", json!({ "scene": "build", "turn": turn, "rich": rich }))
        .clean();
    assert_eq!(outcome.number("/saved"), 0.0);
    outcome
}

#[test]
fn the_voice_is_heard_only_through_the_effect_that_it_is_aimed_at() {
    let ([left, right], [turned, _]) = (build(0.0, false).ears(), build(126.87, false).ears());
    // Out for 5 m, through a delay of 0.3 s, and back; after the engine's own delay.
    let expected = 0.3 + (5.0 + 2.9f32.hypot(4.0)) / 343.0 + 0.0215;
    assert!((left.onset(-80.0).unwrap() - expected).abs() < 0.001, "{:?}", left.onset(-80.0));
    // The ears' cardioids give (1 ± 0.6) / 2. Turned, the voice's gives 0.5 for 0.9, and the left ear's 0.
    assert!(
        (left.rms_db() - right.rms_db() - 12.3).abs() < 0.3,
        "{}",
        left.rms_db() - right.rms_db()
    );
    assert!(turned.rms_db() < left.rms_db() - 30.0);
}

/// The largest difference of level in three bands and every 0.1 s, from where each begins, in dB.
fn difference(one: &Sound, other: &Sound) -> f32 {
    let [one, other] = [one, other]
        .map(|sound| (sound, sound.onset(-90.0).unwrap()))
        .map(|(sound, at)| sound.during(at..at + 1.5));
    let levels = |sound: &Sound| {
        let spectra = (0..15)
            .map(|at| sound.during(0.1 * at as f32..0.1 * (at + 1) as f32).spectrum())
            .collect::<Vec<_>>();
        let bands = |spectrum: &clangor_measure::Spectrum| {
            [200.0..1000.0, 1000.0..3000.0, 3000.0..9000.0].map(|band| spectrum.band_db(band))
        };
        spectra.iter().flat_map(bands).collect::<Vec<_>>()
    };
    let (one, other) = (levels(&one), levels(&other));
    let floor = one.iter().copied().fold(f32::MIN, f32::max) - 40.0;
    one.iter().zip(other).map(|(a, b)| (a.max(floor) - b.max(floor)).abs()).fold(0.0, f32::max)
}

#[test]
fn a_scene_sounds_the_same_after_saving_loading_and_rendering() {
    for rich in [false, true] {
        let built = build(20.0, rich);
        let project = Project::cases();
        std::fs::create_dir(project.path("moved")).unwrap();
        for file in std::fs::read_dir(built.project.folder()).unwrap().map(Result::unwrap) {
            if file.file_name().to_string_lossy().starts_with("figure.") {
                std::fs::copy(file.path(), project.path("moved").join(file.file_name())).unwrap();
            }
        }
        let loaded = project.run("scene_file", json!({ "scene": "reload" })).clean();
        let folder = &loaded.project.path("moved");
        assert!(loaded.fact::<bool>("ear") && loaded.number("/saved") == 0.0);
        for name in ["figure.toml", "again.toml"] {
            let mut render = Command::new(xtask::target().join("release/clangor"));
            let output = render
                .args(["render", name, "--seconds", "2", "-o", "out.wav"])
                .current_dir(folder)
                .output()
                .unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            for heard in [loaded.ears(), Sound::read(&folder.join("out.wav"))] {
                let errors = [0, 1].map(|ear| difference(&built.ears()[ear], &heard[ear]));
                println!("rich: {rich}, {name}: {errors:?} dB");
                assert!(errors.iter().all(|&error| error < 1.0));
            }
        }
    }
}

#[test]
fn a_faulty_file_changes_nothing() {
    let node = "version = 1\n[[node]]\nname = 'A'\n";
    let cases = [
        ("version = 7".to_owned(), "line 1: version 7 is newer"),
        (format!("{node}volume = 3"), "line 4: unknown field `volume`"),
        (format!("{node}[[connection]]\nsource = 'A'\nsink = 'B'"), "line 6: the sink is \"B\""),
        (format!("{node}stream = 'res://stage.gd'"), "not a whole WAV"),
        (format!("{node}stream = 'res://../a.wav'"), "outside"),
        (format!("{node}loop = true\nstream = 'OUTSIDE/a.wav'"), "outside"),
    ];
    let files = cases.each_ref().map(|case| &case.0);
    let outcome = Project::cases().run("scene_file", json!({ "scene": "faults", "files": files }));
    let (errors, causes) =
        (outcome.errors(), cases.iter().map(|case| case.1).chain(["pitch_scale is -1"]));
    assert!(
        errors.len() == 7 && errors.iter().zip(causes).all(|(error, cause)| error.contains(cause)),
        "{errors:#?}"
    );
    assert!(outcome.fact::<[bool; 6]>("loaded") == [false; 6] && outcome.number("/orphans") == 0.0);
    assert!(
        outcome.fact::<bool>("loops")
            && outcome.fact::<bool>("copied")
            && outcome.fact::<bool>("kept")
            && outcome.number("/saved") != 0.0
    );
}

use clangor_measure::Sound;
use clangor_tests::Project;
use serde_json::json;

fn pitch(sound: &Sound, from: f32) -> f32 {
    sound.during(from..from + 0.2).windowed_spectrum().strongest(20.0..20e3)
}

#[test]
fn a_stream_seeks_changes_pitch_and_finishes() {
    let project = Project::cases();
    let tones = [400.0, 600.0].map(|frequency| Sound::tone(frequency, 0.25, 1.0, 48e3).samples);
    Sound::new(tones.concat(), 48e3).write(&project.path("tones.wav"));
    // Through the command line, whose files Godot has to be able to read.
    let mut convert = std::process::Command::new(xtask::target().join("release/clangor"));
    convert.args(["spatialize", "tones.wav", "-o", "steps.wav"]).current_dir(project.folder());
    assert!(convert.status().unwrap().success());
    let outcome = project.run("streams", json!({ "scene": "controls" })).clean();
    let [left, _] = outcome.ears();
    assert!((pitch(&left, 0.2) - 400.0).abs() < 2.0 && (pitch(&left, 0.7) - 1200.0).abs() < 2.0);
    let times = ["/position", "/finished"].map(|pointer| outcome.number(pointer));
    assert!(matches!(times, [0.44..0.52, 1.0..1.08]), "{times:?}");
}

#[test]
fn ogg_and_mp3_loop_and_a_generator_plays() {
    let tones = xtask::workspace().join("rust/cli/tests/tones");
    let [left, _] = Project::cases()
        .run("streams", json!({ "scene": "formats", "tones": tones }))
        .clean()
        .ears();
    for at in [0.7, 1.7, 2.7] {
        assert!(
            (pitch(&left, at) - 500.0).abs() < 8.0 && left.during(at..at + 0.2).rms_db() > -30.0,
            "{at}"
        );
    }
}

#[test]
fn locked_loops_fall_together() {
    let [left, _] = Project::cases().run("streams", json!({ "scene": "locked" })).clean().ears();
    let attacks = left.during(0.7..3.3).attacks(-50.0, 20.0, 0.01);
    assert!(attacks.len() >= 10, "{attacks:?}");
    // Two in the very same sample are 6 dB louder than one.
    for pair in attacks.windows(2) {
        assert!(
            (pair[1].0 - pair[0].0 - 0.25).abs() < 0.003
                && ((pair[1].1 - pair[0].1).abs() - 6.02).abs() < 0.1,
            "{attacks:?}"
        );
    }
}

#[test]
fn a_paused_stream_is_silent_and_keeps_its_place_and_a_file_keeps_it_paused() {
    let outcome = Project::cases().run("streams", json!({ "scene": "paused" })).clean();
    let [left, _] = outcome.ears();
    let [before, during, after] =
        [0.2..0.5, 0.54..1.0, 1.1..1.4].map(|span| left.during(span).rms_db());
    assert!(
        before > -30.0 && during < -100.0 && (after - before).abs() < 0.5,
        "{before} {during} {after}"
    );
    assert!((outcome.number("/position") - 1.0).abs() < 0.04, "{}", outcome.facts);
}

#[test]
fn the_tremolo_can_be_chosen_in_godot() {
    let [left, _] = Project::cases().run("streams", json!({ "scene": "tremolo" })).clean().ears();
    let levels =
        (10..95).map(|step| left.during(0.01 * step as f32..0.01 * (step + 1) as f32).rms_db());
    let swing = levels.clone().fold(f32::MIN, f32::max) - levels.fold(f32::MAX, f32::min);
    // A tenth of the amplitude is left.
    assert!((swing - 20.0).abs() < 0.7, "{swing} dB");
}

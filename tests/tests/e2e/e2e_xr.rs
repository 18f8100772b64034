//! Godot under Monado, whose headset and controllers a script moves.

use clangor_tests::{Outcome, Project, Pulse, Puppet, expect_rewiring, wait_until};
use serde_json::json;

fn run(case: &str) -> Outcome {
    run_with(case, json!({}))
}

fn run_with(case: &str, options: serde_json::Value) -> Outcome {
    let project = Project::cases();
    let godot = project.under_monado();
    let outcome = project.start_case(godot, "offline", case, options).finish().clean();
    assert!(outcome.fact::<String>("runtime").contains("Monado"));
    outcome
}

#[test]
fn turning_the_head_round_swaps_the_louder_ear() {
    let outcome = run("xr_turn");
    let [left, right] = outcome.ears();
    let [before, after] = [0.5..1.4, 2.6..3.4]
        .map(|span| left.during(span.clone()).rms_db() - right.during(span).rms_db());
    println!("left over right: {before:.1} dB, then {after:.1} dB");
    assert!(
        outcome
            .fact::<Vec<String>>("feet")
            .contains(&"/user/vive_tracker_htcx/role/left_foot/input/grip/pose".into())
    );
    assert!(outcome.number("/ahead_z") > 0.99);
    assert!(before > 6.0 && after < -6.0, "{before} dB, then {after} dB");
}

#[test]
fn either_hand_strikes_a_bar_and_faster_is_louder() {
    let outcome = run("xr_strike");
    let blows: Vec<f32> = outcome.fact("blows");
    assert_eq!(blows.len(), 4, "{blows:?}");
    assert!(
        blows
            .iter()
            .zip([0.5, 2.0, 0.5, 2.0])
            .all(|(blow, swing)| (blow / swing - 1.0).abs() < 0.25),
        "{blows:?}"
    );
    let [left, right] = outcome.ears().map(|ear| ear.attacks(-65.0, 20.0, 0.25));
    println!("speeds {blows:?}, left ear {left:?}");
    assert!(left.len() == 4 && right.len() == 4, "{left:?} {right:?}");
    assert!(left[1].1 > left[0].1 + 8.0 && right[3].1 > right[2].1 + 8.0, "{left:?} {right:?}");
    assert!(left[1].1 > right[1].1 && right[3].1 > left[3].1, "{left:?} {right:?}");
}

#[test]
fn the_demo_opens_in_the_headset() {
    let project = Project::copy_of("godot-project");
    let mut godot = project.under_monado();
    let outcome = project.start(godot.args(["--quit-after", "5"]), "offline").finish().clean();
    assert!(outcome.log.contains("playing in the headset"), "{}", outcome.log);
}

#[test]
fn a_controller_grasps_and_throws() {
    let outcome = run("xr_grasp");
    assert!((outcome.number("/lifted") - 0.3).abs() < 0.03, "{}", outcome.facts);
    assert!((outcome.number("/speed") - 2.0).abs() < 0.5, "{}", outcome.facts);
}

#[test]
fn leaning_travels_and_standing_up_or_a_wall_stops_it() {
    let outcome = run("xr_lean");
    let velocities: [[f32; 2]; 3] = outcome.fact("velocities");
    let mut errors = velocities.as_flattened().iter().zip([-1.5, 0.0, 0.0, 0.0, 0.0, 0.0]);
    assert!(errors.all(|(found, expected)| (found - expected).abs() < 0.03), "{velocities:?}");
    assert!((2.65..2.8).contains(&outcome.number("/ahead")), "{}", outcome.facts);
}

#[test]
fn controllers_rewire_a_scene_with_either_hand() {
    for left_handed in [false, true] {
        expect_rewiring(&run_with(
            "rewire",
            json!({ "by": "controllers", "left_handed": left_handed }),
        ));
    }
}

#[test]
fn the_runtimes_fingers_become_gestures() {
    let outcome = run("xr_fingers");
    assert_eq!(
        outcome.fact::<[String; 3]>("gestures"),
        ["open", "point", "grasp"],
        "{}",
        outcome.facts
    );
    let [open, point, _]: [[f32; 5]; 3] = outcome.fact("flexion");
    assert!(
        open[1..].iter().all(|flexion| *flexion < 0.2) && point[1] < 0.2 && point[2] > 0.6,
        "{point:?}"
    );
}

#[test]
fn every_scene_of_the_demo_plays_in_the_headset_and_a_controller_dips() {
    let scenes = Vec::from_iter(
        "walk ensemble mixdown routing workshop mosquitoes crossing maze concert dipping"
            .split(' '),
    );
    let project = Project::demo();
    let godot = project.under_monado();
    let outcome = project
        .start_case(godot, "offline", "xr_demo", json!({ "scenes": scenes }))
        .finish()
        .clean();
    let [toward, away]: [f32; 2] = outcome.fact("levels");
    assert!(
        outcome.fact::<[bool; 10]>("in_headset") == [true; 10]
            && outcome.fact::<bool>("is_tracked")
    );
    assert!(toward > -50.0 && away < toward - 40.0, "{toward} {away}");
}

/// Monado does not name a sound device, so a layer over it does, as Meta's runtime and SteamVR do.
#[test]
fn sound_plays_on_the_device_that_the_runtime_names_for_its_headset() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    pulse.plug_in("headset", "rate=48000");
    let layer = json!({ "file_format_version": "1.0.0", "api_layer": {
        "name": "XR_APILAYER_audio", "library_path": project.compile_stand_in("audio_layer"),
        "api_version": "1.0", "implementation_version": "1", "description": "", "disable_environment": "NO_LAYER",
        "instance_extensions": [{ "name": "XR_OCULUS_audio_device_guid", "extension_version": "1" }],
    }});
    let layers = project.path(".local/share/openxr/1/api_layers/implicit.d");
    std::fs::create_dir_all(&layers).unwrap();
    std::fs::write(layers.join("audio.json"), layer.to_string()).unwrap();
    let mut command = project.under_monado_with(&[&pulse.socket(), &pulse.cookie()]);
    command.env("PULSE_COOKIE", pulse.cookie());
    command.env("PULSE_SERVER", format!("unix:{}", pulse.socket().display()));
    let mut godot = Puppet::start(project, command, "auto");
    godot.ask("game.named('Tone', Vector3.FORWARD, 'tone')");
    let is_on = |sink| pulse.capture_from(sink, 0.2)[0].peak_db() > -40.0;
    wait_until("the tone is in the headset alone", || is_on("headset") && !is_on("out"));
    let report = godot.ask("return SoundEngine.get_report()").to_string();
    assert!(report.contains("Headset: OpenXR") && report.contains("Monado"), "{report}");
    godot.ask("ProjectSettings.set_setting('clangor/output_device', 'room')");
    wait_until("the user's own choice wins", || is_on("room") && !is_on("headset"));
    godot.finish().clean();
}

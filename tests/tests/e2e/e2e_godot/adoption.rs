//! `AudioStreamPlayer3D`s that a rule adopts, or that are converted, beside the same players left alone.

use std::collections::BTreeMap;

use clangor_tests::{Outcome, Project};
use serde_json::{Value, json};

fn play(options: Value) -> Outcome {
    let project = Project::cases();
    let godot = project.headless();
    let outcome = project.start_case(godot, "godot", "adoption", options).finish().clean();
    println!("{}", outcome.facts);
    outcome
}

/// Each level, from that of the player when it is left alone.
fn gains(outcome: &Outcome) -> impl Fn(&str) -> f32 + use<> {
    let levels: BTreeMap<String, f32> = outcome.fact("levels");
    move |key| levels[key] - levels["own"]
}

#[test]
fn an_adopted_recording_has_walls_obeys_its_script_and_is_given_back() {
    let outcome = play(json!({ "scene": "recordings" }));
    let gain = gains(&outcome);
    // A head takes or adds a few decibels at one frequency from one direction.
    assert!(gain("adopted").abs() < 4.0 && gain("quieter") < gain("adopted") - 4.0);
    for key in ["behind a wall", "played again behind a wall"] {
        assert!((-60.0..-10.0).contains(&gain(key)), "{key}");
    }
    assert!(gain("paused") < -80.0 && gain("stopped") < -80.0 && gain("restored").abs() < 0.1);
    assert_eq!(outcome.facts["state"], json!([true, true, "Master", -10.0]));
    assert_eq!(outcome.facts["is_restored"], true);
}

#[test]
fn an_adopted_player_that_frees_itself_is_heard_once_and_whole() {
    let outcome = play(json!({ "scene": "one_shot" }));
    assert!((outcome.number("/heard") - 0.2).abs() < 0.005 && outcome.facts["is_freed"] == true);
}

#[test]
fn an_adopted_generator_has_walls_and_is_given_back() {
    let outcome = play(json!({ "scene": "steered" }));
    let gain = gains(&outcome);
    assert!(gain("adopted").abs() < 4.0 && (-60.0..-10.0).contains(&gain("behind a wall")));
    assert!(gain("restored").abs() < 0.1 && outcome.facts["is_restored"] == true);
}

#[test]
fn a_converted_player_is_as_loud_at_every_distance() {
    let rows = json!([
        { "distance": 0.3, "set": {} },
        { "distance": 3, "set": {} },
        { "distance": 10, "set": { "volume_db": -20 } },
        { "distance": 100, "set": {} },
        { "distance": 30, "set": { "attenuation_model": 1, "attenuation_filter_cutoff_hz": 2000 } },
        { "distance": 8, "set": { "attenuation_model": 2, "unit_size": 3, "max_distance": 12 } },
        { "distance": 60, "set": { "attenuation_model": 3, "attenuation_filter_db": 0 } },
    ]);
    let levels: BTreeMap<String, [f32; 2]> =
        play(json!({ "scene": "loudness", "rows": rows })).fact("levels");
    assert_eq!(levels.len(), 7);
    for (row, [own, converted]) in levels {
        assert!(own > -90.0 && (converted - own).abs() < 1.0, "{row}: {converted} for {own} dB");
    }
}

#[test]
fn an_adopted_player_of_several_voices_keeps_none_that_was_stopped() {
    let gain = gains(&play(json!({ "scene": "restarted" })));
    assert!(gain("restarted").abs() < 0.5 && (gain("doubled") - 3.0).abs() < 0.5);
}

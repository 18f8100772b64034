//! A `SoundRules` node gives a whole level its sound.

use std::collections::BTreeMap;

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::{Value, json};

use super::{ENGINES, under, under_godots};

fn play(scene: &str) -> Outcome {
    Project::cases().run("rules", json!({ "scene": scene })).clean()
}

fn takes(outcome: &Outcome) -> BTreeMap<String, Sound> {
    let (starts, [left, _]): (BTreeMap<String, f32>, _) = (outcome.fact("takes"), outcome.ears());
    starts.into_iter().map(|(title, start)| (title, left.during(start..start + 0.9))).collect()
}

/// How far apart the levels of two sounds' octaves lie on average, in dB.
fn distance(a: &Sound, b: &Sound) -> f32 {
    let [a, b] = [a, b].map(Sound::spectrum);
    let octaves = (0..7).map(|octave| 125.0 * 2f32.powi(octave));
    octaves.map(|low| (a.band_db(low..2.0 * low) - b.band_db(low..2.0 * low)).abs()).sum::<f32>()
        / 7.0
}

#[test]
fn a_guessed_body_sounds_as_it_would_with_a_sound_node_and_a_rule_changes_that() {
    for (class, engine) in ENGINES {
        let outcome =
            under(engine).run("rules", json!({ "scene": "sounds", "body": class })).clean();
        let takes = takes(&outcome);
        let guesses = ["M_RustySteel_02", "wood_planks.001", "BlackRubber", "Material.001"];
        for (name, preset) in guesses.into_iter().zip(["metal", "wood", "rubber", "wood"]) {
            let first = |take: &str| takes[take].during(0.0..0.42);
            let away = |preset: &&str| (100.0 * distance(&first(name), &first(preset))) as i32;
            let nearest = ["metal", "wood", "rubber"].into_iter().min_by_key(away).unwrap();
            assert!(
                nearest == preset && away(&preset) < 300,
                "{class}, {engine}: {name} is {} from {nearest}",
                away(&nearest)
            );
        }
        let gain = |take: &str| takes[take].rms_db() - takes[guesses[0]].rms_db();
        for (take, expected) in [("Quiet", -12.0), ("Routed", -9.0), ("pooled", 0.0)] {
            assert!(
                (gain(take) - expected).abs() < 2.0,
                "{class}, {engine}, {take}: {}",
                gain(take)
            );
        }
        assert!(["Mute", "outside", "no rules"].iter().all(|take| takes[*take].peak_db() < -90.0));
        assert_eq!(outcome.number("/reported"), 0.0);
        let impacts: Vec<(String, f32)> = outcome.fact("impacts");
        assert!(impacts[0].0 == "Thing" && (impacts[0].1 / 3.13 - 1.0).abs() < 0.1);
        assert!(impacts.iter().all(|(name, _)| !["Voiced", "Mute"].contains(&name.as_str())));
    }
}

#[test]
fn each_condition_matches_and_the_nearest_first_rule_decides() {
    let outcome = play("conditions");
    let expected = json!({
        "InGroup": ["ceramic", 0], "OnLayer": ["stone", 1], "Tyre2": ["plastic", 2],
        "SpareTyre": ["rubber", -1], "Tagged": ["cardboard", 3], "Mistagged": ["wood", -1],
        "Slippery": ["custom", 4], "Textured": ["rubber", 5], "One": ["stone", 6], "One2": ["wood", -1],
        "Oak": ["brass", 7], "MithrilBar": ["metal", -1], "Bottle": ["wood", -1],
        "Imported": ["ceramic", -1], "Banded": ["wood", -1], "Shaded": ["glass", -1],
        "Arrow": ["metal", 8], "Robot": ["none", -1], "Hand": ["none", -1],
        "Upright": ["none", -1], "House": ["stone", 9], "Jar": ["glass", -1],
        "InnerTyre": ["glass", 0], "Tyre3": ["plastic", 2],
    });
    assert_eq!(outcome.facts["given"], expected);
    assert_eq!(outcome.facts["warnings"], json!([]));
}

#[test]
fn a_mistaken_rule_is_one_warning_and_the_rest_plays_on() {
    let outcome = play("mistakes");
    let warnings =
        Vec::from_iter(outcome.log.lines().filter(|line| line.starts_with("WARNING: Clangor")));
    let expected = [
        ["the word \"foo\"", "cheese"],
        ["material of rule 0", "brie"],
        ["surface of rule 0", "lava"],
        ["rule 2 (\"Lonely\") matches nothing", "is in the group \"nobody\""],
        ["rule 3 matches nothing", "earlier rules"],
        ["rule 4 matches nothing", "all of its conditions"],
        ["rule 6 matches nothing", "no AudioStreamPlayer3D"],
    ];
    assert_eq!(warnings.len(), expected.len(), "{warnings:#?}");
    for (warning, parts) in warnings.iter().zip(expected) {
        assert!(parts.iter().all(|part| warning.contains(part)), "{warning}");
    }
    assert!(takes(&outcome)["bell"].peak_db() > -40.0);
}

#[test]
fn the_rules_add_nothing_to_a_scene_that_is_saved() {
    let outcome = play("saving");
    let [before, after]: [Value; 2] = outcome.fact("saved");
    assert!(outcome.ears()[0].peak_db() > -40.0);
    assert_eq!(before, after);
}

#[test]
fn a_body_at_rest_in_a_large_level_is_heard_however_it_is_woken() {
    under_godots("rules", "waking", |outcome| {
        assert_eq!(outcome.fact::<[u32; 2]>("at_rest"), [0, 0]);
        let heard: [f32; 4] = outcome.fact("heard");
        for (heard, expected) in heard.into_iter().zip([2.0, 2.0, 2.0, 3.13]) {
            assert!((heard / expected - 1.0).abs() < 0.15, "{heard} for {expected} m/s");
        }
    });
}

#[test]
fn steps_and_props_follow_what_is_seen_at_that_point_of_a_floor() {
    type Strips = ([Vec<String>; 3], [String; 3]);
    for (class, engine) in &ENGINES {
        let outcome = under(engine).run("ruled_floors", json!({ "body": class })).clean();
        let floors: BTreeMap<String, Strips> = outcome.fact("floors");
        assert_eq!(floors.len(), 8);
        for (kind, (steps, blows)) in floors {
            let strips = [("wood", "wood"), ("metal", "metal"), ("gravel", "stone")];
            for (index, strip) in strips.into_iter().enumerate() {
                let (surface, material) = if kind == "by_hand" { ("mud", "glass") } else { strip };
                let (steps, blow) = (&steps[index], &blows[index]);
                let is_heard =
                    blow.contains(&format!(": {material}, -")) && !blow.contains("-120 dB");
                let is_walked = !steps.is_empty() && steps.iter().all(|step| step == surface);
                assert!(is_walked && is_heard, "{class}, {engine}, {kind}: {steps:?}, {blow}");
            }
        }
    }
}

#[test]
fn the_overlay_shows_contacts_and_says_why_a_body_is_silent() {
    let outcome = play("overlay");
    let shown = outcome.fact::<Vec<String>>("shown").join("\n");
    for line in [
        "hit at 3.",
        "Jar: glass, -",
        "StoneFloor: stone, -",
        "Mute\nsilenced by rule 0 (\"[b]Hush\")",
        "Shapeless\nsilent, as",
        "Guard\nsilent, as it is a character",
        "Off\nsilent, as it is disabled",
    ] {
        assert!(shown.contains(line), "{line} is not in:\n{shown}");
    }
    assert_eq!(outcome.facts["hidden"], json!([]));
}

#[test]
fn levels_come_and_go_and_the_game_quits_while_their_rules_are_at_work() {
    assert_eq!(play("levels").facts["heard"], json!([0, 1, 2, 3]));
}

//! What is a floor, what is not, and which bodies Clangor leaves alone.

use std::collections::BTreeMap;

use clangor_tests::Steps;

use super::{Impacts, under_each, under_godots};

/// The speed of a fall of half a metre.
const LANDING: f32 = 3.13;

fn lands(impacts: &Impacts) -> bool {
    impacts.first().is_some_and(|(_, speed)| (speed / LANDING - 1.0).abs() < 0.15)
}

#[test]
fn terrain_with_or_without_a_node_is_a_floor_until_it_is_freed() {
    under_each("colliders", "terrain", |outcome| {
        let landings: BTreeMap<String, (Impacts, f32, f32)> = outcome.fact("landings");
        assert_eq!(landings.len(), 9);
        for (title, (impacts, rest, after)) in landings {
            assert!(lands(&impacts) && (rest - 0.1).abs() < 0.03 && after < -1.0, "{title}");
        }
    });
}

#[test]
fn steps_sound_on_a_floor_that_has_no_body_node() {
    under_godots("colliders", "terrain_steps", |outcome| {
        let [owned, bare]: [Steps; 2] = ["owned", "steps"].map(|key| outcome.fact(key));
        assert!(owned.len() >= 4 && owned.iter().all(|step| step.2 == "gravel"));
        assert!(bare.len() >= 4 && bare.iter().all(|step| step.2 != "gravel"));
    });
}

#[test]
fn a_disabled_body_is_gone() {
    under_each("colliders", "disabled", |outcome| {
        let rest: BTreeMap<String, f32> = outcome.fact("rest");
        assert_eq!(rest.len(), 5);
        for (kind, height) in rest {
            let expected = if kind == "restored" || kind == "kept active" { 1.0 } else { 0.0 };
            assert!((height - expected).abs() < 0.03, "{kind}");
        }
    });
}

#[test]
fn a_conveyor_carries_in_silence_and_scrapes_what_is_held_back() {
    under_each("colliders", "conveyors", |outcome| {
        let ([belt, turntable], [left, _]): ([f32; 2], _) =
            (outcome.fact("speeds"), outcome.ears());
        assert!((belt - 1.0).abs() < 0.05 && (turntable - 0.5).abs() < 0.05);
        let [riding, held] = [3.0..3.9, 4.6..5.2].map(|span| left.during(span).rms_db());
        assert!(riding < -90.0 && held > -80.0, "{riding} and {held} dB");
    });
}

#[test]
fn a_body_meets_only_what_is_in_its_own_world() {
    under_each("colliders", "worlds", |outcome| {
        let [outside, inside, beside]: [f32; 3] = outcome.fact("rest");
        assert!(outside.abs() < 0.03 && (inside - 1.0).abs() < 0.03 && beside < -5.0);
    });
}

#[test]
fn silent_bodies_are_left_as_they_are_and_are_heard_on_voiced_ones() {
    under_each("colliders", "bystanders", |outcome| {
        assert_eq!(outcome.fact::<[u32; 4]>("reported"), [0; 4]);
        assert_eq!(outcome.number("/signals"), 0.0);
        assert!(lands(&outcome.fact("on_body")) && lands(&outcome.fact("on_shelf")));
    });
}

#[test]
fn a_character_with_no_material_neither_bangs_nor_scrapes_its_floor() {
    under_godots("colliders", "capsules", |outcome| {
        assert!(outcome.fact::<[f32; 2]>("heights").iter().all(|&height| height > 0.1));
        assert!(outcome.ears()[0].peak_db() < -100.0);
    });
}

#[test]
fn a_body_rings_on_after_its_shape_is_disabled() {
    under_godots("colliders", "switched_off", |outcome| {
        let landed = outcome.number("/landed");
        assert!(outcome.ears()[0].during(landed + 0.15..landed + 0.2).rms_db() > -80.0);
    });
}

#[test]
fn an_xr_origin_lands_from_a_small_jump_and_takes_no_late_step() {
    let outcome = clangor_tests::Project::cases()
        .run("colliders", serde_json::json!({ "scene": "rig" }))
        .clean();
    let landings: [f32; 2] = outcome.fact("landings");
    assert!((landings[0] - outcome.number("/landed")).abs() < 0.05, "{}", outcome.facts);
    assert!(
        outcome.fact::<[f32; 4]>("lateness").iter().all(|&late| late < 0.65),
        "{}",
        outcome.facts
    );
}

use clangor_tests::{Outcome, Project};
use serde_json::json;

use super::{Impacts, under_each};

fn run(scene: &str, grasp: bool) -> Outcome {
    Project::cases().run("hand", json!({ "scene": scene, "grasp": grasp })).clean()
}

/// Asserts that there was one blow, at `speed`, and that the hand felt it in the same frame.
fn assert_one_blow_was_felt(outcome: &Outcome, speed: f32) {
    let (impacts, felt): (Impacts, Impacts) = (outcome.fact("impacts"), outcome.fact("felt"));
    assert!(impacts.len() == 1 && (impacts[0].1 / speed - 1.0).abs() < 0.15, "{}", outcome.facts);
    assert!(felt[0].0 == impacts[0].0 && felt[0].1 > 0.3, "{}", outcome.facts);
}

#[test]
fn a_strike_is_felt_in_its_own_frame_and_a_grasp_damps_the_ring() {
    let [free, grasped] = [false, true].map(|grasp| run("damp", grasp));
    assert_one_blow_was_felt(&free, 1.3);
    let [free, grasped] = [free, grasped].map(|outcome| outcome.ears());
    assert_eq!(free[0].during(0.0..1.0), grasped[0].during(0.0..1.0));
    assert!(free[0].during(1.2..1.4).rms_db() > grasped[0].during(1.2..1.4).rms_db() + 40.0);
}

#[test]
fn a_hand_pushes_a_box_along() {
    under_each("hand", "push", |outcome| {
        assert!((outcome.number("/x") - 1.04).abs() < 0.1);
        assert!(outcome.ears()[1].during(1.9..2.4).rms_db() > -60.0);
    });
}

#[test]
fn a_hand_lifts_and_throws() {
    under_each("hand", "throw", |outcome| {
        assert!(outcome.fact::<bool>("held") && (outcome.number("/lifted") - 1.19).abs() < 0.03);
        assert!((outcome.number("/speed") - 4.0).abs() < 0.4);
        assert!(outcome.ears()[0].during(3.0..3.6).peak_db() > -40.0);
    });
}

#[test]
fn a_held_mallet_strikes_and_the_hand_feels_it() {
    under_each("hand", "mallet", |outcome| {
        assert!(outcome.fact::<bool>("held"));
        assert_one_blow_was_felt(&outcome, 1.7);
    });
}

#[test]
fn a_bare_hand_strikes_and_grasps() {
    let outcome = run("bare_hand", false);
    assert!(
        matches!(outcome.fact::<Impacts>("impacts")[..], [(_, 1.1..1.3)]) && outcome.fact("held"),
        "{}",
        outcome.facts
    );
}

#[test]
fn a_squeeze_crushes_as_far_as_it_goes() {
    under_each("hand", "squeeze", |outcome| {
        assert!(matches!(outcome.fact::<[f32; 3]>("progress"), [0.0, 0.5..0.8, 1.0]));
        let [left, _] = outcome.ears();
        assert!(left.during(2.5..3.4).peak_db() < -80.0 && left.during(3.5..4.0).peak_db() > -35.0);
        assert!(outcome.fact::<Impacts>("felt").iter().any(|pulse| pulse.0 > 3.5));
    });
}

#[test]
fn a_foot_crushes_what_it_treads_on() {
    let outcome = run("tread", false);
    assert!(matches!(outcome.fact::<[f32; 2]>("progress"), [0.9..=1.0, 0.0]), "{}", outcome.facts);
    assert!(outcome.ears()[0].peak_db() > -35.0);
}

#[test]
fn a_body_passes_from_hand_to_hand() {
    under_each("hand", "hand_over", |outcome| {
        assert!(outcome.fact::<bool>("held") && outcome.number("/error") < 0.05);
    });
}

#[test]
fn a_hand_that_leaves_the_tree_lets_go_and_says_so() {
    let options = json!({ "scene": "leave", "type": "SoundBody" });
    let outcome = Project::cases().run("hand", options).clean();
    assert!(outcome.fact::<bool>("held") && outcome.fact::<bool>("empty"));
    assert_eq!(outcome.number("/released"), 1.0);
}

#[test]
fn gestures_are_read_alike_from_each_profile_and_data_source_that_runtimes_give() {
    let [unknown, cameras, controller] = [0, 1, 2];
    let runtimes = [
        // A Quest's bare hands, as a project comes and with the data source asked for.
        ("khr/simple_controller", unknown, false),
        ("khr/simple_controller", cameras, false),
        ("ext/hand_interaction_ext", unknown, false),
        ("microsoft/hand_interaction", unknown, false),
        ("none", unknown, false),
        // Bare hands that a streaming runtime passes off as controllers.
        ("oculus/touch_controller", cameras, false),
        // Controllers that sense fingers.
        ("oculus/touch_controller", controller, true),
        ("valve/index_controller", unknown, true),
    ]
    .map(|(profile, source, is_held)| json!({ "profile": profile, "source": source, "is_held": is_held }));
    let outcome =
        clangor_tests::Project::cases().run("runtimes", json!({ "runtimes": runtimes })).clean();
    let gestures: Vec<[String; 3]> = outcome.fact("gestures");
    assert_eq!(gestures.len(), runtimes.len());
    for (seen, runtime) in gestures.iter().zip(runtimes) {
        assert_eq!(seen, &["open", "pinch", "grasp"], "{runtime}");
    }
}

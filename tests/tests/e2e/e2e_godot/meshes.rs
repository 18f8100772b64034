//! Bodies ring as their visible meshes.

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::json;

/// Euler and Bernoulli's lowest mode of a steel bar that is 40 cm long and 1 cm thick, and its second.
const NOTE: f32 = 324.3;
const SECOND: f32 = 893.9;

fn knocks(outcome: &Outcome) -> Vec<Sound> {
    let [left, _] = outcome.ears();
    outcome.fact::<Vec<f32>>("knocks").iter().map(|&time| left.during(time..time + 1.4)).collect()
}

fn level(sound: &Sound, note: f32) -> f32 {
    sound.during(0.2..0.7).windowed_spectrum().band_db(0.97 * note..1.03 * note)
}

fn assert_note(sound: &Sound, expected: f32) {
    let found = sound.during(0.2..0.7).windowed_spectrum().strongest(100.0..1.5 * expected);
    assert!((found / expected - 1.0).abs() < 0.02, "{found} Hz for {expected} Hz");
}

#[test]
fn a_body_rings_as_its_mesh_unless_it_is_told_otherwise() {
    let outcome = Project::cases().run("meshes", json!({ "scene": "sources" })).clean();
    // The mesh, the collider, a mesh of the node's own, a scaled one, two parts, and twice by a rule.
    for (knock, thickness) in knocks(&outcome).iter().zip([1.0, 2.0, 0.5, 1.5, 1.0, 1.0, 1.0]) {
        assert_note(knock, thickness * NOTE);
    }
    // A primitive is not solved, and the rule's bar is the first one again.
    assert_eq!(outcome.number("/cached"), 3.0);
}

#[test]
fn a_mode_is_not_heard_from_a_blow_on_its_node() {
    let all = knocks(&Project::cases().run("meshes", json!({ "scene": "place" })).clean());
    let balance = |sound| level(sound, NOTE) - level(sound, SECOND);
    assert!(balance(&all[0]) > balance(&all[1]) + 30.0);
}

#[test]
fn a_mesh_that_cannot_be_solved_is_warned_of_once_and_the_collider_rings() {
    let outcome = Project::cases().run("meshes", json!({ "scene": "unsolvable" }));
    assert_eq!(
        outcome.log.matches("it has no triangle with any area").count(),
        1,
        "{}",
        outcome.log
    );
    assert!(outcome.errors().iter().all(|line| line.contains("WARNING")), "{}", outcome.log);
    assert_note(&knocks(&outcome)[1], 2.0 * NOTE);
}

#[test]
fn a_glass_sings_while_it_stands_and_not_while_it_lies_or_is_held() {
    for (kind, engine) in [
        ("SoundBody", "Jolt Physics"),
        ("RigidBody3D", "Jolt Physics"),
        ("RigidBody3D", "GodotPhysics3D"),
    ] {
        let project =
            Project::cases().with_settings(&format!("[physics]\n3d/physics_engine=\"{engine}\""));
        let all = knocks(&project.run("meshes", json!({ "scene": "holds", "type": kind })).clean());
        let left = Vec::from_iter(all.iter().map(|own| own.during(0.9..1.0).rms_db()));
        assert!(all.iter().all(|own| own.peak_db() > -40.0), "{kind}, {engine}");
        assert!(
            left[0] > all[0].during(0.4..0.5).rms_db() - 30.0
                && left[1].max(left[2]) < left[0] - 30.0,
            "{kind}, {engine}: {left:?}"
        );
    }
}

#[test]
fn an_audition_is_what_the_scene_plays_where_it_is_struck() {
    let outcome = Project::cases().run("meshes", json!({ "scene": "audition" })).clean();
    let [middle, node] = ["middle", "node"].map(|name| {
        let bytes = std::fs::read(outcome.project.path(name)).unwrap();
        Sound::new(
            bytes.as_chunks().0.iter().map(|&pair| f32::from(i16::from_le_bytes(pair)) / 32768.0),
            48e3,
        )
    });
    let scene = &knocks(&outcome)[0];
    assert_note(&middle, NOTE);
    assert!(outcome.fact::<bool>("misses") && level(&middle, NOTE) > level(&node, NOTE) + 15.0);
    let fall = |sound: &Sound| level(sound, NOTE) - level(&sound.during(0.3..1.1), NOTE);
    assert!(
        (fall(&middle) - fall(scene)).abs() < 0.5,
        "{} dB, and {} in the scene",
        fall(&middle),
        fall(scene)
    );
}

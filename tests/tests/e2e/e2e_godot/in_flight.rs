//! Sound that has left a node arrives, whatever then happens to the node.

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::json;

use super::{ENGINES, under};

/// The first `seconds` of a scene with its disturbance, and without.
fn takes(outcome: &Outcome, scene: &str, seconds: f32) -> [Sound; 2] {
    let (starts, [left, _]): ([f32; 2], _) = (outcome.fact(scene), outcome.ears());
    starts.map(|start| left.during(start..start + seconds))
}

#[test]
fn freeing_removing_pooling_and_an_origin_shift_change_nothing_that_is_heard() {
    let scenes = [
        "freed_on_finished",
        "echo_of_a_removed_node",
        "echo_of_a_pooled_node",
        "pooled",
        "origin_shift",
    ];
    let outcome = Project::cases().run("in_flight", json!({ "scenes": scenes })).clean();
    for scene in scenes {
        let [disturbed, plain] = takes(&outcome, scene, 0.6);
        let mut compared = 0;
        for span in (0..30).map(|at| 0.02 * at as f32..0.02 * (at + 1) as f32) {
            let [found, expected] =
                [&disturbed, &plain].map(|take| take.during(span.clone()).rms_db().max(-90.0));
            assert!((found - expected).abs() < 0.5, "{scene}: {found} for {expected} dB, {span:?}");
            compared += usize::from(expected > -90.0);
        }
        assert!(compared >= 10, "{scene} is nearly silent");
    }
}

#[test]
fn a_body_that_is_freed_on_impact_rings() {
    for (class, engine) in ENGINES {
        let options = json!({ "type": class, "scenes": ["broken_on_impact"] });
        let outcome = under(engine).run("in_flight", options).clean();
        let [broken, whole] = takes(&outcome, "broken_on_impact", 0.5).map(|take| take.peak_db());
        assert!(
            whole > -70.0 && (broken - whole).abs() < 3.0,
            "{class}, {engine}: {broken} for {whole} dB"
        );
    }
}

#[test]
fn a_body_that_is_put_back_in_its_pool_on_impact_rings_where_it_was() {
    let outcome =
        Project::cases().run("in_flight", json!({ "scenes": ["put_back_on_impact"] })).clean();
    let [pooled, left] =
        takes(&outcome, "put_back_on_impact", 0.7).map(|take| take.during(0.4..0.7).rms_db());
    assert!(left > -80.0 && (pooled - left).abs() < 4.0, "{pooled} for {left} dB");
}

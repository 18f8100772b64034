//! What a running game can do to its nodes.

use clangor_tests::Project;
use serde_json::json;

#[test]
fn two_hundred_scene_changes_leave_no_gap_no_stuck_sound_and_no_memory() {
    let outcome = Project::cases().run("churn", json!({ "scene": "scenes" })).clean();
    let ([left, right], starts, memory): (_, Vec<f32>, Vec<f32>) =
        (outcome.ears(), outcome.fact("starts"), outcome.fact("memory"));
    for start in starts {
        let [left, right] =
            [&left, &right].map(|ear| ear.during(start + 0.1..start + 0.16).rms_db());
        assert!(
            (-30.0..-8.0).contains(&left) && left > right,
            "{left} and {right} dB at {start} s"
        );
    }
    assert!(left.during(left.duration() - 0.5..left.duration()).peak_db() < -100.0);
    assert_eq!(outcome.number("/stats/voices"), 0.0);
    println!("{} MB after 50 scenes, and {} MB after 200", memory[49], memory[199]);
    // One leaked room or effect a scene would be over 30 MB.
    assert!(memory[199] - memory[49] < 3.0, "{memory:?}");
}

#[test]
fn a_node_sounds_on_when_it_is_moved_or_copied_and_stops_when_it_leaves() {
    let outcome = Project::cases().run("churn", json!({ "scene": "nodes" })).clean();
    let ears = outcome.ears();
    let at =
        |start: f32| ears.each_ref().map(|ear| ear.during(start + 0.15..start + 0.48).rms_db());
    let [near, far] = at(0.0);
    assert!(near > far + 6.0);
    for (start, expected) in
        [(0.5, [far, near]), (1.0, [near; 2]), (1.5, [near, far]), (2.5, [near, far])]
    {
        assert!(
            (0..2).all(|ear| (at(start)[ear] - expected[ear]).abs() < 1.0),
            "{:?} at {start}",
            at(start)
        );
    }
    assert!(at(2.0)[0] < -120.0 && at(3.3)[0] < -120.0 && outcome.fact::<bool>("freed"));
}

#[test]
fn wild_values_in_every_property_stay_finite_and_under_the_ceiling() {
    for seed in 1..=2 {
        let outcome = Project::cases().run("wild", json!({ "seed": seed }));
        assert!(outcome.number("/knobs") > 90.0);
        for ear in outcome.ears() {
            assert!(ear.samples.iter().all(|sample| sample.is_finite()) && ear.peak_db() < -1.0);
            let last = ear.during(ear.duration() - 0.3..ear.duration()).rms_db();
            assert!((-30.0..-15.0).contains(&last), "it ends at {last} dB");
        }
    }
}

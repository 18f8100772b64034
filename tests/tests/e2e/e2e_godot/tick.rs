//! The game's tick neither waits nor falls with one of its nodes.

use clangor_tests::Project;
use serde_json::json;

#[test]
fn the_game_goes_on_while_a_loop_a_room_or_a_save_is_decoded() {
    // Each state is the count of pending jobs, whether the file is there, and the node's volume.
    for (scene, afterwards) in [
        ("loop", json!([0, false, 0])),
        ("response", json!([0, false, 0])),
        ("save", json!([0, true, -6])),
    ] {
        let project = Project::cases();
        let godot = project.headless();
        let outcome =
            project.start_case(godot, "godot", "worker", json!({ "scene": scene })).finish();
        assert_eq!(outcome.facts["meanwhile"], json!([1, false, 0]), "{scene}");
        assert_eq!(outcome.facts["afterwards"], afterwards, "{scene}");
    }
}

#[test]
fn a_panic_is_reported_once_and_the_other_nodes_go_on() {
    let outcome = Project::cases().run("panic", json!({}));
    let errors = outcome.errors();
    assert!(
        matches!(errors[..], [only] if only.contains("mapping is turned off after an internal error")),
        "{errors:?}"
    );
    // Two seconds of a clock whose period is four.
    assert!((outcome.number("/state") - 0.5).abs() < 0.02);
    assert!(outcome.ears()[0].during(1.5..1.9).rms_db() > -30.0);
}

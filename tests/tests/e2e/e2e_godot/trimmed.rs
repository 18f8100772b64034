//! Export templates that have had classes taken out.

use clangor_tests::{Outcome, Project};
use serde_json::json;

/// Runs the case in a Godot that hides what starts with one of the `hidden` words.
fn run_without(hidden: &str) -> Outcome {
    let project = Project::cases();
    let (library, moved) = (
        project.path("addons/clangor/bin/linux-x86_64/libclangor_godot.so"),
        project.path("clangor.so"),
    );
    std::fs::rename(&library, &moved).unwrap();
    std::fs::rename(project.compile_stand_in("trimmer"), library).unwrap();
    let mut godot = project.headless();
    godot.args(["--fixed-fps", "60"]).env("HIDDEN", hidden).env("CLANGOR_LIBRARY", moved);
    project.start_case(godot, "offline", "trimmed", json!({})).finish()
}

#[test]
fn a_ball_is_heard_without_xr_2d_navigation_networking_csg_or_gridmaps() {
    let hidden =
        "XR OpenXR Navigation PhysicsServer2D ENet CSG GridMap Label3D SoftBody AudioStreamOgg";
    let outcome = run_without(hidden).clean();
    assert!(
        outcome.ears()[0].peak_db() > -40.0 && outcome.number("/steps") > 0.0,
        "{}",
        outcome.facts
    );
}

#[test]
fn a_method_that_is_absent_is_named_once_and_the_game_runs() {
    let outcome = run_without("get_world_scale");
    let errors = outcome.errors();
    assert!(
        errors.len() == 1 && errors[0].contains("has no XRServer.get_world_scale"),
        "{errors:?}"
    );
}

#[test]
fn without_3d_physics_there_is_one_clear_message_and_the_game_runs() {
    let outcome = run_without("PhysicsServer3D World3D");
    let errors = outcome.errors();
    assert!(
        errors.len() == 1 && errors[0].contains("has no PhysicsServer3D, World3D."),
        "{errors:?}"
    );
    assert!(!outcome.fact::<bool>("is_loaded"));
}

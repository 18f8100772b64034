use clangor_tests::{Outcome, Project, Steps};
use serde_json::json;

#[test]
fn each_display_has_its_own_flag() {
    let outcome = Project::cases().run("displays", json!({})).clean();
    let (mesh, classes) = (["MeshInstance3D"], outcome.fact::<[[String; 1]; 6]>("classes"));
    assert_eq!(classes, [mesh, mesh, mesh, ["SpotLight3D"], mesh, ["Label3D"]]);
    // A cardioid reaches back by an eighth of its length.
    let extents =
        ["radiation", "sensitivity", "laser"].map(|display| outcome.fact::<[f32; 2]>(display));
    assert!(
        matches!(
            extents,
            [
                [-0.039..-0.036, 0.299..0.301],
                [-0.301..-0.299, 0.299..0.301],
                [-0.01..0.01, 9.99..10.01]
            ]
        ),
        "{extents:?}"
    );
    assert!(outcome.fact::<String>("text") == "[b]%s[/b] é" && outcome.number("/left") == 0.0);
    assert!(
        (outcome.number("/arrow") - 1.0).abs() < 0.05 && outcome.fact::<bool>("kept"),
        "{}",
        outcome.facts
    );
    // The noise's −17 dB is 0.72 of the way from −60.
    assert!(
        matches!(outcome.fact::<[f32; 2]>("heights"), [2.49..2.51, 7.05..7.3]),
        "{}",
        outcome.facts
    );
}

fn lean(project: Project, scene: &str) -> Outcome {
    project.run("lean", json!({ "scene": scene })).clean()
}

#[test]
fn leaning_climbs_a_step_slides_along_a_wall_and_makes_footsteps() {
    for engine in ["Jolt Physics", "GodotPhysics3D"] {
        let outcome = lean(super::under(engine), "ground_mode");
        let places: [[f32; 3]; 3] = outcome.fact("places");
        assert!(
            matches!(
                places,
                [
                    [1.8..2.8, 0.19..0.21, _],
                    [4.4..5.4, -0.01..0.01, _],
                    [6.25..6.45, -0.01..0.01, ..-3.5]
                ]
            ),
            "{places:?}"
        );
        assert!(outcome.fact::<Steps>("steps").len() >= 8 && outcome.ears()[0].peak_db() > -40.0);
    }
}

#[test]
fn a_player_flies_falls_rides_and_recentres() {
    let places: [[f32; 3]; 4] = lean(Project::cases(), "modes").fact("places");
    assert!((3.3..4.2).contains(&places[0][1]), "{places:?}");
    assert!(places[1..].as_flattened().iter().all(|offset| offset.abs() < 0.01), "{places:?}");
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn swaying_causes_no_drift() {
    let file = clangor_measure::reference_data("gait/body_sway.csv");
    let text = std::fs::read_to_string(file).unwrap();
    let head =
        |row: &str| row.split(',').skip(1).take(3).map(|cell| cell.parse().unwrap()).collect();
    let path: Vec<Vec<f32>> = text.lines().skip(1).map(head).collect();
    let outcome = Project::cases().run("lean", json!({ "scene": "sway", "path": path })).clean();
    assert!(path.len() > 200 && outcome.number("/drift") < 1e-4, "{}", outcome.facts);
}

#[test]
fn locked_to_its_parent_a_sideways_lean_circles_it() {
    // About 6 m of travel at a radius of 4 m is a quarter of a turn.
    let found: [f32; 3] = lean(Project::cases(), "circle").fact("circle");
    assert!(matches!(found, [3.8..4.15, 4.0..4.15, 0.0..0.001]), "{found:?}");
}

#[test]
fn leaning_scales_with_the_world_and_the_ring_and_the_vignette_show_it() {
    let outcome = lean(Project::cases(), "scaled");
    assert!(
        matches!(outcome.fact::<[f32; 2]>("speeds"), [0.98..1.02, 9.8..10.2]),
        "{}",
        outcome.facts
    );
    assert!((outcome.number("/offset") - 4.5).abs() < 0.1, "{}", outcome.facts);
    assert!((outcome.number("/vignette") - 0.6).abs() < 0.01 && !outcome.fact::<bool>("veiled"));
}

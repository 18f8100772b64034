use clangor_tests::{Outcome, Project, expect_rewiring};
use serde_json::{Value, json};

fn run(case: &str, scene: &str, by: &str) -> Outcome {
    let outcome = Project::cases().run(case, json!({ "scene": scene, "by": by })).clean();
    println!("{}", outcome.facts);
    outcome
}

fn assert_near<const N: usize>(outcome: &Outcome, key: &str, expected: [f32; N]) {
    let found: Vec<f32> = outcome.fact(key);
    let is_near =
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.03);
    assert!(is_near && found.len() == N, "{key}: {found:?}");
}

#[test]
fn the_mouse_rewires_a_scene() {
    expect_rewiring(&run("rewire", "", "mouse"));
}

#[test]
fn bare_hands_rewire_a_scene() {
    expect_rewiring(&run("rewire", "", "fingers"));
}

#[test]
fn every_action_is_done_saved_loaded_undone_and_redone() {
    let outcome = run("menu", "everything", "script");
    let [first, built, spoilt, loaded, unloaded, undone, redone]: [Value; 7] =
        outcome.fact("states");
    let nodes = built["nodes"].as_array().unwrap();
    assert!(nodes.len() == 3 && nodes[0][3] == "glass" && built["floors"] == json!(["sand"]));
    assert_eq!(
        nodes[2].as_array().unwrap()[..6],
        *json!(["Sound", true, "flanger", "", 4.0, true]).as_array().unwrap()
    );
    // 75° is three quarters of the way round a dial of 300°.
    assert_eq!(built["lines"], json!([["Sound", "Old", 100], ["Sound", "SoundListener", 150]]));
    let heard =
        outcome.ears()[0].during(outcome.number("/tone") + 0.2..outcome.number("/tone") + 0.6);
    assert!((heard.windowed_spectrum().strongest(50.0..5e3) - 440.0).abs() < 5.0);
    assert!(outcome.number("/disconnected") == 1.0 && spoilt["lines"] == json!([]));
    assert_eq!((&loaded, &unloaded, &undone, &redone), (&built, &spoilt, &first, &built));

    let mut render = std::process::Command::new(xtask::target().join("release/clangor"));
    render.args(["render", "--seconds", "1", "-o"]).arg(outcome.project.path("saved.wav"));
    assert!(render.arg(outcome.project.path("saved.toml")).status().unwrap().success());
    let [left, _] = clangor_measure::Sound::read(&outcome.project.path("saved.wav"));
    assert!((left.windowed_spectrum().strongest(50.0..5e3) - 440.0).abs() < 5.0);
}

#[test]
fn undoing_and_loading_lose_nothing_of_a_levels_own_node() {
    let outcome = run("menu", "keeping", "script");
    assert_eq!(outcome.fact::<[bool; 2]>("playing"), [true, false]);
    assert!(outcome.fact::<bool>("whole") && outcome.number("/listeners") == 1.0);
}

#[test]
fn a_deletion_can_be_undone_after_a_load_has_been_undone_and_forgotten() {
    let outcome = run("menu", "forgetting", "script");
    assert!(outcome.fact::<bool>("loaded") && outcome.fact::<bool>("back"));
}

#[test]
fn a_hand_that_trembles_on_a_border_stays_on_one_wedge() {
    let outcome = run("menu", "tremble", "script");
    assert!(outcome.number("/while_trembling") == 0.0 && outcome.number("/hovers") == 3.0);
}

#[test]
fn targets_and_the_player_can_be_freed_while_the_menu_is_open() {
    let outcome = run("menu", "vanish", "script");
    assert_eq!(outcome.fact::<Vec<String>>("targets"), ["First", "", "Second", ""]);
    assert!(outcome.fact::<bool>("open") && outcome.number("/lines") == 0.0);
    assert!((outcome.number("/volume") + 15.0).abs() < 0.5 && !outcome.log.contains("leaked"));
}

#[test]
fn a_users_own_menu_works_with_a_camera_alone() {
    let outcome = run("menu", "own", "mouse");
    assert_eq!(outcome.fact::<[String; 2]>("picked"), ["[b]100% é", "Target"]);
    assert!((outcome.number("/tempo") - 132.0).abs() < 0.01);
    assert!(outcome.ears()[0].during(outcome.number("/start")..9.0).peak_db() > -30.0);
}

#[test]
fn each_technique_selects_its_own_node() {
    let outcome = run("manipulate", "techniques", "fingers");
    assert_eq!(outcome.fact::<Vec<String>>("chosen"), ["-A", "-B", "-C", "-D", "BCD"]);
    assert_eq!(outcome.fact::<Vec<String>>("gestures"), ["point", "open", "grasp", "pinch"]);
    assert!(outcome.number("/fist") > 0.9 && outcome.number("/pinch") > 0.99);
}

#[test]
fn one_hand_moves_and_turns_and_two_scale_as_well() {
    let outcome = run("manipulate", "moving", "script");
    assert_near(&outcome, "near", [0.5, 1.0, -0.3, 90.0, 1.0]);
    assert_near(&outcome, "far", [-3.7, 1.6, -0.3, 90.0, 1.0]);
    assert_near(&outcome, "pushed", [0.0, 1.6, -8.0, 0.0, 1.0]);
    assert_near(&outcome, "both", [0.0, 1.3, -0.5, 90.0, 3.0]);
}

#[test]
fn a_hold_that_follows_another_at_once_carries_its_own_node() {
    let outcome = run("manipulate", "swapping", "script");
    assert_near(&outcome, "first", [0.6, 1.0, -0.4, 0.0, 1.0]);
    assert_near(&outcome, "second", [-0.4, 1.3, -0.4, 0.0, 1.0]);
}

#[test]
fn rolling_the_hand_or_the_head_narrows_the_focus() {
    let outcome = run("manipulate", "focusing", "script");
    // Two fifths of the roll is a factor of 2² − 1, which leaves an eighth at the side.
    assert_near(&outcome, "factors", [3.0, 0.0, 3.0]);
    let (start, [left, _]) = (outcome.number("/start"), outcome.ears());
    let [wide, narrow] = [0.3, 1.3].map(|at| left.during(start + at..start + at + 0.6).rms_db());
    assert!((wide - narrow - 18.06).abs() < 1.5, "{wide} {narrow}");
}

#[test]
fn a_lost_hand_lets_go_and_a_freed_node_is_dropped() {
    let outcome = run("manipulate", "losing", "fingers");
    assert_eq!(outcome.fact::<Vec<String>>("events"), ["grabbed", "released", "grabbed"]);
    assert!(matches!(outcome.fact::<[f32; 2]>("heights"), [1.5..1.7, 0.09..0.12]));
    assert_eq!(outcome.fact::<String>("left"), "");
}

#[test]
fn the_mouse_frames_turns_and_focuses_and_the_keys_travel() {
    let outcome = run("manipulate", "desktop", "mouse");
    assert!(
        outcome.fact::<String>("framed") == "N0N2"
            && (outcome.number("/factor") - 3.0).abs() < 0.01
    );
    assert_near(&outcome, "turned", [0.0, 1.6, -5.0, 90.0, 1.0]);
    assert!((outcome.number("/speed") - 1.4).abs() < 0.01);
}

//! Godot's editor, with a window.

use std::collections::BTreeMap;

use clangor_tests::{Project, Pulse};
use serde_json::{Value, json};

#[test]
fn the_editor_gives_sound_wires_undoes_and_auditions_and_opens_no_device() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    let settings = "config_version=5\n[editor_plugins]\nenabled=PackedStringArray(\"res://probe/plugin.cfg\")\n";
    std::fs::write(project.path("project.godot"), settings).unwrap();
    std::fs::write(project.path("cases/.gdignore"), "").unwrap();
    let mut godot = pulse.command("xvfb-run", &[project.folder()]);
    godot.args([
        "-a",
        "-s",
        "-screen 0 1400x900x24",
        "godot",
        "--editor",
        "--audio-driver",
        "Dummy",
    ]);
    godot
        .args(["--rendering-method", "gl_compatibility", "--disable-render-loop", "--path"])
        .arg(project.folder());
    let outcome = project.start(&mut godot, "device").finish().clean();

    assert!(outcome.number("/classes") >= 21.0 && outcome.facts["without_icon"] == json!([]));
    // What a wedge's value means depends on its action.
    assert_eq!(outcome.facts["without_range"], json!(["PieWedge.value"]));
    assert_eq!(outcome.facts["gizmos"], json!([1, 1]));
    assert_eq!(outcome.facts["materials"], json!([["rubber", "glass"], [], ["rubber", "glass"]]));
    assert_eq!(outcome.facts["lines"], json!([["Radio>Echo"], [], ["Radio>Echo"], []]));
    assert!(
        outcome.number("/wires") == 1.0
            && outcome.fact::<String>("saved").contains(r#"sink = NodePath("../Echo")"#)
    );
    for [heard, drawn, strongest] in outcome.fact::<[[f32; 3]; 2]>("auditions") {
        assert!(
            (0.05..0.6).contains(&heard) && (drawn - 1.0).abs() < 0.01 && strongest > 0.0,
            "{heard} {drawn}"
        );
    }
    assert_eq!(outcome.facts["clicks"], json!([0, 160]));
    // How far each reaches to the right, and its depth. A cardioid is 1.3 times as wide as long.
    let drawn = ["radiation", "connection", "room", "surface"]
        .map(|gizmo| [0, 1].map(|at| outcome.number(&format!("/drawn/{gizmo}/{at}"))));
    assert!(
        matches!(
            drawn,
            [[0.79..0.81, 1.0..1.05], [0.99..1.01, _], [3.0, 4.0], [2.49..2.51, 6.99..7.01]]
        ),
        "{drawn:?}"
    );
    assert!(matches!(outcome.fact::<[f32; 2]>("widths"), [7.94..8.06, 6.0]), "{}", outcome.facts);
    let warnings: BTreeMap<String, String> = outcome.fact("warnings");
    println!("{warnings:#?}");
    for (class, fix) in [
        ("FootstepSurface", "under a floor's body"),
        ("FootstepWalker", "gravel"),
        ("HumanJoystick", "XROrigin3D"),
        ("OscLink", "127.0.0.1"),
        ("Pieglass", "mouse"),
        ("SonarDisplay", "water"),
        ("SoundBody", "mass"),
        ("SoundConnection", "set both"),
        ("SoundHand", "collision_mask"),
        ("SoundListener", "binaural"),
        ("SoundManipulator", "sticky_finger"),
        ("SoundNode", "set stream"),
        ("SoundRoom", "concrete"),
        ("SoundRules", "cheese"),
        ("Telepresence", "twelve random letters"),
    ] {
        assert!(
            warnings
                .get(class)
                .is_some_and(|warning| warning.to_lowercase().contains(&fix.to_lowercase())),
            "{class}"
        );
    }
    assert!(outcome.number("/height") == 3.0 && outcome.facts["output"] == "none");
    expect_a_level_to_get_its_sound(&outcome.facts["rules"]);
    expect_a_player_to_be_converted(&outcome.facts["rules"]["players"]);
}

fn expect_a_level_to_get_its_sound(facts: &Value) {
    let text = |key: &str| facts[key].as_str().unwrap();
    for line in
        [r#"type="SoundRules" parent=".""#, r#"type="FootstepWalker" parent="Hero""#, "0, -1, 0)"]
    {
        assert!(text("added").contains(line), "{}", text("added"));
    }
    assert_eq!(text("plain"), text("undone"));
    assert_eq!(
        (&facts["acoustics"], &facts["views"]),
        (&json!([true, false]), &json!([[2, true], [0, true]]))
    );
    let rows = &facts["rows"];
    assert_eq!(rows[0]["OilDrum"], json!(["metal", "\"drum\" in OilDrum"]));
    assert!(rows[0]["Hero"][0] == "silent" && rows[0]["Thing"][0] == "wood");
    assert_eq!(rows[2]["Thing"], json!(["glass", "rule 0 (\"Thing\")"]));
    assert!(rows[1] == json!({}) && rows[3] == rows[0] && facts["auditions"] == true);
    assert_eq!(text("corrected").matches(r#"[sub_resource type="SoundRule""#).count(), 1);
}

/// `scenes` are the saved scene before, after, after an undo and after a redo.
fn expect_a_player_to_be_converted(scenes: &Value) {
    let converted = scenes[1].as_str().unwrap();
    for part in [
        r#"name="Radio" type="SoundNode""#,
        r#"groups=["music"]"#,
        "unique_name_in_owner = true",
        "unit_size = 4.0",
        "3, 0, 0)",
        r#"name="Aerial" type="Node3D" parent="Radio""#,
        r#"signal="finished" from="Radio" to="Radio/Aerial""#,
        r#"signal="ready" from="." to="Radio""#,
    ] {
        assert!(converted.contains(part), "{part} is not in {converted}");
    }
    assert_eq!((&scenes[2], &scenes[3]), (&scenes[0], &scenes[1]));
}

#[test]
fn the_monitors_show_the_voices_and_the_load() {
    let outcome = Project::cases().run("streams", json!({ "scene": "monitors" })).clean();
    let [voices, load, underruns]: [f32; 3] = outcome.fact("monitors");
    assert!(voices == 2.0 && load > 0.0 && underruns == 0.0);
}

#[test]
fn every_audition_has_the_same_peak() {
    let outcome = Project::cases().run("streams", json!({ "scene": "auditions" })).clean();
    let peaks: [f32; 4] = outcome.fact("peaks");
    assert!(peaks.iter().all(|peak| (peak - 0.5).abs() < 0.001), "{peaks:?}");
}

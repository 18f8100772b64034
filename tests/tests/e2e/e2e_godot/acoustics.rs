//! Levels sound like their colliders.

use clangor_engine::scene::Scene;
use clangor_measure::Sound;
use clangor_tests::{Outcome, Project};
use serde_json::{Value, json};

const ON: &str = "[clangor]\nacoustics=true";

fn run(options: Value) -> Outcome {
    Project::cases().with_settings(ON).run("acoustics", options).clean()
}

/// Eyring's time at 1 kHz, for a room with this much absorbing area.
fn eyring(volume: f32, area: f32, absorbing: f32) -> f32 {
    0.161 * volume / (-area * (1.0 - absorbing / area).ln() + 0.0044 * volume)
}

/// When the sound from `start` on first comes within 12 dB of its peak, and by how much the left ear leads then.
fn arrival(ears: &[Sound; 2], start: f32) -> (f32, f32) {
    let [left, right] = ears.each_ref().map(|ear| ear.during(start..start + 0.12));
    let time = left.onset(left.peak_db() - 12.0).unwrap();
    let [left, right] = [left, right].map(|ear| ear.during(time - 0.002..time + 0.003));
    (time, right.lag_behind(&left, 200.0..1500.0, 0.001))
}

#[test]
fn a_hut_of_boxes_triangles_csg_or_cells_is_heard_from_its_door_and_rings_inside() {
    let engines = ["Jolt Physics", "GodotPhysics3D"].into_iter().cycle();
    for (build, engine) in ["boxes", "mesh", "csg", "grid"].into_iter().zip(engines) {
        let settings = format!("{ON}\n[physics]\n3d/physics_engine=\"{engine}\"");
        let outcome = Project::cases()
            .with_settings(&settings)
            .run("acoustics", json!({ "scene": "hut", "build": build }))
            .clean();
        let (ears, [near, far, inside]): (_, [f32; 3]) = (outcome.ears(), outcome.fact("clicks"));
        let ((sent, _), (heard, lead)) = (arrival(&ears, near), arrival(&ears, far));
        let (length, decay) =
            (1.0 + 343.0 * (heard - sent), ears[0].during(inside..inside + 3.4).decay_time(1000.0));
        println!("{build}: {length} m, the left ear {lead} s ahead, {decay} s");
        assert!((length - (3.5f32.hypot(3.0) + 0.5 + 3.5f32.hypot(2.5))).abs() < 0.4);
        // From 49°, Woodworth's formula gives 0.41 ms.
        assert!((0.0003..0.0007).contains(&lead));
        assert!((decay / eyring(105.0, 142.0, 140.0 * 0.04 + 2.0) - 1.0).abs() < 0.25);
    }
}

#[test]
fn a_door_is_followed_within_a_fifth_of_a_second_however_the_game_shuts_it() {
    for way in ["moved", "rigid", "disabled", "layer", "resized", "removed", "reparented", "cells"]
    {
        let build = if way == "cells" { "grid" } else { "boxes" };
        let outcome = run(json!({ "scene": "doors", "way": way, "build": build }));
        let ([left, _], delay) = (outcome.ears(), outcome.number("/stats/delay"));
        let [open, shut, again] =
            [1.8, 2.2, 3.2].map(|at| left.during(at + delay..at + delay + 0.1).rms_db());
        println!("{way}: {open} {shut} {again}");
        assert!(shut < open - 15.0 && (again - open).abs() < 3.0);
    }
}

#[test]
fn stone_takes_55_db_and_with_the_setting_off_the_wall_rays_take_their_15() {
    let [left, _] = run(json!({ "scene": "sealed" })).ears();
    let [on, off, again] = [1.0, 2.5, 4.0]
        .map(|at| left.during(at..at + 0.45).windowed_spectrum().band_db(100.0..300.0));
    assert!((off - on - 39.0).abs() < 3.0 && (again - on).abs() < 2.0, "{on} {off} {again}");
}

#[test]
fn a_blow_and_steps_come_from_the_door_from_their_first_sample_and_alike_each_time() {
    let [outcome, again] = [(); 2].map(|()| run(json!({ "scene": "contacts" })));
    let (ears, impacts): (_, super::Impacts) = (outcome.ears(), outcome.fact("impacts"));
    assert!(ears[0].samples == again.ears()[0].samples);
    let (_, lead) = arrival(&ears, impacts[0].0 - 0.02);
    let [left, right] =
        ears.map(|ear| ear.during(4.0..6.0).windowed_spectrum().band_db(1500.0..8000.0));
    assert!(lead > 0.0003 && left > right + 4.0, "{lead} s; {left} and {right} dB");
}

#[test]
fn each_triangle_absorbs_as_its_visible_material_does() {
    let outcome = run(json!({ "scene": "carpeted" }));
    let ([left, _], clicks): (_, [f32; 2]) = (outcome.ears(), outcome.fact("clicks"));
    for (click, floor) in clicks.into_iter().zip([0.4, 0.04]) {
        let (decay, expected) = (
            left.during(click..click + 2.9).decay_time(1000.0),
            eyring(144.0, 180.0, 48.0 * floor + 132.0 * 0.04),
        );
        assert!((decay / expected - 1.0).abs() < 0.25, "{decay} s for {expected}");
    }
}

#[test]
fn the_overlay_shows_the_path_and_the_room() {
    let outcome = run(json!({ "scene": "overlay" }));
    let labels = outcome.fact::<Vec<String>>("labels").join(" ");
    assert!(
        outcome.number("/lines") == 1.0
            && labels.contains("9.5 m")
            && (102..=108).any(|volume| labels.contains(&format!("{volume} m³"))),
        "{labels}"
    );
}

#[test]
fn a_scene_files_walls_block_sound_in_godot_and_are_saved_again() {
    let open = "version = 1\n[[listener]]\nname = 'Ears'\n\
        [[node]]\nname = 'Hiss'\nstream = 'phrase:noise'\nautoplay = true\nposition = [0, 0, -4]\n";
    let walled = format!(
        "{open}[[wall]]\nsize = [200, 200, 0.006]\nposition = [0, 0, -2]\nmaterial = 'glass'\n"
    );
    let [open, walled] =
        [open, &walled].map(|file| run(json!({ "scene": "scene_file", "file": file })));
    let level = |outcome: &Outcome| {
        outcome.ears()[0].during(0.5..0.9).windowed_spectrum().band_db(900.0..1100.0)
    };
    let loss = level(&open) - level(&walled);
    assert!((loss - (20.0 * 15_000f32.log10() - 47.0)).abs() < 2.0, "{loss}");
    let [loaded, saved] =
        ["walls.toml", "saved.toml"].map(|file| Scene::open(&walled.project.path(file)).unwrap());
    assert_eq!((saved.nodes.len(), saved.walls.len()), (1, 1));
    assert_eq!(
        (&saved.walls[0].body, saved.walls[0].head.position),
        (&loaded.walls[0].body, [0.0, 0.0, -2.0])
    );
}

#[test]
fn a_budget_that_is_out_of_range_is_named_and_the_acoustics_work_all_the_same() {
    let outcome = Project::cases()
        .with_settings(&format!("{ON}\nacoustics_budget=7"))
        .run("acoustics", json!({ "scene": "overlay" }));
    assert!(
        matches!(outcome.errors()[..], [error] if error.contains("acoustics_budget is 7")),
        "{:?}",
        outcome.errors()
    );
    assert_eq!(outcome.number("/lines"), 1.0);
}

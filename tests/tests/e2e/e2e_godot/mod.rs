//! Scenes played offline.

mod acoustics;
mod adoption;
mod colliders;
mod contacts;
mod demo;
mod drop;
mod editing;
mod editor;
mod exhibits;
mod graph;
mod hand;
mod in_flight;
mod lifecycle;
mod listening;
mod manual;
mod material;
mod mechanisms;
mod meshes;
mod mirror;
mod moved;
mod phantoms;
mod player;
mod properties;
mod rules;
mod scene_files;
mod space;
mod stream_kinds;
mod streams;
mod tick;
mod timing;
mod trimmed;
mod upgrade;
mod walk;

use clangor_tests::{Outcome, Project};

/// Each physics engine: the class of body that it moves, and Godot's own engine beside it.
const ENGINES: [(&str, &str); 3] = [
    ("SoundBody", "GodotPhysics3D"),
    ("RigidBody3D", "Jolt Physics"),
    ("RigidBody3D", "GodotPhysics3D"),
];

fn under(engine: &str) -> Project {
    Project::cases().with_settings(&format!("[physics]\n3d/physics_engine=\"{engine}\""))
}

/// Runs one scene of a case under each physics engine. A failure's output ends with the engine's name.
fn under_each(case: &str, scene: &str, check: impl Fn(Outcome)) {
    under_these(&ENGINES, case, scene, check);
}

/// The same under Godot's two engines, for a scene that chooses its own classes of body.
fn under_godots(case: &str, scene: &str, check: impl Fn(Outcome)) {
    under_these(&ENGINES[1..], case, scene, check);
}

fn under_these(engines: &[(&str, &str)], case: &str, scene: &str, check: impl Fn(Outcome)) {
    for (class, engine) in engines {
        let outcome =
            under(engine).run(case, serde_json::json!({ "type": class, "scene": scene })).clean();
        println!("{scene}: {class} under {engine}: {}", outcome.facts);
        check(outcome);
    }
}

/// The time and speed of each impact.
type Impacts = Vec<(f32, f32)>;

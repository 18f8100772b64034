//! Fills `tests/released/VERSION` from the addon and the command line that are built. See the
//! README in `tests/released`.

use std::f32::consts::TAU;

use clangor_measure::Sound;
use clangor_tests::free_port;
use clangor_tests::release::{self, FITTED_PITCH, PARTS, RECORD, Record};
use serde_json::json;

fn main() {
    let version = std::env::args().nth(1).expect("name the version, such as 0.2.0");
    let folder = release::releases().join(version);
    assert!(!folder.join(RECORD).exists(), "what a release has saved is never saved again");

    let project = release::project_with(&folder);
    let partial = |time: f32| 0.5 * (-8.0 * time).exp() * (TAU * FITTED_PITCH * time).sin();
    Sound::new((0..48_000).map(|index| partial(index as f32 / 48e3)), 48e3)
        .write(&project.path("knock.wav"));
    for file in ["fitted.tres", "fitted.toml"] {
        let line = format!("fit knock.wav --modes 3 --material glass -o released/{file}");
        release::clangor(project.folder(), &line);
    }
    let saved = project.run("release_save", json!({ "port": free_port() })).clean().project;
    std::fs::remove_file(saved.path("released/ears.sofa")).unwrap();
    xtask::godot::copy_folder(&saved.path("released"), &folder).unwrap();

    let mut record = release::command_line_flags();
    for part in PARTS {
        let outcome = release::open_in_godot(&folder, part);
        println!("{part}: {}", outcome.log);
        record.extend(outcome.fact::<Record>("found"));
    }
    let lines = record.iter().map(|(name, value)| format!("{}: {value}", json!(name)));
    let text = format!("{{\n{}\n}}\n", Vec::from_iter(lines).join(",\n"));
    std::fs::write(folder.join(RECORD), text).unwrap();
}

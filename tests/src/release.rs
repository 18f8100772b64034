//! Opens the files of `tests/released` with the build at hand, and notes what it finds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::{Outcome, Project, free_port};

/// What a build offers and what it reads from the files, by a name for each finding.
pub type Record = BTreeMap<String, Value>;

/// The file in a release's folder that holds the record of that release's own build.
pub const RECORD: &str = "record.json";

/// The parts of the case `release_open`. All but the first make sound.
pub const PARTS: [&str; 7] =
    ["names", "godot_scene", "resources", "scene_files", "level", "surface_file", "osc"];

/// The pitch of the knock that `clangor fit` is given, in Hz.
pub const FITTED_PITCH: f32 = 777.0;

/// The folder that has one folder for each release.
pub fn releases() -> PathBuf {
    xtask::workspace().join("tests/released")
}

/// The test cases, with the files of `release` in `res://released`.
pub fn project_with(release: &Path) -> Project {
    let project = Project::cases();
    xtask::godot::copy_folder(release, &project.path("released")).unwrap();
    let sofa = xtask::workspace().join("hrtf-data/MIT_KEMAR_normal_pinna.sofa");
    std::fs::copy(sofa, project.path("released/ears.sofa")).unwrap();
    project
}

/// Runs one of [`PARTS`] in Godot. Its fact `found` is a [`Record`].
pub fn open_in_godot(release: &Path, part: &str) -> Outcome {
    project_with(release).run("release_open", json!({ "part": part, "port": free_port() }))
}

/// Runs the command line in `folder`, and returns what it prints.
pub fn clangor(folder: &Path, line: &str) -> String {
    let mut command = Command::new(xtask::target().join("release/clangor"));
    let output = command.args(line.split(' ')).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Every flag of every command, with its default and its choices, as the help lists them.
pub fn command_line_flags() -> Record {
    let (mut record, help) = (Record::new(), |line: &str| clangor(xtask::workspace(), line));
    let overview = help("-h");
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = listed.map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|command| *command != "help") {
        for line in help(&format!("{command} -h")).lines().map(str::trim) {
            let note = |start| line.split_once(start)?.1.split(']').next();
            let usage = line.split("  ").next().unwrap();
            let mut details = json!({ "takes a value": usage.contains('<') });
            if let Some(default) = note("[default: ") {
                details["default"] = default.into();
            }
            for choice in note("[possible values: ").into_iter().flat_map(|list| list.split(", ")) {
                details["choices"][choice] = true.into();
            }
            for flag in usage.split([',', ' ']).filter(|word| word.starts_with('-')) {
                if line.starts_with('-') {
                    record.insert(format!("clangor {command} {flag}"), details.clone());
                }
            }
        }
    }
    record
}

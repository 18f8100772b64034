//! Every example in the manual runs.

use std::process::Command;

use clangor_measure::Sound;
use clangor_tests::Project;
use serde_json::json;

/// Each page's name, and its examples in `language`.
fn examples(language: &str) -> Vec<(String, Vec<String>)> {
    let top = xtask::workspace();
    let pages = xtask::files_under(&top.join("docs")).into_iter().chain([top.join("README.md")]);
    let found = pages
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .map(|path| {
            let text = std::fs::read_to_string(&path).unwrap();
            let blocks = text
                .split("```")
                .skip(1)
                .step_by(2)
                .filter_map(|block| block.strip_prefix(language));
            (path.display().to_string(), Vec::from_iter(blocks.map(String::from)))
        });
    found.filter(|page| !page.1.is_empty()).collect()
}

/// A project that has the files which the examples name.
fn project_with_example_files() -> Project {
    let project = Project::cases();
    let tone = xtask::files_under(&xtask::workspace().join("rust"))
        .into_iter()
        .find(|path| path.ends_with("tone.ogg"))
        .unwrap();
    for name in ["song.ogg", "voice.ogg"] {
        std::fs::copy(&tone, project.path(name)).unwrap();
    }
    let patch = "#N canvas 0 0 99 99 9;\n#X obj 0 0 inlet~;\n#X obj 0 9 outlet~;\n#X obj 9 0 receive time;\n#X connect 0 0 1 0;\n";
    std::fs::write(project.path("delay.pd"), patch).unwrap();
    project
}

#[test]
fn every_gdscript_example_runs_without_an_error() {
    let (pages, imported) = (examples("gdscript"), project_with_example_files());
    assert!(pages.len() >= 7);
    std::fs::write(imported.path("cases/.gdignore"), "").unwrap();
    assert!(
        imported
            .headless()
            .arg("--import")
            .env("HOME", imported.folder())
            .output()
            .unwrap()
            .status
            .success()
    );
    for (page, blocks) in pages {
        let project = project_with_example_files();
        xtask::godot::copy_folder(
            &imported.path(".godot/imported"),
            &project.path(".godot/imported"),
        )
        .unwrap();
        std::fs::copy(imported.path("song.ogg.import"), project.path("song.ogg.import")).unwrap();
        let body = blocks.concat().replace('\n', "\n\t");
        std::fs::write(project.path("page.gd"), format!("extends Node3D\nfunc _ready():{body}\n"))
            .unwrap();
        let outcome = project.run("manual", json!({}));
        assert!(
            outcome.errors().is_empty() && !outcome.log.contains("WARNING"),
            "{page}: {}",
            outcome.log
        );
        assert!(outcome.number("/nodes") > 7.0, "{page} adds nothing");
    }
}

#[test]
fn every_toml_example_makes_sound_through_the_command_line() {
    let (pages, project) = (examples("toml"), project_with_example_files());
    assert!(pages.len() >= 3);
    for (page, text) in
        pages.iter().flat_map(|(page, blocks)| blocks.iter().map(move |block| (page, block)))
    {
        std::fs::write(project.path("example.toml"), text).unwrap();
        let is = |key| text.contains(key);
        let command: &[_] = if is("[[node]]") {
            &["render"]
        } else if is("density") {
            &["impact", "--material"]
        } else {
            &["footsteps", "--surface"]
        };
        let mut clangor = Command::new(xtask::target().join("release/clangor"));
        let output = clangor
            .args(command)
            .args(["example.toml", "-o", "out.wav"])
            .current_dir(project.folder())
            .output()
            .unwrap();
        assert!(output.status.success(), "{page}: {}", String::from_utf8_lossy(&output.stderr));
        let path = project.path("out.wav");
        let peak = if is("[[node]]") {
            Sound::read::<2>(&path)[0].peak_db()
        } else {
            Sound::read::<1>(&path)[0].peak_db()
        };
        assert!(peak > -50.0, "{page}: {peak} dB");
    }
}

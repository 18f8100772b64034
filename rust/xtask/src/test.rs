//! `cargo xtask test`

use std::process::Command;

use anyhow::{Context, Result};

use crate::foreign::{self, Foreign};
use crate::godot::Godot;
use crate::sandbox::{self, Sandbox};
use crate::totals::Totals;
use crate::{build, cross, lint, python, shell, structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    /// The structure check, rustfmt, clippy, gdlint and the GDScript type check.
    Lint,
    /// No Rust binding is called `it`, and no sibling modules import each other in a circle.
    Structure,
    /// The tests of the crates and of the command line.
    Unit,
    /// Scenes in real Godot, offline.
    Godot,
    /// Real Godot playing into PulseAudio.
    Audio,
    /// OSC, Pure Data, `clangor play` and telepresence, on loopback.
    Link,
    /// Real Godot under the Monado OpenXR runtime.
    Xr,
    /// Not in the default run: Godot's scenes, both live outputs and the command line, under Wine.
    Windows,
    /// Not in the default run: a choice of scenes in an arm64 Godot, under qemu.
    Arm64,
    /// Not in the default run: builds every platform's library, and audits it.
    Libraries,
}

/// These tests of `e2e_godot` need what the Windows Godot lacks: an editor, `/proc`, libpd, a stand-in that is built
/// for Linux, or the speed to play a game for minutes.
const NOT_ON_WINDOWS: &[&str] = &[
    "editor::",
    "manual::",
    "trimmed::",
    "exhibits::ears_beat",
    "lifecycle::two_hundred",
    "upgrade::every_released_name",
];
/// These modules of `e2e_godot` run streams and each physics engine, and are short enough for qemu.
const ON_ARM64: &[&str] = &["drop::", "streams::", "contacts::"];

fn cargo_test(arguments: &str) -> Command {
    // Always the whole workspace, so that every step shares one build of the dependencies.
    shell::cargo(&format!("test --release --locked --workspace {arguments}"))
}

/// The parts for other platforms, which take too long for the default run.
fn run_abroad(foreign: Option<Foreign>) -> Result<()> {
    build::run()?;
    Sandbox::install()?;
    foreign.map_or_else(|| cross::run(None), Foreign::prepare)?;
    let list = |prefix, names: &[&str]| {
        Vec::from_iter(names.iter().map(|name| format!("{prefix}e2e_godot::{name}"))).join(" ")
    };
    let runs = match foreign {
        Some(Foreign::Windows) => vec![
            format!("e2e_godot {}", list("--skip ", NOT_ON_WINDOWS)),
            "e2e_abroad::windows e2e_abroad::sameness --test-threads=1".into(),
        ],
        Some(Foreign::Arm64) => vec![format!("e2e_abroad::sameness {}", list("", ON_ARM64))],
        None => vec!["e2e_abroad::libraries".into()],
    };
    let mut totals = Totals::default();
    for arguments in runs {
        shell::announce("End-to-end tests");
        let mut command = cargo_test(&format!("--test e2e -- {arguments}"));
        command.envs(foreign.map(|foreign| (foreign::VARIABLE, foreign.name())));
        totals.add(&shell::run_and_read(&mut command)?);
    }
    shell::announce(&totals.to_string());
    Ok(())
}

pub fn run(only: Option<Part>) -> Result<()> {
    match only {
        Some(Part::Windows) => return run_abroad(Some(Foreign::Windows)),
        Some(Part::Arm64) => return run_abroad(Some(Foreign::Arm64)),
        Some(Part::Libraries) => return run_abroad(None),
        _ => {}
    }
    let wanted = |part| only.is_none_or(|only| only == part);
    if wanted(Part::Structure) || wanted(Part::Lint) {
        structure::run()?;
    }
    if only == Some(Part::Structure) {
        shell::announce("The checks passed");
        return Ok(());
    }
    crate::library::prepare()?;
    let godot = (only != Some(Part::Unit)).then(Godot::install).transpose()?;
    if wanted(Part::Audio) || wanted(Part::Link) || wanted(Part::Xr) {
        Sandbox::install()
            .context("the audio and OpenXR tests need Linux with apt, for Monado and PulseAudio")?;
    }
    if wanted(Part::Lint) {
        lint::rust()?;
    }
    build::run()?;
    // The tests that need the reference data are marked as ignored.
    let has_reference_data = crate::folder_from("CLANGOR_REFERENCE_DATA").is_some();
    let include_ignored = has_reference_data.then_some("--include-ignored");
    let mut totals = Totals::default();
    if wanted(Part::Unit) {
        let mut command = cargo_test("--tests -- --skip e2e_");
        if has_reference_data {
            let bin = python::environment("likeness", &["numpy", "scipy", "soundfile"])?;
            command.env("CLANGOR_PYTHON", bin.join("python"));
        }
        shell::announce("Unit tests");
        totals.add(&shell::run_and_read(command.args(include_ignored))?);
        // These run apart, because an example that is marked `ignore` is not meant to compile.
        shell::announce("Examples in the crates' documentation");
        totals.add(&shell::run_and_read(&mut cargo_test("--doc"))?);
    }
    if let Some(godot) = godot.filter(|_| wanted(Part::Lint)) {
        lint::gdscript(&godot)?;
    }
    // What plays in real time gets the machine to itself.
    for (part, arguments) in [
        (Part::Godot, "e2e_godot"),
        (Part::Audio, "e2e_audio --test-threads=1"),
        (Part::Link, "e2e_link --test-threads=1"),
        (Part::Xr, "e2e_xr --test-threads=1"),
    ] {
        if wanted(part) {
            shell::announce(&format!("End-to-end tests: {part:?}"));
            let mut command = cargo_test(&format!("--test e2e -- {arguments}"));
            command.args(include_ignored);
            if part == Part::Link {
                command = sandbox::offline(&command);
            }
            totals.add(&shell::run_and_read(&mut command)?);
        }
    }
    match only {
        Some(Part::Lint) => shell::announce("The checks passed"),
        _ => shell::announce(&totals.to_string()),
    }
    Ok(())
}

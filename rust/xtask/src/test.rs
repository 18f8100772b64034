//! `cargo xtask test`

use anyhow::{Context, Result};

use crate::godot::Godot;
use crate::sandbox::{self, Sandbox};
use crate::totals::Totals;
use crate::{build, lint, python, shell, structure};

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
}

pub fn run(only: Option<Part>) -> Result<()> {
    let wanted = |part| only.is_none_or(|only| only == part);
    if wanted(Part::Structure) || wanted(Part::Lint) {
        structure::run()?;
    }
    if only == Some(Part::Structure) {
        shell::announce("The checks passed");
        return Ok(());
    }
    build::prepare()?;
    let godot = (only != Some(Part::Unit)).then(Godot::install).transpose()?;
    if wanted(Part::Audio) || wanted(Part::Link) || wanted(Part::Xr) {
        Sandbox::install()
            .context("the audio and OpenXR tests need Linux with apt, for Monado and PulseAudio")?;
    }
    if wanted(Part::Lint) {
        lint::rust()?;
    }
    build::run()?;
    // Always the whole workspace, so that every step shares one build of the dependencies.
    let test =
        |arguments: &str| shell::cargo(&format!("test --release --locked --workspace {arguments}"));
    // The tests that need the reference data are marked as ignored.
    let has_reference_data = crate::folder_from("CLANGOR_REFERENCE_DATA").is_some();
    let include_ignored = has_reference_data.then_some("--include-ignored");
    let mut totals = Totals::default();
    if wanted(Part::Unit) {
        let mut command = test("--tests -- --skip e2e_");
        if has_reference_data {
            let bin = python::environment("likeness", &["numpy", "scipy", "soundfile"])?;
            command.env("CLANGOR_PYTHON", bin.join("python"));
        }
        shell::announce("Unit tests");
        totals.add(&shell::run_and_read(command.args(include_ignored))?);
        // These run apart, because an example that is marked `ignore` is not meant to compile.
        shell::announce("Examples in the crates' documentation");
        totals.add(&shell::run_and_read(&mut test("--doc"))?);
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
            let mut command = test(&format!("--test e2e -- {arguments}"));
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

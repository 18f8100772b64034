//! `cargo xtask test`

use anyhow::{Context, Result};

use crate::godot::Godot;
use crate::sandbox::{self, Sandbox};
use crate::{build, lint, python, shell};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    /// rustfmt, clippy, gdlint and the GDScript type check.
    Lint,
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
    if wanted(Part::Unit) {
        let mut command = test("-- --skip e2e_");
        if crate::folder_from("CLANGOR_REFERENCE_DATA").is_some() {
            let bin = python::environment("likeness", &["numpy", "scipy", "soundfile"])?;
            command.env("CLANGOR_PYTHON", bin.join("python"));
        }
        shell::announce("Unit tests");
        shell::run(&mut command)?;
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
            if part == Part::Link {
                command = sandbox::offline(&command);
            }
            shell::run(&mut command)?;
        }
    }
    shell::announce("All passed");
    Ok(())
}

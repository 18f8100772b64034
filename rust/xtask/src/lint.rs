//! Checks of the code that run none of it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::godot::Godot;
use crate::{python, shell, workspace};

pub fn rust() -> Result<()> {
    for (command, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if shell::read(&mut shell::cargo(&format!("{command} --version"))).is_none() {
            shell::announce(&format!("Installing {component}"));
            shell::run(Command::new("rustup").args(["component", "add", component]))
                .with_context(|| format!("install {component} for your Rust toolchain"))?;
        }
    }
    shell::announce("rustfmt");
    shell::run(&mut shell::cargo("fmt --all --check"))?;
    shell::announce("clippy");
    shell::run(&mut shell::cargo(
        "clippy --release --locked --workspace --all-targets -- -D warnings",
    ))
}

/// Lints all GDScript, and has Godot check the types of what is not a test.
pub fn gdscript(godot: &Godot) -> Result<()> {
    let gdlint = python::environment("gdlint", &["gdtoolkit==4.5.0"])?.join("gdlint");
    let project = workspace().join("godot-project");
    shell::announce("gdlint");
    let all = ["addons", "godot-project", "tests"]
        .into_iter()
        .flat_map(|folder| scripts(&workspace().join(folder)));
    shell::run(Command::new(gdlint).args(all).current_dir(workspace()))?;

    shell::announce("GDScript types");
    for script in scripts(&project) {
        let mut command = godot.command(&project, &[], true);
        let output = command
            .args(["--headless", "--xr-mode", "off", "--check-only", "--script"])
            .arg(&script)
            .output()?;
        let printed = String::from_utf8_lossy(&output.stderr);
        ensure!(
            output.status.success() && !printed.contains("ERROR"),
            "{}:\n{printed}",
            script.display()
        );
    }
    Ok(())
}

fn scripts(folder: &Path) -> Vec<PathBuf> {
    let all = crate::files_under(folder).into_iter();
    all.filter(|path| path.extension().is_some_and(|extension| extension == "gd")).collect()
}

//! Checks of the code that run none of it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::godot::Godot;
use crate::{host, shell, workspace};

const GDTOOLKIT: &str = "gdtoolkit==4.5.0";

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
    let (gdlint, project) = (gdlint()?, workspace().join("godot-project"));
    shell::announce("gdlint");
    let all = ["addons", "godot-project", "tests"]
        .into_iter()
        .flat_map(|it| scripts(&workspace().join(it)));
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
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let below = |path: PathBuf| {
        if path.extension().is_some_and(|it| it == "gd") { vec![path] } else { scripts(&path) }
    };
    paths.flat_map(below).collect()
}

fn gdlint() -> Result<PathBuf> {
    let folder = crate::cache().join(GDTOOLKIT.replace("==", "-"));
    let bin = folder.join(if cfg!(windows) { "Scripts" } else { "bin" });
    if shell::read(Command::new(bin.join("gdlint")).arg("--version")).is_none() {
        if shell::read(Command::new("python3").args(["-c", "import ensurepip, venv"])).is_none() {
            host::install(&["python3", "python3-venv"], "gdlint")?;
        }
        shell::announce(&format!("Installing {GDTOOLKIT} into {}", folder.display()));
        shell::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))
            .and_then(|()| shell::run(Command::new(bin.join("pip")).args(["install", GDTOOLKIT])))
            .with_context(|| {
                format!("gdlint needs Python 3 with venv, and {GDTOOLKIT} from pip")
            })?;
    }
    Ok(bin.join("gdlint"))
}

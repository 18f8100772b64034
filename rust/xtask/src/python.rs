//! Python packages, each set in an environment of its own in the user's cache.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::{host, shell};

/// Installs `packages` for the tool `name` unless that is done, and returns the folder of programs.
pub fn environment(name: &str, packages: &[&str]) -> Result<PathBuf> {
    let (folder, list) = (crate::cache().join(name), packages.join(" "));
    let (bin, stamp) =
        (folder.join(if cfg!(windows) { "Scripts" } else { "bin" }), folder.join("packages"));
    let works = shell::read(Command::new(bin.join("python")).arg("--version")).is_some();
    if !(works && std::fs::read_to_string(&stamp).is_ok_and(|installed| installed == list)) {
        if shell::read(Command::new("python3").args(["-c", "import ensurepip, venv"])).is_none() {
            host::install(&["python3", "python3-venv"], name)?;
        }
        shell::announce(&format!("Installing {list} into {}", folder.display()));
        shell::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))
            .and_then(|()| shell::run(Command::new(bin.join("pip")).arg("install").args(packages)))
            .with_context(|| format!("{name} needs Python 3 with venv, and {list} from pip"))?;
        std::fs::write(stamp, list)?;
    }
    Ok(bin)
}

//! `cargo xtask fit`

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::{build, shell, target, workspace};

pub fn run(recordings: &Path, effort: f32, only: &[String]) -> Result<()> {
    build::run()?;
    shell::announce(if effort > 0.0 {
        "Fitting. All of it takes about 20 minutes"
    } else {
        "Measuring"
    });
    let mut fitter = Command::new(target().join("release/clangor-fitter"));
    fitter.arg(workspace().join("rust/engine/presets")).arg(std::path::absolute(recordings)?);
    shell::run(fitter.arg(format!("--effort={effort}")).args(only))
}

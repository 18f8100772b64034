//! `cargo xtask build`

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};
use std::process::Command;

use anyhow::Result;

use crate::{godot, host, shell, target, workspace};

/// Installs what the crates link against.
pub(crate) fn prepare() -> Result<()> {
    if OS == "linux" && shell::read(Command::new("pkg-config").args(["--exists", "alsa"])).is_none()
    {
        host::install(&["pkg-config", "libasound2-dev"], "building against ALSA")?;
    }
    Ok(())
}

pub fn run() -> Result<()> {
    prepare()?;
    shell::announce("Building the addon and the command line (some minutes, the first time)");
    shell::run(&mut shell::cargo("build --release --locked --workspace"))?;

    let (addon, library) =
        (workspace().join("addons/clangor"), format!("{DLL_PREFIX}clangor_godot{DLL_SUFFIX}"));
    let folder = addon.join(format!("bin/{OS}-{ARCH}"));
    std::fs::create_dir_all(&folder)?;
    godot::replace(&target().join("release").join(&library), &folder.join(&library))?;
    godot::add_addon(&workspace().join("godot-project"))?;
    eprintln!("The addon is in {}", addon.display());
    eprintln!("The command line is {}", target().join("release/clangor").display());
    Ok(())
}

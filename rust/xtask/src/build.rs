//! `cargo xtask build`

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};

use anyhow::Result;

use crate::library::{place, prepare};
use crate::{addon, godot, shell, target, workspace};

pub fn run() -> Result<()> {
    prepare()?;
    shell::announce("Building the addon and the command line (some minutes, the first time)");
    shell::run(&mut shell::cargo("build --release --locked --workspace"))?;

    let library = target().join(format!("release/{DLL_PREFIX}clangor_godot{DLL_SUFFIX}"));
    place(&library, &format!("{OS}-{ARCH}"))?;
    godot::add_addon(&workspace().join("godot-project"))?;
    eprintln!("The addon is in {}", addon().display());
    eprintln!("The command line is {}", target().join("release/clangor").display());
    Ok(())
}

//! `cargo xtask build`

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, OS};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{addon, godot, host, shell, target, workspace};

/// Installs what the crates link against.
pub(crate) fn prepare() -> Result<()> {
    if OS == "linux" && shell::read(Command::new("pkg-config").args(["--exists", "alsa"])).is_none()
    {
        host::install(&["pkg-config", "libasound2-dev"], "building against ALSA")?;
    }
    Ok(())
}

/// Where the addon looks on `platform` for the library that cargo calls `name`.
pub(crate) fn library(platform: &str, name: &OsStr) -> PathBuf {
    // A universal export puts both of macOS's libraries in one folder.
    let name =
        if platform == "macos-x86_64" { "libclangor_godot_intel.dylib".as_ref() } else { name };
    addon().join("bin").join(platform).join(name)
}

/// Puts a `built` library into the addon.
pub(crate) fn place(built: &Path, platform: &str) -> Result<()> {
    std::fs::create_dir_all(addon().join("bin").join(platform))?;
    godot::replace(built, &library(platform, built.file_name().unwrap_or_default()))
}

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

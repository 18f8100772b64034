//! What building the extension needs, and where its library goes.

use std::env::consts::OS;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::{addon, copying, host, shell};

/// Installs what the crates link against.
pub(crate) fn prepare() -> Result<()> {
    if OS == "linux" && shell::read(Command::new("pkg-config").args(["--exists", "alsa"])).is_none()
    {
        host::install(&["pkg-config", "libasound2-dev"], "building against ALSA")?;
    }
    Ok(())
}

/// Where the addon looks on `platform` for the library that cargo calls `name`.
pub(crate) fn path(platform: &str, name: &OsStr) -> PathBuf {
    // A universal export puts both of macOS's libraries in one folder.
    let name =
        if platform == "macos-x86_64" { "libclangor_godot_intel.dylib".as_ref() } else { name };
    addon().join("bin").join(platform).join(name)
}

/// Puts a `built` library into the addon.
pub(crate) fn place(built: &Path, platform: &str) -> Result<()> {
    std::fs::create_dir_all(addon().join("bin").join(platform))?;
    copying::replace(built, &path(platform, built.file_name().unwrap_or_default()))
}

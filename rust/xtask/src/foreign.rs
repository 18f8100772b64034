//! Runs programs that are for another platform: Windows under Wine, and Linux arm64 under qemu.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::cross::{self, Platform};
use crate::sandbox::{Contents, Sandbox};
use crate::{shell, systems, windows_godot};

/// Tells the end-to-end tests which Godot to use.
pub const VARIABLE: &str = "CLANGOR_TEST_PLATFORM";

/// Gives the program a Wine of its own, with the files of the prefix in `$1` and a copy of its registry.
/// It needs neither drivers nor a desktop, which are slow to start.
const PRIVATE_WINE: &str = r#"export WINEPREFIX=/tmp/wine; mkdir $WINEPREFIX
    cp -a "$1"/*.reg "$1"/.update-timestamp "$1"/dosdevices $WINEPREFIX; ln -s "$1/drive_c" $WINEPREFIX
    shift; WINEDLLOVERRIDES="$WINEDLLOVERRIDES;winedevice.exe,plugplay.exe,explorer.exe=d" exec wine "$@""#;
/// Wine would offer to fetch .NET and a browser, and would wait in a debugger after a crash.
const WINE_SETTINGS: [(&str, &str); 3] = [
    ("WINEDLLOVERRIDES", "mscoree,mshtml=;winedbg.exe=d"),
    ("WINEDEBUG", "-all"),
    ("LC_ALL", "C.UTF-8"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foreign {
    Windows,
    Arm64,
}

fn installed(contents: Contents) -> Sandbox {
    let hint = "is missing; `cargo xtask test windows` and `cargo xtask test arm64` install it";
    contents.find().unwrap_or_else(|| panic!("{} {hint}", contents.title))
}

fn prefix() -> PathBuf {
    crate::cache().join("wine-prefix")
}

impl Foreign {
    /// The one that the environment names.
    pub fn chosen() -> Result<Option<Self>> {
        let Some(name) = std::env::var(VARIABLE).ok().filter(|name| !name.is_empty()) else {
            return Ok(None);
        };
        match [Self::Windows, Self::Arm64].into_iter().find(|foreign| foreign.name() == name) {
            None => bail!("{VARIABLE} is {name:?}; set it to windows or arm64"),
            found => Ok(found),
        }
    }

    pub fn name(self) -> &'static str {
        ["windows", "arm64"][self as usize]
    }

    pub fn platform(self) -> Platform {
        [Platform::Windows, Platform::LinuxArm64][self as usize]
    }

    /// Installs its Godot and what runs that, and builds Clangor for it.
    pub(crate) fn prepare(self) -> Result<()> {
        if self == Self::Arm64 {
            systems::ARM64_GODOT.install()?;
            return cross::run(Some(cross::Part::Arm64));
        }
        let (wine, done) = (systems::WINE.install()?, prefix().join("ready"));
        if !done.exists() {
            shell::announce("Setting up Wine, once");
            std::fs::create_dir_all(prefix())?;
            let mut command = wine.command("sh", &[&prefix()], true);
            command.args(["-c", "wineboot --init && wineserver --wait"]);
            shell::run(command.env("WINEPREFIX", prefix()).envs(WINE_SETTINGS))
                .context("Wine does not start")?;
            std::fs::write(done, "")?;
        }
        windows_godot::install()?;
        cross::run(Some(cross::Part::Windows))?;
        cross::build_windows_command_line()
    }

    /// Its Godot, with the `shared` folders at their own paths. See [`Sandbox::command`].
    pub fn godot(self, shared: &[&Path], isolated: bool) -> Command {
        match self {
            Self::Windows => wine(&windows_godot::program(), shared, isolated),
            Self::Arm64 => {
                let system = installed(systems::ARM64_GODOT);
                let mut command = qemu(system.root(), shared, isolated);
                command.arg(system.root().join("usr/bin/godot"));
                command
            }
        }
    }
}

/// Runs a `program` for Windows.
pub fn wine(program: &Path, shared: &[&Path], isolated: bool) -> Command {
    let prefix = prefix();
    let mut command =
        installed(systems::WINE).command("sh", &[shared, &[&prefix, program]].concat(), isolated);
    command.args(["-c", PRIVATE_WINE, "sh"]).arg(prefix).arg(program).envs(WINE_SETTINGS);
    command
}

/// Runs the arm64 program in its first argument, with the libraries of `system`.
fn qemu(system: &Path, shared: &[&Path], isolated: bool) -> Command {
    let shared = [shared, &[system]].concat();
    let mut command = installed(systems::COMPILERS).command("qemu-aarch64", &shared, isolated);
    // Emulating the processor's checks of pointers would take most of the time.
    command.args(["-cpu", "cortex-a76", "-L"]).arg(system);
    command
}

/// Has glibc 2.31's own loader bind every import of a Linux library. It prints what it cannot find.
pub fn bind_on_old_linux(platform: Platform, library: &Path) -> Result<Command> {
    let system = platform.old_linux().context("it is not for Linux")?.install()?;
    let folder = system.root().join("lib").join(platform.triple().replace("-unknown", ""));
    let emulator = if platform.is_arm() { "qemu-aarch64" } else { "qemu-x86_64" };
    let mut command =
        installed(systems::COMPILERS).command(emulator, &[system.root(), library], true);
    command.args(["-E", "LD_TRACE_LOADED_OBJECTS=1,LD_BIND_NOW=1,LD_WARN=1"]);
    command.arg(folder.join("ld-2.31.so")).args(["--inhibit-cache", "--library-path"]);
    command.arg(&folder).arg(library);
    Ok(command)
}

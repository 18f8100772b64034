//! `cargo xtask cross`

pub mod audit;
mod exports;
mod linker;
mod platform;
mod stubs;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::linker::Linker;
pub use self::platform::Platform;
use crate::sandbox::Sandbox;
use crate::{folder_from, library, shell, systems, target, workspace};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    /// The extension for Windows on x86-64.
    Windows,
    /// The extension for Android on arm64, which is what a Quest runs.
    Android,
    /// The extension for macOS, on Apple's processors and on Intel's.
    Macos,
    /// The extension for Linux on arm64.
    Arm64,
    /// The extension for Linux on x86-64, so that it loads on older systems than this one.
    Linux,
    /// The tests of the models and of the engine, on NEON under qemu.
    Neon,
}

impl Part {
    fn platforms(self) -> &'static [Platform] {
        match self {
            Self::Windows => &[Platform::Windows],
            Self::Android => &[Platform::Android],
            Self::Macos => &[Platform::MacosArm64, Platform::MacosX86_64],
            Self::Arm64 => &[Platform::LinuxArm64],
            Self::Linux => &[Platform::LinuxX86_64],
            Self::Neon => &[],
        }
    }
}

pub fn is_possible() -> bool {
    cfg!(all(target_os = "linux", target_arch = "x86_64"))
}

/// With no `part`, it builds every library.
pub fn run(part: Option<Part>) -> Result<()> {
    ensure!(is_possible(), "this needs Linux on x86-64; elsewhere, use `cargo xtask build`");
    let compilers = systems::COMPILERS.install()?;
    std::fs::create_dir_all(folder())?;
    shell::run(&mut shell::cargo("fetch --locked"))?;
    for &platform in part.map_or(&Platform::ALL[..], Part::platforms) {
        shell::announce(&format!("Building the extension for {}", platform.name()));
        let library = if platform == Platform::LinuxX86_64 {
            relink()?
        } else {
            compile(&compilers, platform, "-p clangor-godot --lib")?;
            products(platform)
        };
        let library = library.join(platform.file_name());
        let faults = audit::faults(platform, &library)?;
        ensure!(faults.is_empty(), "{}:\n{}", library.display(), faults.join("\n"));
        library::place(&library, platform.name())?;
    }
    if part == Some(Part::Neon) {
        test_on_neon(&compilers)?;
    }
    Ok(())
}

/// Builds [`windows_command_line`].
pub(crate) fn build_windows_command_line() -> Result<()> {
    shell::announce("Building the command line for Windows");
    compile(&systems::COMPILERS.install()?, Platform::Windows, "-p clangor --bin clangor")
}

pub fn windows_command_line() -> PathBuf {
    products(Platform::Windows).join("clangor.exe")
}

fn folder() -> PathBuf {
    target().join("cross")
}

fn products(platform: Platform) -> PathBuf {
    folder().join(platform.triple()).join("release")
}

/// This machine's own build needs only to be linked against an older glibc, which the extension's
/// build script arranges. Returns the folder of the library.
fn relink() -> Result<PathBuf> {
    library::prepare()?;
    let mut command = shell::cargo("build --release --locked --workspace");
    shell::run(command.env("CLANGOR_SYSROOT", systems::OLD_X86_64.install()?.root()))?;
    Ok(target().join("release"))
}

/// Only the last crate is told of the linker, so another NDK or SDK does not build the rest again.
fn compile(compilers: &Sandbox, platform: Platform, product: &str) -> Result<()> {
    let linker = Linker::new(platform, compilers)?;
    let mut command = cargo(compilers, platform, &linker, &format!("rustc {product}"))?;
    shell::run(command.arg("--").args(linker.options()))
}

fn test_on_neon(compilers: &Sandbox) -> Result<()> {
    shell::announce("Testing on NEON");
    let (platform, prefix) = (Platform::LinuxArm64, "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU");
    let (linker, system) = (Linker::new(platform, compilers)?, systems::OLD_ARM64.install()?);
    let tests = "test --no-fail-fast --tests -p clangor-dsp -p clangor-engine";
    let mut command = cargo(compilers, platform, &linker, tests)?;
    // Other flags would make cargo build the library's crates again, so these have their own folder.
    command.env("CARGO_TARGET_DIR", folder().join("neon"));
    command.env("CARGO_ENCODED_RUSTFLAGS", linker.options().join("\x1f"));
    command.env(format!("{prefix}_RUNNER"), "qemu-aarch64").env("QEMU_LD_PREFIX", system.root());
    shell::run(&mut command)
}

/// The sandbox's own cargo, which builds the standard library for `platform` as well.
fn cargo(
    compilers: &Sandbox,
    platform: Platform,
    linker: &Linker,
    arguments: &str,
) -> Result<Command> {
    let home = folder_from("CARGO_HOME").or_else(|| Some(folder_from("HOME")?.join(".cargo")));
    let (home, target) = (home.context("set HOME or CARGO_HOME")?, target());
    // It fetches the standard library's own crates, and is to trust whom this machine trusts.
    let certificates = Path::new("/etc/ssl/certs/ca-certificates.crt");
    let mut shared = vec![workspace(), &home, &target, certificates];
    shared.extend(linker.kit.as_deref());
    let (mut command, triple) = (compilers.command("cargo", &shared, false), platform.triple());
    command.args(arguments.split(' '));
    command.args(["--release", "--locked", "-Zbuild-std", "--target", triple]);
    // Clangor calls few of Godot's methods, and this leaves the rest uncompiled.
    command.args(["-Zprofile-hint-mostly-unused", "--config"]);
    command.arg("profile.release.package.godot-core.hint-mostly-unused=true");
    if platform.old_linux().is_some() {
        // In place of alsa-sys's build script, which would ask pkg-config about this machine.
        command.arg("--config").arg(format!("target.{triple}.alsa.rustc-link-lib=['asound']"));
    }
    command.current_dir(workspace()).env("CARGO_HOME", home).env("CARGO_TARGET_DIR", folder());
    command.env_remove("CARGO").env_remove("RUSTC").env("RUSTC_BOOTSTRAP", "1");
    command.env("MACOSX_DEPLOYMENT_TARGET", platform::MACOS_VERSION);
    if let (Platform::MacosArm64 | Platform::MacosX86_64, Some(sdk)) = (platform, &linker.kit) {
        command.env("SDKROOT", sdk);
    }
    Ok(command)
}

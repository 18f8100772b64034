//! `cargo xtask cross`

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::sandbox::{Contents, Sandbox};
use crate::{build, folder_from, shell, target, workspace};

const TOOLCHAINS: Contents = Contents {
    name: "cross",
    title: "Rust, two cross compilers and qemu (2.5 GB)",
    packages: "rustc,cargo,rust-src,gcc,libc6-dev,pkgconf,ca-certificates,gcc-mingw-w64-x86-64,\
gcc-aarch64-linux-gnu,libc6-dev-arm64-cross,qemu-user,libasound2-dev:arm64",
    foreign: Some("arm64"),
};
const ARM: &str = "aarch64-unknown-linux-gnu";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Part {
    /// The extension for Windows on x86-64.
    Windows,
    /// The extension for Linux on arm64.
    Arm64,
    /// The tests of the models and of the engine, on NEON under qemu.
    Neon,
}

/// The sandbox's own cargo, which builds the standard library for `triple` as well.
fn cargo(sandbox: &Sandbox, triple: &str, arguments: &str) -> Result<Command> {
    let home = folder_from("CARGO_HOME").or_else(|| Some(folder_from("HOME")?.join(".cargo")));
    let (home, target) = (home.context("set HOME or CARGO_HOME")?, target());
    // It fetches the standard library's own crates, and is to trust whom this machine trusts.
    let certificates = Path::new("/etc/ssl/certs/ca-certificates.crt");
    let mut command = sandbox.command("cargo", &[workspace(), &home, &target, certificates], false);
    command.args(arguments.split(' ')).args([
        "--release",
        "--locked",
        "-Zbuild-std",
        "--target",
        triple,
    ]);
    command.current_dir(workspace()).env("CARGO_HOME", home).env("CARGO_TARGET_DIR", folder());
    command.env_remove("CARGO").env_remove("RUSTC").envs([
        ("RUSTC_BOOTSTRAP", "1"),
        ("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc"),
        ("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu"),
        ("PKG_CONFIG_ALLOW_CROSS", "1"),
        ("PKG_CONFIG_LIBDIR", "/usr/lib/aarch64-linux-gnu/pkgconfig"),
    ]);
    Ok(command)
}

fn folder() -> PathBuf {
    target().join("cross")
}

pub fn run(only: Option<Part>) -> Result<()> {
    ensure!(cfg!(all(target_os = "linux", target_arch = "x86_64")), "this needs Linux on x86-64");
    let (sandbox, wanted) = (TOOLCHAINS.install()?, |part| only.is_none_or(|only| only == part));
    std::fs::create_dir_all(folder())?;
    shell::run(&mut shell::cargo("fetch --locked"))?;
    for (part, triple, platform, library) in [
        (Part::Windows, "x86_64-pc-windows-gnu", "windows-x86_64", "clangor_godot.dll"),
        (Part::Arm64, ARM, "linux-aarch64", "libclangor_godot.so"),
    ] {
        if wanted(part) {
            shell::announce(&format!("Building the extension for {platform}"));
            shell::run(&mut cargo(&sandbox, triple, "build -p clangor-godot")?)?;
            build::place(&folder().join(triple).join("release").join(library), platform)?;
        }
    }
    if wanted(Part::Neon) {
        shell::announce("Testing on NEON");
        shell::run(&mut cargo(
            &sandbox,
            ARM,
            "test --no-fail-fast --tests -p clangor-dsp -p clangor-engine",
        )?)?;
    }
    Ok(())
}

//! `cargo xtask bench`

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::sandbox::{self, Sandbox};
use crate::{build, host, shell, target, workspace};

/// Where STK's instruments are built to.
pub fn stk() -> PathBuf {
    target().join("release/libstk_peer.so")
}

pub fn run(json: bool, parts: &[String]) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "the benchmark needs Linux, for its peers");
    host::install(&["libopenal1", "libstk-dev", "stk", "g++"], "the benchmark's peers")?;
    Sandbox::install()?;
    build::run()?;
    let mut compile = Command::new("g++");
    compile.args(["-O3", "-march=native", "-shared", "-fPIC", "-o"]).arg(stk());
    shell::run(compile.arg(workspace().join("rust/bench/peers/stk.cpp")).arg("-lstk"))?;
    shell::announce("Measuring. Leave the machine alone for about five minutes");
    let mut bench = Command::new(target().join("release/clangor-bench"));
    shell::run(&mut sandbox::offline(bench.args(json.then_some("--json")).args(parts)))
}

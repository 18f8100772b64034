//! Runs other programs, and says what is going on.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub fn announce(step: &str) {
    eprintln!("\n==> {step}");
}

/// Runs `command` with its progress in view.
pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().to_string_lossy().into_owned();
    let status = command.status().with_context(|| format!("cannot start {name}"))?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(())
}

/// Runs `command` with its output in view, and returns that output too.
pub fn run_and_read(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let mut child =
        command.stdout(Stdio::piped()).spawn().with_context(|| format!("cannot start {name}"))?;
    let mut pipe = child.stdout.take().context("there is no pipe")?;
    let (mut printed, mut buffer) = (Vec::new(), [0; 4096]);
    // Not by lines, so that the name of a test shows while it runs.
    while let length @ 1.. = pipe.read(&mut buffer)? {
        std::io::stdout().write_all(&buffer[..length])?;
        std::io::stdout().flush()?;
        printed.extend(&buffer[..length]);
    }
    let status = child.wait()?;
    ensure!(status.success(), "{name} failed ({status})");
    Ok(String::from_utf8_lossy(&printed).into_owned())
}

/// What `command` prints, if it succeeds.
pub fn read(command: &mut Command) -> Option<String> {
    let output =
        command.stdin(Stdio::null()).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// Looks for a program on `PATH`.
pub fn find(program: &str) -> Option<PathBuf> {
    let file = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::var_os("PATH")?;
    std::env::split_paths(&path).map(|folder| folder.join(&file)).find(|path| path.is_file())
}

/// Cargo, at the top of the checkout.
pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' ')).current_dir(crate::workspace());
    // Build scripts that watch these would run again, as they differ from a plain `cargo build`.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"]
            .iter()
            .any(|prefix| name.to_string_lossy().starts_with(prefix))
        {
            command.env_remove(name);
        }
    }
    command
}

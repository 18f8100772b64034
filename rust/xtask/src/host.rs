//! Installs packages on the machine itself.

use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::shell;

/// `program` as root: directly, or through `sudo`.
pub fn as_root(program: &str) -> Result<Command> {
    let mut command = if shell::read(Command::new("id").arg("-u")).as_deref() == Some("0") {
        Command::new("env")
    } else {
        let mut sudo =
            Command::new(shell::find("sudo").context("this needs root, and there is no sudo")?);
        sudo.arg("env");
        sudo
    };
    command.args(["DEBIAN_FRONTEND=noninteractive", program]);
    Ok(command)
}

/// Installs those of the Debian `packages` that are missing. They are needed for `purpose`.
pub fn install(packages: &[&str], purpose: &str) -> Result<()> {
    let is_missing = |package: &&str| {
        let status =
            shell::read(Command::new("dpkg-query").args(["-W", "-f=${db:Status-Status}", package]));
        status.is_none_or(|status| !status.starts_with("installed"))
    };
    let missing: Vec<_> = packages.iter().copied().filter(is_missing).collect();
    let names = missing.join(" ");
    if missing.is_empty() {
        return Ok(());
    }
    if shell::find("apt-get").is_none() {
        bail!(
            "{purpose} needs what Debian calls: {names}. There is no apt here, so install your system's own packages for them"
        );
    }
    shell::announce(&format!("Installing {names}, for {purpose}"));
    let attempt = || {
        // One unreachable source need not stop the install; if it matters, that will say so.
        let _ = shell::run(as_root("apt-get")?.arg("update"));
        shell::run(
            as_root("apt-get")?.args(["install", "-y", "--no-install-recommends"]).args(&missing),
        )
    };
    attempt()
        .with_context(|| format!("{purpose} needs packages. As root, run: apt-get install {names}"))
}

/// The mirror that this machine takes Debian itself from, if it runs Debian.
pub fn debian_mirror() -> Option<String> {
    let release = std::fs::read_to_string("/etc/os-release").ok()?;
    release.lines().find(|line| *line == "ID=debian")?;
    let suite = release.lines().find_map(|line| line.strip_prefix("VERSION_CODENAME="))?;
    let listing =
        ["indextargets", "--no-release-info", "--format", "$(RELEASE) $(COMPONENT) $(REPO_URI)"];
    let targets = shell::read(Command::new("apt-get").args(listing))?;
    let prefix = format!("{suite} main ");
    let mirrors: Vec<_> = targets.lines().filter_map(|line| line.strip_prefix(&prefix)).collect();
    // Other vendors name their suites after Debian's too.
    let debian = mirrors.iter().find(|mirror| mirror.trim_end_matches('/').ends_with("/debian"));
    debian.or(mirrors.first()).map(|mirror| mirror.to_string())
}

/// The machine's own apt settings that a mirror of a fixed date needs.
pub fn apt_options() -> Vec<String> {
    let dump = |key| shell::read(Command::new("apt-config").args(["dump", key]));
    let settings = ["Acquire::Check-Valid-Until", "Acquire::Check-Date", "Acquire::http::Proxy"];
    settings.into_iter().filter_map(dump).filter(|line| !line.is_empty()).collect()
}

//! The `cargo xtask` commands. The end-to-end tests find Godot through this library too.

pub mod bench;
pub mod build;
mod copying;
pub mod cross;
pub mod demo;
pub mod fit;
pub mod foreign;
pub mod fuzz;
pub mod godot;
mod host;
mod library;
mod lint;
pub mod manual;
mod notices;
pub mod package;
mod python;
pub mod sandbox;
pub mod semver;
mod shell;
mod structure;
mod systems;
pub mod test;
mod totals;
mod windows_godot;

use std::path::{Path, PathBuf};

/// The top of the checkout.
pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("xtask lies two folders down")
}

fn addon() -> PathBuf {
    workspace().join("addons/clangor")
}

/// Where cargo puts what it builds.
pub fn target() -> PathBuf {
    workspace().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// A folder named by the environment, unless the variable is unset or empty.
fn folder_from(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// At any depth, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut all = Vec::from_iter(
        entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }),
    );
    all.sort();
    all
}

/// Where downloaded tools are kept between runs.
fn cache() -> PathBuf {
    let home = folder_from("HOME").map(|home| home.join(".cache"));
    let cache = folder_from("XDG_CACHE_HOME").or(home).or_else(|| folder_from("LOCALAPPDATA"));
    cache.unwrap_or_else(target).join("clangor")
}

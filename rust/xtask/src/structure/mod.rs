//! `cargo xtask test structure`: no Rust binding is called `it`, and no sibling modules import each
//! other in a circle.

mod circles;
mod modules;
mod names;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use self::modules::ModuleTree;
use crate::{shell, workspace};

/// The folders that hold Rust.
const FOLDERS: [&str; 5] = ["examples", "fuzz", "hrtf-data", "rust", "tests"];

pub fn run() -> Result<()> {
    shell::announce("Names and imports");
    let faults = faults_under(workspace())?;
    faults.iter().for_each(|fault| eprintln!("{fault}"));
    ensure!(faults.is_empty(), "{} faults in names and imports", faults.len());
    Ok(())
}

fn faults_under(top: &Path) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for path in FOLDERS.iter().flat_map(|folder| crate::files_under(&top.join(folder))) {
        let file = path.strip_prefix(top)?;
        let is_built = file.iter().any(|folder| folder == "target");
        if is_built || file.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let lines = names::lines_with_it(&std::fs::read_to_string(&path)?)
            .with_context(|| file.display().to_string())?;
        faults.extend(lines.iter().map(|line| {
            format!("{}:{line}: a binding is called `it`; name it for what it is", file.display())
        }));
        if file.ends_with("src/lib.rs") || file.ends_with("src/main.rs") {
            let circles = circles::find(&ModuleTree::read(top, file)?);
            faults.extend(circles.iter().map(ToString::to_string));
        }
    }
    Ok(faults)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faults_are_found_across_files_and_folders_and_given_with_their_lines() {
        let top = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("src/lib.rs", "mod mixer;"),
            ("src/mixer.rs", "mod bus;\nmod track;"),
            ("src/mixer/bus/mod.rs", "mod send;\npub struct Bus;"),
            ("src/mixer/bus/send.rs", "\nuse crate::mixer::track::Track;"),
            ("src/mixer/track.rs", "pub struct Track(super::bus::Bus);"),
            ("tests/mixer.rs", "fn main() {\n    for it in 0..2 {}\n}"),
        ] {
            let path = top.path().join("rust/desk").join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let faults = faults_under(top.path()).unwrap().join("\n").replace('\\', "/");
        assert_eq!(
            Vec::from_iter(faults.lines()),
            [
                "a circle of imports in crate::mixer: bus -> track -> bus",
                "    rust/desk/src/mixer/bus/send.rs:2 uses crate::mixer::track::Track",
                "    rust/desk/src/mixer/track.rs:1 uses super::bus::Bus",
                "rust/desk/tests/mixer.rs:2: a binding is called `it`; name it for what it is",
            ]
        );
    }
}

//! `cargo xtask semver`: a program that compiles against the release compiles against this checkout.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{cache, shell, target, workspace};

/// The commit of version 0.1.0.
const RELEASE: &str = "3075b21";

/// The tool reads rustdoc's JSON, whose format changes, so a much newer Rust needs a newer version.
const TOOL_VERSION: &str = "0.51.0";

/// The tool's exit code when it has run to the end and has findings.
const HAS_FINDINGS: i32 = 100;

/// Each library crate, and its folder.
pub const CRATES: [(&str, &str); 6] = [
    ("clangor-dsp", "rust/dsp"),
    ("clangor-engine", "rust/engine"),
    ("clangor-physics", "rust/physics"),
    ("clangor-interaction", "rust/interaction"),
    ("clangor-link", "rust/link"),
    ("clangor-hrtf-data", "hrtf-data"),
];

/// Checks the crates in `only`, or else all.
pub fn run(only: &[String]) -> Result<()> {
    crate::library::prepare()?;
    let (tool, release) = (install_tool()?, unpack_release()?);
    let mut names = Vec::new();
    for (name, folder) in CRATES {
        if !release.join(folder).exists() {
            shell::announce(&format!("{name} is newer than {RELEASE}, and is passed over"));
        } else if only.is_empty() || only.iter().any(|wanted| wanted == name) {
            names.push(name);
        }
    }
    ensure!(!names.is_empty(), "there is nothing to compare");
    shell::announce("Describing the crates, as released and as they are");
    let (released, current) =
        (document(&release, &names, "old")?, document(workspace(), &names, "new")?);
    let mut breaks = Vec::new();
    for (name, (old, new)) in names.iter().zip(released.iter().zip(&current)) {
        shell::announce(&format!("Comparing {name} with {RELEASE}"));
        let items = serde_json::from_slice(&std::fs::read(old)?)?;
        for finding in compare(&tool, old, new)? {
            let is_allowed = finding.is_allowed(&items);
            let line = format!("{name}: {}: {}", finding.lint, finding.text);
            if is_allowed { eprintln!("allowed: {line}") } else { breaks.push(line) }
        }
    }
    ensure!(
        breaks.is_empty(),
        "these break programs written for {RELEASE}:\n{}",
        breaks.join("\n")
    );
    shell::announce(&format!("Nothing breaks a program written for {RELEASE}"));
    Ok(())
}

fn install_tool() -> Result<PathBuf> {
    let root = cache().join(format!("cargo-semver-checks-{TOOL_VERSION}"));
    let tool = root.join(format!("bin/cargo-semver-checks{}", std::env::consts::EXE_SUFFIX));
    if !tool.exists() {
        shell::announce(&format!("Installing cargo-semver-checks into {}", root.display()));
        let mut install = shell::cargo("install --locked --debug --config profile.dev.debug=false");
        // Its own debug profile optimises 300 dependencies, which takes longer than it saves.
        install.args(["--config", r#"profile.dev.package."*".opt-level=0"#]);
        shell::run(
            install.arg(format!("cargo-semver-checks@{TOOL_VERSION}")).arg("--root").arg(&root),
        )?;
    }
    Ok(tool)
}

/// Returns the folder that holds the release's source.
fn unpack_release() -> Result<PathBuf> {
    let folder = target().join("semver").join(RELEASE);
    if !folder.exists() {
        let (archive, partial) = (folder.with_extension("zip"), folder.with_extension("partial"));
        std::fs::create_dir_all(&partial)?;
        let mut git = Command::new("git");
        git.args(["archive", RELEASE, "--output"]).arg(&archive).current_dir(workspace());
        shell::run(&mut git).context("this needs the history; try `git fetch --unshallow`")?;
        crate::package::unzip(&archive, &partial)?;
        std::fs::rename(partial, &folder)?;
    }
    Ok(folder)
}

/// Has rustdoc describe the crates `names` of the workspace in `source`, and returns the JSON files.
///
/// The tool could do this itself, but it would take the newest dependencies and not the locked ones,
/// and would build them again for each crate and each side.
fn document(source: &Path, names: &[&str], side: &str) -> Result<Vec<PathBuf>> {
    let folder = target().join("semver");
    // Both sides are written here, so cargo must not take the other's files for up to date.
    let _ = std::fs::remove_dir_all(folder.join("doc"));
    let mut rustdoc = shell::cargo("doc --locked --lib --no-deps --all-features --target-dir");
    rustdoc.arg(&folder).args(names.iter().flat_map(|name| ["--package", name]));
    rustdoc.current_dir(source);
    // Cargo would mistake one side's own crates for the other's. This setting applies to those
    // alone, so it keeps them apart and leaves the dependencies shared.
    rustdoc.env("CARGO_INCREMENTAL", if source == workspace() { "1" } else { "0" });
    rustdoc.env("RUSTC_BOOTSTRAP", "1").env(
        "RUSTDOCFLAGS",
        "-Zunstable-options --output-format=json --document-private-items --document-hidden-items \
        --cap-lints=allow",
    );
    shell::run(&mut rustdoc)?;
    let keep = |name: &&str| {
        let file = format!("{}.json", name.replace('-', "_"));
        let kept = folder.join(format!("{side}-{file}"));
        std::fs::rename(folder.join("doc").join(file), &kept)?;
        Ok(kept)
    };
    names.iter().map(keep).collect()
}

fn compare(tool: &Path, old: &Path, new: &Path) -> Result<Vec<Finding>> {
    let mut check = Command::new(tool);
    // Left to the version numbers, the tool would let 0.2 break anything of 0.1.
    check.args(["semver-checks", "--release-type", "minor", "--color", "never"]);
    check.arg("--baseline-rustdoc").arg(old).arg("--current-rustdoc").arg(new);
    let output = check.stderr(Stdio::inherit()).output().context("cannot start the tool")?;
    let findings = Finding::all_in(&String::from_utf8_lossy(&output.stdout));
    ensure!(
        output.status.success()
            || (output.status.code() == Some(HAS_FINDINGS) && !findings.is_empty()),
        "cargo-semver-checks failed ({})",
        output.status
    );
    Ok(findings)
}

/// One item that fails one of the tool's lints.
#[derive(Debug)]
struct Finding {
    lint: String,
    /// Such as `field Settings.seed in src/lib.rs:9`.
    text: String,
}

impl Finding {
    /// Reads the tool's report, and leaves out its warnings.
    fn all_in(report: &str) -> Vec<Self> {
        let mut findings = Vec::new();
        for section in format!("\n{report}").split("\n--- ") {
            let Some(failure) = section.strip_prefix("failure ") else { continue };
            let lint = failure.split(':').next().unwrap_or_default();
            let items = failure.split_once("Failed in:").map_or(failure, |(_, items)| items);
            let texts = items.lines().map(str::trim).filter(|text| !text.is_empty());
            findings.extend(texts.map(|text| Self { lint: lint.into(), text: text.into() }));
        }
        findings
    }

    /// A new variant is allowed, and so is a new public field of a struct that had `Default`, which
    /// a program fills in with `..Default::default()`. `release` is rustdoc's JSON of the release.
    fn is_allowed(&self, release: &Value) -> bool {
        match self.lint.as_str() {
            "enum_variant_added" => true,
            "constructible_struct_adds_field" => {
                let owner = self.text.strip_prefix("field ").and_then(|rest| rest.split_once('.'));
                owner.is_some_and(|(name, _)| has_default(release, name))
            }
            _ => false,
        }
    }
}

/// The tool gives a struct's name without its module, so every public one of that name has to pass.
fn has_default(rustdoc: &Value, name: &str) -> bool {
    let index = &rustdoc["index"];
    let items = index.as_object().into_iter().flat_map(|items| items.values());
    let named = items.filter(|item| item["name"] == name && item["visibility"] == "public");
    let structs =
        Vec::from_iter(named.filter_map(|item| item["inner"]["struct"]["impls"].as_array()));
    let is_default = |id: &Value| {
        let path = index[id.to_string()]["inner"]["impl"]["trait"]["path"].as_str();
        path.and_then(|path| path.rsplit("::").next()) == Some("Default")
    };
    !structs.is_empty() && structs.iter().all(|impls| impls.iter().any(is_default))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_a_new_variant_and_a_public_field_beside_default_are_allowed() {
        let structure = |name, impls| json!({ "name": name, "visibility": "public", "inner": { "struct": { "impls": impls } } });
        let implementation = |path| json!({ "inner": { "impl": { "trait": { "path": path } } } });
        let release = json!({ "index": {
            "1": implementation("Clone"),
            "2": implementation("Default"),
            "3": structure("Room", [1, 2]),
            "4": structure("Contact", [1, 1]),
            "5": structure("Twin", [1, 2]),
            "6": structure("Twin", [1, 1]),
        } });
        let report = "
--- failure constructible_struct_adds_field: struct adds field ---

Description:
A pub struct has a new pub field.

Failed in:
  field Room.height in src/room.rs:9
  field Contact.heat in src/contact.rs:4
  field Twin.age in src/twin.rs:4

--- warning function_must_use_added: advice ---

Failed in:
  function peak in src/lib.rs:2

--- failure constructible_struct_adds_private_field: struct adds private field ---

Failed in:
  field Room.cache in src/room.rs:10

--- failure enum_variant_added: enum variant added ---

Failed in:
  variant Error:Busy in src/error.rs:7
";
        let findings = Finding::all_in(report);
        let verdicts = Vec::from_iter(findings.iter().map(|finding| finding.is_allowed(&release)));
        assert_eq!(verdicts, [true, false, false, false, true], "{findings:#?}");
    }
}

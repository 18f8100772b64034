//! The licences of all that is linked into the extension, on any platform.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::shell;

const PREFACE: &str = "\
Third-party notices for Clangor

The default head-related impulse responses are by Bill Gardner and Keith Martin, copyright 1994 by
the MIT Media Laboratory. They are free for any use that cites their authors, so credit them in
anything that you ship with Clangor.

The extension holds Rust's standard library (MIT OR Apache-2.0) and the crates below, all unchanged.
Each one's source is at the address beside it, as the MPL-2.0 asks for those that are under it.

";

pub fn gather() -> Result<String> {
    let ask = |arguments| {
        shell::read(&mut shell::cargo(arguments))
            .with_context(|| format!("`cargo {arguments}` failed"))
    };
    let linked =
        ask("tree --locked -p clangor-godot -e normal,no-proc-macro --target all --prefix none")?;
    let metadata: Value = serde_json::from_str(&ask("metadata --locked --format-version 1")?)?;
    let (mut notices, mut texts) = (PREFACE.to_owned(), BTreeMap::<_, Vec<_>>::new());
    for package in metadata["packages"].as_array().into_iter().flatten() {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        let is_linked = linked.lines().any(|line| line.split(" (").next() == Some(&title));
        if is_linked && !package["source"].is_null() {
            writeln!(notices, "{title}: {}, {}", field("license"), field("repository"))?;
            for text in licences(Path::new(field("manifest_path"))) {
                texts.entry(text).or_default().push(field("name"));
            }
        }
    }
    for (text, crates) in texts {
        write!(notices, "\n{:-<100}\n{}:\n\n{text}\n", "", crates.join(", "))?;
    }
    Ok(notices)
}

/// The texts beside a crate's `manifest`.
fn licences(manifest: &Path) -> impl Iterator<Item = String> {
    let beside = std::fs::read_dir(manifest.with_file_name("")).into_iter().flatten().flatten();
    let named = beside.filter(|entry| {
        let name = entry.file_name().to_string_lossy().to_uppercase();
        ["LICEN", "COPYING", "NOTICE", "COPYRIGHT"].iter().any(|prefix| name.starts_with(prefix))
    });
    named
        .filter_map(|entry| std::fs::read_to_string(entry.path()).ok())
        .map(|text| text.trim().replace('\r', ""))
}

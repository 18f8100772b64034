//! What each system is known to export, from the lists in `platforms/`.

use anyhow::{Context, Result};

/// One symbol of one of a system's libraries.
pub struct Export {
    pub library: String,
    pub name: String,
    /// The first version of the system that is known to have it.
    pub since: Version,
    pub is_data: bool,
}

/// Its numbers, in an order that compares.
pub type Version = Vec<u32>;

pub fn version(text: &str) -> Result<Version> {
    let numbers: Result<_, _> = text.split('.').map(str::parse).collect();
    numbers.with_context(|| format!("{text:?} is not a version"))
}

/// Reads `platforms/{system}.txt`. A line of `[library version]` is followed by names, and `data:` marks a variable.
pub fn read(system: &str) -> Result<Vec<Export>> {
    let path = crate::workspace().join(format!("platforms/{system}.txt"));
    let place = || path.display().to_string();
    let (mut exports, mut heading) = (Vec::new(), None);
    for line in std::fs::read_to_string(&path).with_context(place)?.lines() {
        if let Some(words) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
            let (library, since) = words.split_once(' ').with_context(place)?;
            heading = Some((library.to_owned(), version(since).with_context(place)?));
        } else if !line.starts_with('#') {
            for word in line.split_whitespace() {
                let (library, since) = heading.clone().with_context(place)?;
                let name = word.trim_start_matches("data:").to_owned();
                exports.push(Export { library, is_data: name != word, name, since });
            }
        }
    }
    Ok(exports)
}

/// The libraries of `exports`, each once.
pub fn libraries(exports: &[Export]) -> std::collections::BTreeSet<&str> {
    exports.iter().map(|export| export.library.as_str()).collect()
}

//! Paths with their links followed, in the form that people and Godot write.

use std::io;
use std::path::{Path, PathBuf};

/// As [`Path::canonicalize`]. On Windows that begins with `\\?\`, which Godot does not know, and which
/// matches no path that is written in the usual way.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    let usual = real.to_str().filter(|_| cfg!(windows)).and_then(|text| {
        let inner = text.strip_prefix(r"\\?\")?;
        match inner.strip_prefix(r"UNC\") {
            Some(share) => Some(format!(r"\\{share}")),
            None => (inner.get(1..2) == Some(":")).then(|| inner.to_owned()),
        }
    });
    Ok(usual.map_or(real, PathBuf::from))
}

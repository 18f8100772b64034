//! Reads through Godot, which also sees inside an exported pack.

use std::path::{Path, PathBuf};

use clangor_engine::Error;
use clangor_engine::files::text;
use godot::classes::{FileAccess, ProjectSettings};
use godot::prelude::*;

pub fn read(path: &GString) -> Result<Vec<u8>, Error> {
    if !FileAccess::file_exists(path) {
        let path = PathBuf::from(path.to_string());
        let kind = path.extension().unwrap_or_default().display();
        let cause = format!(
            "there is no such file; in an export, add *.{kind} to the filter for other files"
        );
        return Err(Error::File { path, cause });
    }
    Ok(FileAccess::get_file_as_bytes(path).to_vec())
}

pub fn read_text(path: &GString) -> Result<String, Error> {
    text::decode(Path::new(&path.to_string()), &read(path)?[..])
}

/// Where the operating system has `path`.
pub fn globalize(path: &GString) -> PathBuf {
    ProjectSettings::singleton().globalize_path(path).to_string().into()
}

/// As `res://`, if it is in the project.
pub fn localize(path: &GString) -> GString {
    ProjectSettings::singleton().localize_path(path)
}

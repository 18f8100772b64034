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

/// The editor stores a chosen file as `uid://`.
pub fn unalias(path: &GString) -> GString {
    if path.begins_with("uid://") {
        localize(&ProjectSettings::singleton().globalize_path(path))
    } else {
        path.clone()
    }
}

/// `name` as a `res://` path, if it cannot lead out of the project.
pub fn in_project(name: &str) -> Option<String> {
    let inner = name.strip_prefix("res://").unwrap_or(name);
    let is_name =
        |part: &str| !["", ".", ".."].contains(&part) && !part.contains([':', '\\', '\0']);
    inner.split('/').all(is_name).then(|| format!("res://{inner}"))
}

/// A patch is code, so whoever is not the project's author can choose only among its own.
pub fn project_patch(name: &str) -> Result<GString, String> {
    let path = in_project(name)
        .filter(|it| it.to_lowercase().ends_with(".pd") && FileAccess::file_exists(it));
    let path = if name.is_empty() { Some(String::new()) } else { path };
    path.map(|it| GString::from(&it)).ok_or(format!("there is no patch {name:?} in the project"))
}

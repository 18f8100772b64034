//! Reads through Godot, which also sees inside an exported pack.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clangor_dsp::hrtf::Hrtf;
use clangor_engine::driver::{Files, OpenedPatch};
use clangor_engine::files::{sofa, text};
use clangor_engine::{Error, Job, PatchFile, Worker};
use godot::classes::{DirAccess, FileAccess, ProjectSettings};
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

#[derive(Debug, thiserror::Error)]
#[error("there is no patch {0:?} in the project")]
pub struct NoSuchPatch(String);

/// A patch is code, so whoever is not the project's author can choose only among its own.
pub fn project_patch(name: &str) -> Result<GString, NoSuchPatch> {
    let path = in_project(name)
        .filter(|path| path.to_lowercase().ends_with(".pd") && FileAccess::file_exists(path));
    let path = if name.is_empty() { Some(String::new()) } else { path };
    path.map(|path| GString::from(&path)).ok_or_else(|| NoSuchPatch(name.into()))
}

/// The files that nodes name, read on the worker.
pub struct ProjectFiles;

impl Files for ProjectFiles {
    fn open_patch(&self, name: &str, worker: &Worker) -> Job<Result<OpenedPatch, Error>> {
        let path = unalias(&name.into()).to_string();
        worker.spawn(move || open_patch(&GString::from(&path)))
    }

    fn open_hrtf(
        &self,
        name: &str,
        rate: u32,
        worker: &Worker,
    ) -> Job<Result<Option<Arc<Hrtf>>, Error>> {
        let name = name.to_owned();
        worker.spawn(move || {
            Ok(Some(sofa::from_bytes(name.as_ref(), &read(&GString::from(&name))?, rate)?.into()))
        })
    }

    fn may_open_inputs(&self, _is_real_time: bool) -> bool {
        crate::output::may_open_inputs()
    }
}

/// A patch in an exported pack is unpacked, with all the patches beside it.
fn open_patch(path: &GString) -> Result<OpenedPatch, Error> {
    let (text, beside) = (read_text(path)?, path.get_base_dir());
    let failed = |cause: std::io::Error| Error::File {
        path: path.to_string().into(),
        cause: cause.to_string(),
    };
    let unpacked =
        (!globalize(path).is_file()).then(tempfile::tempdir).transpose().map_err(failed)?;
    if let Some(folder) = &unpacked {
        for name in
            DirAccess::get_files_at(&beside).as_slice().iter().filter(|name| name.ends_with(".pd"))
        {
            std::fs::write(folder.path().join(name.to_string()), read(&beside.path_join(name))?)
                .map_err(failed)?;
        }
    }
    let folder =
        unpacked.as_ref().map_or_else(|| globalize(&beside), |folder| folder.path().into());
    Ok(OpenedPatch { file: PatchFile { path: path.to_string().into(), text, folder }, unpacked })
}

//! Which files a scene may read.

use std::path::{Component, Path, PathBuf};

use crate::files::real_path;

/// Why a scene may not read a file.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum AccessError {
    #[error("{0:?} is in a Godot project; say which, with --project")]
    NoProject(String),
    #[error(
        "{0:?} is outside the scene's folder and the project; move it there, or allow its folder"
    )]
    Outside(String),
    #[error("there is no file {0:?}")]
    Missing(String),
    #[error("a patch is code; if you trust it, pass --allow-patches")]
    UntrustedPatch,
    #[error("a patch has to be a .pd file in the project, or with none in the scene's folder")]
    MisplacedPatch,
}

/// A scene may come from anyone, so it reads only under its own folder, the project, and the
/// folders that its caller allows.
#[derive(Clone, Debug)]
pub struct Access {
    folder: PathBuf,
    project: Option<PathBuf>,
    allowed: Vec<PathBuf>,
    /// Patches are code, and run only from under this folder.
    patches: Option<PathBuf>,
}

impl Access {
    /// `res://` means `project`.
    pub fn new(scene: &Path, project: Option<&Path>, more: &[PathBuf]) -> Self {
        let real = |path: &Path| real_path(path).unwrap_or_else(|_| normalise(path));
        let folder = real(normalise(scene).parent().unwrap_or(scene));
        let project = project.map(real);
        let allowed =
            more.iter().map(|extra| real(extra)).chain(project.clone()).chain([folder.clone()]);
        Self { allowed: allowed.collect(), folder, project, patches: None }
    }

    /// Lets the scene run the patches that are in the project, or with none in its own folder.
    pub fn allow_patches(&mut self) {
        self.patches = Some(self.project.as_ref().unwrap_or(&self.folder).clone());
    }

    /// The same for a scene in another place.
    pub fn moved_to(&self, scene: &Path) -> Self {
        Self {
            patches: self.patches.clone(),
            ..Self::new(scene, self.project.as_deref(), &self.allowed)
        }
    }

    pub(super) fn admit_patch(&self, path: PathBuf) -> Result<PathBuf, AccessError> {
        match &self.patches {
            None => Err(AccessError::UntrustedPatch),
            Some(folder)
                if path.starts_with(folder)
                    && path
                        .extension()
                        .is_some_and(|extension| extension.eq_ignore_ascii_case("pd")) =>
            {
                Ok(path)
            }
            Some(_) => Err(AccessError::MisplacedPatch),
        }
    }

    /// As [`Self::locate`], with its error as a text.
    pub fn resolve(&self, name: &str) -> Result<PathBuf, String> {
        self.locate(name).map_err(|error| error.to_string())
    }

    /// The file that a scene means by `name`, with links followed.
    pub fn locate(&self, name: &str) -> Result<PathBuf, AccessError> {
        let slashed = name.replace('\\', "/");
        let path = match (slashed.strip_prefix("res://"), &self.project) {
            (Some(inner), Some(project)) => project.join(inner),
            (Some(_), None) => return Err(AccessError::NoProject(name.into())),
            (None, _) => self.folder.join(slashed),
        };
        let real = real_path(&path).ok();
        let path = real.clone().unwrap_or_else(|| normalise(&path));
        if !self.allowed.iter().any(|folder| path.starts_with(folder)) {
            return Err(AccessError::Outside(name.into()));
        }
        real.filter(|path| path.is_file()).ok_or_else(|| AccessError::Missing(name.into()))
    }
}

/// Absolute and without `..`, whether or not it exists.
fn normalise(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

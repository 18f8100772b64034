//! A file that appears whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::Error;

/// A temporary file beside its destination. Dropping it leaves the destination as it was.
#[derive(Debug)]
pub struct Staged {
    temporary: TempPath,
    destination: PathBuf,
    path: PathBuf,
}

impl Staged {
    /// Returns the file to write to as well.
    pub fn create(path: &Path) -> Result<(Self, File), Error> {
        // Through a link, it is the linked file that is replaced.
        let destination = super::real_path(path).unwrap_or_else(|_| path.into());
        let existing = destination.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Err(Error::file(path, "this is a folder or a device; name a file"));
        }
        let folder = destination.parent().filter(|folder| *folder != Path::new(""));
        let folder = folder.unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(Error::file(path, format!("there is no folder {}", folder.display())));
        }
        let unwritable = |cause| Error::file(path, format!("cannot be written: {cause}"));
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".clangor")
            .make_in(folder, |name| File::create_new(name))
            .map_err(unwritable)?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).map_err(unwritable)?;
        }
        Ok((Self { temporary, destination, path: path.into() }, file))
    }

    /// A file that holds `contents`.
    pub fn with_contents(path: &Path, contents: &[u8]) -> Result<Self, Error> {
        let (staged, mut file) = Self::create(path)?;
        file.write_all(contents)
            .and_then(|()| file.sync_all())
            .map_err(|cause| Error::file(path, cause))?;
        Ok(staged)
    }

    /// As it was given, for messages.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where it is until then.
    pub fn temporary(&self) -> &Path {
        &self.temporary
    }

    /// Puts the file in place.
    pub fn commit(self) -> Result<(), Error> {
        let moved = self.temporary.persist(&self.destination);
        moved.map_err(|failure| Error::file(&self.path, failure.error))
    }
}

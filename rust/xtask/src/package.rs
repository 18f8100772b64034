//! `cargo xtask package`

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zip::write::SimpleFileOptions;

use crate::cross::{self, Platform};
use crate::{addon, build, notices, workspace};

/// Builds the libraries that this machine can, unless they are to be taken `as_built`.
pub fn run(as_built: bool) -> Result<()> {
    match (as_built, cross::is_possible()) {
        (true, _) => {}
        (false, true) => cross::run(None)?,
        (false, false) => build::run()?,
    }
    for platform in Platform::ALL.into_iter().filter(|platform| !platform.library().exists()) {
        eprintln!("warning: the package has no library for {}", platform.name());
    }
    let archive = write(&workspace().join("dist"))?;
    println!("The package is {}", archive.display());
    Ok(())
}

/// Zips the addon as it is built, for every platform that it has a library for.
pub fn write(folder: &Path) -> Result<PathBuf> {
    let read = |path: &Path| std::fs::read(path).with_context(|| path.display().to_string());
    let mut entries = vec![("THIRD-PARTY.txt".to_owned(), notices::gather()?.into_bytes())];
    for name in ["LICENSE-MIT", "LICENSE-APACHE"] {
        entries.push((name.into(), read(&workspace().join(name))?));
    }
    for path in crate::files_under(&addon()) {
        let name = path.strip_prefix(addon())?.to_string_lossy().replace('\\', "/");
        entries.push((name, read(&path)?));
    }
    std::fs::create_dir_all(folder)?;
    let archive = folder.join(concat!("clangor-", env!("CARGO_PKG_VERSION"), ".zip"));
    let draft = archive.with_extension("part");
    let mut zip = zip::ZipWriter::new(File::create(&draft)?);
    for (name, bytes) in entries {
        zip.start_file(format!("addons/clangor/{name}"), SimpleFileOptions::default())?;
        zip.write_all(&bytes)?;
    }
    zip.finish()?;
    std::fs::rename(draft, &archive)?;
    Ok(archive)
}

pub fn unzip(archive: &Path, project: &Path) -> Result<()> {
    Ok(zip::ZipArchive::new(File::open(archive)?)?.extract(project)?)
}

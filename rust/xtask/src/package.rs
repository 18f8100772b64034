//! `cargo xtask package`

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zip::write::SimpleFileOptions;

use crate::{addon, build, notices, workspace};

pub fn run() -> Result<()> {
    build::run()?;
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

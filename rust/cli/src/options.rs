//! The options that commands share.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clangor_engine::Material;
use clangor_engine::files::real_path;
use clangor_engine::scene::{Access, Scene};

#[derive(Clone, Copy, clap::Args)]
pub struct Rendering {
    /// The same seed gives the same samples.
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub seed: u64,
    /// The sample rate of the output.
    #[arg(long, default_value_t = 48_000, value_name = "HZ", value_parser = clap::value_parser!(u32).range(16_000..=192_000))]
    pub rate: u32,
}

#[derive(clap::Args)]
pub struct SceneFile {
    #[arg(value_name = "SCENE.toml")]
    pub path: PathBuf,
    /// The folder that res:// means. By default, the Godot project that the scene is in.
    #[arg(long, value_name = "DIR")]
    project: Option<PathBuf>,
    /// Let the scene read files under this folder too. It can be given several times.
    #[arg(long, value_name = "DIR")]
    allow: Vec<PathBuf>,
    /// Let it run the Pure Data patches in its project or folder. A patch can do all that you can.
    #[arg(long)]
    allow_patches: bool,
}

impl SceneFile {
    pub fn open(&self) -> Result<(Scene, Access)> {
        let (scene, place) = (Scene::open(&self.path)?, real_path(&self.path)?);
        let around = place.ancestors().find(|folder| folder.join("project.godot").is_file());
        let mut access = Access::new(&self.path, self.project.as_deref().or(around), &self.allow);
        if self.allow_patches {
            access.allow_patches();
        }
        Ok((scene, access))
    }
}

/// Why the value of an option cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum OptionError {
    #[error("give a number from {lowest} to {highest}")]
    Number { lowest: f32, highest: f32 },
    #[error("give a whole number from {lowest} to {highest}")]
    WholeNumber { lowest: u32, highest: u32 },
    #[error("give a port, or HOST:PORT")]
    Destination,
}

/// A parser for a number from `lowest` to `highest`.
pub fn between(lowest: f32, highest: f32) -> impl Fn(&str) -> Result<f32, OptionError> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (lowest..=highest).contains(number));
        number.ok_or(OptionError::Number { lowest, highest })
    }
}

/// Refuses an `output` that is one of the `others`, which are being read or written.
pub fn refuse_overwrite(others: &[impl AsRef<Path>], output: &Path) -> Result<()> {
    let place = |path: &Path| {
        let whole = std::path::absolute(path).ok()?;
        let not_yet_created = || Some(real_path(whole.parent()?).ok()?.join(whole.file_name()?));
        real_path(&whole).ok().or_else(not_yet_created)
    };
    let own = place(output);
    ensure!(
        own.is_none() || others.iter().all(|other| place(other.as_ref()) != own),
        "{}: this is an input or another output too; name another output",
        output.display()
    );
    Ok(())
}

/// The file that `name` means, if it is not a preset's, and what to call it.
pub fn name_and_file(name: &str) -> (String, Option<&Path>) {
    let file = Some(Path::new(name)).filter(|path| path.extension().is_some());
    (file.and_then(Path::file_stem).map_or(name.into(), |stem| stem.to_string_lossy().into()), file)
}

/// A preset, or the material in a file, with what to call it.
pub fn material(name: &str) -> Result<(String, Material)> {
    let (name, file) = name_and_file(name);
    let material = file.map_or_else(|| Material::preset(&name), Material::open)?;
    Ok((name, material))
}

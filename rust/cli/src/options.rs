//! The options that commands share.

use std::path::Path;

use anyhow::{Result, ensure};
use clangor_engine::Material;

#[derive(clap::Args)]
pub struct Rendering {
    /// The same seed gives the same samples.
    #[arg(long, default_value_t = 0, value_name = "N")]
    pub seed: u64,
    /// The sample rate of the output.
    #[arg(long, default_value_t = 48_000, value_name = "HZ", value_parser = clap::value_parser!(u32).range(16_000..=192_000))]
    pub rate: u32,
}

/// A parser for a number from `lowest` to `highest`.
pub fn between(lowest: f32, highest: f32) -> impl Fn(&str) -> Result<f32, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (lowest..=highest).contains(number));
        number.ok_or_else(|| format!("give a number from {lowest} to {highest}"))
    }
}

/// Refuses to write over a file that is being read.
pub fn keep_input(input: &Path, output: &Path) -> Result<()> {
    let same =
        input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|it| it == input));
    ensure!(!same, "{}: this is the input too; name another output", output.display());
    Ok(())
}

/// The file that `name` means, if it is not a preset's, and what to call it.
pub fn described_in(name: &str) -> (String, Option<&Path>) {
    let file = Some(Path::new(name)).filter(|path| path.extension().is_some());
    (file.and_then(Path::file_stem).map_or(name.into(), |stem| stem.to_string_lossy().into()), file)
}

/// A preset, or the material in a file, with what to call it.
pub fn material(name: &str) -> Result<(String, Material)> {
    let (name, file) = described_in(name);
    let material = file.map_or_else(|| Material::preset(&name), Material::open)?;
    Ok((name, material))
}

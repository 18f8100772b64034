//! Writes a material, for Godot or for this program.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, bail};
use clangor_engine::Material;
use clangor_engine::files::Staged;

/// A file whose name says which format it is to have.
pub struct MaterialFile<'a> {
    path: &'a Path,
    for_godot: bool,
}

impl<'a> MaterialFile<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        match path.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "tres" || ending == "toml" => {
                Ok(Self { path, for_godot: ending == "tres" })
            }
            _ => bail!(
                "{}: end the name in .tres for Godot, or in .toml for this program",
                path.display()
            ),
        }
    }

    pub fn write(&self, material: &Material) -> Result<()> {
        Ok(Staged::with_contents(self.path, describe(material, self.for_godot)?.as_bytes())?
            .commit()?)
    }
}

/// Both formats have a `name = value` line for each figure.
fn describe(material: &Material, for_godot: bool) -> Result<String> {
    let figures = toml::to_string(&Material { modes: Vec::new(), ..material.clone() })?;
    let mut text = figures.replace("modes = []\n", "");
    if for_godot {
        let modes: Vec<_> = material
            .modes
            .iter()
            .map(|mode| format!("{}, {}, {}", mode.frequency, mode.decay, mode.gain))
            .collect();
        writeln!(text, "modes = PackedVector3Array({})", modes.join(", "))?;
        return Ok(format!("[gd_resource type=\"SoundMaterial\" format=3]\n\n[resource]\n{text}"));
    }
    text += "modes = [\n";
    for mode in &material.modes {
        writeln!(
            text,
            "  {{ frequency = {:.2}, decay = {:.2}, gain = {:.5} }},",
            mode.frequency, mode.decay, mode.gain
        )?;
    }
    Ok(text + "]\n")
}

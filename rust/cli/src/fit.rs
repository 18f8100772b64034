//! `clangor fit`

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clangor_dsp::modal::MAX_MODES;
use clangor_engine::Material;
use clangor_engine::files::Staged;
use clangor_engine::files::audio::AudioFile;

use crate::options::{material, refuse_overwrite};

const RATE: usize = 48_000;
/// This much of a knock is fitted, in samples.
const LONGEST: usize = 2 * RATE;
/// Peaks are followed in frames of this many samples (10 ms).
const FRAME: usize = 480;

#[derive(clap::Args)]
pub struct Arguments {
    /// A recording of a knock. Of several, the loudest is used.
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The most modes to keep.
    #[arg(long, default_value_t = 32, value_parser = clap::value_parser!(u32).range(1..=MAX_MODES as i64))]
    modes: u32,
    /// The material whose hardness, roughness and bounce go with the modes.
    #[arg(long, default_value = "wood")]
    material: String,
    /// A .tres file for Godot, or a .toml file for `clangor impact --material`.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { input, output, .. } = arguments;
    refuse_overwrite(&[input], output)?;
    let for_godot = match output.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "tres" || ending == "toml" => ending == "tres",
        _ => bail!(
            "{}: end the name in .tres for Godot, or in .toml for this program",
            output.display()
        ),
    };
    let (_, base) = material(&arguments.material)?;
    let fit = clangor_dsp::fit::fit(&loudest_knock(input)?, RATE as f32, arguments.modes as usize);
    ensure!(!fit.modes.is_empty(), "{}: nothing in it rings", input.display());
    let (count, percent) = (fit.modes.len(), 100.0 * fit.explained);
    Staged::with_contents(
        output,
        describe(&Material { modes: fit.modes, ..base }, for_godot)?.as_bytes(),
    )?
    .commit()?;
    println!("{count} modes explain {percent:.1}% of the knock's energy.");
    Ok(())
}

/// Returns the samples from the start of the loudest blow until the next one.
fn loudest_knock(path: &Path) -> Result<Vec<f32>> {
    let (mut file, mut recent, mut knock) =
        (AudioFile::open(path, RATE as u32)?, Vec::new(), Vec::new());
    let (mut loudest, mut more) = (0.0, true);
    while more {
        let known = recent.len();
        more = file.read(&mut recent)?;
        let peak = clangor_dsp::peak(&recent[known..]);
        if peak > loudest {
            (loudest, knock) = (peak, recent.clone());
        } else if knock.len() < LONGEST + RATE {
            knock.extend(&recent[known..]);
        }
        recent.drain(..recent.len().saturating_sub(2 * FRAME));
    }
    ensure!(loudest > 1e-5, "{}: it is silent", path.display());
    let top = knock.iter().position(|sample| sample.abs() == loudest).unwrap_or(0);
    let start = (top.saturating_sub(2 * FRAME)..top)
        .find(|&at| knock[at].abs() > 0.1 * loudest)
        .unwrap_or(top);
    let knock = &knock[start..knock.len().min(start + LONGEST)];
    let peaks: Vec<_> = knock.chunks(FRAME).map(clangor_dsp::peak).collect();
    let next = (8..peaks.len())
        .find(|&at| peaks[at] > (3.0 * clangor_dsp::peak(&peaks[at - 5..at])).max(0.03 * loudest));
    ensure!(knock.len() >= FRAME, "{}: the knock is shorter than 10 ms", path.display());
    Ok(knock[..next.map_or(knock.len(), |frame| (frame - 1) * FRAME)].to_vec())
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

//! Fits a material's modes to a knock.

use std::path::Path;

use anyhow::{Result, ensure};
use clangor_engine::Material;
use clangor_engine::files::audio::AudioFile;

use crate::material_file::MaterialFile;

const RATE: usize = 48_000;
/// This much of a knock is fitted, in samples.
const LONGEST: usize = 2 * RATE;
/// Peaks are followed in frames of this many samples (10 ms).
const FRAME: usize = 480;

/// Keeps up to `modes` of them, and takes all else from `base`.
pub fn run(input: &Path, base: Material, modes: usize, output: &MaterialFile) -> Result<()> {
    let fit = clangor_dsp::fit::fit(&loudest_knock(input)?, RATE as f32, modes);
    ensure!(!fit.modes.is_empty(), "{}: nothing in it rings", input.display());
    let (count, percent) = (fit.modes.len(), 100.0 * fit.explained);
    output.write(&Material { modes: fit.modes, ..base })?;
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

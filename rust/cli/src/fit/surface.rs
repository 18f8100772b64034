//! Fits a surface to recorded steps.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clangor_engine::files::Staged;
use clangor_engine::{Shoe, Surface};
use clangor_fit::recordings;
use clangor_fit::steps::{Walk, fit_surface};
use indicatif::ProgressBar;

use crate::options::name_and_file;

/// No more steps than this are compared.
const MOST_STEPS: usize = 40;

/// `start` names the surface to start from. With none, that is the nearest preset.
pub fn run(
    files: &[PathBuf],
    start: Option<&str>,
    shoe: Shoe,
    trials: usize,
    output: &Path,
) -> Result<()> {
    let is_toml = output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    ensure!(is_toml, "{}: end the name of a surface in .toml", output.display());
    // A folder that cannot be written to should not come to light after the search.
    Staged::create(output)?;
    let mut steps = Vec::new();
    for file in files {
        let own = recordings::steps(recordings::read(file)?);
        ensure!(!Walk::of(&own).takes.is_empty(), "{}: there is no step in it", file.display());
        steps.extend(own);
    }
    steps.truncate(MOST_STEPS);
    let walks = [Walk::of(&steps)];
    let mut starts = Vec::new();
    for name in start.map_or_else(|| Surface::preset_names().collect(), |name| vec![name]) {
        let surface =
            name_and_file(name).1.map_or_else(|| Surface::preset(name).cloned(), Surface::open)?;
        starts.push((walks[0].distance_of(&surface, shoe), name, surface));
    }
    let (before, name, start) =
        starts.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are presets");
    let progress = ProgressBar::new(trials as u64);
    let fitted = fit_surface(&start, shoe, &walks, trials, || progress.inc(1));
    progress.finish_and_clear();
    let after = walks[0].distance_of(&fitted, shoe);
    let (after, surface) = if after < before { (after, fitted) } else { (before, start) };
    Staged::with_contents(output, toml::to_string(&surface)?.as_bytes())?.commit()?;
    println!(
        "The surface lies {after:.2} from these {} steps, where {name} lies {before:.2}.",
        walks[0].takes.len()
    );
    println!("Two steps of one walk lie 0.35 to 0.8 apart.");
    Ok(())
}

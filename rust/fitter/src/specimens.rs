//! Fits the typical object that `clangor impact` knocks on.

use std::path::Path;

use anyhow::Result;
use clangor_dsp::random::Random;
use clangor_engine::{Material, Specimen, Take};
use clangor_fit::likeness::{Traits, distance};
use clangor_fit::{RATE, figures};

use crate::materials::traits;
use crate::plan::{Sets, Source};
use crate::presets::PresetFile;

/// Eight knocks, with the command's default size and speed.
fn play(specimen: &Specimen, material: &Material, seed: u64) -> Vec<Traits> {
    let (Ok(body), mut random) = (specimen.body(material.clone(), 0.3), Random::new(seed)) else {
        return Vec::new();
    };
    let knock = |_| {
        let mut take = Take::default();
        take.add(0.0, specimen.knock(&body, 1.5, RATE as f32, random.fork()), RATE);
        take.0
    };
    traits(&Vec::from_iter((0..8).map(knock)))
}

fn ranges(key: &str) -> Option<[f32; 2]> {
    match key {
        "width" | "thickness" | "wall" | "rattle_gap" | "rattle_share" => Some([0.002, 1.0]),
        "held" => Some([0.5, 200.0]),
        "striker_mass" | "striker_modulus" | "table_modulus" => Some([0.01, 50.0]),
        "table_db" => Some([-40.0, 0.0]),
        _ => None,
    }
}

pub fn run(
    name: &str,
    material: &Material,
    source: &Source,
    recordings: &Path,
    file: &PresetFile,
    trials: usize,
) -> Result<String> {
    let sets = Sets::read(&recordings.join(&source.recordings), &source.left_out, traits)?;
    let mut specimen: Specimen = file.get(name)?;
    if trials > 0 {
        specimen = figures::fit(&specimen, &ranges, trials, |specimen, seed| {
            let ours = play(specimen, material, 1000 + seed);
            sets.fitted.iter().map(|set| distance(&ours, set)).fold(f32::INFINITY, f32::min)
        });
        file.set(name, &specimen)?;
    }
    let ours = play(&specimen, material, 0);
    Ok(sets.row(&format!("{name} specimen"), |set| distance(&ours, set)))
}

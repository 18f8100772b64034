//! Fits something that is crushed.

use std::path::Path;

use anyhow::Result;
use clangor_dsp::crumple::Crumple;
use clangor_dsp::random::Random;
use clangor_engine::{Crush, Take};
use clangor_fit::likeness::{distance, nearest};
use clangor_fit::{RATE, figures};

use crate::materials::traits;
use crate::plan::{Sets, Source};
use crate::presets::PresetFile;

const TICK: f32 = 1.0 / 60.0;

/// The start of five crushings, a tick at a time as in a game.
fn play(crumple: Crumple, seed: u64) -> Vec<Vec<f32>> {
    let mut random = Random::new(seed);
    let take = |_| {
        let (mut crush, mut take) = (Crush::new(random.fork()), Take::default());
        crush.press(1.0);
        for tick in 0..75 {
            if let Some(cracks) = crush.advance(crumple, TICK, RATE as f32) {
                take.add(f64::from(tick) * f64::from(TICK), cracks.voice, RATE);
            }
        }
        take.0
    };
    (0..5).map(take).collect()
}

fn ranges(key: &str) -> Option<[f32; 2]> {
    match key {
        // A shift has to have room either way. The size sets how long it takes, which no recording shows.
        "force" | "softness" => Some([0.1, 0.9]),
        "frequencies" | "cutoffs" => Some([80.0, 16_000.0]),
        "decays" => Some([1e-4, 0.05]),
        _ => None,
    }
}

pub fn run(
    name: &str,
    source: &Source,
    recordings: &Path,
    file: &PresetFile,
    trials: usize,
) -> Result<String> {
    let sets = Sets::read(&recordings.join(&source.recordings), &source.left_out, traits)?;
    let mut crumple: Crumple = file.get(name)?;
    if trials > 0 {
        crumple = figures::fit(&crumple, &ranges, trials, |&crumple, seed| {
            let ours = traits(&play(crumple, 1000 + seed));
            sets.fitted
                .iter()
                .map(|set| nearest(&ours, set).sum::<f32>() / ours.len() as f32)
                .fold(f32::INFINITY, f32::min)
        });
        file.set(name, &crumple)?;
    }
    let ours = traits(&play(crumple, 0));
    Ok(sets.row(&format!("crushed {name}"), |set| distance(&ours, set)))
}

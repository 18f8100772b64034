//! Fits a material to every prop that is made of it.

use std::path::Path;

use anyhow::Result;
use clangor_engine::Material;
use clangor_fit::figures;
use clangor_fit::likeness::{Traits, distance};

use crate::plan::{Plan, Sets, Substance};
use crate::presets::PresetFile;
use crate::stage::{Performance, Stage};

pub struct Trial {
    pub name: String,
    pub performance: Performance,
    pub floor: Material,
    pub sets: Sets<Vec<Traits>>,
}

pub fn traits(takes: &[Vec<f32>]) -> Vec<Traits> {
    takes.iter().filter_map(|take| Traits::of(take)).collect()
}

/// Density, stiffness, friction and bounce are handbook values, and are left alone.
fn range(substance: &Substance, key: &str) -> Option<[f32; 2]> {
    match key {
        "damping" => Some(substance.damping),
        "resting_decay" => Some([30.0, 300.0]),
        "roughness" => Some(substance.roughness),
        _ => None,
    }
}

/// Fits the material `name` in about so many `trials`, and returns a row for each of its props.
pub fn run(
    name: &str,
    plan: &Plan,
    recordings: &Path,
    file: &PresetFile,
    trials: usize,
) -> Result<Vec<String>> {
    let (mut material, mut stage, mut all) =
        (file.get::<Material>(name)?, Stage::new()?, Vec::new());
    for (own, prop) in plan.props.iter().filter(|(_, prop)| prop.material == name) {
        let (floor, left_out) =
            (file.get(&prop.floor)?, plan.materials.get(name).map_or("", |own| &own.left_out));
        let sets = Sets::read(&recordings.join(&prop.recordings), left_out, traits)?;
        all.push(Trial {
            name: own.clone(),
            performance: prop.perform(&material, &floor)?,
            floor,
            sets,
        });
    }
    if let Some(substance) = plan.materials.get(name).filter(|_| trials > 0) {
        material =
            figures::fit(&material, &|key| range(substance, key), trials, |material, seed| {
                let cost = |trial: &Trial| {
                    let takes = stage.play(
                        &trial.performance,
                        [&trial.floor, material],
                        seed as usize..seed as usize + 3,
                    );
                    let ours = traits(&takes.unwrap_or_default());
                    trial
                        .sets
                        .fitted
                        .iter()
                        .map(|set| distance(&ours, set).powi(2))
                        .reduce(f32::min)
                };
                all.iter().filter_map(cost).sum::<f32>() / all.len() as f32
            });
        file.set(name, &material)?;
    }
    let row = |trial: &Trial| {
        let ours = traits(&stage.play(
            &trial.performance,
            [&trial.floor, &material],
            0..trial.performance.takes.len(),
        )?);
        Ok(trial
            .sets
            .row(&format!("{name} {}", trial.name.replace('_', " ")), |set| distance(&ours, set)))
    };
    all.iter().map(row).collect()
}

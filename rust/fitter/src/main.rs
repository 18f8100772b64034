//! `cargo xtask fit`: regenerates the presets from a folder of recordings, and prints how near they come.

mod crumples;
mod materials;
mod plan;
mod presets;
mod specimens;
mod stage;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clangor_engine::{Shoe, Surface};
use clangor_fit::likeness::{distance, variety};
use clangor_fit::steps::{Walk, fit_shoe, fit_surface, play};
use clap::Parser;

use self::plan::{Plan, Sets};
use self::presets::PresetFile;

/// How many trials a fit has at an effort of 1.
const MATERIAL_TRIALS: f32 = 150.0;
const OBJECT_TRIALS: f32 = 700.0;
const STEP_TRIALS: f32 = 900.0;

#[derive(Parser)]
struct Arguments {
    /// The folder of the preset files.
    presets: PathBuf,
    /// The folder of recordings that plan.toml describes.
    recordings: PathBuf,
    /// Only these, such as materials, or surfaces.gravel.
    only: Vec<String>,
    /// How long to search. With 0 the presets are only measured.
    #[arg(long, default_value_t = 1.0)]
    effort: f32,
}

/// The row of `sets`, and how the variety and the texture compare with those of the nearest one.
fn step_row(name: &str, sets: &Sets<Walk>, surface: &Surface, shoe: Shoe) -> String {
    let ours = Walk::of(&play(surface, shoe, 0));
    let away = |walk: &Walk| distance(&ours.takes, &walk.takes);
    let nearest = sets.fitted.iter().min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(&ours);
    let flutter = [&ours, nearest].map(|walk| walk.texture.flutter.iter().sum::<f32>() / 3.0);
    let (share, rises) =
        (variety(&ours.takes) / variety(&nearest.takes), [ours.texture.rise, nearest.texture.rise]);
    format!(
        "{} {share:.2} | {:.1}, {:.1} | {:.0}, {:.0} |",
        sets.row(name, away),
        flutter[0],
        flutter[1],
        rises[0],
        rises[1]
    )
}

fn main() -> Result<()> {
    let (Arguments { presets, recordings, only, effort }, plan) =
        (Arguments::parse(), Plan::embedded());
    let mut unused = BTreeSet::from_iter(only.iter().cloned());
    let mut wanted = |kind: &str, name: &str| {
        let own = [kind.to_owned(), format!("{kind}.{name}")];
        unused.retain(|word| !own.contains(word));
        only.is_empty() || own.iter().any(|word| only.contains(word))
    };
    let (file, trials) =
        (|kind| PresetFile::new(&presets, kind), |usual: f32| (effort * usual) as usize);
    let walks = |source: &plan::Source| {
        Sets::read(&Path::join(&recordings, &source.recordings), &source.left_out, Walk::of)
    };

    let made_of = BTreeSet::from_iter(plan.props.values().map(|prop| &prop.material));
    for name in made_of.into_iter().filter(|name| wanted("materials", name)) {
        println!(
            "{}",
            materials::run(name, &plan, &recordings, &file("materials"), trials(MATERIAL_TRIALS))?
                .join("\n")
        );
    }
    for (name, source) in plan.specimens.iter().filter(|(name, _)| wanted("specimens", name)) {
        let material = file("materials").get(name)?;
        println!(
            "{}",
            specimens::run(
                name,
                &material,
                source,
                &recordings,
                &file("specimens"),
                trials(OBJECT_TRIALS)
            )?
        );
    }
    for (name, source) in plan.crumples.iter().filter(|(name, _)| wanted("crumples", name)) {
        println!(
            "{}",
            crumples::run(name, source, &recordings, &file("crumples"), trials(OBJECT_TRIALS))?
        );
    }
    let boot = file("shoes").get("boot")?;
    for (name, source) in plan.surfaces.iter().filter(|(name, _)| wanted("surfaces", name)) {
        let (sets, mut surface) = (walks(source)?, file("surfaces").get(name)?);
        if effort > 0.0 {
            surface = fit_surface(&surface, boot, &sets.fitted, trials(STEP_TRIALS), || ());
            file("surfaces").set(name, &surface)?;
        }
        println!("{}", step_row(name, &sets, &surface, boot));
    }
    let concrete = file("surfaces").get("concrete")?;
    for (name, source) in plan.shoes.iter().filter(|(name, _)| wanted("shoes", name)) {
        let (sets, mut shoe) = (walks(source)?, file("shoes").get(name)?);
        if effort > 0.0 {
            shoe = fit_shoe(shoe, &concrete, &sets.fitted, trials(STEP_TRIALS));
            file("shoes").set(name, &shoe)?;
        }
        println!("{}", step_row(name, &sets, &concrete, shoe));
    }
    ensure!(
        unused.is_empty(),
        "plan.toml has nothing called {}",
        Vec::from_iter(unused).join(" or ")
    );
    Ok(())
}

//! `clangor footsteps`

mod sources;
mod walk;

use std::path::PathBuf;

use anyhow::Result;
use clangor_engine::{Surface, Wearer};

use self::walk::Walk;
use crate::options::{Rendering, between, name_and_file, refuse_overwrite};
use crate::takes::Destination;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Move {
    /// Walk, or from about 150 steps a minute, run.
    Step,
    /// Jump and land on both feet.
    Jump,
    /// Drag a sole briefly.
    Scuff,
    /// Slide for the whole time between two steps.
    Slide,
}

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("recorded").conflicts_with_all(["steps", "tempo", "stop", "gait"]))]
pub struct Arguments {
    /// A preset, such as gravel, or a .toml file.
    #[arg(long)]
    surface: String,
    /// boot, sneaker, dress_shoe, heels or barefoot.
    #[arg(long, default_value = "boot")]
    shoe: String,
    /// The walker's weight, in kilograms.
    #[arg(long, default_value_t = 75.0, value_name = "KG", value_parser = between(1.0, 1000.0))]
    weight: f32,
    /// The length of the foot, in metres.
    #[arg(long, default_value_t = 0.27, value_name = "M", value_parser = between(0.03, 1.0))]
    foot_length: f32,
    /// How many steps.
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    steps: u32,
    /// Steps a minute.
    #[arg(long, default_value_t = 110.0, value_parser = between(10.0, 400.0))]
    tempo: f32,
    /// What each step is.
    #[arg(long, default_value = "step")]
    gait: Move,
    /// Slow down over the last four steps.
    #[arg(long)]
    stop: bool,
    /// Take the steps from tracked shoes or a head: time, then left_x … right_z or head_x … head_z.
    #[arg(long, group = "recorded", value_name = "F.csv")]
    from_motion: Option<PathBuf>,
    /// Take them from insoles: time,left_heel,left_toe,right_heel,right_toe.
    #[arg(long, group = "recorded", value_name = "F.csv")]
    from_force: Option<PathBuf>,
    /// Take them from a recording of a walk.
    #[arg(long, group = "recorded", value_name = "F")]
    from_audio: Option<PathBuf>,
    /// Write `time,foot,strength` for each step to this file.
    #[arg(long, value_name = "steps.csv")]
    events: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { from_motion, from_force, from_audio, events, .. } = arguments;
    let (name, file) = name_and_file(&arguments.surface);
    let recorded = [from_motion, from_force, from_audio].into_iter().flatten();
    let mut protected: Vec<_> = recorded.map(PathBuf::as_path).chain(file).collect();
    if let Some(events) = events {
        refuse_overwrite(&protected, events)?;
        protected.push(events);
    }
    let surface = file.map_or_else(|| Surface::preset(&name).cloned(), Surface::open)?;
    let wearer = Wearer::new(&arguments.shoe, arguments.weight, arguments.foot_length)?;
    let mut walk = Walk::create(arguments, &name, &protected, surface, wearer)?;
    let end = match (from_motion, from_force, from_audio) {
        (Some(path), ..) => sources::motion(path, &mut walk),
        (_, Some(path), _) => sources::force(path, &mut walk),
        (.., Some(path)) => sources::audio(path, &mut walk),
        _ => sources::generate(arguments, &mut walk),
    }?;
    walk.finish(end)
}

//! `clangor footsteps`

use std::path::PathBuf;

use anyhow::Result;
use clangor_dsp::random::Random;
use clangor_engine::Surface;
use clangor_engine::files::Staged;
use clangor_interaction::{Foot, Step};

use crate::options::{Rendering, between};
use crate::takes::{Destination, Take, Takes};

#[derive(clap::Args)]
pub struct Arguments {
    /// What the ground is made of.
    #[arg(long)]
    surface: String,
    /// How many steps.
    #[arg(long, default_value_t = 8, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    steps: u32,
    /// Steps a minute.
    #[arg(long, default_value_t = 110.0, value_parser = between(10.0, 400.0))]
    tempo: f32,
    /// Write `time,foot,strength` for each step to this file.
    #[arg(long, value_name = "steps.csv")]
    events: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Rendering { seed, rate } = arguments.rendering;
    let surface = Surface::preset(&arguments.surface)?;
    let mut takes = Takes::create(&arguments.destination, &arguments.surface, rate)?;
    let (mut random, mut events) = (Random::new(seed), String::from("time,foot,strength\n"));
    let (interval, mut foot) = (60.0 / f64::from(arguments.tempo), Foot::Left);
    for index in 0..arguments.steps {
        let step = Step::at_tempo(f64::from(index) * interval, foot, arguments.tempo);
        let mut take = Take::default();
        for (time, footfall) in step.footfalls() {
            take.add(time - step.time, surface.voice(footfall, rate as f32, random.fork()), rate);
        }
        takes.add(step.time, take)?;
        events += &format!("{:.4},{},{:.3}\n", step.time, foot.name(), step.strength);
        foot = foot.other();
    }
    let events =
        arguments.events.as_deref().map(|path| Staged::with_contents(path, events.as_bytes()));
    takes.finish(f64::from(arguments.steps) * interval, events.transpose()?)
}

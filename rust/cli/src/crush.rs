//! `clangor crush`

use anyhow::Result;
use clangor_dsp::crumple::Crumple;
use clangor_dsp::random::Random;
use clangor_engine::Crush;
use clangor_engine::Take;

use crate::options::{Rendering, between};
use crate::takes::{Destination, Takes};

/// The object gives way this much at a time, in s, and the next one follows after this pause.
const SPAN: f32 = 0.02;
const PAUSE: f64 = 0.5;

#[derive(clap::Args)]
pub struct Arguments {
    /// What is crushed: can, paper or bottle.
    #[arg(long, default_value = "can")]
    object: String,
    /// From 0 to 1. Larger lasts longer.
    #[arg(long, value_parser = between(0.0, 1.0))]
    size: Option<f32>,
    /// From 0 to 1. Harder gives more peaks.
    #[arg(long, value_parser = between(0.0, 1.0))]
    force: Option<f32>,
    /// From 0 to 1. Softer gives way sooner.
    #[arg(long, value_parser = between(0.0, 1.0))]
    softness: Option<f32>,
    /// How many objects, one after another.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    count: u32,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (Rendering { seed, rate }, preset) =
        (&arguments.rendering, Crush::preset(&arguments.object)?);
    let crumple = Crumple {
        size: arguments.size.unwrap_or(preset.size),
        force: arguments.force.unwrap_or(preset.force),
        softness: arguments.softness.unwrap_or(preset.softness),
        ..preset
    };
    let mut takes = Takes::create(&arguments.destination, &arguments.object, &[], *rate)?;
    let (mut random, mut start) = (Random::new(*seed), 0.0);
    for _ in 0..arguments.count {
        let (mut crush, mut take, mut time) = (Crush::new(random.fork()), Take::default(), 0.0);
        crush.press(1.0);
        while crush.progress() < 1.0 {
            if let Some(cracks) = crush.advance(crumple, SPAN, *rate as f32) {
                take.add(time, cracks.voice, *rate);
            }
            time += f64::from(SPAN);
        }
        takes.add(start, take)?;
        start += time + PAUSE;
    }
    takes.finish(start, None)
}

//! `clangor crush`

use anyhow::Result;
use clangor_dsp::crumple::Crumple;
use clangor_dsp::random::Random;
use clangor_engine::{CrumpleSpec, Crush, Error, Take};

use crate::options::Rendering;
use crate::takes::{Destination, Takes};

/// The object gives way this much at a time, in s, and the next one follows after this pause.
const SPAN: f32 = 0.02;
const PAUSE: f64 = 0.5;

#[derive(clap::Args)]
pub struct Arguments {
    /// What is crushed: can, paper or bottle.
    #[arg(long, default_value = "can")]
    object: String,
    /// From 0 to 1, or with --relative from -1 to 1. Larger lasts longer.
    #[arg(long, allow_negative_numbers = true)]
    size: Option<f32>,
    /// From 0 to 1, or with --relative from -1 to 1. Harder gives more peaks.
    #[arg(long, allow_negative_numbers = true)]
    force: Option<f32>,
    /// From 0 to 1, or with --relative from -1 to 1. Softer gives way sooner.
    #[arg(long, allow_negative_numbers = true)]
    softness: Option<f32>,
    /// Read those three as a SoundCrumple and a scene file do: as changes to the object, where 0 is none.
    #[arg(long)]
    relative: bool,
    /// How many objects, one after another.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    count: u32,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    rendering: Rendering,
}

impl Arguments {
    fn crumple(&self) -> Result<Crumple, Error> {
        let [size, force, softness] = [self.size, self.force, self.softness]
            .map(|shift| shift.filter(|_| self.relative).unwrap_or(0.0));
        let shifted =
            CrumpleSpec { preset: self.object.clone(), size, force, softness }.crumple()?;
        let absolute = |flag, given: Option<f32>, own| {
            given
                .filter(|_| !self.relative)
                .map_or(Ok(own), |value| Error::check(flag, value, 0.0..=1.0))
        };
        Ok(Crumple {
            size: absolute("--size", self.size, shifted.size)?,
            force: absolute("--force", self.force, shifted.force)?,
            softness: absolute("--softness", self.softness, shifted.softness)?,
            ..shifted
        })
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (Rendering { seed, rate }, crumple) = (&arguments.rendering, arguments.crumple()?);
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

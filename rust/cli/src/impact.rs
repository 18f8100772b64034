//! `clangor impact`

use anyhow::Result;
use clangor_dsp::random::Random;
use clangor_engine::{Form, Specimen, Support, Take};

use crate::options::{Rendering, between, material};
use crate::takes::{Destination, Takes};

/// The time between knocks, in s.
const INTERVAL: f64 = 1.0;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shape {
    Bar,
    Plate,
    Block,
    Sphere,
    Rod,
    Cylinder,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A preset, such as wood, or a .toml file, such as `clangor fit` writes.
    #[arg(long)]
    material: String,
    /// The object's length, in metres.
    #[arg(long, default_value_t = 0.3, value_parser = between(0.005, 20.0))]
    size: f32,
    /// The speed of the blow, in metres a second.
    #[arg(long, default_value_t = 1.5, value_parser = between(0.001, 100.0))]
    speed: f32,
    /// How many knocks, a second apart and each in another place.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    count: u32,
    /// Knock on this shape as it hangs free, which is what a scene plays. Without it, a typical object
    /// on a table is knocked on, which no scene plays.
    #[arg(long)]
    shape: Option<Shape>,
    /// Make the object hollow, with walls this thick, in metres.
    #[arg(long, value_parser = between(0.0, 1.0))]
    wall: Option<f32>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Rendering { seed, rate } = arguments.rendering;
    let (name, mut material) = material(&arguments.material)?;
    let mut specimen = match arguments.shape {
        None => Specimen::of(&arguments.material),
        Some(Shape::Bar) => Specimen::reshaped(Form::Box, 0.1, 0.03),
        Some(Shape::Plate) => Specimen::reshaped(Form::Box, 0.7, 0.02),
        Some(Shape::Block) => Specimen::reshaped(Form::Box, 0.6, 0.4),
        Some(Shape::Sphere) => Specimen::reshaped(Form::Sphere, 1.0, 1.0),
        Some(Shape::Rod) => Specimen::reshaped(Form::Cylinder, 0.05, 0.05),
        Some(Shape::Cylinder) => Specimen::reshaped(Form::Cylinder, 0.5, 0.5),
    };
    if let Some(wall) = arguments.wall {
        (material.wall_thickness, specimen.wall) = (wall, 0.0);
    }
    let body = specimen.body(material, arguments.size)?;
    let (_, file) = crate::options::name_and_file(&arguments.material);
    let mut takes = Takes::create(&arguments.destination, &name, file.as_slice(), rate)?;
    let mut random = Random::new(seed);
    for knock in 0..arguments.count {
        let mut take = Take::default();
        let voice = if arguments.shape.is_some() {
            let (point, normal) = body.somewhere(&mut random);
            body.sound(
                &body.knock(point, normal, arguments.speed),
                Support::Free,
                rate as f32,
                random.fork(),
            )
        } else {
            specimen.knock(&body, arguments.speed, rate as f32, random.fork())
        };
        take.add(0.0, voice, rate);
        takes.add(f64::from(knock) * INTERVAL, take)?;
    }
    takes.finish(f64::from(arguments.count) * INTERVAL, None)?;
    if arguments.shape.is_none() {
        eprintln!(
            "note: this is a typical object on a table, which no scene plays. For what a scene plays, add --shape."
        );
    }
    Ok(())
}

//! `clangor impact`

use anyhow::Result;
use clangor_dsp::Block;
use clangor_dsp::random::Random;
use clangor_dsp::resonator::Resonator;
use clangor_engine::{Body, Contact, Finish, Material, Motion, Shape, Side, Voice};
use glam::Vec3;

use crate::options::{Rendering, between};
use crate::takes::{Destination, Take, Takes};

/// The time between knocks, in s.
const INTERVAL: f64 = 1.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// What the object is made of.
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
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    rendering: Rendering,
}

struct Ringing(Resonator);

impl Voice for Ringing {
    fn render(&mut self, output: &mut Block) -> bool {
        let mut block = [0.0; clangor_dsp::BLOCK];
        self.0.render(&mut block);
        clangor_dsp::mix(output, &block);
        !self.0.is_silent()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Rendering { seed, rate } = arguments.rendering;
    let size = arguments.size * Vec3::new(1.0, 0.04, 0.4);
    let body = Body::new(Material::preset(&arguments.material)?, Shape::Box { size })?;
    let mut takes = Takes::create(&arguments.destination, &arguments.material, rate)?;
    let mut random = Random::new(seed);
    for knock in 0..arguments.count {
        let point = size * Vec3::new(random.signed(), 1.0, random.signed()) / 2.0;
        let finish = body.material().finish();
        let struck = Side { node: None, finish, point, normal: Vec3::Y, radius: f32::INFINITY };
        let contact = Contact {
            time: 0.0,
            position: point,
            mass: (1.0 / 0.1 + 1.0 / body.mass()).recip(),
            sides: [struck, Side { finish: Finish::PLAIN, radius: 0.015, ..struck }],
            motion: Motion::Impact { speed: arguments.speed, rebound: None },
        };
        let mut resonator = body.resonator(rate as f32, random.fork());
        resonator.excite(0, body.excitation(&contact, &struck));
        let mut take = Take::default();
        take.add(0.0, Box::new(Ringing(resonator)), rate);
        takes.add(f64::from(knock) * INTERVAL, take)?;
    }
    takes.finish(f64::from(arguments.count) * INTERVAL, None)
}

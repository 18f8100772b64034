//! A material or a surface, heard outside any scene.

use clangor_dsp::random::Random;
use clangor_engine::{Error, Footfall, Material, Specimen, Surface, Take, Wearer};
use clangor_interaction::{Foot, Step};
use godot::classes::AudioStream;
use godot::global::randi;
use godot::prelude::*;

use crate::streams;

const RATE: u32 = 48_000;
/// The level of the loudest sample: −6 dBFS.
const PEAK: f32 = 0.5;

fn stream(take: Result<Take, Error>) -> Option<Gd<AudioStream>> {
    let mut take =
        take.inspect_err(|error| log_error!("Clangor: cannot audition: {error}.")).ok()?;
    take.trim();
    let gain = PEAK / clangor_dsp::peak(&take.0).max(1e-9);
    Some(streams::from_samples(take.0.iter().map(|sample| gain * sample), false, RATE))
}

/// One knock on the same object whatever the figures, so that only they make the difference.
pub fn knock(material: Material) -> Option<Gd<AudioStream>> {
    let (specimen, mut take) = (Specimen::of("plain"), Take::default());
    stream(specimen.body(material, 0.3).map(|body| {
        take.add(0.0, specimen.knock(&body, 1.5, RATE as f32, Random::new(randi() as u64)), RATE);
        take
    }))
}

/// Four steps on a mixture of surfaces, each with its gain.
pub fn walk(mixture: Result<Vec<(Surface, f32)>, Error>) -> Option<Gd<AudioStream>> {
    const TEMPO: f32 = 100.0;
    let (wearer, mut random, mut take) =
        (Wearer::default(), Random::new(randi() as u64), Take::default());
    let first = Footfall::first_step(&mut random);
    stream(mixture.map(|mixture| {
        for (number, foot) in (0..4).zip(Foot::BOTH.into_iter().cycle()) {
            let step = Step::at_tempo(number as f64 * f64::from(60.0 / TEMPO), foot, TEMPO);
            for (surface, gain) in &mixture {
                for (time, footfall) in step.footfalls(wearer.roll(surface), first + number) {
                    take.add(
                        time,
                        wearer.voice(surface, footfall, *gain, RATE as f32, random.fork()),
                        RATE,
                    );
                }
            }
        }
        take
    }))
}

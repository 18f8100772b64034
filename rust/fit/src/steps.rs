//! Fits a surface, or a shoe, to recorded steps.

use clangor_dsp::ground::Flutter;
use clangor_dsp::random::{DECK, Random};
use clangor_engine::{Footfall, Shoe, Surface, Take, Wearer};
use clangor_interaction::{Foot, Step};

use crate::likeness::{Texture, Traits, distance, nearest, variety};
use crate::{RATE, figures};

/// Steps a minute.
const TEMPO: f32 = 110.0;
/// Our steps should differ from each other by at least this share of what the recorded ones do.
const VARIETY: f32 = 0.85;
/// A recording does not show when the foot came down. A step has to begin within this long of that, in s.
const LATEST: f32 = 0.012;
/// How much the texture counts beside the distance.
const TEXTURE: f32 = 0.15;

/// Some steps, as far as they are compared.
#[derive(Clone, Debug)]
pub struct Walk {
    pub takes: Vec<Traits>,
    pub texture: Texture,
}

impl Walk {
    /// Leaves out the `steps` that are silent.
    pub fn of(steps: &[Vec<f32>]) -> Self {
        let textures = Vec::from_iter(steps.iter().filter_map(|step| Texture::of(step)));
        Self {
            takes: steps.iter().filter_map(|step| Traits::of(step)).collect(),
            texture: Texture::typical(&textures),
        }
    }

    /// The distance of the steps that a game would play from these.
    pub fn distance_of(&self, surface: &Surface, shoe: Shoe) -> f32 {
        distance(&Self::of(&play(surface, shoe, 0)).takes, &self.takes)
    }

    fn cost_of(&self, ours: &Self) -> f32 {
        let mean = nearest(&ours.takes, &self.takes).sum::<f32>() / ours.takes.len() as f32;
        let wanted = if self.takes.len() > 1 { VARIETY * variety(&self.takes) } else { 0.5 };
        mean + (wanted - variety(&ours.takes)).max(0.0)
            + TEXTURE * ours.texture.distance(&self.texture)
    }
}

/// Ten steps of an ordinary walk, as a walker in a game makes them.
pub fn play(surface: &Surface, shoe: Shoe, seed: u64) -> Vec<Vec<f32>> {
    let (wearer, mut random) = (Wearer { shoe, ..Wearer::default() }, Random::new(seed));
    let first = Footfall::first_step(&mut random);
    let step = |number: u64| {
        let mut take = Take::default();
        for (time, footfall) in
            Step::at_tempo(0.0, Foot::Left, TEMPO).footfalls(wearer.roll(surface), number)
        {
            take.add(time, wearer.voice(surface, footfall, 1.0, RATE as f32, random.fork()), RATE);
        }
        take.0
    };
    (first..first + DECK as u64).map(step).collect()
}

fn level_db(surface: &Surface, shoe: Shoe) -> f32 {
    let steps = (0..3).flat_map(|seed| play(surface, shoe, seed)).flatten();
    10.0 * steps.map(|sample| f64::from(sample * sample)).sum::<f64>().log10() as f32
}

fn ranges(key: &str) -> Option<[f32; 2]> {
    Some(match key {
        "level_db" | "floor_db" => [-80.0, 40.0],
        "slope_db" => [-12.0, 12.0],
        "tilt" => [-1.0, 1.0],
        "attack" | "release" | "system_decay" | "sound_decay" | "decays" => [2e-4, 0.15],
        "contact_time" => [1e-4, 0.03],
        "frequency" | "frequencies" | "cutoffs" | "lowest" | "highest" => [40.0, 16_000.0],
        // More would cost more than it is worth.
        "collisions" => [5.0, 6000.0],
        "sharpness" | "hardness" => [0.15, 20.0],
        "unevenness_db" | "vary_level_db" => [0.0, 12.0],
        "depth_db" => [2.0, 14.0],
        "time" => [0.006, 0.05],
        "decay" => [1.0, 1000.0],
        "loss_factor" | "grit" | "softness" | "force" => [0.0, 1.0],
        "give" | "roll" | "toe_contact" => [0.2, 4.0],
        "toe_force" | "push_off" | "spread" => [0.0, 1.5],
        "vary_contact" | "vary_frequency" | "vary_decay" => [0.0, 1.5],
        _ => return None,
    })
}

/// When `step` first comes within 30 dB of its peak, in s.
fn onset(step: &[f32]) -> f32 {
    let level = 0.03 * clangor_dsp::peak(step);
    step.iter().position(|sample| sample.abs() > level).unwrap_or(0) as f32 / RATE as f32
}

fn cost(walks: &[Walk], surface: &Surface, shoe: Shoe, seed: u64) -> f32 {
    if surface.check().is_err() {
        return f32::INFINITY;
    }
    // These seeds are not those that figures are measured with.
    let steps = play(surface, shoe, 1000 + seed);
    let (ours, lateness) =
        (Walk::of(&steps), steps.iter().map(|step| onset(step) / LATEST).fold(1.0, f32::max) - 1.0);
    walks.iter().map(|walk| walk.cost_of(&ours)).fold(f32::INFINITY, f32::min) + 0.3 * lateness
}

/// The surface near `start` whose steps under `shoe` are most like one of `walks`, and as loud as its own.
/// `report` is called after each of about so many `trials`.
pub fn fit_surface(
    start: &Surface,
    shoe: Shoe,
    walks: &[Walk],
    trials: usize,
    report: impl Fn(),
) -> Surface {
    let mut lively = start.clone();
    lively.layers.flutter.get_or_insert(Flutter { depth_db: 4.0, time: 0.015 });
    let mut fitted = figures::fit(&lively, &ranges, trials, |surface, seed| {
        report();
        cost(walks, surface, shoe, seed)
    });
    fitted.level_db =
        (10.0 * (fitted.level_db + level_db(start, shoe) - level_db(&fitted, shoe))).round() / 10.0;
    fitted
}

/// The same for a shoe on `surface`. What it sounds like when it drags is left as it is.
pub fn fit_shoe(start: Shoe, surface: &Surface, walks: &[Walk], trials: usize) -> Shoe {
    let fitted =
        figures::fit(&start, &ranges, trials, |&shoe, seed| cost(walks, surface, shoe, seed));
    let gain = (10.0 * (level_db(surface, start) - level_db(surface, fitted))).round() / 10.0;
    let sole = fitted
        .sole
        .map(|sole| clangor_dsp::phism::Layer { level_db: sole.level_db + gain, ..sole });
    Shoe { floor_db: fitted.floor_db + gain, scrape: start.scrape, sole, ..fitted }
}

//! The sound of a foot on the ground: a surface, a shoe, a body, and one force.

mod floor;
mod force;
mod shoe;
mod surface;

use clangor_dsp::decibels_to_gain;
use clangor_dsp::footfall::ForceShape;
use clangor_dsp::ground::{Ground, Layers};
use clangor_dsp::phism::MAX_LAYERS;
use clangor_dsp::random::{DECK, Random};
use clangor_properties::tables::FOOTSTEP_WALKER;
use serde::{Deserialize, Serialize};

pub use self::floor::FloorSpec;
pub use self::force::{FORCE_RATE, ForceWriter};
use self::force::{Force, GroundVoice};
pub use self::shoe::Shoe;
pub use self::surface::Surface;
use crate::{Error, Voice};

/// The walker whom the presets are for, in kg and m.
const WEIGHT: f32 = 75.0;
const FOOT_LENGTH: f32 = 0.27;

/// What of a foot meets the ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Part {
    Heel,
    Toe,
    /// The sole drags.
    Scuff,
}

/// A heel or a toe coming down, or a sole dragging.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Footfall {
    pub part: Part,
    /// The peak of the normalised ground reaction force: 1 in an ordinary walk.
    pub strength: f32,
    /// How long a toe stays on the ground, or a scuff lasts, in s.
    pub duration: f32,
    /// Footfalls with the same number are one step, and share what is drawn for it. Number a
    /// walker's steps one after another, from [`Footfall::first_step`].
    pub step: u64,
}

impl Footfall {
    /// A number to count steps from.
    pub fn first_step(random: &mut Random) -> u64 {
        u64::from(random.bits()) * DECK as u64
    }
}

/// Who walks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wearer {
    pub shoe: Shoe,
    /// In kg. Heavier is louder and lower.
    pub weight: f32,
    /// In m. A longer foot is lower, rolls more slowly, and stirs more of the ground.
    pub foot_length: f32,
}

impl Default for Wearer {
    fn default() -> Self {
        let shoe = Shoe::preset("boot").expect("the boot is embedded");
        Self { shoe, weight: WEIGHT, foot_length: FOOT_LENGTH }
    }
}

impl Wearer {
    /// # Errors
    /// Names an unknown shoe, or a figure that is out of range.
    pub fn new(shoe: &str, weight: f32, foot_length: f32) -> Result<Self, Error> {
        let shoe = Shoe::preset(shoe)?;
        for (name, value) in [("weight", weight), ("foot_length", foot_length)] {
            FOOTSTEP_WALKER.property(name).expect("it is in the table").check(value)?;
        }
        Ok(Self { shoe, weight, foot_length })
    }

    /// How long this foot takes on `surface` to roll from heel to toe, over an ordinary one's time.
    pub fn roll(&self, surface: &Surface) -> f32 {
        surface.roll * (self.foot_length / FOOT_LENGTH).sqrt()
    }

    /// The sound of `footfall` on `surface`, scaled by `gain`. No two are alike.
    pub fn voice(
        &self,
        surface: &Surface,
        footfall: Footfall,
        gain: f32,
        rate: f32,
        random: Random,
    ) -> Box<dyn Voice> {
        let strength = if footfall.strength > 0.0 { footfall.strength.min(4.0) } else { 0.0 };
        let duration = if footfall.duration > 0.0 { footfall.duration.min(2.0) } else { 0.0 };
        let mut draws = Random::dealt(footfall.step);
        // The weight falls now more on the heel, and now more on the toe.
        let (balance, own) = (draws.spread(surface.vary), draws.spread(surface.vary));
        let stretch =
            surface.give * own.sqrt() / (self.shoe.hardness * strength.max(0.3)).powf(0.3);
        let (heel, toe) = (ForceShape::heel(&mut draws), ForceShape::toe(&mut draws));
        let shape = match footfall.part {
            Part::Heel => heel.scaled(strength * balance.min(1.0), stretch),
            Part::Toe => toe
                .scaled(strength * surface.toe_force / balance.max(1.0), stretch)
                .with_swell(strength * surface.push_off * own, duration),
            Part::Scuff => ForceShape::none().with_swell(0.4 * strength, duration),
        };
        let ground = self.ground(
            surface,
            Some(Footfall { strength, ..footfall }),
            gain,
            rate,
            draws,
            random,
        );
        Box::new(GroundVoice::new(ground, Force::Shape(shape), rate))
    }

    /// One step on `surface` whose force is written as it is measured, at [`FORCE_RATE`].
    pub fn live_voice(
        &self,
        surface: &Surface,
        gain: f32,
        rate: f32,
        mut random: Random,
    ) -> (ForceWriter, Box<dyn Voice>) {
        let (writer, force) = Force::live();
        let ground = self.ground(surface, None, gain, rate, random.fork(), random);
        (writer, Box::new(GroundVoice::new(ground, force, rate)))
    }

    fn ground(
        &self,
        surface: &Surface,
        footfall: Option<Footfall>,
        gain: f32,
        rate: f32,
        mut draws: Random,
        noise: Random,
    ) -> Ground {
        let (part, strength) = footfall
            .map_or((None, 1.0), |footfall| (Some(footfall.part), footfall.strength.max(0.05)));
        let (heft, size) = (self.weight / WEIGHT, self.foot_length / FOOT_LENGTH);
        let (mut layers, pitch): (Layers, _) =
            (surface.layers.clone(), heft.powf(-0.08) * size.powf(-0.25));
        if let Some(floor) = &mut layers.floor {
            let own = surface.toe_contact * draws.spread(surface.vary / 2.0);
            let toe = if part == Some(Part::Toe) { own } else { 1.0 };
            floor.contact_time *= toe * heft.powf(0.4) * size.sqrt() / self.shoe.hardness;
            // A sole stiffens as it is squeezed.
            floor.contact_time *= strength.powf(-0.2);
            floor.level_db += self.shoe.floor_db;
        }
        for layer in &mut layers.grains {
            layer.collisions *= size * size;
            layer.frequency *= pitch * (self.shoe.hardness * strength).powf(0.15);
            // A harder step stirs the finer grains the more: by a dB an octave for each doubling.
            layer.level_db +=
                self.shoe.grains_db + (layer.frequency / 1000.0).log2() * strength.log2();
        }
        if let Some(crust) = &mut layers.crust {
            // As the grains do by themselves, it breaks finer under a harder step.
            let pitch = pitch * strength.powf(0.2);
            crust.crumple.frequencies =
                crust.crumple.frequencies.map(|frequency| pitch * frequency);
            crust.crumple.level_db += self.shoe.grains_db;
        }
        // The shoe's own sound is as loud on any ground that is as firm.
        let own = if part == Some(Part::Scuff) { Some(self.shoe.scrape) } else { self.shoe.sole };
        if let Some(mut own) = own.filter(|_| layers.grains.len() < MAX_LAYERS) {
            own.level_db += surface.firmness_db - surface.level_db;
            layers.grains.push(own);
        }
        let gain = gain * decibels_to_gain(surface.level_db) * heft.powf(0.6);
        Ground::new(&layers, gain, rate, draws, noise)
    }
}

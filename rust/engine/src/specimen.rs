//! A typical object of a material on a table, knocked on, as `clangor impact` plays it. No scene plays
//! this: for what a scene does, see [`Body::sound`].

use std::sync::LazyLock;

use clangor_dsp::random::Random;
use clangor_dsp::resonator::{Excitation, Resonator};
use clangor_dsp::{BLOCK, Block, decibels_to_gain};
use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::presets::Presets;
use crate::{Body, Contact, Error, Finish, Material, Motion, Shape, Side, Voice};

static PRESETS: LazyLock<Presets<Specimen>> =
    LazyLock::new(|| Presets::parse("specimen", include_str!("../presets/specimens.toml")));

/// The length that a specimen's figures are for, in m. The table and the striker scale with it.
const LENGTH: f32 = 0.3;
/// The table that a specimen lies on, in m.
const TABLE: Vec3 = Vec3::new(1.1, 0.025, 0.7);

/// The kind of shape that a specimen has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Form {
    Box,
    Sphere,
    Cylinder,
}

/// An object on a wooden table, and the blow that it gets.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Specimen {
    pub form: Form,
    /// Its width and thickness over its length. A cylinder has only the width.
    pub width: f32,
    pub thickness: f32,
    /// Its wall over its length, if the material has no wall of its own. Zero makes it solid.
    pub wall: f32,
    /// The decay that lying on the table adds, in 1/s.
    pub held: f32,
    /// The striker's mass in kg, and its Young's modulus in GPa.
    pub striker_mass: f32,
    pub striker_modulus: f32,
    /// How loud the table answers, in dB, and its Young's modulus at the contact, in GPa.
    pub table_db: f32,
    pub table_modulus: f32,
    /// How often it rattles after the blow, the mean gap in s, and each rattle's speed over the last.
    pub rattles: u32,
    pub rattle_gap: f32,
    pub rattle_share: f32,
}

impl Specimen {
    /// The specimen for the material preset `name`, or else a plain one.
    pub fn of(name: &str) -> Self {
        *PRESETS
            .get(name)
            .or_else(|_| PRESETS.get("plain"))
            .expect("the plain specimen is embedded")
    }

    /// The same blow on a bare body of another shape, hung free.
    pub fn reshaped(form: Form, width: f32, thickness: f32) -> Self {
        Self { form, width, thickness, ..Self::of("plain") }
    }

    /// The object, `length` metres long.
    pub fn body(&self, mut material: Material, length: f32) -> Result<Body, Error> {
        if material.wall_thickness == 0.0 {
            material.wall_thickness = self.wall * length;
        }
        let shape = match self.form {
            Form::Box => Shape::Box { size: length * Vec3::new(1.0, self.thickness, self.width) },
            Form::Sphere => Shape::Sphere { radius: length / 2.0 },
            Form::Cylinder => Shape::Cylinder { radius: self.width * length / 2.0, height: length },
        };
        Body::new(material, shape)
    }

    /// One knock on `body` at `speed` m/s, in a random place.
    pub fn knock(&self, body: &Body, speed: f32, rate: f32, mut random: Random) -> Box<dyn Voice> {
        let scale = (body.shape().size().max_element() / LENGTH).clamp(0.01, 100.0);
        let table = Body::new(Material::default(), Shape::Box { size: scale * TABLE })
            .expect("wood is valid");
        let mass = ((self.striker_mass * scale.powi(3)).recip() + body.mass().recip()).recip();
        let mut blows = Vec::new();
        let (mut time, mut share) = (0.0, 1.0);
        for _ in 0..=self.rattles {
            blows.push(((time * rate) as usize, speed * share));
            time += self.rattle_gap * random.spread(0.7);
            share *= (self.rattle_share * random.spread(0.5)).min(0.9);
        }
        let mut sound = |body: &Body, modulus: f32| {
            let mut resonator = body.resonator(rate, random.fork());
            for &(delay, speed) in &blows {
                resonator.excite(delay, blow(body, mass, modulus, speed, &mut random));
            }
            resonator
        };
        let (mut object, table) =
            (sound(body, self.striker_modulus), sound(&table, self.table_modulus));
        object.set_damping(self.held);
        Box::new(ResonatorMix([(object, 1.0), (table, decibels_to_gain(self.table_db))]))
    }
}

/// A blow on the top of a box or the side of anything round.
fn blow(body: &Body, mass: f32, modulus: f32, speed: f32, random: &mut Random) -> Excitation {
    let (size, along, across) = (body.shape().size(), random.signed(), random.signed());
    let (place, normal) = match body.shape() {
        Shape::Cylinder { radius, height } if height > radius => {
            (Vec3::new(1.0, along, 0.0), Vec3::X)
        }
        _ => (Vec3::new(along, 1.0, across), Vec3::Y),
    };
    let (point, finish) = (place * size / 2.0, body.material().finish());
    let struck = Side { node: None, finish, point, normal, radius: f32::INFINITY };
    let striker = Side {
        finish: Finish { youngs_modulus: 1e9 * modulus, ..Finish::PLAIN },
        radius: 0.015,
        ..struck
    };
    let motion = Motion::Impact { speed, rebound: None };
    body.excitation(
        &Contact { time: 0.0, position: point, mass, sides: [struck, striker], motion },
        &struck,
    )
}

/// Resonators, each with its gain.
struct ResonatorMix([(Resonator, f32); 2]);

impl Voice for ResonatorMix {
    fn render(&mut self, output: &mut Block) -> bool {
        let mut block = [0.0; BLOCK];
        for (resonator, gain) in &mut self.0 {
            resonator.render(&mut block);
            clangor_dsp::ramp(&mut block, *gain, *gain);
            clangor_dsp::mix(output, &block);
        }
        self.0.iter().any(|(resonator, _)| !resonator.is_silent())
    }
}

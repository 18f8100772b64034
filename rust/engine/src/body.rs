//! A shape and a material, and what a contact does to them.

use std::f32::consts::PI;

use clangor_dsp::friction::FrictionLaw;
use clangor_dsp::impact::{ContactLaw, Strike};
use clangor_dsp::modal::{Mode, ModeShapes};
use clangor_dsp::random::Random;
use clangor_dsp::resonator::{Excitation, Resonator};
use clangor_dsp::rubbing::Rub;
use clangor_dsp::shape::{ModalModel, Shape};

use crate::{Contact, Error, Material, Motion, Side};

/// The RMS output of a typical body's first 30 ms after the reference blow.
const REFERENCE_OUTPUT: f32 = 0.035;
/// That body's RMS pressure at 1 m, in Pa.
const REFERENCE_PRESSURE: f32 = 1.0;
/// The reference blow: this mass at most, in kg, at 1 m/s for this long, in s.
const REFERENCE_MASS: f32 = 0.5;
const REFERENCE_DURATION: f32 = 0.0006;
/// Real bodies differ by more than headphones can play, so their differences in dB are scaled by this.
const CONTRAST: f32 = 0.25;
/// A contact that is forecast to be louder than this is eased, so that it gains half as many dB.
const KNEE: f32 = 0.15;
/// It is never let past this.
const LOUDEST: f32 = 4.0;

/// For the coarsest surfaces, the share of a blow's force that is noise, and the noise of a slide
/// at 1 m/s over its load.
const GRIT: f32 = 0.5;
const SCRAPE: f32 = 0.6;
/// The share of a body that drags behind while a contact sticks.
const DRAGGED: f32 = 0.02;
/// The longest that a blow lasts on the contact's stiffness, and on the body's own, in s. What more
/// mass would add is a slow push, which radiates nothing that can be heard. A blow no heavier than
/// the reference one is left as it is.
const LONGEST_BLOW: f32 = 0.008;
const LONGEST_BENDING: f32 = 0.016;
/// The blow keeps its energy as a lighter and faster one, up to this many times as fast.
const HEAVIEST_BLOW: f32 = 4.0;
/// Past this load, in N, the high points of two surfaces are pressed flat. Their bumps then act
/// through the stiffness of the contact, which by Hertz grows as the cube root of the load.
const FLATTENING_LOAD: f32 = 50.0;

/// Something that rings.
#[derive(Clone, Debug)]
pub struct Body {
    material: Material,
    shape: Shape,
    model: ModalModel,
    /// Output per pascal.
    gain: f32,
}

impl Body {
    /// # Errors
    /// Names a size or a figure of the material that is out of range.
    pub fn new(material: Material, shape: Shape) -> Result<Self, Error> {
        material.check()?;
        for length in shape.size().to_array() {
            Error::check("a size of the shape, in metres,", length, 0.0001..=100_000.0)?;
        }
        let mass = shape.mass(material.wall_thickness, material.density);
        let model = match &material.modes[..] {
            [] => ModalModel::new(shape, material.wall_thickness, &material.solid()),
            modes => ModalModel::from_modes(modes, shape, mass),
        };
        let mass = mass.min(REFERENCE_MASS);
        let duration = REFERENCE_DURATION * (mass / REFERENCE_MASS).powf(0.4);
        let pressure = model.loudness(1.5 * mass, duration).max(1e-5);
        let gain = REFERENCE_OUTPUT * (pressure / REFERENCE_PRESSURE).powf(CONTRAST) / pressure;
        Ok(Self { material, shape, model, gain })
    }

    pub fn material(&self) -> &Material {
        &self.material
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// From the shape and the density, in kg.
    pub fn mass(&self) -> f32 {
        self.shape.mass(self.material.wall_thickness, self.material.density)
    }

    /// With gains in Pa at 1 m. For a shape, the last is the click of the body as a whole.
    pub fn modes(&self) -> &[Mode] {
        &self.model.modes
    }

    /// The audio half of this body.
    pub fn resonator(&self, rate: f32, random: Random) -> Resonator {
        let scaled = |mode: &Mode| Mode { gain: mode.gain * self.gain, ..*mode };
        Resonator::new(&self.model.modes.iter().map(scaled).collect::<Vec<_>>(), rate, random)
    }

    /// What `contact` does to this body, which is its `side`.
    pub fn excitation(&self, contact: &Contact, side: &Side) -> Excitation {
        let shapes = self.model.shapes_at(side.point, side.normal);
        let compliance = self.model.compliance(&shapes);
        let forecast = self.forecast(&excitation(contact, shapes, compliance, 1.0));
        let ease = (KNEE / forecast).sqrt().min(LOUDEST / forecast).min(1.0);
        excitation(contact, shapes, compliance, ease)
    }

    /// A rough forecast of the output that `excitation` will cause, for choosing what to leave out.
    pub(crate) fn forecast(&self, excitation: &Excitation) -> f32 {
        let (impulse, duration) = match excitation {
            Excitation::Strike(strike, _) => {
                (1.5 * strike.mass * strike.speed, strike.law.duration(strike.mass, strike.speed))
            }
            Excitation::Rub(rub) => (2e-3 * rub.load * (0.1 + rub.slip + rub.roll).sqrt(), 1e-4),
        };
        3.0 * self.gain * self.model.loudness(impulse, duration)
    }
}

/// `contact` with its speed or its load scaled by `ease`, on a body that bends by `compliance` m/N.
fn excitation(contact: &Contact, shapes: ModeShapes, compliance: f32, ease: f32) -> Excitation {
    let (mass, roughness) = (contact.mass, contact.mean(|finish| finish.roughness));
    match contact.motion {
        Motion::Impact { speed, rebound } => {
            let law =
                ContactLaw { stiffness: contact.stiffness(), exponent: 1.5, dissipation: 0.0 };
            // Hertz's contact time grows as the mass to the power 2/5, and a spring's is `π·√(m·C)`.
            let excess = (law.duration(mass, ease * speed) / LONGEST_BLOW)
                .powf(2.5)
                .max(mass * compliance * (PI / LONGEST_BENDING).powi(2))
                .min(mass / REFERENCE_MASS)
                .max(1.0);
            let (mass, speed) = (mass / excess, ease * speed * excess.sqrt().min(HEAVIEST_BLOW));
            let dissipation =
                ContactLaw::dissipation_for(contact.mean(|finish| finish.bounce), speed);
            let law = ContactLaw { dissipation, ..law };
            Excitation::Strike(Strike { mass, speed, law, grit: GRIT * roughness, shapes }, rebound)
        }
        Motion::Sustained { load, slip, roll, duration } => {
            let friction = contact.mean(|finish| finish.friction).max(0.01);
            let law = FrictionLaw {
                dynamic_coefficient: friction,
                static_coefficient: friction * (1.0 + contact.mean(|finish| finish.stickiness)),
                ..FrictionLaw::default()
            };
            let ease = ease * (FLATTENING_LOAD / load).powf(2.0 / 3.0).min(1.0);
            let (load, mass) = (ease * load, (ease * DRAGGED * mass).max(1e-6));
            let (radius, roughness) = (contact.radius(), SCRAPE * roughness);
            Excitation::Rub(Rub {
                load,
                slip,
                roll,
                radius,
                mass,
                roughness,
                law,
                shapes,
                duration,
            })
        }
    }
}

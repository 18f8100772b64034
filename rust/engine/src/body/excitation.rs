//! What a contact does to a body.

use std::f32::consts::PI;

use clangor_dsp::friction::FrictionLaw;
use clangor_dsp::impact::{ContactLaw, Strike};
use clangor_dsp::modal::ModeShapes;
use clangor_dsp::partner::Partner;
use clangor_dsp::resonator::{Blow, Excitation};
use clangor_dsp::rubbing::Rub;

use super::texture::Texture;
use super::{Body, REFERENCE_MASS};
use crate::{Contact, Motion, Side};

/// A contact that is forecast to be louder than this is eased, so that it gains half as many dB.
const KNEE: f32 = 0.15;
/// It is never let past this.
const LOUDEST: f32 = 4.0;

/// For the coarsest surfaces, the share of a blow's force that is noise, and the noise of a slide
/// at 1 m/s over its load.
const GRIT: f32 = 0.5;
const SCRAPE: f32 = 0.62;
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
/// A blow that has a noise of its own needs only this share of that grit.
const GRIT_BESIDE_NOISE: f32 = 0.4;
/// A blow on a body that bends lasts about this many times `√(m·C)`, as far as its noise shows.
const BENDING: f32 = 0.47;

impl Body {
    /// What `contact` does to this body, which is its `side`, if the other is a plain mass and neither
    /// makes any noise. [`Self::meet`] gives what a game plays.
    pub fn excitation(&self, contact: &Contact, side: &Side) -> Excitation {
        self.eased(contact, contact.stiffness(), self.shapes_at(side.point, side.normal))
    }

    /// What `contact` does to each of the `bodies` on its sides. `seed` chooses how they rattle.
    pub fn meet(
        contact: &Contact,
        bodies: [Option<&Self>; 2],
        seed: u32,
    ) -> [Option<Excitation>; 2] {
        let texture = Texture::new(contact, bodies);
        let disc = texture.settling_disc();
        let touched = [0, 1].map(|index| {
            let Side { point, normal, .. } = contact.sides[index];
            // However it lands, a disc comes down on its rim as it falls over.
            let normal = disc.filter(|&(side, _)| side == index).map_or(normal, |(_, axis)| axis);
            bodies[index].map(|body| (body, body.shapes_at(point, normal)))
        });
        [0, 1].map(|index| {
            let (body, shapes) = touched[index]?;
            let level = |impulse, duration| body.gain * body.model.loudness(impulse, duration);
            Some(match body.eased(contact, texture.stiffness(), shapes) {
                Excitation::Strike(strike, rebound) => {
                    let strike = Strike { grit: GRIT_BESIDE_NOISE * strike.grit, ..strike };
                    let hertz = strike.law.duration(strike.mass, strike.speed);
                    let partner = touched[1 - index].as_ref().and_then(|(other, shapes)| {
                        Partner::of(other.modes(), shapes, strike.mass, hertz)
                    });
                    let give: f32 = touched
                        .iter()
                        .flatten()
                        .map(|(own, shapes)| own.model.compliance(shapes))
                        .sum();
                    let duration = hertz.hypot(BENDING * (strike.mass * give).sqrt());
                    let noise = texture.blow_noise(
                        body,
                        level(strike.mass * strike.speed, duration),
                        duration,
                    );
                    Excitation::Blow(Blow {
                        strike,
                        rebound,
                        partner,
                        noise,
                        clatter: texture.clatter(duration, seed),
                    })
                }
                Excitation::Rub(mut rub) => {
                    rub.law.stribeck_speed = rub.law.stribeck_speed.max(texture.sticking_speed());
                    Excitation::Scrape(rub, texture.grains(body, &rub, level))
                }
                other => other,
            })
        })
    }

    fn eased(&self, contact: &Contact, stiffness: f32, shapes: ModeShapes) -> Excitation {
        let compliance = self.model.compliance(&shapes);
        let forecast = self.forecast(&plain(contact, stiffness, shapes, compliance, 1.0));
        let ease = (KNEE / forecast).sqrt().min(LOUDEST / forecast).min(1.0);
        plain(contact, stiffness, shapes, compliance, ease)
    }

    /// A rough forecast of the output that `excitation` will cause, for choosing what to leave out.
    pub(crate) fn forecast(&self, excitation: &Excitation) -> f32 {
        let (impulse, duration) = match excitation {
            Excitation::Strike(strike, _) | Excitation::Blow(Blow { strike, .. }) => {
                (1.5 * strike.mass * strike.speed, strike.law.duration(strike.mass, strike.speed))
            }
            Excitation::Rub(rub) | Excitation::Scrape(rub, _) => {
                (2e-3 * rub.load * (0.1 + rub.slip + rub.roll).sqrt(), 1e-4)
            }
        };
        3.0 * self.gain * self.model.loudness(impulse, duration)
    }
}

/// `contact` with its speed or its load scaled by `ease`, on a body that bends by `compliance` m/N.
fn plain(
    contact: &Contact,
    stiffness: f32,
    shapes: ModeShapes,
    compliance: f32,
    ease: f32,
) -> Excitation {
    let (mass, roughness) = (contact.mass, contact.mean(|finish| finish.roughness));
    match contact.motion {
        Motion::Impact { speed, rebound } => {
            let law = ContactLaw { stiffness, exponent: 1.5, dissipation: 0.0 };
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

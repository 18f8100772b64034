//! What a contact has besides its modes: its noise, its rattle and its grains.
//!
//! These follow from how rough, how hard and how large the two bodies are. The constants are fitted
//! to recordings, once for all materials.

use clangor_dsp::burst::Noise;
use clangor_dsp::clatter::Clatter;
use clangor_dsp::grains::Grains;
use clangor_dsp::impact::ContactLaw;
use clangor_dsp::rubbing::Rub;
use clangor_dsp::shape::Shape;
use glam::Vec3;

use super::Body;
use crate::{Contact, Motion};

/// The figures below are for a body of this size in m, and a blow of this length in s.
const USUAL_SIZE: f32 = 0.1;
const USUAL_BLOW: f32 = 0.001;
/// A body's loudness is measured over this long, in s.
const LOUDNESS_TIME: f32 = 0.03;

/// Two surfaces meet first at their high points, which give way before the solids do (Greenwood and
/// Tripp). This is the stiffness of those at the usual roughness, in N/m^1.5, and its power of that.
const ASPERITY_STIFFNESS: f32 = 2.2e9;
const ASPERITY_ROUGHNESS: f32 = 0.5;
const USUAL_ROUGHNESS: f32 = 0.2;

/// The noise of a blow between the coarsest surfaces, over the ringing, and its power of the roughness.
const BLOW_NOISE: f32 = 2.7;
const NOISE_ROUGHNESS: f32 = 0.83;
/// How long it lasts, in s.
const NOISE_TIME: f32 = 0.0099;
/// The noise that stands for a crowd of modes, over their ringing. It lasts this many times as long as
/// they do, and no longer than this, in s.
const CROWD_NOISE: f32 = 0.52;
const CROWD_TIME: f32 = 4.5;
const LONGEST_CROWD: f32 = 0.04;
/// It reaches down to this share of their frequency.
const CROWD_LOWEST: f32 = 0.29;
/// The noise's lowest and highest frequency in Hz. The one falls with the size, and the other with the length of the
/// blow, to these powers.
const NOISE_LOWEST: f32 = 110.0;
const NOISE_HIGHEST: f32 = 2300.0;
const NOISE_SIZE: f32 = 0.68;
const NOISE_HARDNESS: f32 = 1.0;

/// When a body lands, this many more of its corners follow, about so far apart in s at 1 m/s.
const RATTLES: u16 = 4;
const RATTLE_GAP: f32 = 0.008;
/// The first one's strength over the landing's, and each later one's over the one before, for a bounce of 1.
const RATTLE: f32 = 1.5;
const RATTLE_FADING: f32 = 1.8;
/// A disc is at most this thick over its width, and chatters if it lands with its axis this upright.
const DISC: f32 = 0.2;
const LEVEL_LANDING: f32 = 0.8;
/// One that is narrower than this, in m, falls over too soon for a physics engine to show it.
const SMALL_DISC: f32 = 0.06;
/// It rolls round on its rim ever faster. The first gap is this many times `√(r/g)`.
const CHATTERS: u16 = 56;
const CHATTER_GAP: f32 = 0.85;
/// Each later gap is shorter by this share.
const CHATTER_QUICKENING: f32 = 0.07;
/// The first blow over the landing and the bounce, and the share that each later one loses.
const CHATTER: f32 = 3.0;
const CHATTER_FADING: f32 = 0.065;

/// The distance between the grains that are felt, in m, in sliding and in rolling.
const SLIDING_SPACING: f32 = 0.0022;
const ROLLING_SPACING: f32 = 0.00061;
/// Their strength over the load and the roughness, and how far they differ, in octaves.
const SLIDING_GRAINS: f32 = 0.036;
const ROLLING_GRAINS: f32 = 1.2;
const GRAIN_UNEVENNESS: f32 = 0.8;
/// A grain lasts as long as a blow of this mass does, in kg. Rolling brings more of the body down on it.
const SLIDING_MASS: f32 = 0.0087;
const ROLLING_MASS: f32 = 0.067;
/// The noise of a grain over that of a blow, and how long it lasts, in s.
const SLIDING_NOISE: f32 = 0.71;
const ROLLING_NOISE: f32 = 0.049;
const GRAIN_NOISE_TIME: f32 = 0.0011;
/// Past this load, in N, what rolls bridges ever more grains, and they grow only as its root.
const ROLLING_LOAD: f32 = 2.5;
/// A rolling body's own bumps over a grain.
const BUMPS: f32 = 2.5;
/// Surfaces with a stickiness of 1 stick and slip up to about this speed, in m/s.
const STICKING: f32 = 0.5;
/// No more grains than this come in a second.
const DENSEST: f32 = 4000.0;

/// What both bodies of a contact share.
pub(super) struct Texture<'a> {
    contact: &'a Contact,
    /// The smaller of the two, and its side.
    smaller: Option<(&'a Body, usize)>,
    /// Its size over the usual one.
    size: f32,
}

impl<'a> Texture<'a> {
    pub fn new(contact: &'a Contact, bodies: [Option<&'a Body>; 2]) -> Self {
        let size = |body: &Body| body.outline().size().element_sum() / 3.0;
        // A floor that is all that has a voice says nothing of what struck it, and the mass does.
        let from_mass = (contact.mass / 50.0).cbrt().max(0.01);
        let known = bodies.into_iter().zip(0..).filter_map(|(body, side)| Some((body?, side)));
        let smaller = known.min_by(|a, b| size(a.0).total_cmp(&size(b.0)));
        let smaller = smaller
            .filter(|(body, _)| bodies.iter().all(Option::is_some) || size(body) < 4.0 * from_mass);
        let size = smaller.map_or(from_mass / 2.0, |(body, _)| size(body));
        Self { contact, smaller, size: (size / USUAL_SIZE).clamp(0.05, 10.0) }
    }

    /// Hertz's, in series with that of the surfaces' high points. One that a material gives is kept.
    pub fn stiffness(&self) -> f32 {
        let is_given = self.contact.sides.iter().any(|side| side.finish.stiffness.is_some());
        let roughness = if is_given { 0.0 } else { self.contact.mean(|finish| finish.roughness) };
        let give = (roughness / USUAL_ROUGHNESS).powf(ASPERITY_ROUGHNESS) / ASPERITY_STIFFNESS;
        (self.contact.stiffness().recip() + give).recip()
    }

    /// The noise that goes with `body`'s ringing at an RMS `level`, from a blow of `duration` seconds.
    /// The surfaces make some for `time` seconds. The modes that are too many to play add the rest.
    fn noise(&self, body: &Body, level: f32, duration: f32, time: f32) -> Noise {
        let roughness = self.contact.mean(|finish| finish.roughness);
        let surfaces = (BLOW_NOISE * roughness.powf(NOISE_ROUGHNESS)).powi(2);
        let crowd = CROWD_NOISE.powi(2) * body.crowd.share;
        let energy = (surfaces + crowd).max(1e-12);
        let decay = time + crowd / energy * (CROWD_TIME * body.crowd.time).min(LONGEST_CROWD);
        let highest = NOISE_HIGHEST * (USUAL_BLOW / duration).powf(NOISE_HARDNESS);
        let lowest = NOISE_LOWEST / self.size.powf(NOISE_SIZE);
        let lowest = lowest * (CROWD_LOWEST * body.crowd.frequency / lowest).powf(crowd / energy);
        let band = [lowest, highest.min(20_000.0)];
        Noise { level: level * (2.0 * energy * LOUDNESS_TIME / decay).sqrt(), decay, band }
    }

    pub fn blow_noise(&self, body: &Body, level: f32, duration: f32) -> Noise {
        self.noise(body, level, duration, NOISE_TIME * self.size.sqrt() + duration.min(0.01))
    }

    /// If a disc lands and settles: its side, and its axis.
    pub fn settling_disc(&self) -> Option<(usize, Vec3)> {
        let lands = matches!(self.contact.motion, Motion::Impact { rebound: Some(_), .. });
        let (body, side) = self.smaller.filter(|_| lands)?;
        let size = body.shape.size();
        let axis = size.min_position();
        let [first, second] = [1, 2].map(|turn| size[(axis + turn) % 3]);
        let is_flat = size[axis] < DISC * first && (first / second - 1.0).abs() < 0.1;
        let is_level = self.contact.sides[side].normal[axis].abs() > LEVEL_LANDING;
        let is_round =
            || matches!(body.outline(), Shape::Cylinder { .. }) || body.is_round_mesh(axis);
        (is_flat && (is_level || first < SMALL_DISC) && is_round())
            .then_some((side, Vec3::AXES[axis]))
    }

    /// What follows a blow of `duration` seconds. Only a body that lands and stays has any.
    pub fn clatter(&self, duration: f32, seed: u32) -> Clatter {
        let Motion::Impact { speed, rebound: Some(rebound) } = self.contact.motion else {
            return Clatter::default();
        };
        let Some((body, _)) =
            self.smaller.filter(|(body, _)| !matches!(body.shape, Shape::Sphere { .. }))
        else {
            return Clatter::default();
        };
        let (size, bounce, duration) = (body.shape.size(), rebound.restitution, duration.min(0.05));
        if self.settling_disc().is_some() {
            return Clatter {
                count: CHATTERS,
                gap: (CHATTER_GAP * (size.max_element() / (2.0 * rebound.gravity)).sqrt()).min(0.2),
                quickening: 1.0 - CHATTER_QUICKENING,
                strength: (CHATTER * bounce / speed.max(1.0)).min(1.0),
                fading: 1.0 - CHATTER_FADING,
                // Its rim brings a quarter of its mass.
                duration: 0.57 * duration,
                unevenness: 0.15,
                seed,
            };
        }
        Clatter {
            count: RATTLES,
            gap: (RATTLE_GAP * (self.size / speed.max(0.3)).sqrt()).min(0.2),
            quickening: 0.9,
            strength: (RATTLE * bounce).min(1.0),
            fading: (RATTLE_FADING * bounce).min(0.9),
            duration,
            unevenness: 0.9,
            seed,
        }
    }

    pub fn sticking_speed(&self) -> f32 {
        STICKING * self.contact.mean(|finish| finish.stickiness)
    }

    /// `level` gives the body's RMS output after a blow of an impulse and a duration.
    pub fn grains(&self, body: &Body, rub: &Rub, level: impl Fn(f32, f32) -> f32) -> Grains {
        let speed = (rub.slip + rub.roll).max(1e-4);
        let rolling = rub.roll / speed;
        let blend = |sliding: f32, rolled: f32| sliding * (rolled / sliding).powf(rolling);
        let rate = (speed / blend(SLIDING_SPACING, ROLLING_SPACING)).min(DENSEST);
        let law = ContactLaw { stiffness: self.stiffness(), exponent: 1.5, dissipation: 0.0 };
        let duration =
            law.duration(blend(SLIDING_MASS, ROLLING_MASS), 0.1 * speed.max(0.01)).min(0.02);
        let load = rub.load * (ROLLING_LOAD / rub.load).min(1.0).powf(0.5 * rolling);
        let force = load * self.contact.mean(|finish| finish.roughness);
        let impulse = blend(SLIDING_GRAINS, ROLLING_GRAINS) * force * (speed / rate).sqrt();
        let share = blend(SLIDING_NOISE, ROLLING_NOISE);
        let noise = self.noise(body, share * level(impulse, duration), duration, GRAIN_NOISE_TIME);
        Grains {
            rate,
            impulse,
            duration,
            unevenness: GRAIN_UNEVENNESS.min(3.0),
            bumps: BUMPS * rolling,
            noise,
        }
    }
}

impl Body {
    /// Whether it has a mesh that leaves the corners of its box empty, as a plate does and a tile does not.
    fn is_round_mesh(&self, axis: usize) -> bool {
        let Some((visible, mesh)) =
            self.visible.as_ref().and_then(|own| Some((own, own.form.mesh()?)))
        else {
            return false;
        };
        let ([least, most], up) =
            (mesh.bounds, visible.from_collider.transform_vector3(Vec3::AXES[axis]));
        let reach = 0.56 * (most - least).max_element();
        let is_within = |(point, _): &(Vec3, _)| {
            (*point - least.midpoint(most)).reject_from(up).length() < reach
        };
        mesh.points.iter().all(is_within)
    }
}

//! The modes of a body, from its shape, size and material.
//!
//! `cuboid` and `round` list a shape's vibrations from closed-form theory. This module thins them to
//! what a [`ModalBank`](crate::modal::ModalBank) holds, and gives each its decay and loudness.

mod cuboid;
mod extent;
mod pattern;
mod round;

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use self::pattern::Pattern;
use crate::SPEED_OF_SOUND;
use crate::modal::{MAX_MODES, Mode, ModeShapes};
use crate::random::Random;

/// The band in which modes are kept, in Hz.
const LOWEST: f32 = 35.0;
const HIGHEST: f32 = 18_000.0;
/// How many modes a shape gets, besides its click.
const MODES: usize = 47;
/// This many of the lowest are always kept as they are.
const EXACT_MODES: usize = 12;
/// `ρ·c` of air, in Pa·s/m.
const AIR_IMPEDANCE: f32 = 413.0;

/// What a body is made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Solid {
    /// The density, in kg/m³.
    pub density: f32,
    /// Young's modulus, in Pa. Stiffer rings higher.
    pub youngs_modulus: f32,
    /// `η`: a mode of frequency `f` decays at `π·f·η` per second.
    pub loss_factor: f32,
    /// Decay that every mode has on top, from what holds the body, in 1/s.
    pub support_decay: f32,
}

/// Poisson's ratio, which differs too little between solids to be heard.
const POISSON: f32 = 0.3;

impl Solid {
    /// The speed of a stretching wave in a thin bar, in m/s.
    fn bar_speed(&self) -> f32 {
        (self.youngs_modulus / self.density).sqrt()
    }

    fn shear_speed(&self) -> f32 {
        self.bar_speed() / (2.0 * (1.0 + POISSON)).sqrt()
    }

    /// The `ω` that thin-body theory gives at `wavenumber`, held under the speed of a surface wave.
    /// This is what turns a bar or plate into a block as it thickens.
    fn thickened(&self, thin: f32, wavenumber: f32) -> f32 {
        let ratio = thin / (0.93 * self.shear_speed() * wavenumber);
        thin / (1.0 + ratio.powi(4)).powf(0.25)
    }

    fn decay(&self, frequency: f32) -> f32 {
        self.support_decay + PI * frequency * self.loss_factor
    }
}

/// The outside of a body, centred on its origin. Lengths are in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A bar, plate or block, by its proportions.
    Box {
        size: Vec3,
    },
    Sphere {
        radius: f32,
    },
    /// A rod or disc, by its proportions. Its axis is Y.
    Cylinder {
        radius: f32,
        height: f32,
    },
}

impl Shape {
    /// The size of the box around it.
    pub fn size(&self) -> Vec3 {
        match *self {
            Self::Box { size } => size,
            Self::Sphere { radius } => Vec3::splat(2.0 * radius),
            Self::Cylinder { radius, height } => Vec3::new(2.0 * radius, height, 2.0 * radius),
        }
    }

    /// Returns the volume that it encloses, in m³.
    pub fn volume(&self) -> f32 {
        let share = match self {
            Self::Box { .. } => 1.0,
            Self::Sphere { .. } => PI / 6.0,
            Self::Cylinder { .. } => PI / 4.0,
        };
        share * self.size().element_product()
    }

    /// Returns the area of its surface, in m².
    pub fn area(&self) -> f32 {
        match *self {
            Self::Box { size } => 2.0 * size.dot(Vec3::new(size.y, size.z, size.x)),
            Self::Sphere { radius } => 4.0 * PI * radius * radius,
            Self::Cylinder { radius, height } => TAU * radius * (radius + height),
        }
    }

    /// `wall`, if a body this size with walls that thick is hollow enough to ring as a shell.
    fn shell(&self, wall: f32) -> Option<f32> {
        let across = match *self {
            Self::Cylinder { radius, .. } => 2.0 * radius,
            _ => self.size().min_element(),
        };
        (wall > 0.0 && wall < across / 4.0).then_some(wall.max(1e-5))
    }

    /// Returns the mass in kg, for walls `wall` metres thick. Zero means solid.
    pub fn mass(&self, wall: f32, density: f32) -> f32 {
        let solid = self.volume();
        density * self.shell(wall).map_or(solid, |wall| solid.min(wall * self.area()))
    }
}

/// One way in which a body can vibrate, or several neighbouring ones taken together.
#[derive(Clone, Copy, Debug)]
struct Vibration {
    /// The angular frequency `ω`, in rad/s.
    frequency: f32,
    /// The wavenumber along the surface, in rad/m.
    wavenumber: f32,
    /// How many modes it stands for.
    count: f32,
    /// The mass that moves, in kg.
    mass: f32,
    /// The area that moves the air, in m², and how far air has to go to get round it, in m.
    area: f32,
    width: f32,
    pattern: Pattern,
}

impl Vibration {
    /// Pressure at 1 m per unit of modal velocity, from the power `ρ·c·S·σ·⟨v²⟩` that it radiates.
    fn pressure(&self) -> f32 {
        let in_air = self.frequency / SPEED_OF_SOUND;
        // Air slips round a narrow body, and between the lobes of a wave slower than sound.
        let reach = (in_air * self.width / 2.0).powi(2);
        let efficiency = reach / (1.0 + reach) * (in_air / self.wavenumber).min(1.0);
        AIR_IMPEDANCE * (self.area * efficiency / (4.0 * PI * self.mass)).sqrt()
    }
}

/// A body's modes, and how each moves at any point of it.
#[derive(Clone, Debug)]
pub struct ModalModel {
    /// Gains are in Pa at 1 m.
    pub modes: Vec<Mode>,
    /// Each mode's pattern, and what mass-normalises it.
    patterns: Vec<(Pattern, f32)>,
    /// The size of the body, and of the part of it that rings.
    size: Vec3,
    ringing_size: Vec3,
    /// How many modes each counts for in [`Self::loudness`]. The bands of a large body hold hundreds
    /// of modes, and most of its sound. A prop's level is set by its lowest modes.
    weights: Vec<f32>,
}

impl ModalModel {
    /// The modes of `shape`, hollow with walls `wall` thick or, for zero, solid. A large body, such
    /// as a floor, has those of a piece of it that is 3 m across.
    pub fn new(shape: Shape, wall: f32, solid: &Solid) -> Self {
        let (size, shape) = (shape.size(), extent::ringing_part(shape));
        let (mass, wall) = (shape.mass(wall, solid.density), shape.shell(wall));
        let vibrations = match (shape, wall) {
            (Shape::Box { size }, None) => cuboid::solid(size, solid),
            (Shape::Box { size }, Some(wall)) => cuboid::hollow(size, wall, solid),
            (Shape::Sphere { radius }, _) => round::sphere(radius, wall, mass, solid),
            (Shape::Cylinder { radius, height }, _) => round::cylinder(radius, height, wall, solid),
        };
        let (modes, patterns, weights) = Default::default();
        let mut model = Self { modes, patterns, size, ringing_size: shape.size(), weights };
        for vibration in thin_out(vibrations) {
            let frequency = vibration.frequency / TAU;
            let (decay, gain) = (solid.decay(frequency), vibration.pressure());
            model.modes.push(Mode { frequency, decay, gain });
            model.patterns.push((vibration.pattern, (vibration.count / vibration.mass).sqrt()));
        }
        model.add_click(shape, mass);
        let weight = |(pattern, _): &(Pattern, f32)| {
            pattern.coupling().max_element().powf(extent::largeness(shape))
        };
        model.weights = model.patterns.iter().map(weight).collect();
        model
    }

    /// Given modes, such as those fitted to a recording, on a body of `mass` kg. Their gains are
    /// relative. Nothing is known of their shapes, so each is as strong everywhere.
    pub fn from_modes(modes: &[Mode], shape: Shape, mass: f32) -> Self {
        let modes = &modes[..modes.len().min(MAX_MODES)];
        let loudest = modes.iter().fold(f32::MIN_POSITIVE, |most, mode| mode.gain.abs().max(most));
        let pressure = AIR_IMPEDANCE * (shape.area() / (4.0 * PI * mass)).sqrt();
        // A weak coupling leaves the balance that was given as it is.
        let coupling = 0.1;
        let scale = pressure / (loudest * coupling);
        Self {
            modes: modes.iter().map(|mode| Mode { gain: mode.gain * scale, ..*mode }).collect(),
            patterns: vec![(Pattern::Uniform, coupling / mass.sqrt()); modes.len()],
            size: shape.size(),
            ringing_size: shape.size(),
            weights: vec![1.0; modes.len()],
        }
    }

    /// A body that is suddenly accelerated pushes the air without bending at all. For a sphere of
    /// radius `a` that is one heavily damped pulse, `p = (ρ·c·a / M)·s·F / (s² + 2ω·s + 2ω²)` with
    /// `ω = c / a`. It is all that is heard of a marble, whose true modes are ultrasonic.
    fn add_click(&mut self, shape: Shape, mass: f32) {
        let radius = (shape.area() / (4.0 * PI)).sqrt();
        let frequency = (SPEED_OF_SOUND / radius).min(TAU * 7000.0);
        // It takes next to no energy from the contact, so its shape is small and its gain large.
        let coupling = 0.03 / mass.sqrt();
        let gain = AIR_IMPEDANCE * radius / (3f32.sqrt() * mass * coupling);
        self.modes.push(Mode { frequency: frequency / TAU, decay: frequency, gain });
        self.patterns.push((Pattern::Uniform, coupling));
    }

    /// How each mode answers a force along the unit `normal` at `point`, in the body's frame.
    pub fn shapes_at(&self, point: Vec3, normal: Vec3) -> ModeShapes {
        let place = extent::place(point, self.size, self.ringing_size);
        let mut shapes = [0.0; MAX_MODES];
        for (shape, (pattern, scale)) in shapes.iter_mut().zip(&self.patterns) {
            *shape = scale * pattern.at(place, normal);
        }
        shapes
    }

    /// How far a steady force bends the body at the point `shapes`: `Σ φ²/ω²`, in m/N.
    pub fn compliance(&self, shapes: &ModeShapes) -> f32 {
        let bending = |(mode, shape): (&Mode, &f32)| (shape / (TAU * mode.frequency)).powi(2);
        self.modes.iter().zip(shapes).map(bending).sum()
    }

    /// About how loud a half-sine blow of `impulse` N·s and `duration` seconds is at a typical
    /// point: the RMS pressure over the next 30 ms, in Pa at 1 m.
    pub fn loudness(&self, impulse: f32, duration: f32) -> f32 {
        let powers = self.modes.iter().zip(&self.patterns).map(|(mode, (_, scale))| {
            let spectrum = 1.0 / (1.0 + (2.0 * mode.frequency * duration).powi(2));
            let sustain = 1.0 / (1.0 + 0.06 * mode.decay);
            (impulse * spectrum * scale * mode.gain).powi(2) * sustain / 2.0
        });
        powers.zip(&self.weights).map(|(power, weight)| power * weight).sum::<f32>().sqrt()
    }
}

/// Orders from `first` on, each with how many it stands for: every one at first, then ever fewer.
fn orders(first: u32) -> impl Iterator<Item = (u32, f32)> + Clone {
    let stride = |order: u32| (order / 8).max(1);
    std::iter::successors(Some(first), move |&order| Some(order + stride(order)))
        .take_while(|&order| order < 2000)
        .map(move |order| (order, stride(order) as f32))
}

/// Keeps the lowest audible vibrations, and merges the rest into bands of equal width in octaves.
fn thin_out(mut all: Vec<Vibration>) -> Vec<Vibration> {
    all.retain(|vibration| (LOWEST..HIGHEST).contains(&(vibration.frequency / TAU)));
    all.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let (mut kept, mut rest, mut random) = (Vec::new(), &all[..], Random::new(0));
    while let [first, ..] = rest {
        let room = MODES - kept.len();
        let count = if kept.len() < EXACT_MODES || rest.len() <= room {
            1
        } else {
            let span = 1.001 * rest[rest.len() - 1].frequency / first.frequency;
            let edge = first.frequency * span.powf(1.0 / room as f32);
            rest.partition_point(|vibration| vibration.frequency < edge).max(1)
        };
        let (band, later) = rest.split_at(count);
        kept.push(if count == 1 { *first } else { merge(band, &mut random) });
        rest = later;
    }
    kept
}

/// One vibration that takes up as much energy as all of `band`.
fn merge(band: &[Vibration], random: &mut Random) -> Vibration {
    // A random member, since evenly spaced bands would sound like a chord.
    let typical = band[(random.unit() * band.len() as f32) as usize];
    let coupling =
        band.iter().map(|v| v.pattern.coupling() * v.count * typical.mass / v.mass).sum();
    let waves = Vec3::new(random.signed(), random.signed(), random.signed()) * 40.0;
    let pattern = Pattern::Diffuse { coupling, waves, phase: TAU * random.unit() };
    Vibration { count: 1.0, pattern, ..typical }
}

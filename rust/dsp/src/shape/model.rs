//! The modes that a body is played with, and how each moves at any point of it.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::air::{self, Air};
use super::pattern::Pattern;
use super::{AIR_IMPEDANCE, HIGHEST, LOWEST, Shape, Solid, Vibration, cuboid, extent, round};
use crate::SPEED_OF_SOUND;
use crate::modal::{MAX_MODES, Mode, ModeShapes};
use crate::random::Random;

/// How many modes a shape gets, besides its click.
pub const MODES: usize = 47;
/// This many of the lowest are always kept as they are.
const EXACT_MODES: usize = 12;
/// A body with fewer than that, such as a coin, keeps its modes up to this frequency, in Hz.
const HIGHEST_OF_FEW: f32 = 20_000.0;
/// The click of the whole body, and the air inside it, over what a rigid sphere would give.
const CLICK: f32 = 0.52;
const AIR: f32 = 0.38;
/// In kg/m³.
const AIR_DENSITY: f32 = 1.2;

/// The modes of a body that are too many to be played one by one.
#[derive(Clone, Copy, Debug)]
pub struct Crowd {
    /// Their share of the energy of a blow's ringing.
    pub share: f32,
    /// The time constant in which they die away, in s, and where they mostly lie, in Hz.
    pub time: f32,
    pub frequency: f32,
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
    pub(super) solved: std::ops::Range<usize>,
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
        let mut model = Self::empty(size, shape.size());
        let air = Vec::from_iter(wall.into_iter().flat_map(|wall| air::inside(shape, wall)));
        thin_out(vibrations, MODES - air.len()).iter().for_each(|own| model.add(own, solid));
        if wall.is_some() {
            model.add_radiation_loss();
        }
        model.finish(shape.area(), mass, &air);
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
            solved: 0..0,
        }
    }

    pub(super) fn empty(size: Vec3, ringing_size: Vec3) -> Self {
        let (modes, patterns, weights, solved) = Default::default();
        Self { modes, patterns, size, ringing_size, weights, solved }
    }

    pub(super) fn push(&mut self, mode: Mode, pattern: Pattern, scale: f32) {
        self.modes.push(mode);
        self.patterns.push((pattern, scale));
        self.weights.push(1.0);
    }

    pub(super) fn add(&mut self, vibration: &Vibration, solid: &Solid) {
        let frequency = vibration.frequency / TAU;
        let mode = Mode { frequency, decay: solid.decay(frequency), gain: vibration.pressure() };
        self.push(mode, vibration.pattern, (vibration.count / vibration.mass).sqrt());
    }

    /// A light wall loses much of its energy as sound: `σ = 2π·p² / (ρ·c)`, for its gain `p`.
    pub(super) fn add_radiation_loss(&mut self) {
        self.modes
            .iter_mut()
            .for_each(|mode| mode.decay += TAU * mode.gain.powi(2) / AIR_IMPEDANCE);
    }

    /// Adds what comes of the body's moving as a whole, for an outside of `area` m².
    ///
    /// A body that is suddenly accelerated pushes the air without bending at all. For a sphere of
    /// radius `a` that is one heavily damped pulse, `p = (ρ·c·a / M)·s·F / (s² + 2ω·s + 2ω²)` with
    /// `ω = c / a`. It is all that is heard of a marble, whose true modes are ultrasonic. The same
    /// jolt sets the `air` inside it sloshing, and the more so the more of its mass that is.
    pub(super) fn finish(&mut self, area: f32, mass: f32, air: &[Air]) {
        let radius = (area / (4.0 * PI)).sqrt();
        // These take next to no energy from the contact, so their shape is small and their gain large.
        let coupling = 0.03 / mass.sqrt();
        let gain = AIR_IMPEDANCE * radius / (3f32.sqrt() * mass * coupling);
        for air in air.iter().filter(|air| (LOWEST..HIGHEST).contains(&air.frequency())) {
            // A body that is small beside the wavelength, as a bottle is beside its own note, neither
            // stirs its air much nor radiates it.
            let size = air.wavenumber * radius;
            let share = AIR * (AIR_DENSITY * air.volume / mass).min(1.0).sqrt() * size * size
                / (1.0 + size * size);
            let mode = Mode { frequency: air.frequency(), decay: air.decay(), gain: share * gain };
            self.push(mode, Pattern::Uniform, coupling);
        }
        let frequency = (SPEED_OF_SOUND / radius).min(TAU * 7000.0);
        let click = Mode { frequency: frequency / TAU, decay: frequency, gain: CLICK * gain };
        self.push(click, Pattern::Uniform, coupling);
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

    /// How much each mode moves at `point`, over how much it moves anywhere, as a mean square. What
    /// touches the body there takes the mode's energy that much faster.
    pub fn exposure(&self, point: Vec3, normal: Vec3) -> ModeShapes {
        let (place, mut shares) =
            (extent::place(point, self.size, self.ringing_size), [0.0; MAX_MODES]);
        for (share, (pattern, _)) in shares.iter_mut().zip(&self.patterns) {
            *share = match pattern {
                Pattern::Diffuse { .. } => 1.0,
                // Friction holds it sideways too.
                _ => pattern.at(place, (normal + 0.5 * normal.signum()).normalize()).powi(2),
            };
        }
        shares
    }

    /// Each mode, with its gain for a unit impulse at a typical point.
    pub fn typical_modes(&self) -> Vec<Mode> {
        let typical = |(mode, (pattern, scale)): (&Mode, &(Pattern, f32))| Mode {
            gain: mode.gain * scale * pattern.coupling().max_element().sqrt(),
            ..*mode
        };
        self.modes.iter().zip(&self.patterns).map(typical).collect()
    }

    /// How far a steady force bends the body at the point `shapes`: `Σ φ²/ω²`, in m/N.
    pub fn compliance(&self, shapes: &ModeShapes) -> f32 {
        let bending = |(mode, shape): (&Mode, &f32)| (shape / (TAU * mode.frequency)).powi(2);
        self.modes.iter().zip(shapes).map(bending).sum()
    }

    /// The same at a typical point.
    pub fn typical_compliance(&self) -> f32 {
        self.modes
            .iter()
            .zip(&self.patterns)
            .map(|(mode, (_, scale))| (scale / (TAU * mode.frequency)).powi(2))
            .sum()
    }

    /// What its bands stand for.
    pub fn crowd(&self) -> Crowd {
        let (mut all, mut crowded, mut time, mut period) = (1e-20, 1e-30, 0.0, 1e-34);
        for (mode, (pattern, scale)) in self.modes.iter().zip(&self.patterns) {
            let count = pattern.coupling().max_element();
            let power = (mode.gain * scale).powi(2) * count / mode.frequency;
            all += power;
            if matches!(pattern, Pattern::Diffuse { .. }) && count > 1.5 {
                crowded += power;
                time += power / mode.decay;
                period += power / mode.frequency;
            }
        }
        Crowd { share: (crowded / all).min(1.0), time: time / crowded, frequency: crowded / period }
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

/// Keeps the lowest audible vibrations, and merges the rest into bands of equal width in octaves.
fn thin_out(mut all: Vec<Vibration>, most: usize) -> Vec<Vibration> {
    let is_under =
        |vibration: &Vibration, highest| (LOWEST..highest).contains(&(vibration.frequency / TAU));
    let has_few = all.iter().filter(|own| is_under(own, HIGHEST)).count() < EXACT_MODES;
    all.retain(|own| is_under(own, if has_few { HIGHEST_OF_FEW } else { HIGHEST }));
    all.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
    let (mut kept, mut rest, mut random) = (Vec::new(), &all[..], Random::new(0));
    while let [first, ..] = rest {
        let room = most - kept.len();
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
    Vibration { count: 1.0, pattern: Pattern::diffuse(coupling, random), ..typical }
}

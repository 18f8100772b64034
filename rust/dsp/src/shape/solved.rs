//! A body whose lowest modes have been solved for, and whose higher ones are known only as a crowd.

use std::f32::consts::TAU;

use glam::Vec3;

use super::air::Air;
use super::model::{MODES, ModalModel};
use super::pattern::Pattern;
use super::{AIR_IMPEDANCE, HIGHEST, LOWEST, Solid, Vibration};
use crate::modal::Mode;
use crate::random::Random;

/// Where there are more modes than a bank holds, this many of the lowest are kept as they are.
const EXACT_MODES: usize = 28;

/// One mode that has been solved for.
#[derive(Clone, Copy, Debug)]
pub struct SolvedMode {
    /// In Hz.
    pub frequency: f32,
    /// The RMS pressure at 1 m for a unit of modal velocity, over the air's impedance.
    pub radiation: f32,
    /// Its RMS motion across the surface, mass-normalised, in 1/√kg.
    pub motion: f32,
}

/// All that is needed of a body that has been solved.
#[derive(Clone, Debug)]
pub struct Solved {
    /// Lowest first.
    pub modes: Vec<SolvedMode>,
    /// The size of the box around it, in m.
    pub size: Vec3,
    /// The volume of its material in m³, and the area that meets the air in m².
    pub volume: f32,
    pub area: f32,
    pub air: Option<Air>,
}

impl ModalModel {
    /// The solved modes that can be heard come first. [`Self::solved_numbers`] tells which they are.
    pub fn from_solved(body: &Solved, solid: &Solid) -> Self {
        let mut model = Self::empty(body.size, body.size);
        let first = body.modes.partition_point(|mode| mode.frequency < LOWEST);
        let audible = body.modes.partition_point(|mode| mode.frequency < HIGHEST);
        let is_whole = audible < body.modes.len();
        model.solved = first..audible.min(first + if is_whole { MODES - 1 } else { EXACT_MODES });
        for mode in &body.modes[model.solved.clone()] {
            let (frequency, gain) = (mode.frequency, AIR_IMPEDANCE * mode.radiation);
            model.push(
                Mode { frequency, decay: solid.decay(frequency), gain },
                Pattern::Uniform,
                mode.motion,
            );
        }
        if !is_whole {
            let from = model.modes.last().map_or(LOWEST, |mode| mode.frequency);
            crowd(body, solid, from, MODES - 1 - model.modes.len())
                .for_each(|band| model.add(&band, solid));
        }
        model.add_radiation_loss();
        // Half of a thin wall's area faces inward.
        model.finish(body.area / 2.0, solid.density * body.volume, body.air.as_slice());
        model
    }

    /// The numbers of the [`SolvedMode`]s that its first modes are. [`Self::shapes_at`] gives those
    /// their mean motion, for the caller to replace with the motion at the point.
    pub fn solved_numbers(&self) -> std::ops::Range<usize> {
        self.solved.clone()
    }
}

/// Up to `room` bands from the frequency `from` up. A plate has `√3·A / (c·h)` modes in each hertz,
/// and a curved or bulky body may have more, which its solved modes show.
fn crowd(
    body: &Solved,
    solid: &Solid,
    mut from: f32,
    room: usize,
) -> impl Iterator<Item = Vibration> {
    let (mass, thickness) = (solid.density * body.volume, 2.0 * body.volume / body.area);
    let upper = &body.modes[body.modes.len() / 2..];
    let span =
        upper.first().zip(upper.last()).map_or(0.0, |(low, high)| high.frequency - low.frequency);
    let seen = if span > 0.0 { (upper.len() - 1) as f32 / span } else { 0.0 };
    let density = seen.max(3f32.sqrt() * body.area / (2.0 * solid.bar_speed() * thickness));
    let (mut random, area, width) = (Random::new(0), body.area, body.size.element_sum() / 3.0);
    let (stiffness, surface_wave) =
        (solid.bar_speed() * thickness / 12f32.sqrt(), solid.shear_speed());
    (1..=room).rev().map_while(move |left| {
        let to = (from * (HIGHEST / from).powf(1.0 / left as f32)).max(from + density.recip());
        let (frequency, count) =
            (TAU * (from + random.unit() * (to - from)), density * (to - from));
        from = to;
        let wavenumber = (frequency / stiffness).sqrt().max(frequency / surface_wave);
        let pattern = Pattern::diffuse(Vec3::splat(count), &mut random);
        let band = Vibration { frequency, wavenumber, count: 1.0, mass, area, width, pattern };
        (frequency < TAU * HIGHEST).then_some(band)
    })
}

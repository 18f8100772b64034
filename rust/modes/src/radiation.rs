//! How well each mode moves the air, from its shape.
//!
//! Each patch of the surface pushes on the air with the pressure `ρ·c·v`, as it would make a plane
//! wave, and the far field is the sum of those forces with their phases. Lobes that are closer than a
//! wavelength cancel in that sum. Air also slips round a body that is smaller than a wavelength.

use std::f64::consts::{PI, TAU};

use faer::Mat;
use glam::DVec3;

/// The efficiency is kept at so many values of `k·R`, an octave apart from the lowest.
pub const OCTAVES: usize = 8;
pub const LOWEST: f64 = 0.25;
/// Opposite directions are alike, so these cover half of the sphere.
const DIRECTIONS: usize = 48;

/// A share of the surface. All have the same area.
pub struct Patch {
    pub point: DVec3,
    pub normal: DVec3,
}

fn direction(number: usize) -> DVec3 {
    let height = (number as f64 + 0.5) / DIRECTIONS as f64;
    let (sin, cos) = (TAU * 0.381_966 * number as f64).sin_cos();
    let across = (1.0 - height * height).sqrt();
    DVec3::new(across * cos, height, across * sin)
}

/// For each mode, the power that it radiates over that of a plane wave from the same motion.
///
/// `motions` has each patch's motion along its normal, with a column for each mode.
pub fn efficiencies(
    patches: &[Patch],
    area: f64,
    radius: f64,
    motions: &Mat<f64>,
) -> Vec<[f32; OCTAVES]> {
    let mut all = vec![[0f32; OCTAVES]; motions.ncols()];
    let mut forces = Mat::zeros(2 * DIRECTIONS, patches.len());
    let directions = Vec::from_iter((0..DIRECTIONS).map(direction));
    for octave in 0..OCTAVES {
        let size = LOWEST * (octave as f64).exp2();
        let wavenumber = size / radius;
        for (column, patch) in patches.iter().enumerate() {
            for (row, &direction) in directions.iter().enumerate() {
                let (sin, cos) = ((wavenumber * direction.dot(patch.point)) as f32).sin_cos();
                forces[(2 * row, column)] = direction.dot(patch.normal) * f64::from(cos);
                forces[(2 * row + 1, column)] = direction.dot(patch.normal) * f64::from(sin);
            }
        }
        let (fields, held) = (&forces * motions, size * size / (1.0 + size * size));
        for (mode, efficiencies) in all.iter_mut().enumerate() {
            let field = fields.col(mode).squared_norm_l2() / DIRECTIONS as f64;
            let motion = motions.col(mode).squared_norm_l2().max(f64::MIN_POSITIVE);
            let patch = area / patches.len() as f64;
            let efficiency = held * wavenumber * wavenumber * patch * field / (4.0 * PI * motion);
            // Once sound outruns a mode it radiates well, though in beams that these directions can miss.
            let below = efficiencies[octave.saturating_sub(1)].max(1e-9);
            efficiencies[octave] = (efficiency as f32).clamp(below, 1.0);
        }
    }
    all
}

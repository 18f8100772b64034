//! Responses on a regular grid of azimuth and elevation, so that a look-up needs no search.

use std::f32::consts::{FRAC_PI_2, PI};

use fearless_simd::f32x4;
use glam::Vec3;

use super::{Ears, RANK, direction};
use crate::simd::*;

/// The grid's spacing, in degrees. It divides the 5° and 10° steps that most sets are measured at.
const STEP: f32 = 2.5;
const COLUMNS: usize = (360.0 / STEP) as usize;
const ROWS: usize = (180.0 / STEP) as usize + 1;
/// How many measurements a grid point is blended from.
const NEIGHBOURS: usize = 4;

#[derive(Clone, Debug)]
pub struct Grid {
    /// The responses row by row, from straight down to straight up.
    points: Vec<Ears>,
    centre: Ears,
}

fn elevation_of(row: usize) -> f32 {
    row as f32 * STEP - 90.0
}

impl Grid {
    /// Takes unit `directions` and the response measured at each.
    pub fn new(directions: &[Vec3], measured: &[Ears]) -> Self {
        let rows = directions.iter().map(|at| (at.y.asin().to_degrees() + 90.0) / STEP);
        let rows = rows.map(|row| (row.round() as usize).min(ROWS - 1));
        let (lowest, highest) =
            rows.fold((ROWS, 0), |(low, high), row| (low.min(row), high.max(row)));

        let mut points = vec![Ears::default(); ROWS * COLUMNS];
        for row in lowest..=highest {
            let ring = |at: Vec3| glam::Vec2::new(at.x.hypot(at.z), at.y);
            let own = ring(direction(0.0, elevation_of(row)));
            let mut candidates = Vec::from_iter(
                directions
                    .iter()
                    .enumerate()
                    .map(|(index, &at)| (ring(at).distance_squared(own), at, index)),
            );
            candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
            for column in 0..COLUMNS {
                let at = direction(column as f32 * STEP, elevation_of(row));
                points[row * COLUMNS + column] = blend_nearest(at, &candidates, measured);
            }
        }
        // Where nothing was measured, the last ring shrinks toward its mean at the pole.
        for (edge, rows) in [(lowest, 0..lowest), (highest, highest + 1..ROWS)] {
            let ring = points[edge * COLUMNS..][..COLUMNS].to_vec();
            let mut mean = Ears::default();
            ring.iter().for_each(|ears| mean.blend(ears, 1.0 / COLUMNS as f32));
            for row in rows {
                let [width, edge_width] = [row, edge].map(|r| elevation_of(r).to_radians().cos());
                let share = (width / edge_width).clamp(0.0, 1.0);
                for (point, ears) in points[row * COLUMNS..].iter_mut().zip(&ring) {
                    point.blend(ears, share);
                    point.blend(&mean, 1.0 - share);
                }
            }
        }
        let mut centre = Ears::default();
        for column in [0, COLUMNS / 2] {
            centre.blend(&points[ROWS / 2 * COLUMNS + column], 0.5);
        }
        Self { points, centre }
    }

    pub fn centre(&self) -> &Ears {
        &self.centre
    }

    /// Bilinear between the four grid points around `direction`.
    pub fn look_up(&self, direction: Vec3, ears: &mut Ears) {
        let Vec3 { x, y, z } = if direction.is_finite() { direction } else { Vec3::NEG_Z };
        dispatch!(Level::new(), simd => {
            let angles = angles(f32x4::simd_from(simd, [-x, y, 0.0, 0.0]), f32x4::simd_from(simd, [-z, (x * x + z * z).sqrt(), 0.0, 0.0]));
            let places = angles.mul_add(1f32.to_degrees() / STEP, f32x4::simd_from(simd, [COLUMNS as f32, 90.0 / STEP, 0.0, 0.0]));
            let (left, below) = (places[0] as u32, (places[1] as u32).min(ROWS as u32 - 2));
            let (across, up) = (places[0] - left as f32, places[1] - below as f32);
            let (mut weights, mut delays) = ([f32x16::splat(simd, 0.0); 2 * RANK / LANES], [0.0; 2]);
            for (row, height) in [(below, 1.0 - up), (below + 1, up)] {
                for (column, width) in [(left, 1.0 - across), (left + 1, across)] {
                    let (point, share) = (&self.points[(row * COLUMNS as u32 + column % COLUMNS as u32) as usize], height * width);
                    for (at, sum) in weights.iter_mut().enumerate() {
                        *sum = load(simd, point.weights.as_flattened(), at * LANES).mul_add(share, *sum);
                    }
                    delays = [delays[0] + share * point.delays[0], delays[1] + share * point.delays[1]];
                }
            }
            for (at, sum) in weights.into_iter().enumerate() {
                store(sum, ears.weights.as_flattened_mut(), at * LANES);
            }
            ears.delays = delays;
        });
    }
}

/// `atan2(y, x)` to 1e-5 radians, by a polynomial.
#[inline(always)]
fn angles<S: Simd>(y: f32x4<S>, x: f32x4<S>) -> f32x4<S> {
    let ratio = x.abs().min(y.abs()) / x.abs().max(y.abs()).max(f32::MIN_POSITIVE);
    let square = ratio * ratio;
    let series = square
        .mul_add(0.020_835_1, -0.085_133)
        .mul_add(square, 0.180_141)
        .mul_add(square, -0.330_299_5);
    let angle = series.mul_add(square, 0.999_866) * ratio;
    let angle = y.abs().simd_gt(x.abs()).select(-angle + FRAC_PI_2, angle);
    x.simd_lt(0.0).select(-angle + PI, angle).copysign(y)
}

/// Weights the nearest measurements by `1/d − 1/R`, where `R` is the distance to the next one out.
/// A measured direction gets its own response alone, and no weight jumps as the neighbours change.
///
/// The `candidates` are in the order of the least squared chord that their elevations allow.
fn blend_nearest(at: Vec3, candidates: &[(f32, Vec3, usize)], measured: &[Ears]) -> Ears {
    // Squared chords, nearest first. An empty place is further than any two directions.
    let mut nearest = [(5.0, 0); NEIGHBOURS + 1];
    for &(least, other, index) in candidates {
        if least > nearest[NEIGHBOURS].0 {
            break;
        }
        let distance = at.distance_squared(other);
        if distance < nearest[NEIGHBOURS].0 {
            let place = nearest.partition_point(|&(known, _)| known <= distance);
            nearest[place..].rotate_right(1);
            nearest[place] = (distance, index);
        }
    }
    let closeness = |squared: f32| 1.0 / (squared.sqrt() + 1e-6);
    let weight = |squared| closeness(squared) - closeness(nearest[NEIGHBOURS].0) + 1e-6;
    let total: f32 = nearest.iter().map(|&(squared, _)| weight(squared)).sum();
    let mut ears = Ears::default();
    for (squared, index) in nearest {
        ears.blend(&measured[index], weight(squared) / total);
    }
    ears
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_polynomial_is_the_arc_tangent() {
        for (y, x) in (0..3600).map(|step| (step as f32 * PI / 1800.0).sin_cos()) {
            let found = dispatch!(Level::new(), simd => angles(f32x4::splat(simd, y), f32x4::splat(simd, x))[0]);
            assert!((found - y.atan2(x)).abs() < 1.3e-5, "{y} {x}");
        }
    }
}

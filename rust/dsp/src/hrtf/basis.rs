//! Finds the few filters whose weighted sums come closest to all the measured ones.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::RANK;

/// The shared filters, one after another, and each given filter's weights on them.
///
/// These are principal components under two changes of measure. Error counts the same in every
/// octave, as in hearing; and it counts relative to each filter's own level, so that the shadowed
/// ear is as accurate as the near one.
pub fn reduce(filters: &[Vec<f32>], taps: usize, rate: f32) -> (Vec<f32>, Vec<[f32; RANK]>) {
    let hearing = hearing_weight(taps, rate).cholesky().expect("a positive spectrum").unpack();
    let filters = DMatrix::from_fn(filters.len(), taps, |row, tap| f64::from(filters[row][tap]));
    let heard = filters * &hearing;
    let mut levelled = heard.clone();
    for mut row in levelled.row_iter_mut() {
        row /= row.norm();
    }
    let eigen = (levelled.transpose() * &levelled).symmetric_eigen();
    let mut order: Vec<_> = (0..taps).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let components = eigen.eigenvectors.select_columns(&order[..RANK]);

    let weights = heard * &components;
    let shared = hearing.tr_solve_lower_triangular(&components).expect("a positive diagonal");
    let weights = weights.row_iter().map(|row| std::array::from_fn(|index| row[index] as f32));
    (shared.iter().map(|&tap| tap as f32).collect(), weights.collect())
}

/// The matrix `G` for which `hᵀ·G·h` is the energy of `h`, weighted toward what can be heard.
fn hearing_weight(taps: usize, rate: f32) -> DMatrix<f64> {
    let bins = 2 * taps;
    let mut correlation = vec![0.0; taps];
    for bin in 0..bins {
        let frequency = (bin as f64 + 0.5) / bins as f64 * f64::from(rate) / 2.0;
        let weight = 1e-4 + 1.0 / ((1.0 + frequency / 2000.0) * (1.0 + (frequency / 15e3).powi(8)));
        for (lag, sum) in correlation.iter_mut().enumerate() {
            *sum += weight * (TAU * frequency * lag as f64 / f64::from(rate)).cos() / bins as f64;
        }
    }
    DMatrix::from_fn(taps, taps, |row, column| correlation[row.abs_diff(column)])
}

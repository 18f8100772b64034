//! The lowest solutions of `K·φ = λ·M·φ`, by block Lanczos on the shifted inverse (Grimes, Lewis
//! and Simon). A block finds both modes of a pair, and round things have many pairs.

use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use faer::{Mat, MatRef, Side};
use glam::DVec3;

use crate::SolveError;
use crate::assembly::System;

const BLOCK: usize = 6;
/// The search spans this many vectors for each mode that is wanted.
const SPAN: usize = 3;
/// This much of the mass is added to the stiffness, since that of a free body has no inverse.
const SHIFT: f64 = 1e-8;
/// A function that barely reaches the material is held by this share of its own stiffness, and by
/// this share of the greatest.
const STEADYING: [f64; 2] = [1e-11, 1e-12];
/// A mode has converged when its residual is under this share of it.
const RESIDUAL: f64 = 0.05;

pub struct Vibration {
    /// `λ = ω²`.
    pub eigenvalue: f64,
    /// The displacement of each function, normalised by the mass.
    pub shape: Vec<DVec3>,
}

/// The lower triangle of `K + SHIFT·M`, with three rows for each function.
fn shifted(system: &System) -> SparseColMat<usize, f64> {
    let greatest = system.columns.iter().map(|own| own[0].stiffness.x_axis.x).fold(0.0, f64::max);
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for (function, couplings) in system.columns.iter().enumerate() {
        for b in 0..3 {
            for coupling in couplings {
                for a in (0..3).filter(|&a| coupling.row > function || a >= b) {
                    rows.push(3 * coupling.row + a);
                    values.push(
                        coupling.stiffness.col(b)[a] + f64::from(a == b) * SHIFT * coupling.mass,
                    );
                }
            }
            let diagonal = &mut values[starts[3 * function + b]];
            *diagonal += STEADYING[0] * *diagonal + STEADYING[1] * greatest;
            starts.push(rows.len());
        }
    }
    let size = starts.len() - 1;
    SparseColMat::new(SymbolicSparseColMat::new_checked(size, size, starts, None, rows), values)
}

fn times_mass(system: &System, vectors: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(vectors.nrows(), vectors.ncols());
    for column in 0..vectors.ncols() {
        let (own, mut sums) =
            (displacements(vectors, column), vec![DVec3::ZERO; system.columns.len()]);
        for (function, couplings) in system.columns.iter().enumerate() {
            let mut sum = couplings[0].mass * own[function];
            for coupling in &couplings[1..] {
                sum += coupling.mass * own[coupling.row];
                sums[coupling.row] += coupling.mass * own[function];
            }
            sums[function] += sum;
        }
        let values = sums.iter().flat_map(DVec3::to_array);
        product.col_as_slice_mut(column).iter_mut().zip(values).for_each(|(to, sum)| *to = sum);
    }
    product
}

fn displacements(vectors: MatRef<f64>, column: usize) -> Vec<DVec3> {
    let at =
        |function: usize| DVec3::from([0, 1, 2].map(|axis| vectors[(3 * function + axis, column)]));
    (0..vectors.nrows() / 3).map(at).collect()
}

/// Vectors that are orthonormal under the mass, and the mass times each.
struct Basis<'a> {
    system: &'a System,
    vectors: Mat<f64>,
    weighted: Mat<f64>,
    count: usize,
}

impl Basis<'_> {
    /// Adds what is new in `block`. Returns how much it had of each vector, the new ones included.
    fn extend(&mut self, mut block: Mat<f64>) -> Result<Mat<f64>, SolveError> {
        let (old, width) = (self.count, block.ncols());
        let mut shares = Mat::zeros(old + width, width);
        // Once leaves too much rounding behind.
        for _ in 0..2 {
            let overlap = self.weighted.subcols(0, old).transpose() * &block;
            block -= self.vectors.subcols(0, old) * &overlap;
            let mut known = shares.subrows_mut(0, old);
            known += overlap;
        }
        let mut weighted = times_mass(self.system, block.as_ref());
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        for column in 0..width {
            let (own, heavy) = (block.col_as_slice_mut(column), weighted.col_as_slice_mut(column));
            for earlier in (old..self.count).chain(old..self.count) {
                let pair = [&self.vectors, &self.weighted].map(|all| all.col_as_slice(earlier));
                let overlap = dot(pair[1], own);
                shares[(earlier, column)] += overlap;
                own.iter_mut().zip(pair[0]).for_each(|(value, by)| *value -= overlap * by);
                heavy.iter_mut().zip(pair[1]).for_each(|(value, by)| *value -= overlap * by);
            }
            let length = dot(own, heavy).sqrt();
            if !length.is_normal() {
                return Err(SolveError::Intricate);
            }
            shares[(self.count, column)] = length;
            for (all, from) in [(&mut self.vectors, own), (&mut self.weighted, heavy)] {
                let to = all.col_as_slice_mut(self.count);
                to.iter_mut().zip(from).for_each(|(to, from)| *to = *from / length);
            }
            self.count += 1;
        }
        Ok(shares)
    }
}

/// Up to `wanted` modes, lowest first.
pub fn lowest(system: &System, wanted: usize) -> Result<Vec<Vibration>, SolveError> {
    let factors = shifted(system).sp_cholesky(Side::Lower).or(Err(SolveError::Intricate))?;
    let (size, rigid) = (3 * system.columns.len(), system.rigid.len());
    let span = (SPAN * wanted).min(size / 8).next_multiple_of(BLOCK);
    let room = Mat::zeros(size, rigid + span + BLOCK);
    let mut basis = Basis { system, vectors: room.clone(), weighted: room, count: 0 };
    basis
        .extend(Mat::from_fn(size, rigid, |row, motion| system.rigid[motion][row / 3][row % 3]))?;
    // Any vectors with no pattern will do to start from.
    let scatter = |row: usize, column: usize| ((row * BLOCK + column) as f64).powi(2).sin();
    basis.extend(Mat::from_fn(size, BLOCK, scatter))?;

    let mut projected = Mat::zeros(span + BLOCK, span);
    for first in (0..span).step_by(BLOCK) {
        let shares = basis.extend(factors.solve(basis.weighted.subcols(rigid + first, BLOCK)))?;
        let rows = first + 2 * BLOCK;
        projected.submatrix_mut(0, first, rows, BLOCK).copy_from(shares.subrows(rigid, rows));
    }
    let small = projected.subrows(0, span).self_adjoint_eigen(Side::Lower);
    let small = small.or(Err(SolveError::Intricate))?;
    let residuals = projected.subrows(span, BLOCK) * small.U();
    let found = (0..span).rev().take(wanted);
    let found =
        found.take_while(|&mode| residuals.col(mode).norm_l2() < RESIDUAL * small.S()[mode]);
    let count = found.count();
    let shapes = basis.vectors.subcols(rigid, span) * small.U().subcols(span - count, count);
    let vibration = |column: usize| Vibration {
        eigenvalue: small.S()[span - count + column].recip() - SHIFT,
        shape: displacements(shapes.as_ref(), column),
    };
    let all = Vec::from_iter((0..count).rev().map(vibration).filter(|own| own.eigenvalue > 0.0));
    if all.is_empty() { Err(SolveError::Intricate) } else { Ok(all) }
}

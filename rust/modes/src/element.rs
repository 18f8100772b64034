//! The stiffness and mass of one piece, for a unit modulus and density.
//!
//! A spline cannot bend a thin curved wall without stretching it a little, which would make the wall
//! far too stiff. So only the smooth part of the strain counts in full: for solid material its linear
//! part, and for a skin the mean of its stretching. The rest counts just enough to keep it steady.

use std::array::from_fn;

use glam::{DMat3, DMat4, DVec3, DVec4, Vec3};

use crate::grid::{Piece, offsets};

/// Poisson's ratio, which differs too little between solids to be heard.
const POISSON: f64 = 0.27;
const SHEAR: f64 = 0.5 / (1.0 + POISSON);
const LAME: f64 = 2.0 * SHEAR * POISSON / (1.0 - 2.0 * POISSON);

/// How much the strain of solid material counts beyond its linear part.
const ROUGH: f64 = 0.05;

/// The three quadratic B-splines on a cell and their slopes, as powers of the distance from its middle.
const SPLINES: [[[f64; 3]; 3]; 2] = [
    [[0.125, -0.5, 0.5], [0.75, 0.0, -1.0], [0.125, 0.5, 0.5]],
    [[-0.5, 1.0, 0.0], [0.0, -2.0, 0.0], [0.5, 1.0, 0.0]],
];

/// `∫ xᵖ·yᑫ·zʳ` over the material, which is all that the integrals need to know of it.
type Moments = [[[f64; 5]; 5]; 5];
type Square = [[f64; 27]; 27];

pub struct Element {
    /// Between each two functions. A column is the force for a displacement of the second.
    pub stiffness: Box<[[DMat3; 27]; 27]>,
    pub mass: Square,
}

fn from_middle(piece: &Piece, point: Vec3) -> DVec3 {
    point.as_dvec3() - piece.cell.as_dvec3() - 0.5
}

/// Each of the piece's functions at `point`, or its slope along an axis.
pub fn functions_at(piece: &Piece, point: Vec3, slope: Option<usize>) -> [f64; 27] {
    let at = from_middle(piece, point);
    let [x, y, z] = from_fn(|axis| {
        SPLINES[usize::from(slope == Some(axis))].map(|[a, b, c]| a + at[axis] * (b + at[axis] * c))
    });
    from_fn(|index| x[index / 9] * y[index / 3 % 3] * z[index % 3])
}

fn moments(piece: &Piece) -> [Moments; 2] {
    let mut all = [Moments::default(); 2];
    for sample in piece.samples.iter().filter(|sample| sample.mass > 0.0) {
        let [x, y, z] = from_middle(piece, sample.point)
            .to_array()
            .map(|at| [1.0, at, at * at, at * at * at, (at * at) * (at * at)]);
        for (moments, weight) in all.iter_mut().zip([sample.mass, sample.stiffness]) {
            for (plane, x) in moments.iter_mut().zip(x) {
                for (row, y) in plane.iter_mut().zip(y) {
                    let weight = f64::from(weight) * x * y;
                    row.iter_mut().zip(z).for_each(|(moment, z)| *moment += weight * z);
                }
            }
        }
    }
    all
}

/// The integral of the product of each two functions, or of their slopes along an axis.
fn products(moments: &Moments, slopes: [Option<usize>; 2]) -> Square {
    let [x, y, z]: [[[f64; 5]; 9]; 3] = from_fn(|axis| {
        let [first, second] = slopes.map(|slope| SPLINES[usize::from(slope == Some(axis))]);
        from_fn(|pair| {
            let mut product = [0.0; 5];
            for term in 0..9 {
                product[term / 3 + term % 3] +=
                    first[pair / 3][term / 3] * second[pair % 3][term % 3];
            }
            product
        })
    });
    let dot = |a: &[f64; 5], b: [f64; 5]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut square = Square::default();
    for (k, z) in z.iter().enumerate() {
        let plane = moments.map(|rows| rows.map(|row| dot(z, row)));
        for (j, y) in y.iter().enumerate() {
            let row = plane.map(|row| dot(y, row));
            for (i, x) in x.iter().enumerate() {
                square[i / 3 * 9 + j / 3 * 3 + k / 3][i % 3 * 9 + j % 3 * 3 + k % 3] = dot(x, row);
            }
        }
    }
    square
}

impl Element {
    pub fn of(piece: &Piece) -> Self {
        let [mass, stiffness] = moments(piece);
        let slopes: [[Square; 3]; 3] =
            from_fn(|a| from_fn(|b| products(&stiffness, [Some(a), Some(b)])));
        // 1, x, y and z as sums of the functions. The integrals against them give a slope's linear part.
        let linear = Vec::from_iter(offsets().map(|by| (by - 1).as_dvec3().extend(1.0)));
        let against =
            |row: &[f64; 27]| row.iter().zip(&linear).map(|(v, p)| *v * *p).sum::<DVec4>();
        let plain = products(&stiffness, [None; 2]).map(|row| against(&row));
        let gram =
            DMat4::from_cols_array_2d(&from_fn(|k| against(&plain.map(|row| row[k])).into()));
        let inverse = (gram + DMat4::IDENTITY * (1e-6 * stiffness[0][0][0] + 1e-30)).inverse();
        let smooth: [[DVec4; 27]; 3] =
            from_fn(|a| products(&stiffness, [Some(a), None]).map(|row| against(&row)));
        let fitted = smooth.map(|rows| rows.map(|row| inverse * row));
        let stiffness = from_fn(|i| {
            from_fn(|j| {
                let entry = |a: usize, b: usize| {
                    ROUGH * slopes[a][b][i][j] + (1.0 - ROUGH) * smooth[a][i].dot(fitted[b][j])
                };
                let both = DMat3::from_cols_array_2d(&from_fn(|b| from_fn(|a| entry(a, b))));
                let trace = both.x_axis.x + both.y_axis.y + both.z_axis.z;
                both * LAME + (both.transpose() + DMat3::IDENTITY * trace) * SHEAR
            })
        });
        let mut element = Self { stiffness: Box::new(stiffness), mass: products(&mass, [None; 2]) };
        element.add_membrane(piece);
        element
    }

    /// The energy of the mean strain in the plane of a skin, under plane stress.
    fn add_membrane(&mut self, piece: &Piece) {
        let (mut strains, mut volume) = ([[DMat3::ZERO; 3]; 27], 0.0);
        for sample in piece.samples.iter().filter(|sample| sample.membrane != Vec3::ZERO) {
            let (normal, weight) = sample.membrane.as_dvec3().normalize_and_length();
            let slopes: [_; 3] = from_fn(|axis| functions_at(piece, sample.point, Some(axis)));
            let tangents = DVec3::AXES.map(|axis| weight * axis.reject_from_normalized(normal));
            for (index, strains) in strains.iter_mut().enumerate() {
                let slope = DVec3::from(slopes.each_ref().map(|slope| slope[index]));
                let slope = slope.reject_from_normalized(normal);
                for (strain, tangent) in strains.iter_mut().zip(tangents) {
                    *strain +=
                        DMat3::from_cols(tangent * slope.x, tangent * slope.y, tangent * slope.z);
                }
            }
            volume += weight;
        }
        if volume == 0.0 {
            return;
        }
        // Scaled so that the energy is the plain product of two of these.
        let scale = (volume * (1.0 - POISSON * POISSON)).sqrt().recip();
        let (own, shared) = (scale * (1.0 - POISSON).sqrt(), scale * POISSON.sqrt());
        let terms = strains.map(|strains| {
            strains.map(|DMat3 { x_axis: x, y_axis: y, z_axis: z }| {
                let shears = [x.y + y.x, x.z + z.x, y.z + z.y].map(|sum| own * sum / 2f64.sqrt());
                let trace = shared * (x.x + y.y + z.z);
                [own * x.x, own * y.y, own * z.z, shears[0], shears[1], shears[2], trace]
            })
        });
        for (row, first) in self.stiffness.iter_mut().zip(&terms) {
            for (block, second) in row.iter_mut().zip(&terms) {
                let dot =
                    |a: usize, b: usize| first[a].iter().zip(second[b]).map(|(p, q)| p * q).sum();
                *block += DMat3::from_cols_array_2d(&from_fn(|b| from_fn(|a| dot(a, b))));
            }
        }
    }
}

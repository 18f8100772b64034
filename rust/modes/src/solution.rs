//! What is kept of a solved mesh. None of it depends on the material.

use std::f32::consts::{PI, TAU};

use faer::Mat;
use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

use crate::Cavity;
use crate::eigen::Vibration;
use crate::element::functions_at;
use crate::grid::Grid;
use crate::parts::Body;
use crate::radiation::{self, OCTAVES, Patch};
use crate::surface::area_vector;

/// The radiation is summed over this many patches, and the shapes are kept at this many of them.
const PATCHES: usize = 2048;
const POINTS: usize = 384;

/// A mesh's lowest modes, and how they move its surface.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeshModes {
    /// Lowest first.
    pub modes: Vec<MeshMode>,
    /// Places that are spread evenly over the surface, in the mesh's frame, and the normal at each.
    pub points: Vec<(Vec3, Vec3)>,
    /// The least and the greatest corner of the box around it.
    pub bounds: [Vec3; 2],
    /// The volume of its material in m³, and the area that meets the air in m².
    pub volume: f32,
    pub area: f32,
    pub cavity: Option<Cavity>,
}

/// One way in which a mesh vibrates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MeshMode {
    /// `ω` over the speed of sound in a bar of the material, in rad/m.
    wavenumber: f32,
    /// `∫ (φ·n)² dA` for a unit density, in 1/m.
    normal_motion: f32,
    /// The `R` of `k·R`, and the efficiency of its radiation at each octave of that.
    radius: f32,
    efficiencies: [f32; OCTAVES],
    /// Its motion at each of the points is this scale times these.
    scale: f32,
    motions: Vec<[i8; 3]>,
}

impl MeshMode {
    /// In Hz, for a Young's modulus in Pa and a density in kg/m³.
    pub fn frequency(&self, youngs_modulus: f32, density: f32) -> f32 {
        self.wavenumber * (youngs_modulus / density).sqrt() / TAU
    }

    /// How it moves the surface at the point with that number, mass-normalised, in 1/√kg.
    pub fn motion(&self, point: usize, density: f32) -> Vec3 {
        let motion = self.motions.get(point).copied().unwrap_or_default();
        Vec3::from(motion.map(f32::from)) * self.scale / density.sqrt()
    }

    /// The mean square of its motion across the surface times the `area` of that, in m²/kg.
    pub fn normal_motion(&self, density: f32) -> f32 {
        self.normal_motion / density
    }

    /// The RMS pressure at 1 m for a unit of modal velocity, over the air's impedance, when its
    /// sound has a `wavenumber` in rad/m.
    pub fn radiation(&self, wavenumber: f32, density: f32) -> f32 {
        let octave = (wavenumber * self.radius / radiation::LOWEST as f32).log2();
        let below = (octave.max(0.0) as usize).min(OCTAVES - 2);
        let [low, high] = [below, below + 1].map(|index| self.efficiencies[index]);
        let efficiency = low * (high / low).powf((octave - below as f32).min(1.0));
        (efficiency.min(1.0) * self.normal_motion(density) / (4.0 * PI)).sqrt()
    }
}

/// Patches of equal area over the whole surface, and the area of it all.
fn patches(body: &Body) -> (Vec<Patch>, f64) {
    let areas = body.faces().map(|(face, sides)| (face, sides * area_vector(face).length()));
    let area: f64 = areas.clone().map(|(_, area)| area).sum();
    let (mut patches, mut passed) = (Vec::new(), 0.0);
    for (face @ [a, b, c], own) in areas {
        passed += own;
        while (patches.len() as f64 + 0.5) * area < passed * PATCHES as f64 {
            let [u, v] =
                [0.754_877_666, 0.569_840_291].map(|step| (step * patches.len() as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            let point = *a + u * (*b - *a) + v * (*c - *a);
            patches.push(Patch { point, normal: area_vector(face).normalize() });
        }
    }
    (patches, area)
}

/// The numbers of some `patches`, each as far as it can be from those before it.
fn spread(patches: &[Patch]) -> Vec<usize> {
    let (mut distances, mut chosen) = (vec![f64::INFINITY; patches.len()], Vec::new());
    while chosen.len() < POINTS.min(patches.len()) {
        let next = (0..patches.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        chosen.extend(next);
        let from = patches[chosen[chosen.len() - 1]].point;
        for (distance, patch) in distances.iter_mut().zip(patches) {
            *distance = distance.min(patch.point.distance_squared(from));
        }
    }
    chosen
}

impl MeshModes {
    pub(crate) fn new(body: &Body, grid: &Grid, vibrations: &[Vibration]) -> Self {
        let (cell, (all, whole_area)) = (grid.frame.cell, patches(body));
        let (mut patches, mut motions) = (Vec::new(), Vec::<Vec<DVec3>>::new());
        for patch in all {
            let Some((piece, place)) = grid.material_near(patch.point) else { continue };
            let values = functions_at(piece, place, None);
            let motion = |vibration: &Vibration| {
                let terms = piece.functions.iter().zip(values);
                terms.map(|(&function, value)| value * vibration.shape[function]).sum::<DVec3>()
            };
            motions.push(vibrations.iter().map(|own| motion(own) / cell.powf(1.5)).collect());
            patches.push(patch);
        }
        let area = whole_area * patches.len() as f64 / PATCHES as f64;
        let radius = (whole_area / (8.0 * f64::from(PI))).sqrt();
        let across = Mat::from_fn(patches.len(), vibrations.len(), |patch, mode| {
            motions[patch][mode].dot(patches[patch].normal)
        });
        let (efficiencies, kept) =
            (radiation::efficiencies(&patches, area, radius, &across), spread(&patches));
        let mode = |(index, vibration): (usize, &Vibration)| {
            let own = kept.iter().map(|&patch| motions[patch][index]);
            let scale =
                own.clone().fold(1e-20, |most, at| at.abs().max_element().max(most)) / 127.0;
            MeshMode {
                wavenumber: (vibration.eigenvalue.sqrt() / cell) as f32,
                normal_motion: (across.col(index).squared_norm_l2() * whole_area / PATCHES as f64)
                    as f32,
                radius: radius as f32,
                efficiencies: efficiencies[index],
                scale: scale as f32,
                motions: own.map(|at| (at / scale).round().as_i8vec3().into()).collect(),
            }
        };
        let samples = grid.pieces.iter().flat_map(|piece| &piece.samples);
        let volume = samples.map(|sample| f64::from(sample.mass)).sum::<f64>() * cell.powi(3);
        let place =
            |&patch: &usize| (patches[patch].point.as_vec3(), patches[patch].normal.as_vec3());
        Self {
            modes: vibrations.iter().enumerate().map(mode).collect(),
            points: kept.iter().map(place).collect(),
            bounds: [body.measures.least, body.measures.most].map(|corner| corner.as_vec3()),
            volume: volume as f32,
            area: area as f32,
            cavity: Cavity::of(body),
        }
    }

    /// Those of the same mesh, `factor` times as large.
    pub fn scaled(&self, factor: f32) -> Self {
        let mode = |mode: &MeshMode| MeshMode {
            wavenumber: mode.wavenumber / factor,
            normal_motion: mode.normal_motion / factor,
            radius: mode.radius * factor,
            scale: mode.scale / factor.powf(1.5),
            ..mode.clone()
        };
        Self {
            modes: self.modes.iter().map(mode).collect(),
            points: self.points.iter().map(|&(point, normal)| (point * factor, normal)).collect(),
            bounds: self.bounds.map(|corner| corner * factor),
            volume: self.volume * factor.powi(3),
            area: self.area * factor.powi(2),
            cavity: self.cavity.map(|cavity| Cavity {
                wavenumber: cavity.wavenumber / factor,
                volume: cavity.volume * factor.powi(3),
                mouth: cavity.mouth * factor.powi(2),
            }),
        }
    }

    /// The number of the point that is nearest to `place`.
    pub fn nearest(&self, place: Vec3) -> usize {
        let distances = self.points.iter().map(|(point, _)| point.distance_squared(place));
        distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(number, _)| number)
    }
}

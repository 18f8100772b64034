//! Lays a grid over a body, and finds the spline's functions on it.
//!
//! Material in one cell that is not joined within it is several pieces, and a function that reaches
//! over a gap is split in two. So the prongs of a fork move apart, however near they are on the grid.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DVec3, IVec3, Vec3};

use crate::SolveError;
use crate::parts::Body;
use crate::sampling::{self, Frame, Sample};
use crate::sets::Sets;
use crate::surface::{Measures, area_vector};

/// About how many functions there are. This sets the accuracy and the time.
const FUNCTIONS: f64 = 2200.0;
/// A cell is this many voxels across. Material in voxels that touch is joined.
const VOXELS: i32 = 4;
/// How many rays cross a cell along each side, while its size is being chosen and in the end.
const DENSITIES: [f64; 2] = [5.0, 14.0];
/// No body is more cells long than this.
const LONGEST: f64 = 400.0;
/// A part that is loose is kept if it has this share of the mass, and is among so many largest.
const LOOSE_SHARE: f64 = 0.04;
const LOOSE_PARTS: usize = 4;

/// The places of the 27 functions that reach a cell, and less one, those of a voxel's neighbours.
pub fn offsets() -> impl Iterator<Item = IVec3> + Clone {
    (0..27).map(|index| IVec3::new(index / 9, index / 3 % 3, index % 3))
}

/// Material that is joined within one cell.
#[derive(Default)]
pub struct Piece {
    pub cell: IVec3,
    pub samples: Vec<Sample>,
    /// In the order of [`offsets`].
    pub functions: [usize; 27],
}

pub struct Function {
    /// Where it is greatest.
    pub centre: DVec3,
    /// The number of the loose part that it moves.
    pub part: usize,
}

pub struct Grid {
    pub frame: Frame,
    pub pieces: Vec<Piece>,
    pub functions: Vec<Function>,
    /// For each voxel that holds material: its piece, and a point in it.
    voxels: BTreeMap<[i32; 3], (usize, Vec3)>,
}

fn voxel_of(point: Vec3) -> [i32; 3] {
    (point * VOXELS as f32).floor().as_ivec3().into()
}

fn cell_of(voxel: [i32; 3]) -> IVec3 {
    IVec3::from(voxel).div_euclid(IVec3::splat(VOXELS))
}

/// A grid with cells of about `cell` metres, which has a thin side of the body within one layer.
fn frame(measures: &Measures, cell: f64) -> Frame {
    let cells = ((measures.most - measures.least) / cell + 0.1).ceil();
    let origin = measures.least.midpoint(measures.most) - cell * (cells / 2.0 + 2.0);
    Frame { origin, cell }
}

/// Finds the cell that gives about the right number of functions. A bulky body needs fewer than a
/// thin one, and each of them costs more.
fn choose_frame(body: &Body) -> Frame {
    let size = (body.measures.most - body.measures.least).max_element();
    let area: f64 = body.faces().map(|(face, sides)| sides * area_vector(face).length()).sum();
    let mut cell = (2.5 * area / FUNCTIONS).sqrt().clamp(size / LONGEST, size / 4.0);
    for _ in 0..4 {
        let (mut cells, mut volume) = (BTreeSet::new(), 0.0);
        sampling::fill(body, frame(&body.measures, cell), DENSITIES[0], &mut |sample| {
            cells.insert(sample.point.floor().as_ivec3().to_array());
            volume += f64::from(sample.mass);
        });
        let reached =
            cells.iter().flat_map(|&cell| offsets().map(move |by| IVec3::from(cell) + by));
        let count = BTreeSet::from_iter(reached.map(<[i32; 3]>::from)).len();
        let excess = (count as f64 + 2.0 * volume) / FUNCTIONS;
        if (0.85..1.1).contains(&excess) {
            break;
        }
        cell = (cell * excess.max(0.2).powf(0.55)).clamp(size / LONGEST, size / 4.0);
    }
    frame(&body.measures, cell)
}

impl Grid {
    pub fn over(body: &Body) -> Result<Self, SolveError> {
        let (frame, mut filled) = (choose_frame(body), BTreeMap::<_, Vec<Sample>>::new());
        sampling::fill(body, frame, DENSITIES[1], &mut |sample| {
            filled.entry(voxel_of(sample.point)).or_default().push(sample);
        });
        let links = keep_main_parts(&mut filled)?;
        let places = Vec::from_iter(filled.keys().copied());
        let (mut within, mut whole) = (Sets::new(places.len()), Sets::new(places.len()));
        for &[first, second] in &links {
            whole.join(first, second);
            if cell_of(places[first]) == cell_of(places[second]) {
                within.join(first, second);
            }
        }
        let ((piece_of, count), (part_of, _)) = (within.numbered(), whole.numbered());
        let mut pieces = Vec::from_iter((0..count).map(|_| Piece::default()));
        let (mut voxels, mut parts) = (BTreeMap::new(), vec![0; count]);
        for (index, (place, samples)) in filled.into_iter().enumerate() {
            let piece = piece_of[index];
            voxels.insert(place, (piece, samples[samples.len() / 2].point));
            (pieces[piece].cell, parts[piece]) = (cell_of(place), part_of[index]);
            pieces[piece].samples.extend(samples);
        }
        let touching = links.iter().map(|link| link.map(|voxel| piece_of[voxel])).collect();
        let functions = number_functions(&mut pieces, &parts, touching);
        if functions.len() as f64 > 3.0 * FUNCTIONS {
            return Err(SolveError::Intricate);
        }
        Ok(Self { frame, pieces, functions, voxels })
    }

    /// The piece nearest to a `point` of the surface, in m, and a place of material in it.
    pub fn material_near(&self, point: DVec3) -> Option<(&Piece, Vec3)> {
        let point = self.frame.to_grid(point).as_vec3();
        let around = |reach: i32| {
            let own = IVec3::from(voxel_of(point));
            let near =
                offsets().filter_map(|by| self.voxels.get(&(own + reach * (by - 1)).to_array()));
            near.min_by(|a, b| a.1.distance_squared(point).total_cmp(&b.1.distance_squared(point)))
        };
        (1..3).find_map(around).map(|&(piece, place)| (&self.pieces[piece], place))
    }
}

/// The pairs of `voxels` that touch, by their order.
fn links(voxels: &BTreeMap<[i32; 3], Vec<Sample>>) -> Vec<[usize; 2]> {
    let places = Vec::from_iter(voxels.keys().copied());
    let neighbours = |(index, place): (usize, &[i32; 3])| {
        let (own, places) = (IVec3::from(*place), &places);
        let earlier = offsets().take(13).map(move |by| (own + by - 1).to_array());
        earlier.filter_map(move |other| Some([index, places.binary_search(&other).ok()?]))
    };
    places.iter().enumerate().flat_map(neighbours).collect()
}

/// Leaves out rivets, labels and other small parts that touch nothing. Returns the links of the rest.
fn keep_main_parts(
    voxels: &mut BTreeMap<[i32; 3], Vec<Sample>>,
) -> Result<Vec<[usize; 2]>, SolveError> {
    let (all, mut sets) = (links(voxels), Sets::new(voxels.len()));
    all.iter().for_each(|&[first, second]| sets.join(first, second));
    let (part_of, count) = sets.numbered();
    let mut masses = vec![0.0; count];
    for (samples, &part) in voxels.values().zip(&part_of) {
        masses[part] += samples.iter().map(|sample| f64::from(sample.mass)).sum::<f64>();
    }
    let total: f64 = masses.iter().sum();
    let mut kept = Vec::from_iter((0..count).filter(|&part| masses[part] > LOOSE_SHARE * total));
    kept.sort_by(|&a, &b| masses[b].total_cmp(&masses[a]));
    kept.truncate(LOOSE_PARTS);
    match kept.len() {
        0 if count == 0 => Err(SolveError::Intricate),
        0 => Err(SolveError::Scattered),
        parts if parts == count => Ok(all),
        _ => {
            let mut parts = part_of.iter();
            voxels.retain(|_, _| parts.next().is_some_and(|part| kept.contains(part)));
            Ok(links(voxels))
        }
    }
}

/// Pieces that touch share the functions that reach them both.
fn number_functions(
    pieces: &mut [Piece],
    parts: &[usize],
    touching: BTreeSet<[usize; 2]>,
) -> Vec<Function> {
    let mut sets = Sets::new(27 * pieces.len());
    for [first, second] in touching {
        for (index, offset) in offsets().enumerate() {
            let there = offset + pieces[first].cell - pieces[second].cell;
            if there.min_element() >= 0 && there.max_element() < 3 {
                let other = there.dot(IVec3::new(9, 3, 1)) as usize;
                sets.join(27 * first + index, 27 * second + other);
            }
        }
    }
    let (numbers, count) = sets.numbered();
    let mut functions = Vec::with_capacity(count);
    for ((piece, numbers), &part) in pieces.iter_mut().zip(numbers.as_chunks().0).zip(parts) {
        piece.functions = *numbers;
        for (&number, offset) in numbers.iter().zip(offsets()) {
            if number == functions.len() {
                functions.push(Function { centre: (piece.cell + offset).as_dvec3() - 0.5, part });
            }
        }
    }
    functions
}

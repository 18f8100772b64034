//! Casts the lines of one tile's lattice, to learn which cells are air and what is between them.

use glam::{IVec3, Vec3};

use crate::level::{Rays, Span};
use crate::{Bands, Bounds};

/// The distance between cells, in m.
pub(crate) const CELL: f32 = 0.5;
/// A tile has this many cells along each side.
pub(crate) const SIDE: i32 = 16;
pub(super) const CELLS: usize = (SIDE * SIDE * SIDE) as usize;
/// Where the first cell is. These odd figures keep the cells off the walls of a level that is built on a grid.
const ORIGIN: Vec3 = Vec3::new(0.2637, 0.2411, 0.2289);
/// A line reaches this many cells beyond its tile, to see both faces of a wall there.
pub(super) const OVERHANG: f32 = 2.5;
/// A wall of more than this, in kg/m², is no way for sound.
const HEAVY: f32 = 80.0;

/// Where a cell is in the world.
pub(crate) fn position(cell: IVec3) -> Vec3 {
    ORIGIN + cell.as_vec3() * CELL
}

/// Where a point is among the cells.
pub(crate) fn among_cells(point: Vec3) -> Vec3 {
    (point - ORIGIN) / CELL
}

/// The region in which a change can alter a tile.
pub(super) fn region(tile: IVec3) -> Bounds {
    Bounds { low: position(tile * SIDE), high: position(tile * SIDE + SIDE - 1) }
        .padded(OVERHANG * CELL)
}

/// The cell that is `along` an axis, and `across` it on the next two.
pub(super) fn cell_at(axis: usize, along: i32, across: [i32; 2]) -> IVec3 {
    let mut cell = IVec3::ZERO;
    (cell[axis], cell[(axis + 1) % 3], cell[(axis + 2) % 3]) = (along, across[0], across[1]);
    cell
}

pub(super) fn index(cell: IVec3) -> usize {
    cell.dot(IVec3::new(1, SIDE, SIDE * SIDE)) as usize
}

/// What lies between a cell and the next along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link(u8);

impl Link {
    pub const OPEN: Self = Self(0);
    pub const SHUT: Self = Self(u8::MAX);

    /// A wall of `mass` kg/m², with air `reach` cells on, which is 1 or 2. The mass is kept within 1.5 dB.
    fn wall(mass: f32, reach: i32) -> Self {
        let step = (2.0 * mass.log2() + 16.0).round().max(1.0) as u8;
        if mass > HEAVY { Self::SHUT } else { Self(2 * step + u8::from(reach == 2)) }
    }

    pub fn reach(self) -> i32 {
        1 + i32::from(self.0 & 1)
    }

    pub fn mass(self) -> f32 {
        if self == Self::OPEN { 0.0 } else { (f32::from(self.0 / 2) / 2.0 - 8.0).exp2() }
    }
}

/// What bounds some air. Each figure is kept for the lines along each axis, since the mean length of
/// those lines is exact even where a room's size is no whole number of cells.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Lining {
    /// In m³.
    pub volumes: Vec3,
    /// In m². Each surface counts for an axis by the square of the cosine, so that a slant adds nothing.
    pub areas: Vec3,
    /// The areas, each times its absorption.
    pub absorbed: [Bands; 3],
    /// How much of all the area is the back of a mesh, in m².
    pub backs: f32,
}

impl Lining {
    /// Adds a surface, and `depth` metres of air before it.
    pub fn line(&mut self, axis: usize, [area, cosine, depth]: [f32; 3], absorption: Bands) {
        self.volumes[axis] += area * depth;
        self.areas[axis] += area * cosine;
        self.absorbed[axis] += area * cosine * absorption;
    }

    pub fn add(&mut self, other: &Self) {
        (self.volumes, self.areas) = (self.volumes + other.volumes, self.areas + other.areas);
        self.backs += other.backs;
        self.absorbed.iter_mut().zip(other.absorbed).for_each(|(own, other)| *own += other);
    }
}

/// A surface beside a cell.
pub(super) struct Surface {
    pub cell: usize,
    pub axis: usize,
    /// As [`Lining::line`] takes them.
    pub measures: [f32; 3],
    pub absorption: Bands,
    pub is_inside: bool,
}

pub(super) struct Lattice {
    pub is_solid: Box<[bool; CELLS]>,
    pub links: Box<[[Link; CELLS]; 3]>,
    pub surfaces: Vec<Surface>,
}

impl Lattice {
    /// With nothing in it.
    pub fn open() -> Self {
        let (is_solid, links) = (Box::new([false; CELLS]), Box::new([[Link::OPEN; CELLS]; 3]));
        Self { is_solid, links, surfaces: Vec::new() }
    }

    pub fn cast(tile: IVec3, rays: &Rays) -> Self {
        let mut lattice = Self::open();
        for (axis, line) in (0..3).flat_map(|axis| (0..SIDE * SIDE).map(move |line| (axis, line))) {
            let (across, step) = ([line % SIDE, line / SIDE], CELL * Vec3::AXES[axis]);
            let first = position(tile * SIDE + cell_at(axis, 0, across));
            let spans =
                rays.spans(first - OVERHANG * step, first + (SIDE as f32 + OVERHANG) * step);
            if !spans.is_empty() {
                (0..SIDE).for_each(|along| lattice.read(axis, along, across, &spans));
            }
        }
        lattice
    }

    fn read(&mut self, axis: usize, along: i32, across: [i32; 2], spans: &[Span]) {
        let (cell, here) = (index(cell_at(axis, along, across)), (along as f32 + OVERHANG) * CELL);
        let within = |from: f32, to: f32| {
            spans.iter().filter(move |span| span.faces[0].at <= to && span.faces[1].at >= from)
        };
        if within(here - CELL, here + CELL).next().is_none() {
            return;
        }
        let is_air = |at: f32| within(at, at).next().is_none();
        if !is_air(here) {
            return (self.is_solid[cell], self.links[axis][cell]) = (true, Link::SHUT);
        }
        let ahead = within(here, here + CELL).next().map(|span| span.faces[0]);
        let behind = within(here - CELL, here).map(|span| span.faces[1]);
        for face in ahead.into_iter().chain(behind.max_by(|a, b| a.at.total_cmp(&b.at))) {
            let depth = (face.at - here).abs() + face.margin - 0.5 * CELL;
            let measures = [CELL * CELL, face.cosine, depth];
            self.surfaces.push(Surface {
                cell,
                axis,
                measures,
                absorption: face.absorption,
                is_inside: face.is_inside,
            });
        }
        if ahead.is_some() {
            let beyond = |reach: i32| here + reach as f32 * CELL;
            let reach = (1..=2).find(|&reach| is_air(beyond(reach)));
            let mass = |reach| within(here, beyond(reach)).map(|span| span.mass).sum();
            self.links[axis][cell] =
                reach.map_or(Link::SHUT, |reach| Link::wall(mass(reach), reach));
        }
    }
}

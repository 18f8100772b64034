//! All the pockets of air that are known, and the portals between them.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{IVec3, Vec3};

use super::lattice::{CELL, Lining, SIDE, among_cells, position};
use super::tile::Tile;
use super::{Built, TileKey};
use crate::Bounds;
use crate::level::Rays;

/// What lies beyond the known air is looked for this far, in m.
const HORIZON: f32 = 200.0;
/// A face at the edge of the known air is looked beyond if it has this area, in m².
const LEAST_EDGE: f32 = 3.0;

/// A box of air with nothing in it.
pub(crate) struct Space {
    pub bounds: Bounds,
    pub lining: Lining,
    /// The area through which its sound leaves for good, in m².
    pub sky: f32,
}

/// A rectangle through which sound passes from one space to another.
pub(crate) struct Portal {
    /// The second is further along the axis.
    pub spaces: [u32; 2],
    pub axis: usize,
    /// The cells on the first one's side.
    pub cells: Bounds,
    /// How far the cells on the other side are, in m.
    pub depth: f32,
    /// Of the wall in it, in kg/m². It is 0 if it is open.
    pub mass: f32,
}

impl Portal {
    /// The rectangle halfway between the two sides, as far as the outermost cells.
    pub fn middle(&self) -> Bounds {
        let step = 0.5 * self.depth * Vec3::AXES[self.axis];
        Bounds { low: self.cells.low + step, high: self.cells.high + step }
    }

    /// In m².
    pub fn area(&self) -> f32 {
        (self.cells.size() + CELL).element_product() / CELL
    }

    pub fn beyond(&self, space: u32) -> u32 {
        self.spaces[usize::from(self.spaces[0] == space)]
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    /// Each with the number of its first space.
    tiles: BTreeMap<TileKey, (Arc<Tile>, u32)>,
    pub spaces: Vec<Space>,
    pub portals: Vec<Portal>,
    /// The portals of each space are in `touching`, from its entry here to the next.
    starts: Vec<u32>,
    touching: Vec<u32>,
}

/// Adds what lies beyond one face of `space`, where no air is known: more of a room, or the sky.
fn look_beyond(space: &mut Space, axis: usize, sign: f32, rays: &Rays) {
    let (size, out) = (space.bounds.size(), sign * Vec3::AXES[axis]);
    let area = size.element_product() / size[axis];
    if area < LEAST_EDGE {
        return;
    }
    let from = space.bounds.centre() + 0.5 * (size[axis] - CELL) * out;
    match rays.hit(from, from + HORIZON * out).map(|hit| (hit.point.distance(from), hit)) {
        None => space.sky += area,
        Some((..CELL, _)) => {}
        Some((distance, hit)) => {
            let measures = [area, hit.normal[axis].abs(), distance - 0.5 * CELL];
            space.lining.line(axis, measures, hit.piece.substance.absorption);
        }
    }
}

impl Graph {
    pub(super) fn new(built: &BTreeMap<TileKey, Built>, rays: &Rays) -> Self {
        let mut graph = Self::default();
        for (&key, Built { tile, .. }) in built {
            graph.tiles.insert(key, (tile.clone(), graph.spaces.len() as u32));
            let (first, step) = (IVec3::from(key) * SIDE, |axis: usize| IVec3::AXES[axis]);
            let lacks = |by: IVec3| !built.contains_key(&(IVec3::from(key) + by).to_array());
            let edges = [0, 1, 2].map(|axis| [lacks(-step(axis)), lacks(step(axis))]);
            for pocket in &tile.pockets {
                let cells = Bounds {
                    low: position(first + pocket.low),
                    high: position(first + pocket.high),
                };
                let mut space =
                    Space { bounds: cells.padded(0.5 * CELL), lining: pocket.lining, sky: 0.0 };
                for (axis, [below, above]) in edges.into_iter().enumerate() {
                    if below && pocket.low[axis] == 0 {
                        look_beyond(&mut space, axis, -1.0, rays);
                    }
                    if above && pocket.high[axis] == SIDE - 1 {
                        look_beyond(&mut space, axis, 1.0, rays);
                    }
                }
                graph.spaces.push(space);
            }
        }
        for (&key, Built { passages, .. }) in built {
            let first_of =
                |by: IVec3| graph.tiles.get(&(IVec3::from(key) + by).to_array()).map(|own| own.1);
            let (own, next) = (first_of(IVec3::ZERO), IVec3::AXES.map(first_of));
            graph.portals.extend(passages.iter().flatten().filter_map(|passage| {
                let firsts = [own?, if passage.leaves { next[passage.axis]? } else { own? }];
                let [low, high] =
                    passage.cells.map(|cell| position(IVec3::from(key) * SIDE + cell));
                Some(Portal {
                    spaces: [0, 1].map(|side| firsts[side] + u32::from(passage.pockets[side])),
                    axis: passage.axis,
                    cells: Bounds { low, high },
                    depth: passage.link.reach() as f32 * CELL,
                    mass: passage.link.mass(),
                })
            }));
        }
        graph.list_portals();
        rays.charge(0.05 * graph.portals.len() as f32);
        graph
    }

    fn list_portals(&mut self) {
        let ends = || {
            (0..)
                .zip(&self.portals)
                .flat_map(|(at, own)| own.spaces.map(|space| (space as usize, at)))
        };
        self.starts = vec![0; self.spaces.len() + 1];
        ends().for_each(|(space, _)| self.starts[space] += 1);
        (1..self.starts.len()).for_each(|space| self.starts[space] += self.starts[space - 1]);
        self.touching = vec![0; 2 * self.portals.len()];
        for (space, portal) in ends() {
            self.starts[space] -= 1;
            self.touching[self.starts[space] as usize] = portal;
        }
    }

    pub fn portals_of(&self, space: u32) -> &[u32] {
        let [start, end] = [space, space + 1].map(|at| self.starts[at as usize] as usize);
        &self.touching[start..end]
    }

    fn tile_of(&self, cell: IVec3) -> Option<&(Arc<Tile>, u32)> {
        self.tiles.get(&cell.div_euclid(IVec3::splat(SIDE)).to_array())
    }

    /// Whether the air around `point` has been looked at.
    pub fn covers(&self, point: Vec3) -> bool {
        self.tile_of(among_cells(point).round().as_ivec3()).is_some()
    }

    /// Points on a line, from its start on, where the air has been looked at.
    pub fn known_along(&self, from: Vec3, to: Vec3) -> impl Iterator<Item = Vec3> {
        (0..64)
            .map(move |step| from + (to - from) * step as f32 / 64.0)
            .filter(|&point| self.covers(point))
    }

    /// The nearest cell that `point` sees, and the space of that cell.
    pub fn locate(&self, point: Vec3, rays: &Rays) -> Option<(u32, Vec3)> {
        let corner = among_cells(point).floor().as_ivec3();
        let seen = |cell: IVec3| {
            let (tile, first) = self.tile_of(cell)?;
            let space = first + u32::from(tile.pocket_at(cell.rem_euclid(IVec3::splat(SIDE)))?);
            rays.is_clear(point, position(cell)).then_some((space, position(cell)))
        };
        [2, 4].into_iter().filter(|_| self.covers(point)).find_map(|side: i32| {
            let offset = |at: i32| IVec3::new(at % side, at / side % side, at / (side * side));
            let mut cells =
                Vec::from_iter((0..side.pow(3)).map(|at| corner + offset(at) + 1 - side / 2));
            // The bits of a positive number rise with it.
            cells.sort_by_key(|&cell| position(cell).distance_squared(point).to_bits());
            cells.into_iter().find_map(seen)
        })
    }
}

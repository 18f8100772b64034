//! The rooms that the air falls into, and how each rings.

mod coupling;
mod echoes;
mod opening;
mod partition;
mod sends;
mod tails;

use glam::{Affine3A, Vec3};

pub(crate) use self::coupling::Balance;
pub(crate) use self::echoes::find_reflectors;
pub use self::echoes::{MOST_REFLECTORS, Reflector};
pub(crate) use self::opening::Opening;
pub(crate) use self::sends::Feeds;
pub use self::sends::{Sends, TAILS};
pub(crate) use self::tails::Chooser;
pub use self::tails::Tail;
use crate::air::{Graph, Lining};
use crate::bands::{AIR, SPEED_OF_SOUND};
use crate::level::Rays;
use crate::{Bands, Bounds};

/// The number of the open air. It does not ring, and all that goes there is lost.
pub(crate) const OUTDOORS: u32 = 0;
/// The number of the insides of all thick meshes. They have no openings.
const SOLID: u32 = 1;
/// A region is one of those if this share of what bounds it is the backs of triangles.
const INSIDE: f32 = 0.8;
/// A region is outdoors if this share of what bounds it is sky.
const OPEN_SKY: f32 = 0.15;

/// A box whose decay times have been set by hand. A room that it is most of takes them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Override {
    /// Takes the box to the cube from −1 to 1.
    pub into_cube: Affine3A,
    /// In s.
    pub decay: Bands,
}

#[derive(Clone, Default)]
pub(crate) struct Room {
    /// In m³.
    pub volume: f32,
    /// Its absorbing area by Eyring's formula, with that of its air and its openings, in m².
    pub loss: Bands,
    /// The share of the energy at 1 kHz that a reflection returns.
    pub returned: f32,
    /// The mean distance between reflections, in m.
    pub free_path: f32,
    pub bounds: Bounds,
    /// The middle of its largest space, by which it is known again after a change.
    pub anchor: Vec3,
    pub openings: Vec<u32>,
}

#[derive(Default)]
pub(crate) struct Rooms {
    pub graph: Graph,
    pub all: Vec<Room>,
    pub openings: Vec<Opening>,
    /// The room of each space.
    pub of_space: Vec<u32>,
}

/// The sums over a region's spaces.
#[derive(Clone, Default)]
struct Totals {
    lining: Lining,
    sky: f32,
    cells_volume: f32,
    bounds: Bounds,
    largest: (f32, Vec3),
}

impl Totals {
    /// Eyring, "Reverberation time in 'dead' rooms", 1930.
    fn room(&self) -> Room {
        let Lining { volumes, areas, absorbed, .. } = self.lining;
        let ratios = (volumes / self.cells_volume).max(Vec3::splat(0.1));
        let volume = self.cells_volume * ratios.element_product();
        let scales = volume / (ratios * self.cells_volume);
        let area = areas.dot(scales).max(1e-3);
        let absorbed: Bands = (0..3).map(|axis| scales[axis] * absorbed[axis]).sum();
        let returned = (1.0 - absorbed / area).max(Bands::splat(0.01));
        let loss = -area * returned.map(f32::ln) + 4.0 * volume * AIR + self.sky;
        let free_path = (4.0 * volume / area).min(self.bounds.size().max_element());
        let (bounds, anchor) = (self.bounds, self.largest.1);
        Room { volume, loss, returned: returned.y, free_path, bounds, anchor, openings: Vec::new() }
    }
}

impl Rooms {
    pub fn new(graph: Graph, overrides: &[Override], rays: &Rays) -> Self {
        let (mut numbers, mut regions) =
            (vec![usize::MAX; graph.spaces.len()], Vec::<Totals>::new());
        let roots = partition::partition(&graph);
        for (space, &root) in graph.spaces.iter().zip(&roots) {
            if numbers[root as usize] == usize::MAX {
                numbers[root as usize] = regions.len();
                regions.push(Totals::default());
            }
            let (totals, volume) =
                (&mut regions[numbers[root as usize]], space.bounds.size().element_product());
            totals.lining.add(&space.lining);
            (totals.sky, totals.cells_volume) =
                (totals.sky + space.sky, totals.cells_volume + volume);
            totals.bounds = totals.bounds.with(space.bounds);
            if volume > totals.largest.0 {
                totals.largest = (volume, space.bounds.centre());
            }
        }
        let mut all =
            vec![Room::default(), Room { loss: Bands::ONE, returned: 1.0, ..Room::default() }];
        let rooms = Vec::from_iter(regions.iter().map(|totals| {
            if totals.sky >= OPEN_SKY * (totals.sky + totals.lining.areas.element_sum()) {
                return OUTDOORS;
            }
            if totals.lining.backs > INSIDE * totals.lining.areas.element_sum() {
                return SOLID;
            }
            let mut room = totals.room();
            let holds = |Override { into_cube, .. }: &&Override| {
                into_cube.transform_point3(room.bounds.centre()).abs().max_element() <= 1.0
                    && 8.0 / into_cube.matrix3.determinant().abs() > 0.5 * room.volume
            };
            if let Some(Override { decay, .. }) = overrides.iter().find(holds) {
                room.loss = 1e6f32.ln() * 4.0 * room.volume / (SPEED_OF_SOUND * decay);
            }
            all.push(room);
            all.len() as u32 - 1
        }));
        let of_space = Vec::from_iter(roots.iter().map(|&root| rooms[numbers[root as usize]]));
        let openings = Opening::all(&graph, &of_space, rays);
        for (number, opening) in (0..).zip(&openings) {
            for room in opening.rooms {
                let room = &mut all[room as usize];
                room.loss += opening.passage;
                room.returned /=
                    1.0 + opening.passage.y * room.free_path / (4.0 * room.volume).max(1e-3);
                room.openings.push(number);
            }
        }
        Self { graph, all, openings, of_space }
    }
}

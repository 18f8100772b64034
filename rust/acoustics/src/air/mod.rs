//! The air around those who listen, in tiles that are made nearest first.
//!
//! Cells are half a metre apart, and two are linked if a line joins them, so the thinnest pane seals. The
//! cells only choose a way and outline the rooms. They never set the level of a path.

mod flood;
mod graph;
mod lattice;
mod tile;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use glam::{IVec3, Vec3};

pub(crate) use self::flood::Flood;
pub(crate) use self::graph::{Graph, Portal};
pub(crate) use self::lattice::{CELL, Lining};
use self::lattice::{Lattice, OVERHANG, SIDE, among_cells, region};
use self::tile::{Passage, Tile};
use crate::Bounds;
use crate::level::Rays;

type TileKey = [i32; 3];

/// The tiles within so many of a sink's own are near it.
const NEAR: i32 = 1;
/// A far tile goes first after so many near ones, so that what keeps moving nearby does not keep it waiting for good.
const FAR_TURN: u32 = 8;
/// A window stays where it is until its sink is this far from the middle of it, in tiles.
const SLACK: f32 = 0.8;

struct Built {
    tile: Arc<Tile>,
    /// `None` until they have been found again.
    passages: Option<Vec<Passage>>,
}

/// The tiles around one sink.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Window {
    centre: IVec3,
    /// How many tiles it has to each side.
    reach: i32,
}

impl Window {
    pub fn around(point: Vec3, reach: i32, old: Option<Self>) -> Self {
        let at = (among_cells(point) + 0.5) / SIDE as f32;
        let holds = |centre: &IVec3| (at - centre.as_vec3() - 0.5).abs().max_element() < SLACK;
        Self {
            centre: old.map(|old| old.centre).filter(holds).unwrap_or(at.floor().as_ivec3()),
            reach,
        }
    }

    /// Each tile, with how many tiles away it is.
    fn tiles(self) -> impl Iterator<Item = (TileKey, i32)> {
        let (across, up) = (-self.reach..=self.reach, (self.reach + 1) / 2);
        let columns = across.clone().flat_map(move |x| across.clone().map(move |z| (x, z)));
        let offsets = columns.flat_map(move |(x, z)| (-up..=up).map(move |y| IVec3::new(x, y, z)));
        offsets.map(move |by| ((self.centre + by).to_array(), by.abs().max_element()))
    }
}

pub(crate) struct Air {
    windows: Vec<Window>,
    /// With how many tiles each is from the nearest sink.
    wanted: BTreeMap<TileKey, i32>,
    built: BTreeMap<TileKey, Built>,
    /// Those to make or to make again, each with its turn.
    due: BTreeMap<TileKey, i32>,
    /// Those that have had more than a move, and whether one near a sink has been made since the last graph.
    reloaded: BTreeSet<TileKey>,
    has_loaded_nearby: bool,
    /// How many near tiles have been made since the last far one.
    builds: u32,
    open: Arc<Tile>,
    /// How many tiles from a sink the nearest is that has changed since the last graph.
    changed: Option<i32>,
}

impl Default for Air {
    fn default() -> Self {
        let (windows, wanted, built, due, reloaded, has_loaded_nearby, builds) = Default::default();
        Self {
            windows,
            wanted,
            built,
            due,
            reloaded,
            has_loaded_nearby,
            builds,
            open: Arc::new(Tile::new(Lattice::open())),
            changed: None,
        }
    }
}

impl Air {
    pub fn set_windows(&mut self, windows: Vec<Window>) {
        if windows == self.windows {
            return;
        }
        self.wanted.clear();
        for (key, distance) in windows.iter().flat_map(|window| window.tiles()) {
            self.wanted.entry(key).and_modify(|own| *own = distance.min(*own)).or_insert(distance);
        }
        let (count, wanted) = (self.built.len(), &self.wanted);
        self.built.retain(|key, _| wanted.contains_key(key));
        let is_due = |(key, _): &(&TileKey, &i32)| {
            !self.built.contains_key(*key) || self.due.contains_key(*key)
        };
        self.due = wanted.iter().filter(is_due).map(|(&key, &distance)| (key, distance)).collect();
        self.changed = self.changed.or((self.built.len() < count).then_some(i32::MAX));
        self.reloaded.retain(|key| wanted.contains_key(key));
        self.windows = windows;
    }

    /// Has the tiles that a change in `bounds` may alter made again.
    pub fn touch(&mut self, bounds: Bounds, is_move: bool) {
        let reach = bounds.padded((OVERHANG + 1.0) * CELL);
        let [low, high] =
            [reach.low, reach.high].map(|at| (among_cells(at) / SIDE as f32).floor().as_ivec3());
        let near = self.wanted.range(low.to_array()..=high.to_array());
        let touched = near.filter(|(key, _)| region(IVec3::from(**key)).meets(&bounds));
        for (&key, &distance) in touched {
            self.due.entry(key).or_insert(distance);
            self.reloaded.extend((!is_move).then_some(key));
        }
    }

    /// Whether a tile near a sink has never been made.
    pub fn lacks_near_tiles(&self) -> bool {
        self.due.keys().any(|key| self.wanted[key] <= NEAR && !self.built.contains_key(key))
    }

    /// Whether a tile near a sink has yet to take in something that has come or gone.
    pub fn is_loading_nearby(&self) -> bool {
        self.lacks_near_tiles() || self.reloaded.iter().any(|key| self.wanted[key] <= NEAR)
    }

    /// Whether the last graph has all that has come or gone near the sinks.
    pub fn is_loaded_nearby(&self) -> bool {
        !(self.is_loading_nearby() || self.has_loaded_nearby)
    }

    /// Whether `point` is within some sink's window.
    pub fn wants(&self, point: Vec3) -> bool {
        let key = ((among_cells(point) + 0.5) / SIDE as f32).floor().as_ivec3().to_array();
        self.wanted.contains_key(&key)
    }

    pub fn is_complete(&self) -> bool {
        self.due.is_empty()
    }

    /// Makes the tiles that are due, nearest first, for as long as it `may_go_on`.
    pub fn build(&mut self, rays: &Rays, only_near: bool, mut may_go_on: impl FnMut() -> bool) {
        let mut due = Vec::from_iter(
            self.due.iter().map(|(&key, &turn)| (self.wanted[&key] > NEAR, turn, key)),
        );
        due.retain(|&(is_far, ..)| !(is_far && only_near));
        due.sort_unstable();

        if let Some(far) = due.iter().position(|own| own.0).filter(|_| self.builds >= FAR_TURN) {
            due[..=far].rotate_right(1);
        }
        for (is_far, _, key) in due.into_iter().take_while(|_| may_go_on()) {
            self.due.remove(&key);
            self.builds = if is_far { 0 } else { self.builds.saturating_add(1) };
            let is_loaded = self.reloaded.remove(&key) || !self.built.contains_key(&key);
            let tile = if rays.pieces_in(region(key.into())).is_empty() {
                self.open.clone()
            } else {
                rays.charge(100.0);
                Arc::new(Tile::new(Lattice::cast(key.into(), rays)))
            };
            rays.charge(10.0);
            if self.built.get(&key).is_none_or(|old| old.tile != tile) {
                self.built.insert(key, Built { tile, passages: None });
                self.has_loaded_nearby |= is_loaded && !is_far;
                for before in IVec3::AXES.map(|step| (IVec3::from(key) - step).to_array()) {
                    self.built.entry(before).and_modify(|built| built.passages = None);
                }
            } else if is_far {
                continue;
            }
            // A door that slides changes its opening before it changes any cell.
            self.changed = Some(self.changed.unwrap_or(i32::MAX).min(self.wanted[&key]));
        }
        self.due.values_mut().for_each(|turn| *turn = turn.saturating_sub(1));
    }

    /// Whether anything has changed since the last graph, and if so whether that is close to a sink.
    pub fn change(&self) -> Option<bool> {
        self.changed.map(|distance| distance <= NEAR + 1)
    }

    pub fn graph(&mut self, rays: &Rays) -> Graph {
        let unlinked = self.built.iter().filter(|(_, built)| built.passages.is_none());
        let found = Vec::from_iter(unlinked.map(|(&key, built)| {
            let next =
                IVec3::AXES.map(|step| self.built.get(&(IVec3::from(key) + step).to_array()));
            rays.charge(5.0 + 0.5 * built.tile.pockets.len() as f32);
            (key, built.tile.passages(next.map(|built| Some(&*built?.tile))))
        }));
        for (key, passages) in found {
            self.built.entry(key).and_modify(|built| built.passages = Some(passages));
        }
        (self.changed, self.has_loaded_nearby) = (None, false);
        Graph::new(&self.built, rays)
    }
}

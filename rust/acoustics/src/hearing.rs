//! What one sink hears of a level at one moment.

use std::sync::Arc;

use glam::Vec3;

use crate::air::Flood;
use crate::level::{Rays, Walls};
use crate::paths::{Search, Tracker};
use crate::rooms::{Feeds, OUTDOORS, Rooms};
use crate::{Reflector, Sends, TAILS, Tail, Way};

/// A sink that has gone this far from where its flood began, in m, has no use for it.
const FLOOD_HOLDS: f32 = 2.0;

/// All that the level does to the sound from one source to one sink.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Finding {
    /// Where the sink and the source were.
    pub ends: [Vec3; 2],
    pub way: Way,
    pub sends: Sends,
}

impl Finding {
    /// Moves both ends and every corner.
    pub fn shift(&mut self, by: Vec3) {
        self.ends = self.ends.map(|end| end + by);
        self.way.bends.iter_mut().for_each(|bends| bends.shift(by));
    }
}

/// It never changes, so any thread may ask it about a sound that starts.
#[derive(Clone)]
pub struct Hearing {
    /// Where the sink was.
    pub position: Vec3,
    /// A room keeps its place here for as long as it is heard.
    pub tails: [Option<Tail>; TAILS],
    pub reflectors: Vec<Reflector>,
    pub(crate) walls: Walls,
    pub(crate) rooms: Arc<Rooms>,
    pub(crate) flood: Option<Arc<Flood>>,
    pub(crate) feeds: Feeds,
}

/// The room that `point` is in. Beyond the known air it is the last one on a clear line to `sink`, or else the outdoors.
pub(crate) fn room_at(rooms: &Rooms, point: Vec3, sink: Vec3, rays: &Rays) -> u32 {
    let known = rooms
        .graph
        .known_along(point, sink)
        .next()
        .filter(|&known| known == point || rays.is_clear(point, known));
    known
        .and_then(|known| rooms.graph.locate(known, rays))
        .map_or(OUTDOORS, |(space, _)| rooms.of_space[space as usize])
}

impl Hearing {
    /// Finds the way of a sound that cannot wait for the [`Solver`](crate::Solver), and how many rays that took.
    /// A way that `is_rough` takes fewer, and may be off by a few decibels. `None` where the air is not known, or the sink has
    /// jumped.
    pub fn find(&self, ends @ [sink, source]: [Vec3; 2], is_rough: bool) -> Option<(Finding, f32)> {
        let (rays, graph) = (Rays::hurried(&self.walls), &self.rooms.graph);
        let flood =
            self.flood.as_deref().filter(|flood| flood.origin.distance(sink) < FLOOD_HOLDS)?;
        if !graph.covers(source) {
            return None;
        }
        let (sink, source) = (rays.emerge(sink, None), rays.emerge(source, Some(sink)));
        let search = Search { rays: &rays, graph, flood: Some(flood), is_rough };
        let way = Tracker::default().follow([sink, source], true, &search);
        let sends =
            self.feeds.sends(&self.rooms, room_at(&self.rooms, source, sink, &rays), source);
        Some((Finding { ends, way, sends }, rays.take_work()))
    }
}

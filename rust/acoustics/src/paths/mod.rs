//! The way from a source to a sink: straight, round the corners, or through the walls.

mod loss;
mod taut;

use glam::Vec3;

use self::taut::Taut;
use crate::Bands;
use crate::air::{Flood, Graph};
use crate::level::Rays;

/// A new way takes over from the old once it is this much louder (1 dB).
const BETTER: f32 = 1.26;
/// What comes through the walls is heard beside the way round while it has this share of its power (20 dB).
const HEARD_BESIDE: f32 = 0.01;
/// If the walls leave less than this of the bass (50 dB), it has to be within 6 dB.
const FAINT: f32 = 1e-5;
/// Where the air is not known, a way is looked for this far above and beside an obstacle, in m.
const WIDE_BERTHS: [f32; 4] = [1.0, 3.0, 10.0, 30.0];

/// The corners of a way, as far as they matter to its length and its direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bends {
    /// The corner that is nearest to the source, and the one that is nearest to the sink.
    pub first: Vec3,
    pub last: Vec3,
    /// The length of the way between them, in m.
    pub between: f32,
    /// Where the sound seems to come from: just round the last corner.
    pub opening: Vec3,
}

impl Bends {
    pub fn shift(&mut self, by: Vec3) {
        [&mut self.first, &mut self.last, &mut self.opening]
            .into_iter()
            .for_each(|corner| *corner += by);
    }
}

/// How the direct sound gets from a source to a sink.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Way {
    /// With none it is the straight line.
    pub bends: Option<Bends>,
    /// The share of the amplitude that edges and walls leave. Distance and air take theirs on top.
    pub gains: Bands,
    /// The same for what comes straight through the walls as well, if that can be heard.
    pub through: Option<Bands>,
}

impl Way {
    /// With nothing in the way.
    pub const CLEAR: Self = Self { bends: None, gains: Bands::ONE, through: None };

    /// In m.
    pub fn length(&self, source: Vec3, sink: Vec3) -> f32 {
        self.bends.map_or(source.distance(sink), |Bends { first, last, between, .. }| {
            source.distance(first) + between + last.distance(sink)
        })
    }
}

/// What a search may use.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub rays: &'a Rays<'a>,
    pub graph: &'a Graph,
    /// From the sink. With none, one is made for the occasion.
    pub flood: Option<&'a Flood>,
    /// Whether it has to be quick. A way is then pulled only once, and nothing beside it is looked at.
    pub is_rough: bool,
}

/// Follows the way between two points that move.
#[derive(Default)]
pub(crate) struct Tracker {
    /// The way round, while the straight line is blocked.
    string: Option<Taut>,
}

/// A way round, with the share of the power that it leaves.
type Candidate = (Taut, Bands);

fn loudness((string, passed): &Candidate) -> f32 {
    passed.y / (1.0 + string.length()).powi(2)
}

impl Search<'_> {
    fn finish(&self, mut string: Taut, passes: usize) -> Candidate {
        string.mend(self.rays);
        string.pull(if self.is_rough { 1 } else { passes }, self.rays);
        let passed = loss::of_bends(&string, self.is_rough, self.rays);
        (string, passed)
    }

    /// The way that the flood has taken. For a source beyond it, that leads to the last cell on the line.
    fn by_cells(&self, [sink, source]: [Vec3; 2]) -> Option<Candidate> {
        let tries = if self.graph.covers(source) { 1 } else { 4 };
        let (space, cell) = self
            .graph
            .known_along(source, sink)
            .take(tries)
            .find_map(|point| self.graph.locate(point, self.rays))?;
        let own = self.flood.is_none().then(|| Flood::new(self.graph, sink, Some(cell), self.rays));
        let flood = self.flood.or(own.as_ref().and_then(Option::as_ref))?;
        let cells = flood.trace(self.graph, space, cell)?;
        self.rays.charge(0.2 * cells.len() as f32);
        let points = Vec::from_iter([sink].into_iter().chain(cells).chain([source]));
        Some(self.finish(Taut::through(&points, self.rays), 4))
    }

    /// A way over or beside all that is on the line.
    fn by_wide_berth(&self, [sink, source]: [Vec3; 2]) -> Option<Candidate> {
        let middle =
            self.rays.hit(sink, source)?.point.midpoint(self.rays.hit(source, sink)?.point);
        let [level, up] = taut::across(source - sink);
        let mut vias = WIDE_BERTHS
            .into_iter()
            .flat_map(|by| [up, level, -level].map(|side| middle + by * side));
        let via = vias.find(|&via| self.rays.are_clear(&[sink, via, source]))?;
        Some(self.finish(Taut([sink, via, source].map(Into::into).into()), 4))
    }
}

impl Tracker {
    /// The length of the way round that it has, in m, unless that goes through a wall.
    pub fn open_length(&self) -> Option<f32> {
        self.string.as_ref().filter(|string| !string.is_walled()).map(Taut::length)
    }

    /// The corners of the way round, from the sink on.
    pub fn corners(&self) -> Vec<Vec3> {
        self.string
            .iter()
            .flat_map(|string| &string.0[1..string.0.len() - 1])
            .map(|knot| knot.at)
            .collect()
    }

    /// The way between a sink and a source, which are both in the air. Unless it `looks_afresh`, it keeps to
    /// the way round that it has, for as long as that is open.
    pub fn follow(
        &mut self,
        ends @ [sink, source]: [Vec3; 2],
        looks_afresh: bool,
        search: &Search,
    ) -> Way {
        let (rays, old) = (search.rays, self.string.take());
        if rays.is_clear(sink, source) {
            let passed = if search.is_rough { Bands::ONE } else { loss::of_clear_line(ends, rays) };
            return Way { gains: passed.map(f32::sqrt), ..Way::CLEAR };
        }
        let was_walled = old.as_ref().is_some_and(Taut::is_walled);
        let old = old.map(|mut string| {
            string.set_ends(ends);
            search.finish(string, 2)
        });
        let is_lost = old.as_ref().is_none_or(|(string, _)| string.is_walled() && !was_walled);
        let new = (looks_afresh || is_lost).then(|| {
            let by_cells = search.by_cells(ends);
            let is_far = !search.is_rough && !search.graph.covers(source);
            let is_open = by_cells.as_ref().is_some_and(|(string, _)| !string.is_walled());
            (is_far && !is_open).then(|| search.by_wide_berth(ends)).flatten().or(by_cells)
        });
        let best = match (old, new.flatten()) {
            (Some(old), Some(new)) if loudness(&new) <= BETTER * loudness(&old) => Some(old),
            (old, new) => new.or(old),
        };
        let through = rays.transmission(sink, source);
        let straight = Way { gains: through.map(f32::sqrt), ..Way::CLEAR };
        let Some((string, mut passed)) = best.filter(|(string, _)| string.0.len() > 2) else {
            return straight;
        };
        let spreading = ((1.0 + string.length()) / (1.0 + sink.distance(source))).powi(2);
        if string.is_walled() {
            // It may be the very wall that the line goes through.
            passed = (passed - spreading * through).max(Bands::ZERO);
        }
        let (bends, is_heard) =
            (bends(&string), |own: Bands, other: Bands| own.cmpgt(HEARD_BESIDE * other).any());
        self.string = Some(string);
        if !is_heard(passed, spreading * through) {
            return straight;
        }
        let share = if through.x > FAINT { 1.0 } else { 0.04 };
        let through = is_heard(share * spreading * through, passed).then_some(straight.gains);
        Way { bends: Some(bends), gains: passed.map(f32::sqrt), through }
    }
}

fn bends(string: &Taut) -> Bends {
    let points = Vec::from_iter(string.points());
    let (last, first) = (points[1], points[points.len() - 2]);
    let between =
        string.length() - points[0].distance(last) - first.distance(points[points.len() - 1]);
    // A head that passes close by a jamb still hears the room beyond it.
    let beyond = points[2..]
        .iter()
        .find(|point| point.distance(last) > 0.3)
        .unwrap_or(&points[points.len() - 1]);
    Bends { first, last, between: between.max(0.0), opening: last.move_towards(*beyond, 0.3) }
}

//! What the solver keeps for one sink, and for each source that the sink hears.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;

use crate::air::{Flood, Window};
use crate::hearing::room_at;
use crate::level::{Rays, Walls};
use crate::paths::{Search, Tracker};
use crate::rooms::{Chooser, Rooms, find_reflectors};
use crate::{Finding, Hearing, Sink, Source, Way};

/// An end that has moved less than this, in m, has not moved.
const STILL: f32 = 0.01;
/// One that has moved more than this since its way was found has jumped, and the way is of no use.
const JUMP: f32 = 3.0;
/// A listener's flood and reflectors are made again once it has moved this far, in m, and no more often
/// than this, in s.
const STEP: f32 = 0.3;
const REFRESH: f64 = 0.19;
/// A source looks for a better way round no more often than the first, in s, if the flood knows of one that is
/// shorter, and otherwise than the second.
const LOOKS: [f64; 2] = [0.15, 1.5];

/// The level as it is in one round.
pub(crate) struct Moment<'a> {
    pub time: f64,
    pub walls: &'a Walls,
    /// It rises with each change to the walls.
    pub version: u64,
    pub rooms: &'a Arc<Rooms>,
    pub rays: &'a Rays<'a>,
}

/// When something was worked out: the time, the walls' version, and where the sink was.
#[derive(Clone, Copy)]
struct Stamp(f64, u64, Vec3);

#[derive(Default)]
pub(crate) struct Hearer {
    pub window: Option<Window>,
    pub hearing: Option<Arc<Hearing>>,
    /// Where the sink is, and the same out in the air.
    ends: [Vec3; 2],
    chooser: Chooser,
    /// It rises with each flood, or with each change for a sink that has none.
    floods: u64,
    flooded: f64,
    reflected: Option<Stamp>,
    version: u64,
    /// When it was last brought up to date, in s.
    pub updated: f64,
    pub trails: BTreeMap<u64, Trail>,
}

/// The way from one source.
pub(crate) struct Trail {
    pub source: Source,
    pub tracker: Tracker,
    /// The way, with when it was found, and where the source was then.
    found: Option<(Way, Stamp, Vec3)>,
    /// The source out in the air, and its room.
    pub emerged: Vec3,
    room: u32,
    /// When it last looked for a better way, and in which flood.
    looked: (f64, u64),
}

impl Trail {
    pub fn new(source: Source) -> Self {
        let (tracker, found, room, looked) = Default::default();
        Self { source, tracker, found, emerged: source.position, room, looked }
    }

    /// The way, unless an end has jumped since it was found.
    pub fn way(&self, sink: Vec3) -> Option<Way> {
        let (way, Stamp(.., from), to) = self.found?;
        (from.distance(sink).max(to.distance(self.source.position)) < JUMP).then_some(way)
    }
}

impl Hearer {
    pub fn position(&self) -> Vec3 {
        self.ends[0]
    }

    /// Follows the sink, and finds the rooms and the faces that it hears.
    pub fn update(&mut self, sink: &Sink, has_time: bool, moment: &Moment) {
        let &Moment { time, walls, version, rooms, rays } = moment;
        let has_changed = std::mem::replace(&mut self.version, version) != version;
        let has_moved = self.hearing.is_none() || self.ends[0].distance(sink.position) > STILL;
        if has_moved || has_changed {
            self.ends = [sink.position, rays.emerge(sink.position, None)];
        }
        let (ear, old) = (self.ends[1], self.hearing.as_deref());
        let is_new = old.is_none_or(|old| !Arc::ptr_eq(&old.rooms, rooms));
        let mut flood = old.and_then(|old| old.flood.clone());
        let strayed =
            flood.as_ref().map_or(STEP + f32::from(has_moved), |flood| flood.origin.distance(ear));
        let is_due = is_new
            || strayed > JUMP
            || (strayed > STEP && time > self.flooded + REFRESH && has_time);
        if is_due {
            flood = sink
                .is_listener
                .then(|| Flood::new(&rooms.graph, ear, None, rays))
                .flatten()
                .map(Arc::new);
            (self.floods, self.flooded) = (self.floods + 1, time);
        }
        let search = Search { rays, graph: &rooms.graph, flood: flood.as_deref(), is_rough: false };
        let mut loudness = BTreeMap::new();
        for trail in self.trails.values_mut() {
            if is_new || trail.way(sink.position).is_none() {
                trail.emerged = rays.emerge(trail.source.position, Some(ear));
                trail.room = room_at(rooms, trail.emerged, ear, rays);
            }
            *loudness.entry(trail.room).or_default() += trail.source.level.powi(2);
        }
        if is_new {
            self.chooser.renumber(rooms, &search);
        }
        let (tails, feeds) = match sink.has_reverb {
            true => self.chooser.choose(
                rooms,
                (room_at(rooms, ear, ear, rays), ear),
                &loudness,
                &search,
            ),
            false => Default::default(),
        };
        let is_stale = |Stamp(then, seen, from)| {
            let gone = from.distance(ear);
            gone > JUMP || ((gone > STEP || seen != version) && has_time && time > then + REFRESH)
        };
        let mut reflectors = old.map(|old| old.reflectors.clone()).unwrap_or_default();
        if sink.is_listener && self.reflected.is_none_or(is_stale) {
            (reflectors, self.reflected) =
                (find_reflectors(ear, rays), Some(Stamp(time, version, ear)));
        }
        let (position, walls, rooms) = (sink.position, walls.clone(), rooms.clone());
        self.hearing =
            Some(Arc::new(Hearing { position, tails, reflectors, walls, rooms, flood, feeds }));
        self.updated = time;
    }

    /// How badly a trail needs following, if it does. One that has no way comes first, and the quietest last.
    pub fn urgency(&self, trail: &Trail, moment: &Moment) -> Option<f32> {
        let heard = trail.source.level / (1.0 + trail.source.position.distance(self.ends[0]));
        let weight = heard.clamp(1e-6, 1.0).sqrt();
        let Some((way, Stamp(then, version, from), to)) =
            trail.found.filter(|_| trail.way(self.ends[0]).is_some())
        else {
            return Some(1e6 * weight);
        };
        let may_improve =
            trail.looked.1 != self.floods && (way.bends.is_some() || way.gains.y < 0.3);
        let has_moved = from != self.ends[0] || to.distance(trail.source.position) > STILL;
        (has_moved || may_improve || version != moment.version)
            .then_some((moment.time - then) as f32 * weight)
    }

    pub fn follow(&mut self, id: u64, &Moment { time, version, rays, .. }: &Moment) {
        let (Some(hearing), Some(trail)) = (&self.hearing, self.trails.get_mut(&id)) else {
            return;
        };
        let ([sink, ear], position, rooms) = (self.ends, trail.source.position, &*hearing.rooms);
        let is_new = trail.way(sink).is_none();
        if is_new {
            trail.tracker = Tracker::default();
        }
        let source = rays.emerge(position, Some(ear));
        let (place, flood) = (rooms.graph.locate(source, rays), hearing.flood.as_deref());
        let has_moved = source.distance(std::mem::replace(&mut trail.emerged, source)) > STILL;
        trail.room = place.map_or_else(
            || room_at(rooms, source, ear, rays),
            |(space, _)| rooms.of_space[space as usize],
        );
        let known = flood.zip(place).and_then(|(flood, (space, _))| flood.reach(space, source));
        let is_shorter = known
            .zip(trail.tracker.open_length())
            .is_none_or(|(new, old)| new.0 + new.1 < old - STEP);
        let has_news = has_moved || trail.looked.1 != self.floods;
        let looks = is_new || (has_news && time > trail.looked.0 + LOOKS[usize::from(!is_shorter)]);
        if looks {
            trail.looked = (time, self.floods);
        }
        let search = Search { rays, graph: &rooms.graph, flood, is_rough: false };
        let way = trail.tracker.follow([ear, source], looks, &search);
        trail.found = Some((way, Stamp(time, version, sink), position));
    }

    /// What is known of each source.
    pub fn findings(&self) -> impl Iterator<Item = (u64, Finding)> {
        self.trails.iter().filter_map(|(&id, trail)| {
            let (hearing, way) = (self.hearing.as_ref()?, trail.way(self.ends[0])?);
            let sends = hearing.feeds.sends(&hearing.rooms, trail.room, trail.emerged);
            let (_, Stamp(.., sink), source) = trail.found?;
            Some((id, Finding { ends: [sink, source], way, sends }))
        })
    }
}

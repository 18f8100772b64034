//! Keeps up with one level, in rounds of bounded work.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;

use crate::air::{Air, Window};
use crate::budget::Budget;
use crate::hearer::{Hearer, Moment, Trail};
use crate::level::{FURTHEST, Level, Rays};
use crate::rooms::Rooms;
use crate::{Drawing, Edit, Finding, Hearing, Override, Sink, Source};

/// The share of one core that the solver takes, unless it is told otherwise.
pub const DEFAULT_BUDGET: f32 = 0.2;
/// The shares that make sense.
pub const BUDGETS: std::ops::RangeInclusive<f32> = 0.01..=1.0;
/// The rooms are found again no more often than the first, in s, after a change near a sink, and than the
/// second while far tiles are still being made.
const REGROUPING: [f64; 2] = [0.09, 0.5];
/// A source within this distance of its sink, in m, has to be known for the level to be ready.
const NEAR: f32 = 8.0;
/// Settling takes a few rounds, and is given up after this many.
const MOST_ROUNDS: usize = 16;
/// Each round follows this many sources, however little time it has.
const LEAST_FOLLOWED: usize = 4;

/// What one round is to work on. Sinks, sources and solids go by any numbers that the caller likes.
#[derive(Clone, Default)]
pub struct Request {
    /// The time since the last round, in s.
    pub elapsed: f32,
    /// The share of one core to take. With less, the air is known less far, and ways are followed less often.
    pub budget: f32,
    /// Whether work is timed by the clock. If not it is counted, and the same requests give the same reports.
    pub is_timed: bool,
    /// What has changed since the last round.
    pub edits: BTreeMap<u64, Edit>,
    pub sinks: BTreeMap<u64, Sink>,
    pub sources: BTreeMap<u64, Source>,
    pub overrides: Vec<Override>,
    pub wants_drawing: bool,
}

/// What is known after a round.
#[derive(Default)]
pub struct Report {
    /// For each sink whose surroundings are known.
    pub hearings: BTreeMap<u64, Arc<Hearing>>,
    /// For each source whose way is known.
    pub findings: BTreeMap<u64, Finding>,
    /// Whether the air near every sink is known, and the way of every source there.
    pub is_ready: bool,
    /// Whether the air near some sink has never been looked at, as after loading or a long jump.
    pub lacks_air: bool,
    /// Whether another round with the same request would find nothing more.
    pub is_settled: bool,
    pub drawing: Option<Drawing>,
    /// How long the round took, or counts for, in s.
    pub spent: f32,
}

/// See the [crate's example](crate).
#[derive(Default)]
pub struct Solver {
    level: Level,
    version: u64,
    air: Air,
    rooms: Arc<Rooms>,
    overrides: Vec<Override>,
    /// When the rooms were found, and when the last round was, in s.
    grouped: f64,
    time: f64,
    hearers: BTreeMap<u64, Hearer>,
    budget: Budget,
    /// Whether it has been ready since it last lacked the air near a sink. Until then it does that first, and in haste.
    has_started: bool,
    /// The hearings of the last two reports. They are freed here, and not by whoever has let go of them.
    reported: [BTreeMap<u64, Arc<Hearing>>; 2],
}

/// How many tiles of 8 m the air is known to each side of a sink.
fn reach(sink: &Sink, budget: f32) -> i32 {
    if sink.is_listener { (12.0 * budget.sqrt()).clamp(2.0, 8.0) as i32 } else { 2 }
}

impl Solver {
    pub fn round(&mut self, request: Request) -> Report {
        self.budget.begin(request.elapsed, request.budget, request.is_timed);
        self.work(request)
    }

    fn work(&mut self, mut request: Request) -> Report {
        self.time += f64::from(request.elapsed);
        let is_placed = |position: Vec3| position.abs().cmplt(Vec3::splat(FURTHEST)).all();
        request.sinks.retain(|_, sink| is_placed(sink.position));
        request.sources.retain(|_, source| is_placed(source.position));
        let mut work = 0.0;
        if !request.edits.is_empty() {
            let touched = self.level.edit(std::mem::take(&mut request.edits), &mut work);
            touched.into_iter().for_each(|(bounds, is_move)| self.air.touch(bounds, is_move));
            self.version += 1;
        }
        self.enlist(&request);
        let walls = self.level.walls.clone();
        let rays = Rays::new(&walls);
        rays.charge(work + 0.3 * request.sources.len() as f32);
        self.update_air(&request, &rays);

        let rooms = self.rooms.clone();
        let moment = Moment {
            time: self.time,
            walls: &walls,
            version: self.version,
            rooms: &rooms,
            rays: &rays,
        };
        let is_current = self.update_hearers(&request, &moment);
        let has_followed_all = self.follow(&moment);
        let known =
            || self.hearers.iter().filter_map(|(&id, hearer)| Some((id, hearer.hearing.clone()?)));
        let (hearings, findings) =
            (known().collect(), self.hearers.values().flat_map(Hearer::findings).collect());
        let mut report = Report {
            hearings,
            findings,
            lacks_air: self.air.lacks_near_tiles(),
            ..Report::default()
        };
        let is_known = |(id, source): (&u64, &Source)| {
            report.findings.contains_key(id)
                || !rooms.graph.covers(source.position)
                || request
                    .sinks
                    .get(&source.sink)
                    .is_none_or(|sink| sink.position.distance(source.position) > NEAR)
        };
        let has_all_near =
            report.hearings.len() == self.hearers.len() && request.sources.iter().all(is_known);
        self.has_started |= has_all_near && !report.lacks_air;
        report.is_ready = has_all_near && self.air.is_loaded_nearby();
        report.is_settled = report.is_ready
            && is_current
            && has_followed_all
            && self.air.is_complete()
            && self.air.change().is_none();
        report.drawing = request.wants_drawing.then(|| Drawing::of(self.hearers.values()));
        self.reported = [std::mem::take(&mut self.reported[1]), report.hearings.clone()];
        self.budget.has_time(&rays);
        Report { spent: self.budget.spent, ..report }
    }

    /// Takes in the sinks and sources that are new, and forgets those that have gone.
    fn enlist(&mut self, Request { sinks, sources, budget, .. }: &Request) {
        self.hearers.retain(|id, _| sinks.contains_key(id));
        for (&id, sink) in sinks {
            let hearer = self.hearers.entry(id).or_default();
            hearer.window =
                Some(Window::around(sink.position, reach(sink, *budget), hearer.window));
            hearer
                .trails
                .retain(|source, _| sources.get(source).is_some_and(|source| source.sink == id));
        }
        for (&id, &source) in sources {
            if let Some(hearer) = self.hearers.get_mut(&source.sink) {
                hearer.trails.entry(id).or_insert_with(|| Trail::new(source)).source = source;
            }
        }
        self.air.set_windows(self.hearers.values().filter_map(|hearer| hearer.window).collect());
    }

    fn update_air(&mut self, Request { overrides, .. }: &Request, rays: &Rays) {
        let (budget, is_starting) = (&mut self.budget, self.air.lacks_near_tiles());
        let may_work = budget.has_time_for_air(rays) || is_starting;
        self.has_started &= !is_starting;
        if !self.has_started {
            budget.give_head_start();
        }
        let mut is_first = may_work;
        self.air.build(rays, !self.has_started, || {
            budget.has_time_for_air(rays) | std::mem::take(&mut is_first)
        });
        let pause = match self.air.change() {
            Some(is_near) => {
                REGROUPING[usize::from(
                    !(is_near || self.air.is_complete()) || self.air.is_loading_nearby(),
                )]
            }
            None if *overrides != self.overrides => REGROUPING[1],
            None => f64::MAX,
        };
        let is_due = is_starting || (may_work && self.time - self.grouped > pause);
        if is_due && !self.air.lacks_near_tiles() {
            let graph = self.air.graph(rays);
            rays.charge(0.15 * graph.portals.len() as f32);
            (self.rooms, self.grouped) = (Arc::new(Rooms::new(graph, overrides, rays)), self.time);
            self.overrides.clone_from(overrides);
            budget.has_time_for_air(rays);
        }
    }

    /// Those that have waited longest go first. Returns whether there was time for all.
    fn update_hearers(&mut self, Request { sinks, .. }: &Request, moment: &Moment) -> bool {
        let (mut all, mut is_current) = (Vec::from_iter(&mut self.hearers), true);
        all.sort_by(|a, b| a.1.updated.total_cmp(&b.1.updated));
        for (turn, (id, hearer)) in all.into_iter().enumerate() {
            let has_time = self.budget.has_time(moment.rays);
            if !moment.rooms.graph.covers(sinks[id].position) {
                hearer.hearing = None;
            } else if turn == 0 || has_time || hearer.hearing.is_none() {
                hearer.update(&sinks[id], has_time, moment);
            }
            is_current &= has_time;
        }
        is_current
    }

    /// Follows the sources that need it most. Returns whether there was time for all.
    fn follow(&mut self, moment: &Moment) -> bool {
        let mut due = Vec::new();
        // One whose air is still to come would only be found the hard way.
        let can_wait = |point| !moment.rooms.graph.covers(point) && self.air.wants(point);
        for (&sink, hearer) in self.hearers.iter().filter(|(_, hearer)| hearer.hearing.is_some()) {
            due.extend(
                hearer
                    .trails
                    .iter()
                    .filter(|(_, own)| !can_wait(own.source.position))
                    .filter_map(|(&id, own)| Some((hearer.urgency(own, moment)?, sink, id))),
            );
        }
        due.sort_by(|a, b| b.0.total_cmp(&a.0));
        due.into_iter().enumerate().all(|(turn, (_, sink, id))| {
            let has_time = self.budget.has_time(moment.rays) || turn < LEAST_FOLLOWED;
            self.hearers
                .get_mut(&sink)
                .filter(|_| has_time)
                .map(|hearer| hearer.follow(id, moment))
                .is_some()
        })
    }

    /// Works on `request` with no limit on the time, until there is nothing more to find.
    pub fn settle(&mut self, mut request: Request) -> Report {
        let mut report = Report::default();
        for _ in 0..MOST_ROUNDS {
            self.budget = Budget::endless();
            report = self.work(Request {
                elapsed: 2.0,
                edits: std::mem::take(&mut request.edits),
                ..request.clone()
            });
            if report.is_settled {
                break;
            }
        }
        report
    }
}

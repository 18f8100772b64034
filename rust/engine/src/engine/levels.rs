//! Keeps a solver for each world's geometry, and runs its rounds on a worker.

use std::collections::BTreeMap;
use std::sync::Arc;

use clangor_acoustics::{
    self as acoustics, BUDGETS, Drawing, Edit, Hearing, Report, Request, Solid, Solver,
};

use super::Engine;
use super::routing::Ends;
use crate::{Error, Job, Sink, Worker};

/// A round begins no more often than this, in s, unless a listener has jumped.
const ROUND: f64 = 0.045;

/// A level that is being loaded waits this long for the rest of itself, in s.
const PATIENCE: f64 = 0.25;

/// A round that has begun.
struct Round {
    job: Job<(Box<Solver>, Report)>,
    /// The routes that it was asked about, by their numbers.
    routes: Vec<(u64, Ends)>,
    /// Whether it has all the solids that were being loaded.
    is_whole: bool,
}

#[derive(Default)]
struct Level {
    /// It is away during a round, and lost for good if it panics.
    solver: Option<Box<Solver>>,
    round: Option<Round>,
    edits: BTreeMap<u64, Edit>,
    /// When the last round began, in s, and whether the next cannot wait.
    began: f64,
    is_hurried: bool,
    hearings: BTreeMap<u64, Arc<Hearing>>,
    /// Whether it has been right near its listeners since it was last loaded or jumped into.
    is_ready: bool,
    drawing: Option<Drawing>,
}

pub(super) struct Levels {
    /// With none, acoustics are off.
    budget: Option<f32>,
    /// Its own, so that no long job of another kind holds up a round.
    pub worker: Worker,
    all: BTreeMap<u64, Level>,
    is_loading: bool,
    wants_drawing: bool,
    /// The tick in which the rounds were last seen to.
    updated: [f64; 2],
    /// What the rounds have taken in all, in s.
    spent: f64,
    error: Option<Error>,
}

/// What a solver knows a sink by. It outlasts a node's release.
fn number_of(sink: Sink) -> u64 {
    match sink {
        Sink::Node(id) => id.0.slot as u64,
        Sink::Listener(id) => !(id.0.slot as u64),
    }
}

impl Levels {
    pub fn new(is_real_time: bool) -> Self {
        let (budget, all, is_loading, wants_drawing, spent, error) = Default::default();
        let (worker, updated) = (Worker::new(is_real_time), [f64::MIN; 2]);
        Self { budget, worker, all, is_loading, wants_drawing, updated, spent, error }
    }

    pub fn is_on(&self) -> bool {
        self.budget.is_some()
    }

    /// How many things are not ready to be heard.
    pub fn pending(&self) -> u32 {
        let unready = self.all.values().filter(|level| !level.is_ready);
        unready.count() as u32 + u32::from(self.is_loading && self.is_on())
    }

    pub fn hearing(&self, world: u64, sink: Sink) -> Option<&Arc<Hearing>> {
        self.all.get(&world)?.hearings.get(&number_of(sink))
    }
}

impl Engine {
    /// Lets the solids of [`Self::edit_solid`] shape the sound: it comes round corners and through walls, and rooms
    /// ring by themselves. `budget` is the share of one core that a worker may take for that. With `None`, which it is
    /// at first, every solid is forgotten.
    ///
    /// # Errors
    /// Names a budget that is out of range, and changes nothing.
    pub fn set_acoustics(&mut self, budget: Option<f32>) -> Result<(), Error> {
        budget.map(|share| Error::check("the budget for acoustics", share, BUDGETS)).transpose()?;
        if std::mem::replace(&mut self.levels.budget, budget).is_some() && budget.is_none() {
            Vec::from_iter(self.levels.all.keys().copied())
                .into_iter()
                .for_each(|world| self.remove_solids(world));
        }
        Ok(())
    }

    /// Adds, moves or removes the solid with a `number` of the caller's choosing, in a [world](Self::set_node_world).
    /// It does nothing while acoustics are off.
    pub fn edit_solid(&mut self, world: u64, number: u64, edit: Edit) {
        if !self.levels.is_on() {
            return;
        }
        let new = || Level {
            solver: Some(Box::default()),
            began: self.tick[0] - ROUND,
            ..Level::default()
        };
        let level = self.levels.all.entry(world).or_insert_with(new);
        let merged = match (level.edits.remove(&number), edit) {
            (Some(Edit::Set(solid)), Edit::Move(transform)) => {
                Edit::Set(Solid { transform, ..solid })
            }
            (Some(Edit::Remove), Edit::Move(_)) => Edit::Remove,
            (_, edit) => edit,
        };
        if level.solver.is_some() || level.round.is_some() {
            level.edits.insert(number, merged);
        }
    }

    /// Forgets every solid of a world.
    pub fn remove_solids(&mut self, world: u64) {
        if let Some(level) = self.levels.all.remove(&world) {
            self.levels.worker.discard(level);
            self.drop_courses(world);
            self.update_tails();
        }
    }

    /// Says that more solids are on their way, which then counts as [pending](crate::Stats::pending).
    pub fn set_loading_solids(&mut self, is_loading: bool) {
        self.levels.is_loading = is_loading;
        for level in
            self.levels.all.values_mut().filter(|level| is_loading && !level.edits.is_empty())
        {
            level.is_ready = false;
            level.round.iter_mut().for_each(|round| round.is_whole = false);
        }
    }

    /// Has [`Self::acoustics_drawing`] kept up to date, which takes some of the budget.
    pub fn set_drawing_acoustics(&mut self, is_wanted: bool) {
        self.levels.wants_drawing = is_wanted;
    }

    /// The paths, openings and rooms of a world.
    pub fn acoustics_drawing(&self, world: u64) -> Option<&Drawing> {
        self.levels.all.get(&world)?.drawing.as_ref()
    }

    /// How long the worker has spent on acoustics in all, in s. Offline it is an estimate.
    pub fn acoustics_time(&self) -> f64 {
        self.levels.spent
    }

    /// Why a world's acoustics have stopped, if they have since the last call.
    pub fn take_acoustics_error(&mut self) -> Option<Error> {
        self.levels.error.take()
    }

    /// Once a tick, takes in the rounds that are over and begins those that are due. Each time, gives the sounds
    /// that start their courses.
    pub(super) fn update_acoustics(&mut self) {
        if self.levels.all.is_empty() {
            return;
        }
        if std::mem::replace(&mut self.levels.updated, self.tick) != self.tick {
            for world in Vec::from_iter(self.levels.all.keys().copied()) {
                self.end_round(world);
                self.begin_round(world);
                self.end_round(world);
            }
        }
        self.find_urgent_courses();
    }

    fn begin_round(&mut self, world: u64) {
        let (now, count) = (self.tick[1], self.levels.all.len() as f32);
        let has_jumped = self
            .listeners
            .iter()
            .any(|(_, own)| own.world == world && (own.jumped.is_some() || own.shift > 0));
        let Some(level) = self.levels.all.get_mut(&world) else { return };
        level.is_hurried |= has_jumped || !(level.is_ready || self.levels.is_loading);
        if self.levels.is_loading
            && self.settings.real_time
            && level.hearings.is_empty()
            && now < level.began + PATIENCE
        {
            return;
        }
        let Some(mut solver) =
            level.solver.take_if(|_| level.is_hurried || now >= level.began + ROUND)
        else {
            return;
        };
        level.is_hurried = false;
        let (edits, began) =
            (std::mem::take(&mut level.edits), std::mem::replace(&mut level.began, now));
        let was_ready = level.is_ready;
        let (mut request, routes) = self.request(world);
        (request.edits, request.elapsed) = (edits, (now - began) as f32);
        (request.budget, request.wants_drawing) =
            (self.levels.budget.unwrap_or(0.0) / count, self.levels.wants_drawing);
        let (is_timed, is_whole) = (request.is_timed, !self.levels.is_loading);
        let job = self.levels.worker.spawn(move || {
            let again = (!is_timed).then(|| Request { edits: BTreeMap::new(), ..request.clone() });
            let (sinks, mut report) = (request.sinks.len(), solver.round(request));
            // Offline there is time to be right from the first sample.
            if let Some(again) = again.filter(|_| !was_ready || report.hearings.len() < sinks) {
                report = Report { spent: report.spent, ..solver.settle(again) };
            }
            (solver, report)
        });
        self.levels
            .all
            .entry(world)
            .and_modify(|level| level.round = Some(Round { job, routes, is_whole }));
    }

    /// The sinks, the sources and the rooms of a world, and the routes that those sources stand for.
    fn request(&self, world: u64) -> (Request, Vec<(u64, Ends)>) {
        let (mut sinks, mut sources, mut routes) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut enlist = |sink: Sink, position| {
            sinks.entry(number_of(sink)).or_insert_with(|| {
                let (is_listener, has_reverb) =
                    (matches!(sink, Sink::Listener(_)), self.routing.reverberant.contains(&sink));
                acoustics::Sink { position, is_listener, has_reverb }
            });
        };
        for (id, listener) in self.listeners.iter().filter(|(_, listener)| listener.world == world)
        {
            enlist(Sink::Listener(id), listener.motion.position());
        }
        // A node has no flood to find a way in at once, so the ways to it are kept up in silence too.
        let silent =
            self.routing.routes_between_nodes().filter(|(ends, _)| !self.is_sounding(ends.0));
        for (ends, route) in
            self.sounding_routes().chain(silent).filter(|(_, route)| route.meets_walls())
        {
            let Some((node, line)) =
                self.nodes.get(ends.0).filter(|node| node.world == world).zip(self.sightline(ends))
            else {
                continue;
            };
            enlist(ends.1, line.to);
            sources.push((
                route.number,
                acoustics::Source {
                    sink: number_of(ends.1),
                    position: line.from,
                    level: node.amplitude(),
                },
            ));
            routes.push((route.number, ends));
        }
        let (sources, overrides, is_timed) =
            (sources.into_iter().collect(), self.rooms.overrides(world), self.settings.real_time);
        (Request { sinks, sources, overrides, is_timed, ..Request::default() }, routes)
    }

    fn end_round(&mut self, world: u64) {
        let Some(level) = self.levels.all.get_mut(&world) else { return };
        let Some(outcome) = level.round.as_mut().and_then(|round| round.job.try_take()) else {
            return;
        };
        let (Some(Round { routes, is_whole, .. }), began) = (level.round.take(), level.began)
        else {
            return;
        };
        match outcome {
            Ok((
                solver,
                Report { hearings, findings, is_ready, lacks_air, drawing, spent, .. },
            )) => {
                level.is_ready = (level.is_ready && !lacks_air) || (is_ready && is_whole);
                level.is_hurried |= lacks_air;
                (level.solver, level.hearings, level.drawing) = (Some(solver), hearings, drawing);
                self.levels.spent += f64::from(spent);
                for (number, ends) in routes {
                    findings
                        .get(&number)
                        .inspect(|finding| self.take_finding(ends, finding, began));
                }
            }
            Err(error) => {
                (*level, self.levels.error) =
                    (Level { is_ready: true, ..Level::default() }, Some(error));
                self.drop_courses(world);
            }
        }
        self.update_tails();
    }
}

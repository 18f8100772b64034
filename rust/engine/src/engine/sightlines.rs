//! Says which connections to look along for walls, and passes on what was found.

use glam::Vec3;

use super::Engine;
use super::routing::{Ends, Look, RouteEntry};
use crate::renderer::{Blocking, EmitterCommand};
use crate::{NodeId, Sink};

/// A line is not looked along again for this long, in s.
const RECHECK_INTERVAL: f64 = 0.09;
/// An end that has moved less than this, in m, is in the same place.
const SAME_PLACE: f32 = 0.05;
/// A blocking has glided to its new value after this long, in s.
const GLIDE_TIME: f64 = 0.5;

/// The straight line that a connection's sound takes.
#[derive(Clone, Copy, Debug)]
pub struct Sightline {
    pub source: NodeId,
    pub sink: Sink,
    pub from: Vec3,
    pub to: Vec3,
}

impl Engine {
    /// The lines that walls would matter on now. Those longest without [`Self::set_blocking`] come first.
    pub fn sightlines(&mut self) -> Vec<Sightline> {
        self.update_routes();
        self.update_jumps();
        let mut lines = Vec::new();
        for (ends, route) in self.unsteered_routes() {
            let looked = route.look.map_or(-1.0, |look| look.time);
            // What a released node was part of is no longer known, and could be taken for a wall.
            let is_kept = || self.nodes.get(ends.0).is_some_and(|node| !node.is_released);
            if looked + RECHECK_INTERVAL < self.tick[1] && is_kept() {
                lines.extend(self.sightline(ends).map(|line| (looked, line)));
            }
        }
        lines.sort_by(|a, b| a.0.total_cmp(&b.0));
        lines.into_iter().map(|(_, line)| line).collect()
    }

    /// The lines that cannot wait: those of nodes that start to sound in this tick, those with an end
    /// that has jumped, and those never looked along. One that has just been looked along between the
    /// same places is left out.
    ///
    /// Call it after the tick's moves and sounds, and give each line [`Self::set_blocking`] before
    /// [`Self::end_tick`]. The new sound is then blocked from its first sample.
    pub fn urgent_sightlines(&mut self) -> Vec<Sightline> {
        self.update_routes();
        self.update_jumps();
        self.update_acoustics();
        let (mut lines, mut known) = (Vec::new(), Vec::new());
        for (ends, route) in self.unsteered_routes() {
            if route.look.is_some() && self.urgent_from(ends).is_none() {
                continue;
            }
            let Some(line) = self.sightline(ends) else { continue };
            let is_fresh = |look: &Look| {
                look.time + RECHECK_INTERVAL >= self.tick[1]
                    && look.places[0].distance(line.from) < SAME_PLACE
                    && look.places[1].distance(line.to) < SAME_PLACE
            };
            match route.look.filter(is_fresh) {
                Some(look) => known.push((ends, look)),
                None => lines.push(line),
            }
        }
        // What was found there may still be gliding.
        known.into_iter().for_each(|(ends, look)| self.note_look(ends, look));
        lines
    }

    /// Says how far walls are in the way: from 0 for not at all, to 1 for no way round. It glides there,
    /// except for a sound that starts in this tick and after a jump.
    pub fn set_blocking(&mut self, line: &Sightline, blocking: f32) {
        let blocking = if blocking > 0.0 { blocking.min(1.0) } else { 0.0 };
        let look = Look { time: self.tick[1], places: [line.from, line.to], blocking };
        self.note_look((line.source, line.sink), look);
    }

    fn note_look(&mut self, ends: Ends, look: Look) {
        let (from, now) = (self.urgent_from(ends), self.tick[1]);
        let Some(route) = self
            .routing
            .routes
            .get_mut(&ends)
            .filter(|route| !route.crosses && route.found.is_none())
        else {
            return;
        };
        let before = route.look.replace(look).map_or(0.0, |look| look.blocking);
        if before != look.blocking || (from.is_some() && route.glides_until > now) {
            route.glides_until = if from.is_some() { f64::MIN } else { now + GLIDE_TIME };
            let blocking = Blocking { amount: look.blocking, from };
            let command = EmitterCommand::BlockRoute(route.number, blocking);
            self.send_to_emitter(ends.0, command);
        }
    }

    /// Takes back what the wall rays have found.
    pub(super) fn unblock(&mut self, ends: Ends, from: Option<f64>) {
        let Some(route) = self.routing.routes.get_mut(&ends) else { return };
        route.look = None;
        let command = EmitterCommand::BlockRoute(route.number, Blocking { amount: 0.0, from });
        self.send_to_emitter(ends.0, command);
    }

    /// The time from which what is found in this tick has to hold in full, if it is urgent.
    pub(super) fn urgent_from(&self, (source, sink): Ends) -> Option<f64> {
        let node = self.nodes.get(source)?;
        let (jumped, shift) = match sink {
            Sink::Node(id) => self.nodes.get(id).map(|node| (node.jumped, node.shift))?,
            Sink::Listener(id) => self.listeners.get(id).map(|head| (head.jumped, head.shift))?,
        };
        let is_at_once =
            shift != node.shift || node.is_starting || self.has_new_contact(source, node);
        node.jumped.or(jumped).or(is_at_once.then_some(f64::MIN))
    }

    pub(super) fn is_sounding(&self, id: NodeId) -> bool {
        self.nodes.get(id).is_some_and(|node| node.is_listed) || self.candidates.has(id)
    }

    /// The routes from the nodes that sound or are about to.
    pub(super) fn sounding_routes(&self) -> impl Iterator<Item = (Ends, &RouteEntry)> {
        let is_unlisted = |id: &&NodeId| self.nodes.get(**id).is_some_and(|node| !node.is_listed);
        let sources = self.live.iter().chain(self.candidates.nodes().filter(is_unlisted));
        sources.flat_map(|&source| self.routing.routes_from(source))
    }

    /// Those of them that walls can block, and that the level's geometry has no course for.
    fn unsteered_routes(&self) -> impl Iterator<Item = (Ends, &RouteEntry)> {
        let routes = self.sounding_routes();
        routes.filter(|(_, route)| {
            route.propagation.absorption > 0.0 && !route.crosses && route.found.is_none()
        })
    }

    pub(super) fn sightline(&self, (source, sink): Ends) -> Option<Sightline> {
        let from = self.loudest_touch(source).or(self.position_of(Sink::Node(source)))?;
        Some(Sightline { source, sink, from, to: self.position_of(sink)? })
    }
}

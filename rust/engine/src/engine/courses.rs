//! Gives each route the course that the level's geometry has for it.

use clangor_acoustics::{Finding, Way};
use clangor_dsp::shade::Shade;
use glam::Vec3;

use super::Engine;
use super::routing::{Ends, Found};
use crate::renderer::{Course, CourseNews, Detours, EmitterCommand};
use crate::{NodeId, Sink};

/// A course that is older than this, in s, or whose ends have moved further than this, in m, does not do for
/// a sound that starts.
const FRESH: f64 = 0.3;
const SAME_PLACE: f32 = 0.5;
/// A finding whose ends are further than this from where they are now, in m, is dropped.
const OUTDATED: f32 = 3.0;
/// The sounds that start in one tick share this many rays. After the first figure their ways are rough, and after
/// the second the wall rays stand in until the next round.
const URGENT_RAYS: [f32; 2] = [150.0, 1500.0];
/// A source that excites a room less than this (70 dB) is left out of it.
const FAINTEST_SEND: f32 = 3e-4;
/// Two ends that move alike and faster than this, in m/s, are in one vehicle.
const RIDING: f32 = 3.0;

impl Engine {
    /// The velocity of both ends, if they ride together.
    fn drift(&self, (source, sink): Ends) -> Option<Vec3> {
        let own = self.nodes.get(source)?.motion.cruise();
        let other = match sink {
            Sink::Node(id) => self.nodes.get(id)?.motion.cruise(),
            Sink::Listener(id) => self.listeners.get(id)?.motion.cruise(),
        };
        (own.length() > RIDING && own.distance(other) < 0.5 * own.length()).then_some(own)
    }

    /// Takes what a round has found, which `began` then.
    pub(super) fn take_finding(&mut self, ends: Ends, finding: &Finding, began: f64) {
        let Some(line) = self.sightline(ends) else { return };
        let (mut finding, drift) = (*finding, self.drift(ends));
        if drift.is_some() {
            finding.shift(line.from - finding.ends[1]);
        }
        let is_near =
            finding.ends[0].distance(line.to).max(finding.ends[1].distance(line.from)) < OUTDATED;
        let known = self.routing.routes.get(&ends).and_then(|route| route.found);
        if is_near && known.is_none_or(|known| known.time <= began) {
            let from = self
                .urgent_from(ends)
                .filter(|_| known.is_none_or(|known| !known.holds(&finding.ends, began)));
            self.steer(
                ends,
                Some(Found { finding, time: began, drift: drift.unwrap_or_default() }),
                from,
            );
        }
    }

    /// Finds the courses of the sounds that start or jump in this tick, so that their first sample is right.
    pub(super) fn find_urgent_courses(&mut self) {
        let (now, mut rays) = (self.tick[1], 0.0);
        let urgent = self.sounding_routes().filter(|(_, route)| route.meets_walls()).filter_map(
            |(ends, route)| {
                let (from, line) = (self.urgent_from(ends)?, self.sightline(ends)?);
                let places = [line.to, line.from];
                route
                    .found
                    .is_none_or(|found| !found.holds(&places, now))
                    .then_some((ends, places, from))
            },
        );
        let mut urgent = Vec::from_iter(urgent);
        urgent.sort_by_key(|(_, [sink, source], _)| sink.distance_squared(*source).to_bits());
        for (ends, places, from) in urgent {
            let hearing = self
                .levels
                .hearing(self.node_world(ends.0), ends.1)
                .filter(|_| rays < URGENT_RAYS[1]);
            let found = hearing.and_then(|hearing| hearing.find(places, rays > URGENT_RAYS[0]));
            rays += found.map_or(0.0, |(_, work)| work);
            self.steer(
                ends,
                found.map(|(finding, _)| Found { finding, time: now, drift: Vec3::ZERO }),
                Some(from),
            );
        }
    }

    /// Gives the routes from a node back to the wall rays.
    pub(super) fn drop_courses_from(&mut self, source: NodeId) {
        let steered = self.routing.routes_from(source).filter(|(_, route)| route.found.is_some());
        Vec::from_iter(steered.map(|(ends, _)| ends))
            .into_iter()
            .for_each(|ends| self.steer(ends, None, None));
    }

    /// Gives the routes of a world back to the wall rays.
    pub(super) fn drop_courses(&mut self, world: u64) {
        let steered = self
            .routing
            .routes
            .iter()
            .filter(|(ends, route)| route.found.is_some() && self.node_world(ends.0) == world);
        for ends in Vec::from_iter(steered.map(|(&ends, _)| ends)) {
            self.steer(ends, None, None);
        }
    }

    /// Tells the renderer what differs from the route's last course.
    pub(super) fn steer(&mut self, ends: Ends, found: Option<Found>, from: Option<f64>) {
        let now = self.tick[1];
        let Some(route) = self.routing.routes.get_mut(&ends) else { return };
        let (old, number, absorption) = (
            std::mem::replace(&mut route.found, found),
            route.number,
            route.propagation.absorption,
        );
        let heard = |found: Option<Found>| {
            found.map(|Found { finding: own, drift, .. }| (own.way, own.sends, drift))
        };
        if heard(old) == heard(found) {
            return;
        }
        let (is_bare, was_blocked) =
            (!std::mem::replace(&mut route.has_detours, true), route.look.is_some());
        if is_bare {
            self.send_to_emitter(ends.0, EmitterCommand::EquipRoute(number, Detours::new()));
        }
        let course = found.map_or_else(Course::default, |found| found.course(absorption, now));
        self.send_to_emitter(
            ends.0,
            EmitterCommand::SteerRoute(number, CourseNews { course, from }),
        );
        if was_blocked {
            self.unblock(ends, from);
        }
    }
}

impl Found {
    /// Whether it does for a sink and a source at `places`, at `time`.
    fn holds(&self, places: &[Vec3; 2], time: f64) -> bool {
        let reach = SAME_PLACE + self.drift.length() * FRESH as f32;
        time < self.time + FRESH
            && self.finding.ends.iter().zip(places).all(|(old, new)| old.distance(*new) < reach)
    }

    /// `absorption` is the connection's, which scales the decibels that the level takes.
    pub fn course(&self, absorption: f32, time: f64) -> Course {
        let (Finding { way, sends, .. }, power) = (self.finding, absorption / 100.0);
        let Way { bends, gains, through } = if power > 0.0 { way } else { Way::CLEAR };
        let shade = |gains: Vec3| match gains {
            Vec3::ONE => Shade::CLEAR,
            _ => Shade::through(if power == 1.0 { gains } else { gains.powf(power) }),
        };
        // A change of less than 3 dB is not worth a filter.
        let treble = (sends.treble / 0.7).min(1.0);
        Course {
            bends,
            shade: shade(gains),
            through: through.map_or_else(Shade::default, shade),
            own_room: sends.own_room.max(2.0 * gains.x).min(1.0),
            sends: sends.tails.map(|send| if send > FAINTEST_SEND { send } else { 0.0 }),
            send_shade: shade(Vec3::new(1.0, treble.sqrt(), treble)),
            drift: (self.drift, time),
        }
    }
}

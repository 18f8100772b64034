//! Works out which routes should exist and in what order nodes render, and tells the renderer how
//! that differs from what it has.

use std::collections::{BTreeMap, BTreeSet};

use clangor_acoustics::Finding;
use glam::Vec3;

use super::Engine;
use crate::renderer::{
    Blocking, CourseNews, Detours, EmitterCommand, ListEntry, NodeCommand, Route, SinkSlot,
};
use crate::{ConnectionId, NodeId, Propagation, Sink};

/// A way round may become longer by this at any moment, in m, with its sound already in flight.
const DETOUR_MARGIN: f32 = 10.0;

pub(super) type Ends = (NodeId, Sink);

/// What was found along a route.
#[derive(Clone, Copy)]
pub(super) struct Look {
    /// In s.
    pub time: f64,
    /// Of the source and of the sink.
    pub places: [Vec3; 2],
    pub blocking: f32,
}

/// What the level's geometry does to a route.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub finding: Finding,
    /// When it last held, in s.
    pub time: f64,
    /// The velocity of both ends, if they ride together.
    pub drift: Vec3,
}

/// A route that the renderer has.
pub(super) struct RouteEntry {
    pub number: u64,
    pub propagation: Propagation,
    /// Whether its ends are in different worlds.
    pub crosses: bool,
    pub look: Option<Look>,
    /// Until when its blocking is on the way to the one last found, in s.
    pub glides_until: f64,
    /// While it has this, no wall rays are cast for it.
    pub found: Option<Found>,
    pub has_detours: bool,
}

impl RouteEntry {
    /// Whether the level's geometry can do anything to it.
    pub fn meets_walls(&self) -> bool {
        !self.crosses && self.propagation.absorption + self.propagation.reverb > 0.0
    }
}

#[derive(Default)]
pub(super) struct Routing {
    pub changed: bool,
    connections: BTreeMap<ConnectionId, (Ends, Propagation)>,
    pub routes: BTreeMap<Ends, RouteEntry>,
    numbers: u64,
    /// The sinks that some route sends reverb to.
    pub reverberant: BTreeSet<Sink>,
}

fn slot_of(sink: Sink) -> SinkSlot {
    match sink {
        Sink::Node(id) => SinkSlot::Node(id.0.slot),
        Sink::Listener(id) => SinkSlot::Listener(id.0.slot),
    }
}

impl Routing {
    pub fn routes_from(&self, source: NodeId) -> impl Iterator<Item = (Ends, &RouteEntry)> {
        let routes = self.routes.range((source, Sink::Node(NodeId::FIRST))..);
        routes.take_while(move |(ends, _)| ends.0 == source).map(|(&ends, route)| (ends, route))
    }

    /// Moves what has been found for the routes from `source`, as the renderer does.
    pub fn shift(&mut self, source: NodeId, by: Vec3) {
        let own = self
            .routes
            .range_mut((source, Sink::Node(NodeId::FIRST))..)
            .take_while(|(ends, _)| ends.0 == source);
        own.filter_map(|(_, route)| route.found.as_mut()).for_each(|found| found.finding.shift(by));
    }

    /// The routes that end at a node.
    pub fn routes_between_nodes(&self) -> impl Iterator<Item = (Ends, &RouteEntry)> {
        let between = self
            .connections
            .values()
            .map(|own| own.0)
            .filter(|ends| matches!(ends.1, Sink::Node(_)));
        between.filter_map(|ends| Some((ends, self.routes.get(&ends)?)))
    }

    /// A route like each of those from `source`, with the blocking and the course that it has at `time`.
    pub fn stand_ins(&self, source: NodeId, time: f64) -> impl Iterator<Item = Route> {
        self.routes_from(source).map(move |((_, sink), entry)| {
            let mut route = Route::new(entry.number, slot_of(sink), entry.propagation);
            let amount = entry.look.map_or(0.0, |look| look.blocking);
            route.block(Blocking { amount, from: None });
            route.detours = entry.has_detours.then(Detours::new);
            let course = entry.found.map(|found| found.course(entry.propagation.absorption, time));
            route.follow(CourseNews { course: course.unwrap_or_default(), from: None });
            route
        })
    }

    /// Gives what belongs to the node `old` to `new`. The connections from it get new ids, so that they
    /// outlast [`Engine::disconnect`].
    pub fn rename(&mut self, old: NodeId, new: NodeId, is_sink: bool) {
        let renamed = |(source, sink): Ends| {
            let sink = if sink == Sink::Node(old) { Sink::Node(new) } else { sink };
            (if source == old { new } else { source }, sink)
        };
        let own = Vec::from_iter(self.connections.extract_if(.., |_, (ends, _)| ends.0 == old));
        for (_, connection) in own {
            self.numbers += 1;
            self.connections.insert(ConnectionId(self.numbers), connection);
        }
        self.connections.values_mut().for_each(|(ends, _)| *ends = renamed(*ends));
        let mut touching = Vec::from_iter(self.routes_from(old).map(|(ends, _)| ends));
        if is_sink {
            touching.extend(self.routes.keys().filter(|ends| ends.1 == Sink::Node(old)));
        }
        for ends in touching {
            if let Some(route) = self.routes.remove(&ends) {
                self.routes.insert(renamed(ends), route);
            }
        }
        self.changed = true;
    }
}

impl Engine {
    /// Carries `source` to `sink`, until either is removed. Of several connections between the same
    /// two, the newest counts. Cycles are allowed, and add no delay beyond one block each way round.
    pub fn connect(
        &mut self,
        source: NodeId,
        sink: Sink,
        propagation: Propagation,
    ) -> ConnectionId {
        self.routing.numbers += 1;
        let id = ConnectionId(self.routing.numbers);
        self.routing.connections.insert(id, ((source, sink), Propagation::default()));
        self.routing.changed = true;
        self.set_propagation(id, propagation);
        id
    }

    /// Glides to new features. Ones that fail [`Propagation::check`] are ignored.
    pub fn set_propagation(&mut self, id: ConnectionId, propagation: Propagation) {
        if let Some((_, current)) = self.routing.connections.get_mut(&id)
            && *current != propagation
            && propagation.check().is_ok()
        {
            (*current, self.routing.changed) = (propagation, true);
        }
    }

    pub fn disconnect(&mut self, id: ConnectionId) {
        self.routing.changed |= self.routing.connections.remove(&id).is_some();
    }

    fn wanted_routes(&mut self) -> BTreeMap<Ends, Propagation> {
        self.routing.connections.retain(|_, &mut ((source, sink), _)| {
            let Some(from) = self.nodes.get(source) else { return false };
            match sink {
                // A released node hears only those that were released with it.
                Sink::Node(id) => self
                    .nodes
                    .get(id)
                    .is_some_and(|node| id != source && (from.is_released || !node.is_released)),
                Sink::Listener(id) => self.listeners.get(id).is_some(),
            }
        });
        let listeners: Vec<_> = self.listeners.iter().map(|(id, head)| (id, head.world)).collect();
        let sources = self.nodes.iter().filter(|(_, node)| node.auto_connect);
        let automatic = sources.flat_map(|(id, node)| {
            let near = listeners.iter().filter(|(_, world)| *world == node.world);
            near.map(move |&(listener, _)| (id, Sink::Listener(listener)))
        });
        let mut wanted: BTreeMap<_, _> =
            automatic.map(|ends| (ends, Propagation::default())).collect();
        wanted.extend(self.routing.connections.values().map(|&(ends, features)| {
            (
                ends,
                if self.crosses(ends) { Propagation { reverb: 0.0, ..features } } else { features },
            )
        }));
        wanted
    }

    fn crosses(&self, (source, sink): Ends) -> bool {
        self.node_world(source) != self.world_of(sink)
    }

    pub(super) fn update_routes(&mut self) {
        if !std::mem::take(&mut self.routing.changed) {
            return;
        }
        let wanted = self.wanted_routes();
        self.update_order(&wanted);
        let sending = wanted.iter().filter(|(_, features)| features.reverb > 0.0);
        self.routing.reverberant = sending.map(|(ends, _)| ends.1).collect();
        // A listener goes on hearing a room after the last source has gone.
        self.routing.reverberant.extend(self.listeners.iter().map(|(id, _)| Sink::Listener(id)));
        let mut commands = Vec::new();
        self.routing.routes.retain(|ends, route| {
            let stays = wanted.contains_key(ends);
            if !stays {
                commands.push((ends.0, EmitterCommand::CloseRoute(route.number)));
            }
            stays
        });
        for (ends @ (source, sink), propagation) in wanted {
            let crosses = propagation.reverb == 0.0 && self.crosses(ends);
            let route = self.routing.routes.entry(ends).or_insert_with(|| {
                self.routing.numbers += 1;
                let number = self.routing.numbers;
                let route = Route::new(number, slot_of(sink), propagation);
                commands.push((source, EmitterCommand::AddRoute(ListEntry::new(route))));
                let (look, found, has_detours) = Default::default();
                RouteEntry {
                    number,
                    propagation,
                    crosses,
                    look,
                    glides_until: f64::MIN,
                    found,
                    has_detours,
                }
            });
            let old = std::mem::replace(&mut route.propagation, propagation);
            if old != propagation {
                commands.push((source, EmitterCommand::SetRoute(route.number, propagation)));
            }
            route.crosses = crosses;
            if route.found.is_some()
                && (old.absorption != propagation.absorption || !route.meets_walls())
            {
                route.found = route.found.filter(|_| route.meets_walls());
                let course =
                    route.found.map(|found| found.course(propagation.absorption, self.tick[1]));
                let news = CourseNews { course: course.unwrap_or_default(), from: None };
                commands.push((source, EmitterCommand::SteerRoute(route.number, news)));
            }
            if crosses && route.look.take().is_some() {
                let clear = Blocking { amount: 0.0, from: None };
                commands.push((source, EmitterCommand::BlockRoute(route.number, clear)));
            }
        }
        commands.into_iter().for_each(|(source, command)| self.send_to_emitter(source, command));
    }

    fn update_order(&mut self, routes: &BTreeMap<Ends, Propagation>) {
        let edges: BTreeSet<_> = (routes.keys())
            .filter_map(
                |&(source, sink)| {
                    if let Sink::Node(sink) = sink { Some((source, sink)) } else { None }
                },
            )
            .collect();
        let ranks = rank(&edges);
        let sinks: BTreeSet<_> = edges.iter().map(|&(_, sink)| sink).collect();
        let mut changes = Vec::new();
        for (id, node) in self.nodes.iter_mut() {
            let order = (ranks.get(&id).copied().unwrap_or(0), sinks.contains(&id));
            if std::mem::replace(&mut node.order, order) != order {
                changes.push((id, NodeCommand::SetOrder { rank: order.0, is_sink: order.1 }));
            }
        }
        for (id, command) in changes {
            // Ranks change whenever other nodes come and go, which must not keep a released one alive.
            if self.nodes.get(id).is_some_and(|node| !node.is_released) {
                self.wake(id, self.tick[1]);
            }
            self.send_to_node(id, command);
        }
    }

    pub(super) fn position_of(&self, sink: Sink) -> Option<Vec3> {
        Some(match sink {
            Sink::Node(id) => self.nodes.get(id).map(|node| node.place())?,
            Sink::Listener(id) => self.listeners.get(id)?.motion.position(),
        })
    }

    /// The longest travel time from `source` to any of its sinks, in s.
    pub(super) fn longest_delay(&self, source: NodeId) -> f32 {
        let Some(from) = self.nodes.get(source).map(|node| node.motion.position()) else {
            return 0.0;
        };
        let delays = self.routing.routes_from(source).filter_map(|(ends, route)| {
            let to = self.position_of(ends.1)?;
            let around =
                route.found.map(|found| found.finding.way.length(from, to) + DETOUR_MARGIN);
            Some(
                route
                    .propagation
                    .delay(around.unwrap_or(to.distance(from)) * self.shared.metres.get() as f32),
            )
        });
        delays.fold(0.0, f32::max)
    }
}

/// Ranks from 1 on, such that only an edge that closes a cycle goes to a lower one: the reverse of
/// the order in which a depth-first search finishes.
fn rank(edges: &BTreeSet<(NodeId, NodeId)>) -> BTreeMap<NodeId, u32> {
    let sinks_of =
        |node| edges.range((node, NodeId::FIRST)..).take_while(move |edge| edge.0 == node);
    let (mut seen, mut finished) = (BTreeSet::new(), Vec::new());
    for &(root, _) in edges {
        let mut path = Vec::from_iter(seen.insert(root).then(|| (root, sinks_of(root))));
        while let Some((node, sinks)) = path.last_mut() {
            match sinks.find(|edge| seen.insert(edge.1)) {
                Some(&(_, sink)) => path.push((sink, sinks_of(sink))),
                None => {
                    finished.push(*node);
                    path.pop();
                }
            }
        }
    }
    finished.into_iter().rev().zip(1..).collect()
}

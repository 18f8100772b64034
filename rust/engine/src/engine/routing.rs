//! Works out which routes should exist and in what order nodes render, and tells the renderer how
//! that differs from what it has.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec3;

use super::Engine;
use crate::renderer::{ListEntry, NodeCommand, Route, SinkSlot};
use crate::{ConnectionId, NodeId, Propagation, Sink};

/// A line is not looked along again for this long, in s.
const RECHECK_INTERVAL: f64 = 0.09;

type Ends = (NodeId, Sink);

#[derive(Default)]
pub(super) struct Routing {
    pub changed: bool,
    connections: BTreeMap<ConnectionId, (Ends, Propagation)>,
    /// What the renderer has, with each route's number.
    routes: BTreeMap<Ends, (u64, Propagation)>,
    numbers: u64,
    /// The sinks that some route sends reverb to.
    pub reverberant: BTreeSet<Sink>,
    /// By each route's number, when it was last looked along, in s, and how blocked it was.
    blocked: BTreeMap<u64, (f64, f32)>,
}

/// The straight line that a connection's sound takes.
#[derive(Clone, Copy, Debug)]
pub struct Sightline {
    pub source: NodeId,
    pub sink: Sink,
    pub from: Vec3,
    pub to: Vec3,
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
            let sink_exists = match sink {
                Sink::Node(id) => id != source && self.nodes.get(id).is_some(),
                Sink::Listener(id) => self.listeners.get(id).is_some(),
            };
            sink_exists && self.nodes.get(source).is_some()
        });
        let listeners: Vec<_> = self.listeners.iter().map(|(id, _)| Sink::Listener(id)).collect();
        let sources = self.nodes.iter().filter(|(_, node)| node.auto_connect);
        let automatic = sources.flat_map(|(id, _)| listeners.iter().map(move |&sink| (id, sink)));
        let mut wanted: BTreeMap<_, _> =
            automatic.map(|ends| (ends, Propagation::default())).collect();
        wanted.extend(self.routing.connections.values().copied());
        wanted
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
        self.routing.routes.retain(|ends, (number, _)| {
            let stays = wanted.contains_key(ends);
            if !stays {
                self.routing.blocked.remove(number);
                commands.push((ends.0, NodeCommand::CloseRoute(*number)));
            }
            stays
        });
        for (ends @ (source, sink), propagation) in wanted {
            let (number, current) = self.routing.routes.entry(ends).or_insert_with(|| {
                let end = match sink {
                    Sink::Node(id) => SinkSlot::Node(id.0.slot),
                    Sink::Listener(id) => SinkSlot::Listener(id.0.slot),
                };
                self.routing.numbers += 1;
                let route = Route::new(self.routing.numbers, end, propagation);
                commands.push((source, NodeCommand::AddRoute(ListEntry::new(route))));
                (self.routing.numbers, propagation)
            });
            if std::mem::replace(current, propagation) != propagation {
                commands.push((source, NodeCommand::SetRoute(*number, propagation)));
            }
        }
        commands.into_iter().for_each(|(source, command)| self.send_to_node(source, command));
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
            self.wake(id, self.tick[1]);
            self.send_to_node(id, command);
        }
    }

    pub(super) fn position_of(&self, sink: Sink) -> Option<Vec3> {
        Some(match sink {
            Sink::Node(id) => self.nodes.get(id).map(|node| node.origin + node.offset)?,
            Sink::Listener(id) => self.listeners.get(id)?.motion.position(),
        })
    }

    /// The lines that walls would matter on now. Those longest without [`Self::set_blocking`] come first.
    pub fn sightlines(&mut self) -> Vec<Sightline> {
        self.update_routes();
        let mut lines = Vec::new();
        let sources = self.live.iter().chain(
            self.candidates
                .nodes()
                .filter(|&&id| self.nodes.get(id).is_some_and(|node| !node.is_listed)),
        );
        for (&(source, sink), (number, features)) in
            sources.flat_map(|&source| self.routes_from(source))
        {
            let looked = || self.routing.blocked.get(number).map_or(-1.0, |last| last.0);
            if features.absorption > 0.0
                && looked() + RECHECK_INTERVAL < self.tick[1]
                && let [Some(from), Some(to)] =
                    [Sink::Node(source), sink].map(|end| self.position_of(end))
            {
                lines.push((looked(), Sightline { source, sink, from, to }));
            }
        }
        lines.sort_by(|a, b| a.0.total_cmp(&b.0));
        lines.into_iter().map(|(_, line)| line).collect()
    }

    /// Says how far walls are in the way: from 0 for not at all, to 1 for no way round.
    pub fn set_blocking(&mut self, line: &Sightline, blocking: f32) {
        let Some(&(number, _)) = self.routing.routes.get(&(line.source, line.sink)) else { return };
        let blocking = if blocking > 0.0 { blocking.min(1.0) } else { 0.0 };
        if self.routing.blocked.insert(number, (self.tick[1], blocking)).map_or(0.0, |last| last.1)
            != blocking
        {
            self.send_to_node(line.source, NodeCommand::BlockRoute(number, blocking));
        }
    }

    fn routes_from(&self, source: NodeId) -> impl Iterator<Item = (&Ends, &(u64, Propagation))> {
        let routes = self.routing.routes.range((source, Sink::Node(NodeId::FIRST))..);
        routes.take_while(move |(ends, _)| ends.0 == source)
    }

    /// The longest travel time from `source` to any of its sinks, in s.
    pub(super) fn longest_delay(&self, source: NodeId) -> f32 {
        let Some(from) = self.nodes.get(source).map(|node| node.motion.position()) else {
            return 0.0;
        };
        let delays =
            self.routes_from(source).filter_map(|(ends, route)| {
                Some(route.1.delay(
                    self.position_of(ends.1)?.distance(from) * self.shared.metres.get() as f32,
                ))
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

//! Keeps an engine connection in step with each `SoundConnection`.

use clangor_engine::{ConnectionId, NodeId, Sink};
use godot::prelude::*;

use super::listeners::Listeners;
use super::physics::Physics;
use super::roster::{Entry, Roster};
use super::sources::Sources;
use super::tick::Tick;
use crate::classes::SoundConnection;

/// The ends of a connection that the engine has, and its name there.
type Made = ((NodeId, Sink), ConnectionId);

#[derive(Default)]
pub struct Connections(Roster<SoundConnection, Option<Made>>);

impl Connections {
    pub fn welcome(&mut self, node: &Gd<Node>) {
        self.0.welcome(node, |_| Some(None));
    }

    pub fn update(
        &mut self,
        sources: &mut Sources,
        physics: &Physics,
        listeners: &Listeners,
        tick: &mut Tick,
    ) {
        self.0.prune(|_, entry| entry.state.iter().for_each(|&(_, id)| tick.engine.disconnect(id)));
        for Entry { node, state, complaint } in self.0.iter_mut() {
            let connection = node.bind();
            complaint.set(node, connection.problem());
            let source = connection.get_source().and_then(|it| sources.id(it.instance_id()));
            let sink = connection.get_sink().map(|it| it.instance_id()).and_then(|it| {
                sources.id(it).map(Sink::Node).or_else(|| listeners.id(it).map(Sink::Listener))
            });
            let (ends, propagation) = (source.zip(sink), connection.propagation());
            if let Some((_, id)) = state.take_if(|(old, _)| Some(*old) != ends) {
                tick.engine.disconnect(id);
            }
            if let Some(ends @ (source, sink)) = ends {
                if let (None, Some(hearer)) = (&state, connection.get_sink()) {
                    // It may have moved in silence.
                    sources.read(hearer.instance_id(), physics, tick);
                }
                let connect = || (ends, tick.engine.connect(source, sink, propagation));
                let &mut (_, id) = state.get_or_insert_with(connect);
                tick.engine.set_propagation(id, propagation);
            }
        }
    }
}

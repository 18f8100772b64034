//! Keeps an engine connection in step with each `SoundConnection`.

use clangor_engine::Sink;
use clangor_engine::driver::ConnectionDriver;
use godot::prelude::*;

use super::listeners::Listeners;
use super::physics::Physics;
use super::sources::Sources;
use super::tick::Tick;
use crate::classes::SoundConnection;
use crate::describe::Describe;
use crate::registry::{Entry, Registry};

#[derive(Default)]
pub struct Connections(Registry<SoundConnection, ConnectionDriver>);

impl Connections {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.0.register(node, |_| Some(ConnectionDriver::default()));
    }

    pub fn update(
        &mut self,
        sources: &mut Sources,
        physics: &Physics,
        listeners: &Listeners,
        tick: &mut Tick,
    ) {
        self.0.prune(|_, entry| entry.state.remove(tick.engine));
        self.0.update_each("this connection", |Entry { node, state, problem_log }| {
            let connection = node.bind();
            problem_log.set(node, connection.problem());
            let source =
                connection.get_source().and_then(|source| sources.id(source.instance_id()));
            let sink = connection.get_sink().map(|sink| sink.instance_id()).and_then(|sink| {
                sources.id(sink).map(Sink::Node).or_else(|| listeners.id(sink).map(Sink::Listener))
            });
            let is_new = state.update(tick.engine, source.zip(sink), connection.description());
            if let Some(sink) = connection.get_sink().filter(|_| is_new) {
                // It may have moved in silence.
                sources.read(sink.instance_id(), physics, tick);
            }
        });
    }
}

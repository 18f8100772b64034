//! Keeps an engine connection in step with its ends and its [`Propagation`].

use crate::{ConnectionId, Engine, NodeId, Propagation, Sink};

/// The ends that the engine has, and its name for the connection.
#[derive(Default)]
pub struct ConnectionDriver(Option<((NodeId, Sink), ConnectionId)>);

impl ConnectionDriver {
    /// Tells the engine what has changed. With no `ends` it is disconnected. Returns whether it has
    /// just been connected.
    pub fn update(
        &mut self,
        engine: &mut Engine,
        ends: Option<(NodeId, Sink)>,
        propagation: Propagation,
    ) -> bool {
        if self.0.is_some_and(|(old, _)| Some(old) != ends) {
            self.remove(engine);
        }
        let Some(ends @ (source, sink)) = ends else { return false };
        let is_new = self.0.is_none();
        let &mut (_, id) =
            self.0.get_or_insert_with(|| (ends, engine.connect(source, sink, propagation)));
        engine.set_propagation(id, propagation);
        is_new
    }

    pub fn remove(&mut self, engine: &mut Engine) {
        if let Some((_, id)) = self.0.take() {
            engine.disconnect(id);
        }
    }
}

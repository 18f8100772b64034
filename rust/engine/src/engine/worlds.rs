//! Worlds: spaces that share coordinates and no sound.

use super::Engine;
use crate::{ListenerId, NodeId, Sink};

impl Engine {
    /// Puts the node in a world, which is any number and 0 at first. Automatic connections and rooms
    /// work within one world. A connection that was asked for crosses, with no walls and no reverb.
    pub fn set_node_world(&mut self, id: NodeId, world: u64) {
        if let Some(node) = self.nodes.get_mut(id).filter(|node| node.world != world) {
            (node.world, self.routing.changed) = (world, true);
            self.drop_courses_from(id);
        }
    }

    /// As [`Self::set_node_world`].
    pub fn set_listener_world(&mut self, id: ListenerId, world: u64) {
        if let Some(listener) = self.listeners.get_mut(id) {
            self.routing.changed |= std::mem::replace(&mut listener.world, world) != world;
        }
    }

    /// 0 for a node that has been removed.
    pub fn node_world(&self, id: NodeId) -> u64 {
        self.world_of(Sink::Node(id))
    }

    pub(super) fn world_of(&self, sink: Sink) -> u64 {
        match sink {
            Sink::Node(id) => self.nodes.get(id).map_or(0, |node| node.world),
            Sink::Listener(id) => self.listeners.get(id).map_or(0, |listener| listener.world),
        }
    }
}

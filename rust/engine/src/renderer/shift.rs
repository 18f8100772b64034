//! Moves listeners, nodes and rooms that have jumped together, so that nothing is heard between them.

use glam::Vec3;

use super::listener::Listener;
use super::node::Node;
use super::route::SinkSlot;

/// It is made at once, on all that is known of their past and future: to them it is only a change of
/// coordinates.
pub(crate) struct Shift {
    pub by: Vec3,
    /// Slots, sorted.
    pub listeners: Vec<usize>,
    pub nodes: Vec<usize>,
    /// The numbers of reverbs, sorted, with where their rooms are now.
    pub reverbs: Vec<(u64, Vec3)>,
}

impl Shift {
    fn has(&self, end: SinkSlot) -> bool {
        match end {
            SinkSlot::Node(slot) => self.nodes.binary_search(&slot).is_ok(),
            SinkSlot::Listener(slot) => self.listeners.binary_search(&slot).is_ok(),
        }
    }

    pub(super) fn apply(
        &self,
        nodes: &mut [Option<Box<Node>>],
        awake: &[usize],
        listeners: &mut [Option<Box<Listener>>],
    ) {
        for (slot, listener) in listeners.iter_mut().enumerate() {
            let Some(listener) = listener else { continue };
            if self.has(SinkSlot::Listener(slot)) {
                listener.trajectory.shift(self.by);
            }
            let mixes = listener.mixes.iter_mut().flatten();
            mixes.for_each(|mix| mix.reverbs.shift(&self.reverbs));
        }
        for &slot in &self.nodes {
            let Some(node) = &mut nodes[slot] else { continue };
            node.trajectory.shift(self.by);
            node.emitter.shift(self.by);
        }
        for &slot in awake {
            let Some(node) = &mut nodes[slot] else { continue };
            node.reverbs.shift(&self.reverbs);
            let has_node = self.has(SinkSlot::Node(slot));
            node.emitter.for_each_route(|route| {
                if has_node {
                    route.shift(self.by);
                }
                route.has_jumped |= has_node != self.has(route.end);
            });
        }
    }
}

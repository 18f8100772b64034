//! Nodes that the game has let go of, and whose sound is still dying away.
//!
//! Such a node stays in the graph under a new id, which its former owner does not know.

use super::Engine;
use super::nodes::NodeEntry;
use crate::NodeId;
use crate::limits::LONGEST_TAIL;
use crate::renderer::NodeCommand;

/// No more nodes than this linger, however many voices there are.
const MOST_LINGERING: usize = 4096;

impl Engine {
    /// Ends the node as [`Self::remove_node`] does, but lets its sound arrive.
    ///
    /// Its insert and its lasting voices fade out at the source. Its body, its effects and its momentary
    /// voices die away where it was, for at most 15 s, and its connections carry that on. Until then it
    /// takes one of the voices, and past that many released nodes the oldest is faded out.
    pub fn release_node(&mut self, id: NodeId) {
        let Some(node) = self.nodes.get(id) else { return };
        if !node.is_live(self.tick[0]) && !self.candidates.has(id) {
            return self.remove_node(id);
        }
        let Some((heir, node)) = self.nodes.rename(id) else { return };
        node.is_released = true;
        if node.is_listed {
            self.live.push(heir);
        }
        self.candidates.rename(id, heir);
        self.routing.rename(id, heir, node.order.1);
        self.rooms.rename(id, heir);
        self.tails.rename(id, heir);
        self.send_to_node(heir, NodeCommand::Release);
        self.lingering.push_back((heir, self.tick[1]));
        if self.lingering.len() > self.settings.max_voices.min(MOST_LINGERING) {
            self.remove_one_lingering();
        }
    }

    /// Removes a released node that has fallen silent, or failing that the oldest.
    fn remove_one_lingering(&mut self) {
        let is_spent = |&(id, _): &(NodeId, f64)| {
            let is_asleep = |node: &NodeEntry| !node.is_awake() && node.starts_by < self.tick[0];
            !self.candidates.has(id) && self.nodes.get(id).is_none_or(is_asleep)
        };
        let spent = self.lingering.iter().position(is_spent);
        self.shared.count_dropped(spent.is_none().into());
        if let Some((id, _)) = self.lingering.remove(spent.unwrap_or(0)) {
            self.remove_node(id);
        }
    }

    /// Removes the released nodes whose sound has all arrived.
    pub(super) fn remove_spent_nodes(&mut self) {
        let (mut lingering, now) = (std::mem::take(&mut self.lingering), self.tick[0]);
        lingering.retain(|&(id, since)| {
            let stays = self.nodes.get(id).is_some_and(|node| {
                let travel = node.history as f64 / f64::from(self.rate());
                (node.is_live(now) || self.candidates.has(id))
                    && now < since + f64::from(LONGEST_TAIL) + travel
            });
            if !stays {
                self.remove_node(id);
            }
            stays
        });
        self.lingering = lingering;
    }
}

//! Hands contacts to the bodies that they make sound.

use glam::Vec3;

use super::Engine;
use super::admission::Candidate;
use crate::renderer::NodeCommand;
use crate::{Body, Contact, NodeId, Support};

impl Engine {
    /// Sounds each side of `contact` that has a node with a body.
    ///
    /// A body voices every impact, and the loudest of a tick's lasting contacts.
    pub fn contact(&mut self, contact: &Contact) {
        let seed = self.random().bits();
        let bodies = contact.sides.each_ref().map(|side| self.body(side.node?));
        let excitations = Body::meet(contact, bodies, seed);
        let candidates = [0, 1].map(|side| {
            let (excitation, time, position) = (excitations[side]?, contact.time, contact.position);
            let forecast = bodies[side]?.forecast(&excitation);
            Some((contact.sides[side].node?, Candidate { time, position, forecast, excitation }))
        });
        candidates
            .into_iter()
            .flatten()
            .for_each(|(id, candidate)| self.add_candidate(id, candidate));
    }

    /// Says what holds the node's body, which damps its modes from now on. It starts out free.
    pub fn set_support(&mut self, id: NodeId, support: Support) {
        let Some(node) = self.nodes.get_mut(id).filter(|node| !node.support.is_like(support))
        else {
            return;
        };
        node.support = support;
        if let Some(decays) = node.body.as_ref().map(|body| body.support_decays(support)) {
            self.send_to_node(id, NodeCommand::SetSupport(decays));
        }
    }

    /// Taps the node's body with a small hard mallet at `speed` m/s, at the start of this tick.
    /// `point` and `normal` are in the body's frame.
    pub fn knock(&mut self, id: NodeId, point: Vec3, normal: Vec3, speed: f32) {
        let Some((body, origin)) =
            self.nodes.get(id).and_then(|node| Some((node.body.as_ref()?, node.origin)))
        else {
            return;
        };
        let mut contact = Contact {
            time: self.tick_start(),
            position: origin,
            ..body.knock(point, normal, speed)
        };
        contact.sides[0].node = Some(id);
        self.contact(&contact);
    }
}

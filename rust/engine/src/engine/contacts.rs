//! Hands contacts to the bodies that they make sound.

use glam::Vec3;

use super::Engine;
use super::admission::Candidate;
use crate::{Contact, Finish, Motion, NodeId, Side};

impl Engine {
    /// Sounds each side of `contact` that has a node with a body.
    ///
    /// A body voices every impact, and the loudest of a tick's lasting contacts.
    pub fn contact(&mut self, contact: &Contact) {
        for side in &contact.sides {
            let Some(id) = side.node else { continue };
            let Some(body) = self.body(id) else { continue };
            let excitation = body.excitation(contact, side);
            let (time, position, forecast) =
                (contact.time, contact.position, body.forecast(&excitation));
            self.add_candidate(id, Candidate { time, position, forecast, excitation });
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
        let finish = body.material().finish();
        let struck = Side { node: Some(id), finish, point, normal, radius: f32::INFINITY };
        let mallet = Side { node: None, finish: Finish::PLAIN, radius: 0.015, ..struck };
        self.contact(&Contact {
            time: self.tick_start(),
            position: origin,
            mass: (1.0 / 0.1 + 1.0 / body.mass()).recip(),
            sides: [struck, mallet],
            motion: Motion::Impact { speed, rebound: None },
        });
    }
}

//! Hands contacts to the bodies that they make sound.

use clangor_dsp::resonator::Excitation;
use glam::Vec3;

use super::{Engine, NodeId};
use crate::message::NodeCommand;
use crate::{Contact, Finish, Motion, Side};

/// A body longer than this, in m, sounds from where it is touched and not from its node.
const LARGE: f32 = 1.0;
/// A contact further than this, in m, from the one before is a new one, and no move of the old.
const ELSEWHERE: f32 = 0.3;
/// No body rings for longer than this, in s.
const LONGEST_RING: f64 = 30.0;

impl Engine {
    /// Sounds each side of `contact` that has a node with a body.
    ///
    /// A body voices every impact, and the loudest of a tick's lasting contacts.
    pub fn contact(&mut self, contact: &Contact) {
        for side in &contact.sides {
            let Some(id) = side.node else { continue };
            let Some(node) = self.nodes.get_mut(id) else { continue };
            let Some(body) = &node.body else { continue };
            let excitation = body.excitation(contact, side);
            let forecast = body.forecast(&excitation);
            if let Excitation::Strike(..) = excitation {
                self.excite(id, contact.time, contact.position, forecast, excitation);
            } else if node.rub.as_ref().is_none_or(|(loudest, ..)| forecast > *loudest) {
                node.rub = Some((forecast, contact.time, contact.position, Box::new(excitation)));
            }
        }
    }

    /// Taps the node's body with a small hard mallet at `speed` m/s, at the start of this tick.
    /// `point` and `normal` are in the body's frame.
    pub fn knock(&mut self, id: NodeId, point: Vec3, normal: Vec3, speed: f32) {
        let Some((body, origin)) =
            self.nodes.get(id).and_then(|n| Some((n.body.as_ref()?, n.origin)))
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

    pub(super) fn excite(
        &mut self,
        id: NodeId,
        time: f64,
        at: Vec3,
        forecast: f32,
        excitation: Excitation,
    ) {
        let Some(node) = self.nodes.get_mut(id) else { return };
        if self.outbox.is_congested() {
            return self.shared.count_dropped();
        }
        node.busy_until = node.busy_until.max(time + LONGEST_RING);
        let large =
            node.body.as_ref().is_some_and(|body| body.shape().size().max_element() > LARGE);
        if large && forecast > node.loudest && at.is_finite() {
            if at.distance(node.mover.position()) > ELSEWHERE {
                node.mover.jump_at(time.min(self.tick[0]));
            }
            (node.offset, node.loudest) = (at - node.origin, forecast);
        }
        self.tell(id, NodeCommand::Excite { time, forecast, excitation });
    }
}

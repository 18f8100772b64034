//! What has happened in the last tick, for those who pass it on.

use std::collections::HashSet;

use clangor_engine::Contact;
use clangor_link::session::event::Tread;
use clangor_physics::{BodyKey, Collision};
use godot::prelude::*;

use super::hands::Hands;
use super::physics::Physics;
use super::sources::Sources;

#[derive(Clone)]
pub struct LoggedContact {
    pub contact: Contact,
    /// The node that voices each side.
    pub nodes: [Option<InstanceId>; 2],
    /// Whether each side is a loose body, and whether either is a hand.
    pub loose: [bool; 2],
    pub by_hand: bool,
}

#[derive(Clone, Default)]
pub struct Entries {
    pub contacts: Vec<LoggedContact>,
    /// Each with its walker and its time.
    pub treads: Vec<(InstanceId, f64, Tread)>,
    /// The walker, the foot, the surface and the strength.
    pub steps: Vec<(InstanceId, &'static str, String, f32)>,
}

#[derive(Default)]
pub struct EventLog {
    /// It is kept only while someone reads it.
    is_read: bool,
    pub entries: Option<Entries>,
    /// The bodies whose contacts another peer reports.
    pub foreign: HashSet<BodyKey>,
    /// Those that another peer holds.
    pub taken: HashSet<BodyKey>,
}

impl EventLog {
    pub fn read(&mut self) -> Entries {
        self.is_read = true;
        self.entries.clone().unwrap_or_default()
    }

    pub(super) fn begin_tick(&mut self) {
        self.entries = std::mem::take(&mut self.is_read).then(Entries::default);
    }

    /// Takes out of `collisions` those that are another peer's, and notes the rest.
    pub(super) fn note(
        &mut self,
        collisions: &mut Vec<Collision>,
        sources: &Sources,
        physics: &Physics,
        hands: &Hands,
    ) {
        if self.entries.is_none() && self.foreign.is_empty() {
            return;
        }
        collisions.retain(|Collision { bodies, contact, .. }| {
            let by_hand = bodies.iter().any(|&body| hands.voicing(body).is_some());
            let loose =
                bodies.map(|body| physics.is_movable(body) && !self.foreign.contains(&body));
            let is_own = by_hand
                || loose.contains(&true)
                || !bodies.iter().any(|body| self.foreign.contains(body));
            if let Some(entries) = self.entries.as_mut().filter(|_| is_own) {
                entries.contacts.push(LoggedContact {
                    contact: *contact,
                    nodes: bodies.map(|body| sources.node_of(body)),
                    loose,
                    by_hand,
                });
            }
            is_own
        });
    }
}

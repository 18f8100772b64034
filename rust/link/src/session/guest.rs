//! What one peer knows of a session, be it the host or not.

use std::collections::{BTreeMap, VecDeque};

use super::error::SessionError;
use super::event::Event;
use super::graph::{Change, Graph, Replica, is_plain};
use super::message::{Attendee, Down, Live, Ownership, Peer, Pose, Up, encode, is_sound};
use crate::voice::Inlet;

/// So many events and refusals can wait for the game.
const MAX_QUEUED: usize = 1024;
/// An edit is split into parts of about this many bytes.
const EDIT_CHUNK_BYTES: usize = 6000;

#[derive(Default)]
pub struct Guest {
    /// This peer's number, once the host has admitted it.
    pub id: Option<Peer>,
    pub replica: Replica,
    pub attendees: Vec<Attendee>,
    pub owners: BTreeMap<String, Ownership>,
    /// Each performer's latest head and hands, with their time.
    pub bodies: BTreeMap<Peer, (f64, [Option<Pose>; 3])>,
    pub events: VecDeque<(Peer, f64, Box<Event>)>,
    /// Where each performer's voice goes.
    pub voices: BTreeMap<Peer, Inlet>,
    pub view: Option<(Pose, f32)>,
    /// Who was refused, and why.
    pub refusals: Vec<(Peer, String)>,
    pub outbox: Vec<Up>,
    edits: u64,
}

impl Guest {
    pub(super) fn new(is_host: bool) -> Self {
        Self { replica: Replica::new(is_host), ..Self::default() }
    }

    pub(super) fn refuse(&mut self, peer: Peer, reason: String) {
        self.refusals.extend((self.refusals.len() < MAX_QUEUED).then_some((peer, reason)));
    }

    /// A host is trusted no further than any other peer. An error ends the session.
    pub fn handle(&mut self, message: Down) -> Result<(), String> {
        self.receive(message).map_err(|error| error.to_string())
    }

    pub(super) fn receive(&mut self, message: Down) -> Result<(), SessionError> {
        let is_here = |peer: &Peer| self.attendees.iter().any(|attendee| attendee.peer == *peer);
        match message {
            Down::Change(change) => {
                self.replica.try_confirm(&change).map_err(SessionError::FaultyScene)?
            }
            Down::Welcome(id) => self.id = Some(id),
            Down::Done(number, refusal) => {
                self.replica.answered(number);
                refusal.into_iter().for_each(|reason| self.refuse(self.id.unwrap_or(0), reason));
            }
            Down::Owner(path, Some(owner))
                if is_plain(&path) && self.owners.len() < 8 * MAX_QUEUED =>
            {
                self.owners.insert(path, owner);
            }
            Down::Owner(path, _) => {
                self.owners.remove(&path);
            }
            Down::Attendees(all) => {
                self.attendees = all
                    .into_iter()
                    .filter(|attendee| attendee.name.len() <= 128 && attendee.latency.is_finite())
                    .take(256)
                    .collect();
                self.bodies
                    .retain(|peer, _| self.attendees.iter().any(|attendee| attendee.peer == *peer));
            }
            Down::Live(peer, live) if !live.is_valid() || !is_here(&peer) => {}
            Down::Live(peer, Live::Body(time, parts)) => {
                if self.bodies.get(&peer).is_none_or(|old| old.0 < time) {
                    self.bodies.insert(peer, (time, parts));
                }
            }
            Down::Live(peer, Live::Event(time, event)) => {
                self.events.drain(..usize::from(self.events.len() >= MAX_QUEUED));
                self.events.push_back((peer, time, event));
            }
            Down::Live(peer, Live::Voice(frame)) => {
                self.voices.get_mut(&peer).into_iter().for_each(|inlet| inlet.push(&frame))
            }
            Down::View(pose, angle) => {
                self.view =
                    (is_sound(&pose) && (1.0..=179.0).contains(&angle)).then_some((pose, angle))
            }
            Down::Ping(time) => self.outbox.push(Up::Pong(time)),
            Down::Farewell(reason) => {
                return Err(SessionError::Dismissed(reason.chars().take(200).collect()));
            }
        }
        Ok(())
    }

    /// Whether edits are still waiting to be sent. Call [`Self::synchronise`] only once they are not.
    pub fn is_behind(&self) -> bool {
        self.outbox.iter().any(|message| matches!(message, Up::Edit { .. }))
    }

    /// Tells the host how `nodes` have changed. Returns what to do to them in turn.
    pub fn synchronise(&mut self, nodes: Graph) -> Vec<Change> {
        let mut changes = self.replica.observe(nodes).into_iter().peekable();
        while changes.peek().is_some() {
            let mut size = 0;
            let mut fits = |change: &Change| {
                size += encode(change).len();
                size <= EDIT_CHUNK_BYTES
            };
            let changes = Vec::from_iter(
                changes.next().into_iter().chain(std::iter::from_fn(|| changes.next_if(&mut fits))),
            );
            self.edits += 1;
            self.replica.await_answer(&changes, self.edits);
            self.outbox.push(Up::Edit { number: self.edits, changes });
        }
        self.replica.corrections()
    }

    /// The time from `peer` to here, through the host, in s. For this peer itself, to the host.
    pub fn latency(&self, peer: Peer) -> f32 {
        self.attendees
            .iter()
            .filter(|attendee| attendee.peer == peer || Some(attendee.peer) == self.id)
            .map(|attendee| attendee.latency)
            .sum()
    }
}

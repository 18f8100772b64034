//! Sends commands to the renderer. What does not fit in the ring waits in the backlog.

use std::sync::Arc;

use rtrb::{Producer, PushError};

use super::backlog::{Backlog, Recipient};
use crate::renderer::Command;
use crate::stats::Shared;

/// The engine's end of the command ring.
pub(super) struct Outbox {
    ring: Producer<Command>,
    backlog: Backlog,
}

impl Outbox {
    pub fn new(ring: Producer<Command>, shared: Arc<Shared>) -> Self {
        Self { ring, backlog: Backlog::new(shared) }
    }

    /// Whether a command would have to wait. Contacts are dropped then, and moves held back.
    pub fn is_congested(&self) -> bool {
        !self.backlog.is_empty() || self.ring.is_full()
    }

    pub fn send(&mut self, command: Command) {
        if !self.backlog.is_empty() {
            self.backlog.push(command);
        } else if let Err(PushError::Full(command)) = self.ring.push(command) {
            self.backlog.push(command);
        }
    }

    /// Takes back a node or listener that the renderer has not been told of yet, with all that was
    /// sent to it. Returns whether it could, in which case the slot is free.
    pub fn cancel(&mut self, recipient: Recipient) -> bool {
        self.backlog.cancel(recipient)
    }

    /// Moves as much of the backlog into the ring as fits.
    pub fn flush(&mut self) {
        while let Ok(room) = self.ring.write_chunk_uninit(1)
            && let Some(command) = self.backlog.pop()
        {
            room.fill_from_iter([command]);
        }
    }
}

//! Sends commands to the renderer.

use std::collections::VecDeque;

use rtrb::{Producer, PushError};

use crate::renderer::Command;

/// The engine's end of the command ring. What does not fit waits, in order.
pub(crate) struct Outbox {
    ring: Producer<Command>,
    backlog: VecDeque<Command>,
}

impl Outbox {
    pub fn new(ring: Producer<Command>) -> Self {
        Self { ring, backlog: VecDeque::new() }
    }

    /// Whether a command would have to wait. Events are dropped then, and poses held back.
    pub fn is_congested(&self) -> bool {
        !self.backlog.is_empty() || self.ring.is_full()
    }

    pub fn send(&mut self, command: Command) {
        if self.is_congested() {
            self.backlog.push_back(command);
        } else if let Err(PushError::Full(command)) = self.ring.push(command) {
            self.backlog.push_back(command);
        }
    }

    pub fn flush(&mut self) {
        while let Some(command) = self.backlog.pop_front() {
            if let Err(PushError::Full(command)) = self.ring.push(command) {
                return self.backlog.push_front(command);
            }
        }
        self.backlog.shrink_to_fit();
    }
}

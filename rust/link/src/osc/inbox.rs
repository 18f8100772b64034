//! The bounded queue in which messages wait for a tick, or for their time tags.

use std::collections::VecDeque;
use std::time::{Duration, SystemTime};

use super::packet::{Argument, Message, PacketError};

/// So many bytes can wait for the next tick, and as many again for their time tags.
const CAPACITY: usize = 1 << 20;
/// A time tag may be this far ahead at most.
const MAX_LEAD: Duration = Duration::from_secs(600);

/// Why a packet is dropped.
#[derive(Debug, thiserror::Error)]
pub(super) enum InboxError {
    #[error(transparent)]
    Malformed(#[from] PacketError),
    #[error("its time tag is over ten minutes ahead")]
    TooFarAhead,
    #[error("they come faster than they can be carried out")]
    Full,
}

#[derive(Default)]
pub(super) struct Inbox {
    /// The messages of each packet that are to be carried out at once.
    ready: VecDeque<Vec<Message>>,
    ready_bytes: usize,
    /// The messages that wait for their time tags, earliest first.
    scheduled: VecDeque<Message>,
    scheduled_bytes: usize,
}

/// Returns roughly the memory that `messages` take, in bytes.
fn size_of_messages(messages: &[Message]) -> usize {
    let argument_size = |argument: &Argument| match argument {
        Argument::Text(text) => 24 + text.len(),
        Argument::Number(_) => 24,
    };
    let message_size = |message: &Message| {
        96 + message.address.len() + message.arguments.iter().map(argument_size).sum::<usize>()
    };
    messages.iter().map(message_size).sum()
}

impl Inbox {
    /// Queues all the messages of one packet, or none of them.
    pub fn push(&mut self, messages: Vec<Message>) -> Result<(), InboxError> {
        let now = SystemTime::now();
        let (scheduled, ready): (Vec<_>, Vec<_>) =
            messages.into_iter().partition(|message| message.due > Some(now));
        if scheduled.iter().any(|message| message.due > Some(now + MAX_LEAD)) {
            return Err(InboxError::TooFarAhead);
        }
        let ready_bytes = self.ready_bytes + size_of_messages(&ready);
        let scheduled_bytes = self.scheduled_bytes + size_of_messages(&scheduled);
        if ready_bytes.max(scheduled_bytes) > CAPACITY {
            return Err(InboxError::Full);
        }
        (self.ready_bytes, self.scheduled_bytes) = (ready_bytes, scheduled_bytes);
        if !ready.is_empty() {
            self.ready.push_back(ready);
        }
        for message in scheduled {
            let index = self.scheduled.partition_point(|queued| queued.due <= message.due);
            self.scheduled.insert(index, message);
        }
        Ok(())
    }

    /// Takes the next messages that belong together, and whose time has come.
    pub fn pop_bundle(&mut self) -> Option<Vec<Message>> {
        let earliest = self.scheduled.front().map(|message| message.due);
        if let Some(due) = earliest.filter(|&due| due <= Some(SystemTime::now())) {
            let count = self.scheduled.partition_point(|message| message.due <= due);
            let bundle = Vec::from_iter(self.scheduled.drain(..count));
            self.scheduled_bytes -= size_of_messages(&bundle);
            return Some(bundle);
        }
        self.ready.pop_front().inspect(|bundle| self.ready_bytes -= size_of_messages(bundle))
    }
}

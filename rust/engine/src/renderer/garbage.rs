//! Memory that the audio thread is done with, on its way back to be freed on the game thread.

use std::any::Any;

use rtrb::{Producer, PushError};

/// From the renderer to the engine, to be dropped there.
pub(crate) enum Garbage {
    /// Its slot is free again.
    Node(usize, #[expect(dead_code)] Box<dyn Any + Send>),
    Listener(usize, #[expect(dead_code)] Box<dyn Any + Send>),
    Memory(#[expect(dead_code)] Box<dyn Any + Send>),
}

/// The renderer's end of the ring that takes memory back.
pub(crate) struct GarbageQueue(pub Producer<Garbage>);

impl GarbageQueue {
    /// Whoever is about to discard something asks this first, and otherwise keeps it for now.
    pub fn has_room(&self) -> bool {
        !self.0.is_full()
    }

    pub fn push(&mut self, garbage: Garbage) {
        if let Err(PushError::Full(garbage)) = self.0.push(garbage) {
            // Not reached, given `has_room`. A leak does less harm than a free on this thread.
            std::mem::forget(garbage);
        }
    }

    pub fn discard(&mut self, memory: Option<Box<impl Any + Send>>) {
        if let Some(memory) = memory {
            self.push(Garbage::Memory(memory));
        }
    }
}

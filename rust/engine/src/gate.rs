//! Pausing and stopping a voice from another thread, without a click.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const FADE_BLOCKS: u32 = 4;

/// What the game thread asks for.
#[derive(Debug, Default)]
pub(crate) struct Switches {
    pub stopped: AtomicBool,
    pub paused: AtomicBool,
}

/// How far the voice has faded in, in blocks.
pub(crate) struct Gate(u32);

impl Gate {
    pub const OPEN: Self = Self(FADE_BLOCKS);
    pub const SHUT: Self = Self(0);

    /// Moves on by a block. Returns the gains at its start and end, and whether it is stopped.
    pub fn advance(&mut self, switches: &Switches) -> ([f32; 2], bool) {
        let (stopped, from) = (switches.stopped.load(Relaxed), self.0);
        let silent = stopped || switches.paused.load(Relaxed);
        self.0 = if silent { from.saturating_sub(1) } else { FADE_BLOCKS.min(from + 1) };
        ([from as f32 / FADE_BLOCKS as f32, self.0 as f32 / FADE_BLOCKS as f32], stopped)
    }
}

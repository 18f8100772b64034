//! Sounds that a node plays until they end.

use clangor_dsp::Block;

/// A sound that is built on the game thread and then played on the audio thread.
pub trait Voice: Send {
    /// Adds the next block to `output`, and returns whether there is more to come.
    ///
    /// It must not allocate, free, lock or log.
    fn render(&mut self, output: &mut Block) -> bool;

    /// Says at which of the renderer's frames it will start.
    fn begin(&mut self, _frame: u64) {}

    /// Asks it to start so many `frames` into its first block. One that returns false is delayed by
    /// that much, which costs a copy of every block.
    fn start_late(&mut self, _frames: usize) -> bool {
        false
    }

    /// Whether it belongs to one moment, and is better left out than played late.
    fn is_momentary(&self) -> bool {
        true
    }
}

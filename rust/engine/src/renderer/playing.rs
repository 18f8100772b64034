//! A voice that starts at an exact sample.

use clangor_dsp::{BLOCK, Block, mix};

use crate::Voice;

pub(crate) struct Playing {
    voice: Box<dyn Voice>,
    /// Frames until it starts. What is left under a block stays as its offset.
    wait: usize,
    /// The voice's last block, whose end is still to be played.
    last: Block,
    ended: bool,
}

impl Playing {
    pub fn new(voice: Box<dyn Voice>) -> Self {
        Self { voice, wait: 0, last: [0.0; BLOCK], ended: false }
    }

    /// Starts it after `wait` frames. With none it is overdue; returns whether it plays all the same.
    pub(super) fn schedule(&mut self, wait: Option<usize>, now: u64) -> bool {
        self.wait = wait.unwrap_or(0);
        self.voice.begin(now + self.wait as u64);
        self.ended = wait.is_none() && self.voice.is_momentary();
        !self.ended
    }

    /// Adds the next block to `output`, and returns whether there is more to come.
    pub(super) fn render(&mut self, output: &mut Block) -> bool {
        if self.wait >= BLOCK {
            self.wait -= BLOCK;
            return true;
        }
        mix(output, &self.last[BLOCK - self.wait..]);
        self.last.fill(0.0);
        if self.ended {
            return false;
        }
        self.ended = !self.voice.render(&mut self.last);
        if !clangor_dsp::peak(&self.last).is_finite() {
            self.last.fill(0.0);
            self.ended = true;
        }
        mix(&mut output[self.wait..], &self.last);
        true
    }
}

//! A voice that starts at an exact sample.

use clangor_dsp::{BLOCK, Block, Offset};

use super::fault::catch_panic;
use crate::Voice;

pub(crate) struct ScheduledVoice {
    voice: Box<dyn Voice>,
    /// Frames until it starts. What is left under a block stays as its offset.
    wait: usize,
    offset: Offset,
    ended: bool,
}

impl ScheduledVoice {
    pub fn new(voice: Box<dyn Voice>) -> Self {
        Self { voice, wait: 0, offset: Offset::default(), ended: false }
    }

    pub fn is_momentary(&self) -> bool {
        self.voice.is_momentary()
    }

    pub(super) fn prefetch(&self) {
        clangor_dsp::prefetch(&*self.voice);
    }

    /// Starts it after `wait` frames. With none it is overdue; returns whether it plays all the same.
    pub(super) fn schedule(&mut self, wait: Option<usize>, now: u64) -> bool {
        self.wait = wait.unwrap_or(0);
        self.voice.begin(now + self.wait as u64);
        if self.voice.start_late(self.wait % BLOCK) {
            self.wait -= self.wait % BLOCK;
        }
        self.ended = wait.is_none() && self.voice.is_momentary();
        !self.ended
    }

    /// Adds the next block to `output`, and returns whether there is more to come.
    pub(super) fn render(&mut self, output: &mut Block) -> bool {
        if self.wait >= BLOCK {
            self.wait -= BLOCK;
            return true;
        }
        let had_ended = self.ended;
        self.ended = self.offset.mix(self.wait, output, |block| {
            !had_ended && catch_panic(|| self.voice.render(block)) == Some(true)
        }) != Some(true);
        !had_ended
    }
}

//! A voice that starts at an exact sample.

use clangor_dsp::{BLOCK, Block, Offset, mix_ramped};

use super::context::{FADE_BLOCKS, countdown};
use super::fault::catch_panic;
use crate::Voice;

pub(crate) struct ScheduledVoice {
    voice: Box<dyn Voice>,
    /// Frames until it starts. What is left under a block stays as its offset.
    wait: usize,
    offset: Offset,
    ended: bool,
    /// Blocks left until it has faded out.
    fading: Option<u32>,
}

impl ScheduledVoice {
    pub fn new(voice: Box<dyn Voice>) -> Self {
        Self { voice, wait: 0, offset: Offset::default(), ended: false, fading: None }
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

    /// Fades it out, unless it is momentary.
    pub(super) fn release(&mut self) {
        if !self.is_momentary() {
            self.fading = Some(if self.wait >= BLOCK { 0 } else { FADE_BLOCKS });
        }
    }

    /// Adds the next block to `output`, and returns whether there is more to come.
    pub(super) fn render(&mut self, output: &mut Block) -> bool {
        let Some(blocks) = &mut self.fading else { return self.play(output) };
        let ([from, to], mut block) = (countdown(blocks, FADE_BLOCKS), [0.0; BLOCK]);
        let has_more = from > 0.0 && self.play(&mut block);
        mix_ramped(output, &block, from, to);
        has_more
    }

    fn play(&mut self, output: &mut Block) -> bool {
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

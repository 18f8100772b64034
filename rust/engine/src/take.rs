//! Voices rendered dry and at once, outside any scene.

use clangor_dsp::BLOCK;

use crate::Voice;

/// No take is longer than this, in s.
const LONGEST: usize = 30;
/// A take ends when it is this far under its peak (−80 dB).
const TAIL: f32 = 1e-4;

/// One knock or step.
#[derive(Default)]
pub struct Take(pub Vec<f32>);

impl Take {
    /// Mixes in all of `voice`, from `start` seconds on.
    pub fn add(&mut self, start: f64, mut voice: Box<dyn Voice>, rate: u32) {
        let (mut at, mut more) = ((start * f64::from(rate)).round() as usize, true);
        let end = at + LONGEST * rate as usize;
        while more && at < end {
            self.0.resize(self.0.len().max(at + BLOCK), 0.0);
            more = voice.render(self.0[at..].first_chunk_mut().expect("it was just made room for"));
            at += BLOCK;
        }
    }

    /// Cuts off the end that is too faint to matter.
    pub fn trim(&mut self) {
        let floor = TAIL * clangor_dsp::peak(&self.0);
        self.0.truncate(
            self.0.iter().rposition(|sample| sample.abs() > floor).map_or(0, |last| last + 1),
        );
    }
}

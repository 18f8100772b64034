//! The audio half of a connection: a gliding tap on its source's past.

use clangor_dsp::BLOCK;
use clangor_dsp::binaural::Arrival;
use glam::Vec3;

use super::{FADE_BLOCKS, Frame, Listener, Node, Past};
use crate::Propagation;

/// A delay that changes faster than this, in samples per sample (about 170 m/s), is crossfaded.
/// Gliding would chirp.
const FASTEST_GLIDE: f32 = 0.5;

/// A route's sink, by its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Node(usize),
    Listener(usize),
}

pub(crate) struct Route {
    pub(super) id: u64,
    pub(super) end: End,
    pub(super) wanted: Propagation,
    propagation: Propagation,
    /// From 0 to [`FADE_BLOCKS`].
    fade: u32,
    pub(super) closing: bool,
    /// At the end of the last block, unless the source was asleep.
    arrival: Option<Arrival>,
}

impl Route {
    pub fn new(id: u64, end: End, propagation: Propagation) -> Self {
        Self { id, end, wanted: propagation, propagation, fade: 0, closing: false, arrival: None }
    }

    /// Skips all fading and gliding, for a source that is silent.
    pub(super) fn settle(&mut self) {
        self.fade = if self.closing { 0 } else { FADE_BLOCKS };
        (self.propagation, self.arrival) = (self.wanted, None);
    }

    pub(super) fn advance(&mut self, frame: &Frame) {
        self.fade =
            if self.closing { self.fade.saturating_sub(1) } else { FADE_BLOCKS.min(self.fade + 1) };
        self.propagation.approach(&self.wanted, frame.smoothing);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.closing && self.fade == 0
    }

    /// The gain at the end of the last block.
    pub(super) fn gain(&self) -> f32 {
        self.arrival.map_or(1.0, |arrival| arrival.gain)
    }

    pub(super) fn feed_listener(
        &mut self,
        past: &Past,
        jumped: bool,
        sink: &mut Listener,
        frame: &Frame,
    ) {
        let (mut to, offset) = self.aim(past, sink.track.position(), frame);
        to.ears = sink.binaural.hrtf().ears_near(sink.rotation.conjugate() * offset);
        self.glide(to, jumped || sink.jumped, |from, to| sink.binaural.add(&past.line, from, to));
    }

    /// `late` says that the sink has already rendered this block, as in a cycle.
    pub(super) fn feed_node(
        &mut self,
        past: &Past,
        jumped: bool,
        sink: &mut Node,
        late: bool,
        frame: &Frame,
    ) {
        let (mut to, _) = self.aim(past, sink.position(), frame);
        if late {
            to.delay = (to.delay - BLOCK as f32).max(0.0);
        }
        self.glide(to, jumped, |from, to| {
            let mut block = [0.0; BLOCK];
            past.line.read(from.delay, to.delay, &mut block);
            clangor_dsp::ramp(&mut block, from.gain, to.gain);
            sink.hear(&block);
        });
    }

    /// How the sound arrives at `sink` at the end of this block, and from where.
    fn aim(&self, past: &Past, sink: Vec3, frame: &Frame) -> (Arrival, Vec3) {
        // What arrives now left the source one travel time ago, from where the source was then.
        let (mut delay, mut offset) = (self.arrival.map_or(0.0, |last| last.delay), Vec3::ZERO);
        for _ in 0..2 {
            offset = past.place_before(delay) - sink;
            delay = self.propagation.delay(offset.length()) * frame.rate;
        }
        let gain = self.propagation.gain(offset.length()) * self.fade as f32 / FADE_BLOCKS as f32;
        (Arrival { delay, gain, ..Arrival::default() }, offset)
    }

    fn glide(&mut self, to: Arrival, jumped: bool, mut add: impl FnMut(&Arrival, &Arrival)) {
        let silent = |arrival: &Arrival| Arrival { gain: 0.0, ..*arrival };
        match &self.arrival {
            None if self.fade < FADE_BLOCKS => add(&silent(&to), &to),
            None => add(&to, &to),
            Some(from)
                if jumped || (to.delay - from.delay).abs() > FASTEST_GLIDE * BLOCK as f32 =>
            {
                add(from, &silent(from));
                add(&silent(&to), &to);
            }
            Some(from) => add(from, &to),
        }
        self.arrival = Some(to);
    }
}

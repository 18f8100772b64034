//! Samples in memory, played through a node.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use clangor_dsp::{BLOCK, Block, cubic, mix_ramped};

use crate::Voice;
use crate::gate::{Gate, Switches};
use crate::stats::AtomicFloat;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Repeat {
    Once,
    Loop,
    /// A loop of this many frames that has been running since the renderer started, and so is in
    /// step with every other. The samples are cut, or filled with silence, to that length.
    Locked(f64),
}

impl Repeat {
    /// A locked loop of `seconds`. Rounding it takes out the error of a decimal fraction.
    pub fn locked(seconds: f32, rate: u32) -> Self {
        Self::Locked((f64::from(seconds) * f64::from(rate) * 16.0).round() / 16.0)
    }
}

#[derive(Debug, Default)]
struct Controls {
    speed: AtomicFloat,
    switches: Switches,
    /// In frames.
    position: AtomicFloat,
}

/// Controls a clip that is playing. Dropping this fades the clip out.
#[derive(Debug)]
pub struct Clip(Arc<Controls>);

impl Clip {
    /// `samples` are finite, mono and at the engine's rate.
    pub fn new(samples: Arc<[f32]>, repeat: Repeat) -> (Self, Box<dyn Voice>) {
        let controls = Arc::new(Controls::default());
        controls.speed.set(1.0);
        // A locked loop starts in its middle.
        let gate = if matches!(repeat, Repeat::Locked(_)) { Gate::SHUT } else { Gate::OPEN };
        (
            Self(controls.clone()),
            Box::new(ClipVoice { samples, repeat, controls, position: 0.0, late: 0, gate }),
        )
    }

    /// Scales speed and pitch, unless it is locked.
    pub fn set_speed(&self, speed: f32) {
        if speed.is_finite() {
            self.0.speed.set(speed.clamp(0.0, 16.0).into());
        }
    }

    /// A locked loop keeps its place in time while it is silent.
    pub fn set_paused(&self, paused: bool) {
        self.0.switches.paused.store(paused, Relaxed);
    }

    /// In frames.
    pub fn position(&self) -> f64 {
        self.0.position.get()
    }
}

impl Drop for Clip {
    fn drop(&mut self) {
        self.0.switches.stopped.store(true, Relaxed);
    }
}

struct ClipVoice {
    samples: Arc<[f32]>,
    repeat: Repeat,
    controls: Arc<Controls>,
    position: f64,
    /// The frames of silence before it, in the next block.
    late: usize,
    gate: Gate,
}

impl Voice for ClipVoice {
    fn begin(&mut self, frame: u64) {
        if let Repeat::Locked(length) = self.repeat {
            self.position = frame as f64 % length.max(1.0);
        }
    }

    /// A locked loop's fade has to start with it.
    fn start_late(&mut self, frames: usize) -> bool {
        let is_able = !matches!(self.repeat, Repeat::Locked(_));
        self.late = if is_able { frames } else { 0 };
        is_able
    }

    fn render(&mut self, output: &mut Block) -> bool {
        let ([from, to], stopped) = self.gate.advance(&self.controls.switches);
        let own_speed = if from + to == 0.0 { 0.0 } else { self.controls.speed.get() };
        let (length, speed) = match self.repeat {
            Repeat::Once => (f64::INFINITY, own_speed),
            Repeat::Loop => (self.samples.len().max(1) as f64, own_speed),
            Repeat::Locked(length) => (length.max(1.0), 1.0),
        };
        let start = self.position as usize;
        let whole = self.samples.get(start..).and_then(<[f32]>::first_chunk);
        match whole.filter(|_| {
            self.late == 0
                && speed == 1.0
                && start as f64 == self.position
                && self.position + BLOCK as f64 <= length
        }) {
            Some(block) => {
                mix_ramped(output, block, from, to);
                self.position =
                    Some(self.position + BLOCK as f64).filter(|it| *it < length).unwrap_or(0.0);
            }
            None => mix_ramped(output, &self.resample(length, speed), from, to),
        }
        self.controls.position.set(self.position);
        let ended = self.repeat == Repeat::Once && self.position > self.samples.len() as f64 + 1.0;
        !(ended || (stopped && to == 0.0))
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

impl ClipVoice {
    fn resample(&mut self, length: f64, speed: f64) -> Block {
        let mut block = [0.0; BLOCK];
        for sample in &mut block[std::mem::take(&mut self.late)..] {
            let index = self.position as isize;
            let at = |index: isize| {
                let wrapped = if self.repeat == Repeat::Loop {
                    index.rem_euclid(length as isize)
                } else {
                    index
                };
                self.samples.get(wrapped as usize).copied().unwrap_or(0.0)
            };
            let inside =
                self.samples.get((index - 1) as usize..).and_then(<[f32]>::first_chunk).copied();
            let points =
                inside.unwrap_or_else(|| [at(index - 1), at(index), at(index + 1), at(index + 2)]);
            *sample = cubic(points, (self.position - index as f64) as f32);
            self.position += speed;
            if self.position >= length {
                self.position %= length;
            }
        }
        block
    }
}

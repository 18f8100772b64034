//! Samples in memory, played through a node.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use clangor_dsp::{BLOCK, Block, cubic, mix_ramped};

use crate::gate::{Gate, Switches};
use crate::stats::AtomicFloat;
use crate::{Voice, Worker};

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
    /// Empty until they are decoded. Reading this never waits.
    samples: OnceLock<Arc<[f32]>>,
}

/// Controls a clip that is playing. Dropping this fades the clip out.
#[derive(Debug)]
pub struct Clip(Arc<Controls>);

impl Clip {
    /// `samples` are finite, mono and at the engine's rate.
    pub fn new(samples: Arc<[f32]>, repeat: Repeat) -> (Self, Box<dyn Voice>) {
        Self::decoded_by(&Worker::immediate(), move || samples, repeat)
    }

    /// As [`Self::new`], for samples that `worker` has yet to `decode`. Until then it is silent. A
    /// locked loop keeps its place in time meanwhile, and any other starts late.
    pub fn decoded_by(
        worker: &Worker,
        decode: impl FnOnce() -> Arc<[f32]> + Send + 'static,
        repeat: Repeat,
    ) -> (Self, Box<dyn Voice>) {
        let controls = Arc::new(Controls::default());
        controls.speed.set(1.0);
        let shared = controls.clone();
        worker.spawn(move || {
            if !shared.switches.stopped.load(Relaxed) {
                shared.samples.get_or_init(decode);
            }
        });
        // A locked loop starts in its middle.
        let gate = if matches!(repeat, Repeat::Locked(_)) { Gate::SHUT } else { Gate::OPEN };
        let voice = ClipVoice {
            controls: controls.clone(),
            cursor: Cursor { repeat, position: 0.0, late: 0 },
            gate,
        };
        (Self(controls), Box::new(voice))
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
    controls: Arc<Controls>,
    cursor: Cursor,
    gate: Gate,
}

/// Where a clip is being read.
struct Cursor {
    repeat: Repeat,
    position: f64,
    /// The frames of silence before it, in the next block.
    late: usize,
}

impl Voice for ClipVoice {
    fn begin(&mut self, frame: u64) {
        if let Repeat::Locked(length) = self.cursor.repeat {
            self.cursor.position = frame as f64 % length.max(1.0);
        }
        if self.controls.switches.paused.load(Relaxed) {
            self.gate = Gate::SHUT;
        }
    }

    /// A locked loop's fade has to start with it.
    fn start_late(&mut self, frames: usize) -> bool {
        let is_able = !matches!(self.cursor.repeat, Repeat::Locked(_));
        self.cursor.late = if is_able { frames } else { 0 };
        is_able
    }

    fn render(&mut self, output: &mut Block) -> bool {
        let Self { controls, cursor, gate } = self;
        let Some(samples) = controls.samples.get() else {
            if let Repeat::Locked(length) = cursor.repeat {
                cursor.position = (cursor.position + BLOCK as f64) % length.max(1.0);
            }
            return !controls.switches.stopped.load(Relaxed);
        };
        let ([from, to], stopped) = gate.advance(&controls.switches);
        let own_speed = if from + to == 0.0 { 0.0 } else { controls.speed.get() };
        let (length, speed) = match cursor.repeat {
            Repeat::Once => (f64::INFINITY, own_speed),
            Repeat::Loop => (samples.len().max(1) as f64, own_speed),
            Repeat::Locked(length) => (length.max(1.0), 1.0),
        };
        let (start, end) = (cursor.position as usize, cursor.position + BLOCK as f64);
        let is_plain =
            cursor.late == 0 && speed == 1.0 && start as f64 == cursor.position && end <= length;
        match samples.get(start..).and_then(<[f32]>::first_chunk).filter(|_| is_plain) {
            Some(block) => {
                mix_ramped(output, block, from, to);
                cursor.position = if end < length { end } else { 0.0 };
            }
            None => mix_ramped(output, &cursor.resample(samples, length, speed), from, to),
        }
        controls.position.set(cursor.position);
        let ended = cursor.repeat == Repeat::Once && cursor.position > samples.len() as f64 + 1.0;
        !(ended || (stopped && to == 0.0))
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

impl Cursor {
    fn resample(&mut self, samples: &[f32], length: f64, speed: f64) -> Block {
        let mut block = [0.0; BLOCK];
        for sample in &mut block[std::mem::take(&mut self.late)..] {
            let index = self.position as isize;
            let at = |index: isize| {
                let wrapped = if self.repeat == Repeat::Loop {
                    index.rem_euclid(length as isize)
                } else {
                    index
                };
                samples.get(wrapped as usize).copied().unwrap_or(0.0)
            };
            let inside =
                samples.get((index - 1) as usize..).and_then(<[f32]>::first_chunk).copied();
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

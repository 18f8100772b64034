//! Samples in memory, played through a node.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clangor_dsp::{BLOCK, Block, cubic, mix_ramped};

use crate::Voice;
use crate::stats::AtomicFloat;

/// A start in the middle, a pause and a stop fade over this many blocks.
const FADE_BLOCKS: u32 = 4;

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
    paused: AtomicBool,
    stopped: AtomicBool,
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
        let fade = if matches!(repeat, Repeat::Locked(_)) { 0 } else { FADE_BLOCKS };
        (
            Self(controls.clone()),
            Box::new(ClipVoice { samples, repeat, controls, position: 0.0, fade }),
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
        self.0.paused.store(paused, Relaxed);
    }

    /// In frames.
    pub fn position(&self) -> f64 {
        self.0.position.get()
    }
}

impl Drop for Clip {
    fn drop(&mut self) {
        self.0.stopped.store(true, Relaxed);
    }
}

struct ClipVoice {
    samples: Arc<[f32]>,
    repeat: Repeat,
    controls: Arc<Controls>,
    position: f64,
    fade: u32,
}

impl Voice for ClipVoice {
    fn begin(&mut self, frame: u64) {
        if let Repeat::Locked(length) = self.repeat {
            self.position = frame as f64 % length.max(1.0);
        }
    }

    fn render(&mut self, output: &mut Block) -> bool {
        let (stopped, from) = (self.controls.stopped.load(Relaxed), self.fade);
        let silent = stopped || self.controls.paused.load(Relaxed);
        self.fade = if silent { from.saturating_sub(1) } else { FADE_BLOCKS.min(from + 1) };
        let own_speed = if from + self.fade == 0 { 0.0 } else { self.controls.speed.get() };
        let (length, speed) = match self.repeat {
            Repeat::Once => (f64::INFINITY, own_speed),
            Repeat::Loop => (self.samples.len().max(1) as f64, own_speed),
            Repeat::Locked(length) => (length.max(1.0), 1.0),
        };
        let mut block = [0.0; BLOCK];
        for sample in &mut block {
            let at = |step: isize| {
                let index = self.position as isize + step;
                let wrapped = if self.repeat == Repeat::Loop {
                    index.rem_euclid(length as isize)
                } else {
                    index
                };
                self.samples.get(wrapped as usize).copied().unwrap_or(0.0)
            };
            *sample = cubic([-1, 0, 1, 2].map(at), self.position.fract() as f32);
            self.position += speed;
            if self.position >= length {
                self.position %= length;
            }
        }
        self.controls.position.set(self.position);
        let [from, to] = [from, self.fade].map(|fade| fade as f32 / FADE_BLOCKS as f32);
        mix_ramped(output, &block, from, to);
        let ended = self.repeat == Repeat::Once && self.position > self.samples.len() as f64 + 1.0;
        !(ended || (stopped && self.fade == 0))
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

//! Sums what the listeners hear of each bus into the output, through the master gain and the limiter.

use clangor_dsp::BLOCK;
use clangor_dsp::limiter::Limiter;

use super::bus::{Bus, BusCommand};
use super::context::BlockContext;
use super::garbage::GarbageQueue;
use super::listener::Listener;
use crate::limits::MAX_BUSES;

/// One block of interleaved frames, and the limiter that they go through.
struct Sum {
    frames: Box<[f32]>,
    limiter: Limiter,
}

impl Sum {
    /// Applies a gain that goes on from `gain` by `step` a frame, and the limiter. Returns the last gain.
    fn finish(&mut self, mut gain: f32, step: f32) -> f32 {
        for frame in self.frames.chunks_exact_mut(self.frames.len() / BLOCK) {
            gain += step;
            frame.iter_mut().for_each(|sample| *sample *= gain);
        }
        self.limiter.process(&mut self.frames);
        gain
    }
}

pub(super) struct Mixer {
    buses: Box<[Bus]>,
    /// No bus from this slot on has been used.
    used: usize,
    master_gain: f32,
    /// What is heard of one bus.
    scratch: Box<[f32]>,
    output: Sum,
    /// The output as it would be with no bus diverted. It is made only while one is.
    whole: Sum,
    is_diverting: bool,
}

impl Mixer {
    pub fn new(channels: usize, rate: f32) -> Self {
        let frames = || vec![0.0; channels * BLOCK].into();
        let sum = || Sum { frames: frames(), limiter: Limiter::new(channels, rate) };
        Self {
            buses: (0..MAX_BUSES).map(|_| Bus::new()).collect(),
            used: 1,
            master_gain: 1.0,
            scratch: frames(),
            output: sum(),
            whole: sum(),
            is_diverting: false,
        }
    }

    /// Discards at most one thing. A bus is mixed from its first command on.
    pub fn apply(&mut self, slot: usize, command: BusCommand, garbage: &mut GarbageQueue) {
        self.used = self.used.max(slot + 1);
        self.buses[slot].apply(command, garbage);
    }

    /// The last block, interleaved.
    pub fn output(&self) -> &[f32] {
        &self.output.frames
    }

    /// The same with the buses that are diverted.
    pub fn recorded(&self) -> &[f32] {
        if self.is_diverting { &self.whole.frames } else { &self.output.frames }
    }

    pub fn render(
        &mut self,
        listeners: &mut [Option<Box<Listener>>],
        master_gain: f32,
        context: &BlockContext,
        garbage: &mut GarbageQueue,
    ) {
        let (from, gap) = (self.master_gain, master_gain - self.master_gain);
        let change = if gap.abs() < 1e-4 { gap } else { context.smoothing * gap };
        let buses = &mut self.buses[..self.used];
        let has_taps = buses.iter().any(Bus::has_tap);
        self.output.frames.fill(0.0);
        if has_taps {
            self.whole.frames.fill(0.0);
        }
        for (slot, bus) in buses.iter_mut().enumerate() {
            bus.advance(context.smoothing, garbage);
            self.scratch.fill(0.0);
            for listener in listeners.iter_mut().flatten() {
                bus.is_heard |=
                    listener.render(slot, bus.gain, &mut self.scratch, context, garbage);
            }
            let whole = has_taps.then_some(&mut *self.whole.frames);
            bus.deliver(&self.scratch, [from, from + change], &mut self.output.frames, whole);
        }
        self.is_diverting = buses.iter().any(Bus::is_off_output);
        let step = change / BLOCK as f32;
        if has_taps {
            self.whole.finish(from, step);
        }
        let reached = self.output.finish(from, step);
        self.master_gain = if gap.abs() < 1e-4 { master_gain } else { reached };
    }
}

//! Samples from another thread, played through a node.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use clangor_dsp::{BLOCK, Block};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::Voice;
use crate::gate::{Gate, Switches};

/// A stream with room for `capacity` mono samples at the engine's rate.
pub fn stream(capacity: usize) -> (StreamWriter, Box<dyn Voice>) {
    let (producer, consumer) = RingBuffer::new(capacity);
    let switches = Arc::new(Switches::default());
    let voice =
        StreamVoice { samples: consumer, switches: switches.clone(), late: 0, gate: Gate::OPEN };
    (StreamWriter { samples: producer, switches }, Box::new(voice))
}

/// The feeding end. Dropping it lets what was written play out.
#[derive(Debug)]
pub struct StreamWriter {
    samples: Producer<f32>,
    switches: Arc<Switches>,
}

impl StreamWriter {
    /// How many samples can be written now.
    pub fn room(&self) -> usize {
        self.samples.slots()
    }

    /// How many samples have been written and not yet played.
    pub fn waiting(&self) -> usize {
        self.samples.buffer().capacity() - self.room()
    }

    /// Whether all that was written has been played, or never will be.
    pub fn is_drained(&self) -> bool {
        self.waiting() == 0 || self.samples.is_abandoned()
    }

    /// Appends as many of `samples` as there is room for.
    pub fn write(&mut self, samples: impl IntoIterator<Item = f32>) {
        if let Ok(chunk) = self.samples.write_chunk_uninit(self.room()) {
            chunk.fill_from_iter(
                samples.into_iter().map(|sample| if sample.is_finite() { sample } else { 0.0 }),
            );
        }
    }

    /// Fades out and holds the place, or fades back in.
    pub fn set_paused(&self, paused: bool) {
        self.switches.paused.store(paused, Relaxed);
    }

    /// Fades out, and ends the voice.
    pub fn stop(self) {
        self.switches.stopped.store(true, Relaxed);
    }
}

struct StreamVoice {
    samples: Consumer<f32>,
    switches: Arc<Switches>,
    /// The frames of silence before it, in the next block.
    late: usize,
    gate: Gate,
}

impl Voice for StreamVoice {
    fn begin(&mut self, _frame: u64) {
        if self.switches.paused.load(Relaxed) {
            self.gate = Gate::SHUT;
        }
    }

    fn start_late(&mut self, frames: usize) -> bool {
        self.late = frames;
        true
    }

    fn render(&mut self, output: &mut Block) -> bool {
        let ended = self.samples.is_abandoned();
        let ([from, to], stopped) = self.gate.advance(&self.switches);
        if from + to == 0.0 {
            return !(stopped || ended);
        }
        let mut block = [0.0; BLOCK];
        let room = &mut block[std::mem::take(&mut self.late)..];
        if let Ok(chunk) = self.samples.read_chunk(self.samples.slots().min(room.len())) {
            let (first, second) = chunk.as_slices();
            room[..first.len()].copy_from_slice(first);
            room[first.len()..][..second.len()].copy_from_slice(second);
            chunk.commit_all();
        }
        clangor_dsp::mix_ramped(output, &block, from, to);
        !(ended && self.samples.is_empty())
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

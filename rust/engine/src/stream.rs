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
    let voice = StreamVoice { samples: consumer, switches: switches.clone(), gate: Gate::OPEN };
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
            chunk.fill_from_iter(samples);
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
    gate: Gate,
}

impl Voice for StreamVoice {
    fn render(&mut self, output: &mut Block) -> bool {
        let ended = self.samples.is_abandoned();
        let ([from, to], stopped) = self.gate.advance(&self.switches);
        if from + to == 0.0 {
            return !(stopped || ended);
        }
        let mut block = [0.0; BLOCK];
        if let Ok(chunk) = self.samples.read_chunk(self.samples.slots().min(BLOCK)) {
            for (sample, next) in block.iter_mut().zip(chunk) {
                *sample = if next.is_finite() { next } else { 0.0 };
            }
        }
        clangor_dsp::mix_ramped(output, &block, from, to);
        !(ended && self.samples.is_empty())
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

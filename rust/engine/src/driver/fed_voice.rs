//! The audio thread's end of a stream that is decoded ahead.
//!
//! What is waiting was decoded at the pitch of its time. After a change of pitch it is resampled
//! here, so that the change is heard at once.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clangor_dsp::{BLOCK, Block, cubic, mix_ramped};
use rtrb::Consumer;

use crate::Voice;
use crate::gate::{Gate, Switches};
use crate::stats::AtomicFloat;

/// How fast the read position creeps back to a whole sample, as a share of the speed: a third of
/// a cent.
const CREEP: f32 = 2e-4;

/// A run of samples that were decoded together.
#[derive(Clone, Copy, Default)]
pub(super) struct Piece {
    pub frames: usize,
    pub pitch: f32,
    /// Where in the stream it starts and ends, in s.
    pub span: [f64; 2],
}

/// What the game, the feeder and the voice tell each other.
#[derive(Default)]
pub(super) struct Controls {
    pub switches: Switches,
    pub pitch: AtomicFloat,
    /// Where in the stream the voice is, in s.
    pub position: AtomicFloat,
    /// How many frames it has played, each times the pitch that it was decoded at.
    pub played: AtomicFloat,
    /// Whether the last piece has been written, and whether it has been played or never will be.
    pub is_complete: AtomicBool,
    pub is_over: AtomicBool,
}

pub(super) struct FedVoice {
    samples: Consumer<f32>,
    pieces: Consumer<Piece>,
    controls: Arc<Controls>,
    gate: Gate,
    /// The frames of silence before it, in the next block.
    late: usize,
    /// The piece that is playing, and how many of its frames have been.
    piece: Piece,
    taken: usize,
    played: f64,
    /// The last sample that was taken, and how far past the next one the read position is.
    previous: f32,
    phase: f32,
}

impl FedVoice {
    pub fn new(samples: Consumer<f32>, pieces: Consumer<Piece>, controls: Arc<Controls>) -> Self {
        let (late, piece, taken, played, previous, phase) = Default::default();
        let gate = Gate::OPEN;
        Self { samples, pieces, controls, gate, late, piece, taken, played, previous, phase }
    }

    /// Fills the start of `output` from the current piece. Returns how many frames that gave.
    fn read_piece(&mut self, output: &mut [f32], pitch: f32) -> usize {
        // A piece is announced only when its samples are there.
        let Ok(chunk) = self.samples.read_chunk(self.samples.slots()) else { return 0 };
        let (first, second) = chunk.as_slices();
        let at = |index: usize| {
            first.get(index).or_else(|| second.get(index - first.len())).copied().unwrap_or(0.0)
        };
        let (left, speed) = (self.piece.frames - self.taken, pitch / self.piece.pitch);
        let (mut read, mut written) = (0, 0);
        if speed == 1.0 && self.phase == 0.0 {
            read = left.min(output.len());
            let (head, tail) = output[..read].split_at_mut(read.min(first.len()));
            head.copy_from_slice(&first[..head.len()]);
            tail.copy_from_slice(&second[..tail.len()]);
            written = read;
        } else {
            while read < left && written < output.len() {
                if self.phase >= 1.0 {
                    (read, self.phase) = (read + 1, self.phase - 1.0);
                    continue;
                }
                let before = read.checked_sub(1).map_or(self.previous, at);
                output[written] = cubic([before, at(read), at(read + 1), at(read + 2)], self.phase);
                written += 1;
                if speed == 1.0 {
                    (read, self.phase) = (read + 1, (self.phase - CREEP).max(0.0));
                } else {
                    self.phase += speed;
                }
            }
        }
        self.previous = read.checked_sub(1).map_or(self.previous, at);
        chunk.commit(read);
        self.taken += read;
        self.played += read as f64 * f64::from(self.piece.pitch);
        written
    }

    fn read(&mut self, mut output: &mut [f32]) {
        let pitch = self.controls.pitch.get() as f32;
        while !output.is_empty() {
            if self.taken == self.piece.frames {
                let Ok(next) = self.pieces.pop() else { break };
                (self.piece, self.taken) = (next, 0);
            }
            let written = self.read_piece(output, pitch);
            output = &mut output[written..];
        }
        if let Piece { frames: 1.., span: [start, end], .. } = self.piece {
            let share = self.taken as f64 / self.piece.frames as f64;
            self.controls.position.set(start + share * (end - start));
        }
        self.controls.played.set(self.played);
    }
}

impl Voice for FedVoice {
    fn begin(&mut self, _frame: u64) {
        if self.controls.switches.paused.load(Ordering::Relaxed) {
            self.gate = Gate::SHUT;
        }
    }

    fn start_late(&mut self, frames: usize) -> bool {
        self.late = frames;
        true
    }

    fn render(&mut self, output: &mut Block) -> bool {
        let is_complete = self.controls.is_complete.load(Ordering::Acquire);
        let ([from, to], is_stopped) = self.gate.advance(&self.controls.switches);
        if from + to == 0.0 {
            return !is_stopped;
        }
        let (mut block, late) = ([0.0; BLOCK], std::mem::take(&mut self.late));
        self.read(&mut block[late..]);
        mix_ramped(output, &block, from, to);
        let is_over = is_complete && self.samples.is_empty();
        self.controls.is_over.store(is_over, Ordering::Relaxed);
        !is_over
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

impl Drop for FedVoice {
    fn drop(&mut self) {
        self.controls.is_over.store(true, Ordering::Relaxed);
    }
}

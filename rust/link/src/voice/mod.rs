//! Live sound as Opus, in frames of 5 ms at 48 kHz.

mod playout;

use clangor_dsp::Block;
use clangor_dsp::resampler::Resampler;
use clangor_engine::Effect;
use opus_rs::{Application, OpusEncoder};
use rtrb::{Consumer, Producer, RingBuffer};
use serde::{Deserialize, Serialize};

pub use self::playout::{Health, Inlet, playout};

const RATE: u32 = 48_000;
/// The length of a frame, in samples.
pub const FRAME: usize = 240;
/// The lowest and the highest bitrate, in bits a second.
pub const BITRATES: [u32; 2] = [24_000, 256_000];
/// A frame at the highest bitrate, in bytes.
const MAX_FRAME_BYTES: usize = 160;
/// The first byte of every frame says: CELT, full band, 5 ms, mono, one frame (RFC 6716, section 3.1).
const HEADER: u8 = 29 << 3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub number: u32,
    pub bytes: Vec<u8>,
}

impl Frame {
    /// Only what an [`Encoder`] could have made gets to a decoder.
    pub fn is_valid(&self) -> bool {
        (3..=MAX_FRAME_BYTES).contains(&self.bytes.len()) && self.bytes[0] == HEADER
    }
}

pub struct Encoder {
    opus: OpusEncoder,
    resampler: Resampler,
    waiting: Vec<f32>,
    number: u32,
}

impl Encoder {
    pub fn new(bitrate: u32) -> Self {
        let mut opus = OpusEncoder::new(RATE as i32, 1, Application::RestrictedLowDelay)
            .expect("these settings are valid");
        (opus.bitrate_bps, opus.use_cbr) = (bitrate.clamp(BITRATES[0], BITRATES[1]) as i32, true);
        // Each frame then leans less on the one before.
        opus.packet_loss_perc = 10;
        Self { opus, resampler: Resampler::default(), waiting: Vec::new(), number: 0 }
    }

    /// The frames that `samples`, at `rate`, complete.
    pub fn encode(&mut self, samples: impl IntoIterator<Item = f32>, rate: u32) -> Vec<Frame> {
        self.resampler.process(samples, rate as f32 / RATE as f32, |sample| {
            self.waiting.push(sample.clamp(-1.0, 1.0))
        });
        let (mut frames, mut bytes) = (Vec::new(), [0; MAX_FRAME_BYTES]);
        for samples in self.waiting.chunks_exact(FRAME) {
            self.number = self.number.wrapping_add(1);
            let length = self.opus.encode(samples, FRAME, &mut bytes).ok();
            frames.extend(
                length.map(|length| Frame { number: self.number, bytes: bytes[..length].into() }),
            );
        }
        self.waiting.drain(..self.waiting.len() / FRAME * FRAME);
        frames
    }
}

/// An effect that copies what passes through it to another thread, with room for `capacity` samples.
pub fn tap(capacity: usize) -> (Box<dyn Effect>, Consumer<f32>) {
    let (ring, samples) = RingBuffer::new(capacity);
    (Box::new(Tap(ring)), samples)
}

struct Tap(Producer<f32>);

impl Effect for Tap {
    fn process(&mut self, block: &mut Block) {
        if let Ok(chunk) = self.0.write_chunk_uninit(block.len()) {
            chunk.fill_from_iter(*block);
        }
    }
}

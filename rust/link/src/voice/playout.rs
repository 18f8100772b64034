//! The receiving end: a jitter buffer and a decoder, both on the audio thread.
//!
//! A frame's transit is when it came less when it belongs, in samples at 48 kHz. The delay follows
//! the transit that all but the latest few frames stay under: by holding or skipping a frame when it
//! is far off, and otherwise by playing a little fast or slow, which also makes up for clock drift.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use clangor_dsp::resampler::Resampler;
use clangor_dsp::{BLOCK, Block};
use clangor_engine::Voice;
use opus_rs::OpusDecoder;
use rtrb::{Consumer, Producer, RingBuffer};

use super::{FRAME, Frame, MAX_FRAME_BYTES, RATE};

/// How many frames can wait (0.64 s), and how many transits are remembered (2 s).
const SLOTS: usize = 128;
const TRANSIT_HISTORY: usize = 400;
/// The share of frames that may be too late.
const LATE_SHARE: f64 = 0.015;
/// The delay is this much longer than the transits call for, in samples.
const MARGIN: f64 = 48.0;
/// The pitch is bent by at most this (3.5 cents), and by that when the delay is a frame off.
const MAX_PITCH_BEND: f64 = 0.002;
/// After so many frames with none to play, the sender has stopped.
const MAX_MISSING_FRAMES: u32 = 40;
/// A frame is skipped no more often than once in so many.
const SKIP_EVERY: u32 = 10;

#[derive(Clone, Copy)]
struct Packet {
    number: u32,
    length: usize,
    bytes: [u8; MAX_FRAME_BYTES],
}

#[derive(Debug, Default)]
pub struct Health {
    /// Frames that were played, and those that had to be made up.
    pub played: AtomicU64,
    pub concealed: AtomicU64,
    /// How long a frame of middling transit waits, in µs.
    pub buffered: AtomicU32,
}

/// Dropping this ends the voice.
pub struct Inlet {
    ring: Producer<Packet>,
    pub health: Arc<Health>,
}

impl Inlet {
    pub fn push(&mut self, frame: &Frame) {
        if frame.is_valid() {
            let mut packet = Packet {
                number: frame.number,
                length: frame.bytes.len(),
                bytes: [0; MAX_FRAME_BYTES],
            };
            packet.bytes[..packet.length].copy_from_slice(&frame.bytes);
            let _ = self.ring.push(packet);
        }
    }
}

/// A voice for an engine at `rate`, and where its frames go in.
pub fn playout(rate: u32) -> (Inlet, Box<dyn Voice>) {
    let ((ring, arrivals), health) = (RingBuffer::new(SLOTS), Arc::<Health>::default());
    let playout = Playout {
        arrivals,
        slots: vec![None; SLOTS].into(),
        transits: VecDeque::with_capacity(TRANSIT_HISTORY),
        sorted: Vec::with_capacity(TRANSIT_HISTORY),
        opus: OpusDecoder::new(RATE as i32, 1).expect("these settings are valid"),
        resampler: Resampler::default(),
        ready: VecDeque::with_capacity(8 * FRAME + BLOCK),
        step: f64::from(RATE) / f64::from(rate),
        clock: 0.0,
        next: None,
        target: 0.0,
        missing_frames: 0,
        since_skip: 0,
        health: health.clone(),
    };
    (Inlet { ring, health }, Box::new(playout))
}

struct Playout {
    arrivals: Consumer<Packet>,
    slots: Box<[Option<Packet>]>,
    transits: VecDeque<f64>,
    sorted: Vec<f64>,
    opus: OpusDecoder,
    resampler: Resampler,
    /// The decoded samples that wait to be played, at the engine's rate.
    ready: VecDeque<f32>,
    /// Samples at 48 kHz for each of the engine's.
    step: f64,
    clock: f64,
    /// The frame to play next, while a sender is sending.
    next: Option<i64>,
    /// The delay that is wanted.
    target: f64,
    missing_frames: u32,
    since_skip: u32,
    health: Arc<Health>,
}

impl Playout {
    fn receive_frames(&mut self) {
        let mut has_new_frames = false;
        while let Ok(packet) = self.arrivals.pop() {
            let ahead = |next: i64| i64::from(packet.number.wrapping_sub(next as u32) as i32);
            let next =
                self.next.filter(|&next| ahead(next).abs() < SLOTS as i64).unwrap_or_else(|| {
                    self.transits.clear();
                    self.slots.fill(None);
                    self.missing_frames = 0;
                    packet.number.into()
                });
            if self.transits.len() == TRANSIT_HISTORY {
                self.transits.pop_front();
            }
            self.transits.push_back(self.clock - ((next + ahead(next)) * FRAME as i64) as f64);
            self.slots[packet.number as usize % SLOTS] = Some(packet);
            (self.next, has_new_frames) = (Some(next), true);
        }
        if has_new_frames {
            self.sorted.clear();
            self.sorted.extend(&self.transits);
            let last = (self.sorted.len() - 1) as f64;
            let [usual, slow] = [0.5, 1.0 - LATE_SHARE].map(|share| {
                *self
                    .sorted
                    .select_nth_unstable_by((share * last).round() as usize, f64::total_cmp)
                    .1
            });
            // A frame is decoded at the start of the block in which its first sample falls.
            self.target = slow + BLOCK as f64 * self.step + MARGIN;
            self.health
                .buffered
                .store(((self.target - usual) * 1e6 / f64::from(RATE)) as u32, Relaxed);
        }
    }

    /// Decodes frame `number`, or makes one up. Returns whether it was there.
    fn decode(&mut self, number: Option<i64>, samples: &mut [f32; FRAME]) -> bool {
        let slot =
            number.map(|number| (number as u32, &mut self.slots[number as u32 as usize % SLOTS]));
        let packet = slot.and_then(|(number, slot)| slot.take_if(|packet| packet.number == number));
        let decoded = packet.is_some_and(|packet| {
            self.opus.decode(&packet.bytes[..packet.length], FRAME, samples).is_ok()
        });
        if !decoded && self.opus.decode(&[], FRAME, samples).is_err() {
            samples.fill(0.0);
        }
        if decoded { &self.health.played } else { &self.health.concealed }.fetch_add(1, Relaxed);
        decoded
    }

    fn refill(&mut self, mut next: i64) {
        let position = (next * FRAME as i64) as f64 - self.ready.len() as f64 * self.step;
        let excess = (self.clock - position - self.target) / FRAME as f64;
        let (mut samples, is_due) = ([0.0; FRAME], excess > -0.5);
        let is_real = self.decode(is_due.then_some(next), &mut samples);
        next += i64::from(is_due);
        self.since_skip = self.since_skip.saturating_add(1);
        if excess > 1.0 && self.since_skip >= SKIP_EVERY {
            let mut after = [0.0; FRAME];
            self.decode(Some(next), &mut after);
            for (at, (sample, after)) in samples.iter_mut().zip(after).enumerate() {
                *sample += (after - *sample) * at as f32 / FRAME as f32;
            }
            (next, self.since_skip) = (next + 1, 0);
        }
        self.missing_frames = if is_real { 0 } else { self.missing_frames + u32::from(is_due) };
        self.next = (self.missing_frames < MAX_MISSING_FRAMES).then_some(next);
        let step = self.step * (1.0 + MAX_PITCH_BEND * excess.clamp(-1.0, 1.0));
        self.resampler.process(samples, step as f32, |sample| self.ready.push_back(sample));
    }
}

impl Voice for Playout {
    fn render(&mut self, output: &mut Block) -> bool {
        self.receive_frames();
        while let Some(next) = self.next.filter(|_| self.ready.len() < BLOCK) {
            self.refill(next);
        }
        output
            .iter_mut()
            .for_each(|sample| *sample += self.ready.pop_front().unwrap_or(0.0).clamp(-4.0, 4.0));
        self.clock += BLOCK as f64 * self.step;
        !self.arrivals.is_abandoned()
    }

    fn is_momentary(&self) -> bool {
        false
    }
}

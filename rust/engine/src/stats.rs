//! Single values that the two threads share: each has one writer, and only the latest counts.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// How the renderer is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stats {
    /// Nodes that are sounding.
    pub voices: u32,
    /// The share of real time that rendering takes.
    pub load: f32,
    /// Times that the device ran dry. Those within a quarter of a second count as one.
    pub underruns: u64,
    /// How many frames are rendered ahead for the device, or 0 without one.
    pub buffer: u32,
    /// The most frames that have lately been asked for at once, by any output.
    pub burst: u32,
    /// Sounds that were left out or cut short: late, over the voice budget, or not physical.
    pub dropped: u64,
    /// Jobs that the [`Worker`](crate::Worker) has yet to finish, and levels whose acoustics are not ready.
    pub pending: u32,
}

#[derive(Debug, Default)]
pub(crate) struct AtomicFloat(AtomicU64);

impl AtomicFloat {
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    pub fn set(&self, value: f64) {
        self.0.store(value.to_bits(), Relaxed);
    }
}

#[derive(Debug, Default)]
pub(crate) struct Shared {
    /// When the engine's current tick began, in s.
    pub tick_start: AtomicFloat,
    pub master_gain: AtomicFloat,
    /// The length of one of the world's units.
    pub metres: AtomicFloat,
    pub voices: AtomicU32,
    pub load: AtomicFloat,
    pub underruns: AtomicU64,
    pub buffer: AtomicU32,
    /// The loudspeakers that the first channels are for, as a WAV file's mask.
    pub speakers: AtomicU32,
    dropped: AtomicU64,
    burst: AtomicU32,
}

/// Measures how far ahead of the wall clock an output asks. Godot's mixer fills a device's buffer
/// with several calls in a row, so the length of one call does not tell.
#[derive(Debug, Default)]
pub(crate) struct BurstMeter {
    last_call: Option<Instant>,
    /// In frames.
    lead: f32,
    peak: f32,
}

impl BurstMeter {
    /// In s.
    const HALF_LIFE: f32 = 4.0;

    pub fn note(&mut self, now: Instant, frames: usize, rate: f32, shared: &Shared) {
        let elapsed = self.last_call.replace(now).map_or(0.0, |last| (now - last).as_secs_f32());
        // The lead drains a little too fast, so that a device's drift does not add up.
        self.lead = (self.lead - 1.1 * rate * elapsed).max(0.0) + frames as f32;
        self.peak = self.lead.max(self.peak * (-elapsed / Self::HALF_LIFE).exp2());
        shared.burst.store(self.peak.min(rate / 2.0) as u32, Relaxed);
    }
}

impl Shared {
    pub fn count_dropped(&self, count: usize) {
        self.dropped.fetch_add(count as u64, Relaxed);
    }

    pub fn stats(&self) -> Stats {
        Stats {
            voices: self.voices.load(Relaxed),
            load: self.load.get() as f32,
            underruns: self.underruns.load(Relaxed),
            buffer: self.buffer.load(Relaxed),
            burst: self.burst.load(Relaxed),
            dropped: self.dropped.load(Relaxed),
            pending: 0,
        }
    }
}

//! Single values that the two threads share: each has one writer, and only the latest counts.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

/// How the renderer is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stats {
    /// Nodes that are sounding.
    pub voices: u32,
    /// The share of real time that rendering takes.
    pub load: f32,
    /// Times that the device ran dry. Those within a quarter of a second count as one.
    pub underruns: u64,
    /// How many frames the device takes at a time, or 0 without one.
    pub buffer: u32,
    /// Sounds that were left out or cut short: late, over the voice budget, or not physical.
    pub dropped: u64,
    /// Jobs that the [`Worker`](crate::Worker) has yet to finish.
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
    dropped: AtomicU64,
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
            dropped: self.dropped.load(Relaxed),
            pending: 0,
        }
    }
}

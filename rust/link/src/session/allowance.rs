//! How fast a guest may send.

use std::time::Instant;

/// A host takes so many bytes a second from each guest, and four seconds' worth at once.
const RATE: f32 = 500_000.0;
/// A packet counts as at least so many bytes.
const LEAST: usize = 200;

pub struct Allowance {
    /// In bytes a second, and in bytes.
    rate: f32,
    most: f32,
    left: f32,
    counted: Instant,
}

impl Allowance {
    /// What a host takes of a guest's packets.
    pub fn of_packets(now: Instant) -> Self {
        Self { rate: RATE, most: 4.0 * RATE, left: 4.0 * RATE, counted: now }
    }

    /// What a guest gives its edits. The rest is for its voice and contacts, and for a link that
    /// holds packets up and then delivers them together.
    pub fn of_edits(now: Instant) -> Self {
        Self { rate: RATE / 2.0, most: RATE, left: RATE, counted: now }
    }

    /// Returns false, and spends nothing, if too little is left.
    pub fn spend(&mut self, bytes: usize, now: Instant) -> bool {
        let earned = self.rate * (now - std::mem::replace(&mut self.counted, now)).as_secs_f32();
        let (left, cost) = ((self.left + earned).min(self.most), bytes.max(LEAST) as f32);
        self.left = if cost <= left { left - cost } else { left };
        cost <= left
    }
}

//! A token bucket, which limits how fast a guest may send.

use std::time::Instant;

/// A host takes so many bytes a second from each guest, and four seconds' worth at once.
const BYTES_PER_SECOND: f32 = 500_000.0;
/// A packet counts as at least so many bytes.
const MIN_PACKET_COST: usize = 200;

pub struct RateLimit {
    /// How fast the bucket fills, in bytes a second.
    rate: f32,
    /// How much it holds, in bytes.
    burst: f32,
    left: f32,
    last_refill: Instant,
}

impl RateLimit {
    /// What a host takes of a guest's packets.
    pub fn for_packets(now: Instant) -> Self {
        Self {
            rate: BYTES_PER_SECOND,
            burst: 4.0 * BYTES_PER_SECOND,
            left: 4.0 * BYTES_PER_SECOND,
            last_refill: now,
        }
    }

    /// What a guest gives its edits. The rest is for its voice and contacts, and for a link that
    /// holds packets up and then delivers them together.
    pub fn for_edits(now: Instant) -> Self {
        Self {
            rate: BYTES_PER_SECOND / 2.0,
            burst: BYTES_PER_SECOND,
            left: BYTES_PER_SECOND,
            last_refill: now,
        }
    }

    /// Returns false, and spends nothing, if too little is left.
    pub fn spend(&mut self, bytes: usize, now: Instant) -> bool {
        let earned =
            self.rate * (now - std::mem::replace(&mut self.last_refill, now)).as_secs_f32();
        let (left, cost) =
            ((self.left + earned).min(self.burst), bytes.max(MIN_PACKET_COST) as f32);
        self.left = if cost <= left { left - cost } else { left };
        cost <= left
    }
}

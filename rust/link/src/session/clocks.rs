//! Puts other peers' events on this peer's clock.

use std::collections::BTreeMap;

use super::message::Peer;

/// An event that is this much later than the quickest, in s, is left out.
const MAX_LATENESS: f64 = 0.25;
/// The clocks drift, and a route can get slower, so each tick forgets this much, in s.
const DRIFT_PER_TICK: f64 = 1e-4;

/// For each peer, the least that our clock has been ahead of its events, in s.
#[derive(Default)]
pub struct Clocks(BTreeMap<Peer, f64>);

impl Clocks {
    pub fn forget(&mut self, peer: Peer) {
        self.0.remove(&peer);
    }

    /// Call this in every tick. Returns the `events` that are still in time, with our times for theirs.
    pub fn convert<T>(&mut self, events: Vec<(Peer, f64, T)>, now: f64) -> Vec<(Peer, f64, T)> {
        self.0.values_mut().for_each(|offset| *offset += DRIFT_PER_TICK);
        for (peer, sent, _) in &events {
            let offset = self.0.entry(*peer).or_insert(f64::INFINITY);
            *offset = offset.min(now - sent);
        }
        let timely = events.into_iter().filter_map(|(peer, sent, event)| {
            let offset = self.0.get_mut(&peer)?;
            if now - sent - *offset > MAX_LATENESS {
                // After a stall of the sender's, the next is in time again.
                *offset = now - sent;
                return None;
            }
            Some((peer, (sent + *offset).min(now + MAX_LATENESS), event))
        });
        timely.collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jitter_leaves_the_rhythm_alone_and_a_stall_costs_one_event() {
        let mut clocks = Clocks::default();
        let mut hear =
            |sent, now| clocks.convert(vec![(2, sent, ())], now).pop().map(|(_, time, ())| time);
        assert_eq!(hear(100.0, 5.0), Some(5.0));
        assert!(hear(100.5, 5.54).is_some_and(|time| (time - 5.5).abs() < 1e-3));
        assert_eq!(hear(101.0, 8.0), None);
        assert_eq!(hear(101.5, 8.5), Some(8.5));
    }
}

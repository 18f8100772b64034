//! Messages to and from one other peer.

use std::time::Instant;

use serde::de::DeserializeOwned;

use super::Departure;
use super::message::{Peer, decode};
use super::secure::{Key, Lane, Secure};

/// How many bytes of messages go in one packet of each lane. A fast one fits any network unsplit.
const FULL: [usize; 2] = [12_000, 1100];

pub struct Channel {
    secure: Secure,
    /// For each lane, the packets that are being filled.
    waiting: [Vec<Vec<u8>>; 2],
}

impl Channel {
    pub fn new(key: &Key, is_client: bool, now: Instant) -> Result<Self, String> {
        Ok(Self { secure: Secure::new(key, is_client, now)?, waiting: Default::default() })
    }

    pub fn is_ready(&self) -> bool {
        self.secure.is_ready()
    }

    pub fn post(&mut self, lane: Lane, message: &[u8]) {
        let packets = &mut self.waiting[lane as usize];
        match packets
            .last_mut()
            .filter(|packet| packet.len() + message.len() <= FULL[lane as usize])
        {
            Some(packet) => packet.extend(message),
            None => packets.push(message.into()),
        }
    }

    pub fn read<T: DeserializeOwned>(&mut self, packet: &[u8]) -> Result<Vec<T>, String> {
        decode(&self.secure.open(packet)?.concat())
    }

    pub fn flush(&mut self, to: Peer, departures: &mut Vec<Departure>) -> Result<(), String> {
        for lane in
            [Lane::Fast, Lane::Reliable].into_iter().take(if self.is_ready() { 2 } else { 0 })
        {
            self.waiting[lane as usize]
                .drain(..)
                .try_for_each(|packet| self.secure.seal(lane, &packet))?;
        }
        departures.extend(
            self.secure
                .packets
                .drain(..)
                .map(|(bytes, is_reliable)| Departure::Packet(to, bytes, is_reliable)),
        );
        Ok(())
    }
}

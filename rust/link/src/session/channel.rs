//! Messages to and from one other peer.

use std::time::Instant;

use serde::de::DeserializeOwned;

use super::encryption::{Encryption, Key, Lane};
use super::error::SessionError;
use super::message::{Peer, parse};
use super::transport::Departure;

/// How many bytes of messages go in one packet of each lane. An unreliable one fits any network unsplit.
const PACKET_BYTES: [usize; 2] = [12_000, 1100];

pub struct Channel {
    encryption: Encryption,
    /// For each lane, the packets that are being filled.
    waiting: [Vec<Vec<u8>>; 2],
}

impl Channel {
    pub fn new(key: &Key, is_client: bool, now: Instant) -> Result<Self, SessionError> {
        Ok(Self { encryption: Encryption::new(key, is_client, now)?, waiting: Default::default() })
    }

    pub fn is_ready(&self) -> bool {
        self.encryption.is_ready()
    }

    pub fn post(&mut self, lane: Lane, message: &[u8]) {
        let packets = &mut self.waiting[lane as usize];
        match packets
            .last_mut()
            .filter(|packet| packet.len() + message.len() <= PACKET_BYTES[lane as usize])
        {
            Some(packet) => packet.extend(message),
            None => packets.push(message.into()),
        }
    }

    pub fn read<T: DeserializeOwned>(&mut self, packet: &[u8]) -> Result<Vec<T>, SessionError> {
        Ok(parse(&self.encryption.decrypt(packet)?.concat())?)
    }

    pub fn flush(&mut self, to: Peer, departures: &mut Vec<Departure>) -> Result<(), SessionError> {
        for lane in
            [Lane::Unreliable, Lane::Reliable].into_iter().take(if self.is_ready() { 2 } else { 0 })
        {
            self.waiting[lane as usize]
                .drain(..)
                .try_for_each(|packet| self.encryption.encrypt(lane, &packet))?;
        }
        departures.extend(
            self.encryption
                .packets
                .drain(..)
                .map(|(bytes, is_reliable)| Departure::Packet(to, bytes, is_reliable)),
        );
        Ok(())
    }
}

//! Several peers in one scene (Wozniewski, sections 6.8 and 8.6). Packets in, packets out: what
//! carries them is the caller's.

mod channel;
mod clocks;
mod encryption;
mod error;
pub mod event;
pub mod graph;
mod guest;
mod hub;
pub mod message;
mod rate_limit;
mod transport;

use std::time::Instant;

use self::channel::Channel;
pub use self::clocks::Clocks;
use self::encryption::{HELLO, Lane, REJECTION};
pub use self::encryption::{Key, LARGEST};
use self::error::SessionError;
pub use self::guest::Guest;
use self::hub::Hub;
use self::message::{Down, HOST, Peer, Pose, Role, Up, VERSION, encode};
use self::rate_limit::RateLimit;
use self::transport::PEER_TIMEOUT;
pub use self::transport::{Arrival, Departure};

enum Endpoint {
    Host(Box<Hub>),
    Client { key: Key, channel: Option<Box<Channel>>, last_heard: Instant, rate_limit: RateLimit },
}

/// One peer's end of a session, as the host or as a guest.
pub struct Session {
    endpoint: Endpoint,
    pub guest: Guest,
    /// Why it is over.
    pub ended: Option<String>,
    /// The bytes sent so far.
    pub sent: u64,
    /// The bytes received so far.
    pub received: u64,
    departures: Vec<Departure>,
}

impl Session {
    /// The first of the `keys` admits anyone, and the second all but performers. `most` guests can join.
    pub fn host(
        keys: (Key, Option<Key>),
        most: usize,
        name: &str,
        role: Role,
        now: Instant,
    ) -> Self {
        Self::new(Endpoint::Host(Box::new(Hub::new(keys, most, now))), name, role)
    }

    pub fn join(key: Key, name: &str, role: Role, now: Instant) -> Self {
        Self::new(
            Endpoint::Client {
                key,
                channel: None,
                last_heard: now,
                rate_limit: RateLimit::for_edits(now),
            },
            name,
            role,
        )
    }

    fn new(endpoint: Endpoint, name: &str, role: Role) -> Self {
        let mut guest = Guest::new(matches!(endpoint, Endpoint::Host(_)));
        guest.outbox.push(Up::Join { name: name.chars().take(32).collect(), role });
        Self { endpoint, guest, ended: None, sent: 0, received: 0, departures: Vec::new() }
    }

    pub fn receive(&mut self, arrival: Arrival, now: Instant) {
        if let Arrival::Packet(_, bytes) = &arrival {
            self.received += bytes.len() as u64;
        }
        if let Err(reason) = self.read(arrival, now) {
            self.ended.get_or_insert_with(|| reason.to_string());
        }
    }

    fn read(&mut self, arrival: Arrival, now: Instant) -> Result<(), SessionError> {
        match (&mut self.endpoint, arrival) {
            (Endpoint::Host(hub), Arrival::Connected(peer)) => hub.add_peer(peer, now),
            (Endpoint::Host(hub), Arrival::Disconnected(peer)) if peer != HOST => {
                hub.remove_peer(peer)
            }
            (Endpoint::Host(hub), Arrival::Packet(peer, bytes)) => hub.receive(peer, &bytes, now),
            (
                Endpoint::Client { key, channel: channel @ None, last_heard, .. },
                Arrival::Connected(HOST),
            ) => {
                self.departures.push(Departure::Packet(
                    HOST,
                    [&[HELLO, VERSION], key.name()].concat(),
                    true,
                ));
                (*channel, *last_heard) = (Some(Box::new(Channel::new(key, true, now)?)), now);
            }
            (Endpoint::Client { .. }, Arrival::Disconnected(HOST)) => {
                return Err(SessionError::HostDisconnected);
            }
            (
                Endpoint::Client { channel: Some(channel), last_heard, .. },
                Arrival::Packet(HOST, bytes),
            ) => {
                match &bytes[..] {
                    _ if bytes.len() > LARGEST => {
                        return Err(SessionError::HostPacketTooLarge);
                    }
                    // Anyone could forge this, so it counts only until the handshake is done.
                    [REJECTION, _, ..] if channel.is_ready() => {}
                    [REJECTION, reason @ ..] => {
                        let reason = String::from_utf8_lossy(reason).chars().take(200).collect();
                        return Err(SessionError::Dismissed(reason));
                    }
                    _ => {
                        for message in channel.read::<Down>(&bytes)? {
                            *last_heard = now;
                            self.guest.receive(message)?;
                        }
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Call this often. Returns what is to be sent.
    pub fn advance(&mut self, now: Instant) -> Vec<Departure> {
        if let Err(reason) = self.exchange(now) {
            self.ended.get_or_insert_with(|| reason.to_string());
        }
        let size = |departure: &Departure| {
            if let Departure::Packet(_, bytes, _) = departure { bytes.len() as u64 } else { 0 }
        };
        self.sent += self.departures.iter().map(size).sum::<u64>();
        std::mem::take(&mut self.departures)
    }

    fn exchange(&mut self, now: Instant) -> Result<(), SessionError> {
        match &mut self.endpoint {
            Endpoint::Host(hub) => {
                self.guest
                    .outbox
                    .drain(..)
                    .try_for_each(|message| hub.handle(HOST, message, now))?;
                hub.advance(now);
                self.departures.append(&mut hub.departures);
                hub.refusals.drain(..).for_each(|(peer, reason)| self.guest.refuse(peer, reason));
                // The host is no distance from itself.
                hub.host_inbox
                    .drain(..)
                    .filter(|message| !matches!(message, Down::Ping(_)))
                    .try_for_each(|message| self.guest.receive(message))
            }
            Endpoint::Client { last_heard, .. } if now - *last_heard > PEER_TIMEOUT => {
                Err(SessionError::HostTimedOut)
            }
            Endpoint::Client { channel: Some(channel), rate_limit, .. } => {
                // What has to arrive stays in order, so all of it waits behind an edit that does.
                let mut is_held = false;
                self.guest.outbox.retain(|message| {
                    if matches!(message, Up::Live(_) | Up::Pong(_)) {
                        channel.post(Lane::Unreliable, &encode(message));
                        return false;
                    }
                    let bytes = (!is_held).then(|| encode(message));
                    match bytes.filter(|bytes| rate_limit.spend(bytes.len(), now)) {
                        Some(bytes) => channel.post(Lane::Reliable, &bytes),
                        None => is_held = true,
                    }
                    is_held
                });
                channel.flush(HOST, &mut self.departures)
            }
            Endpoint::Client { .. } => Ok(()),
        }
    }

    /// On the host, sends `peer` away. Returns whether this is the host.
    pub fn dismiss(&mut self, peer: Peer, reason: &str, now: Instant) -> bool {
        let Endpoint::Host(hub) = &mut self.endpoint else { return false };
        hub.dismiss(peer, reason, now);
        true
    }

    /// On the host, places the camera of a display. Returns whether this is the host.
    pub fn direct(&mut self, peer: Peer, pose: Pose, angle: f32) -> bool {
        let Endpoint::Host(hub) = &mut self.endpoint else { return false };
        hub.post(peer, &Down::View(pose, angle));
        true
    }
}

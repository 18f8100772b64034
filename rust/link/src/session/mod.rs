//! Several peers in one scene (Wozniewski, sections 6.8 and 8.6). Packets in, packets out: what
//! carries them is the caller's.

mod allowance;
mod channel;
mod clocks;
pub mod event;
pub mod graph;
mod guest;
mod hub;
pub mod message;
mod secure;

use std::time::{Duration, Instant};

use self::allowance::Allowance;
use self::channel::Channel;
pub use self::clocks::Clocks;
pub use self::guest::Guest;
use self::hub::Hub;
use self::message::{Down, HOST, Peer, Pose, Role, Up, VERSION, encode};
use self::secure::{KNOCK, Lane, REBUFF};
pub use self::secure::{Key, LARGEST};

/// A peer that has not been heard from for this long is gone.
const SILENCE: Duration = Duration::from_secs(5);

pub enum Arrival {
    Connected(Peer),
    Disconnected(Peer),
    Packet(Peer, Vec<u8>),
}

pub enum Departure {
    /// With whether it has to arrive, and in order.
    Packet(Peer, Vec<u8>, bool),
    Disconnect(Peer),
}

enum Seat {
    Host(Box<Hub>),
    Away { key: Key, channel: Option<Box<Channel>>, heard: Instant, allowance: Allowance },
}

pub struct Session {
    seat: Seat,
    pub guest: Guest,
    /// Why it is over.
    pub ended: Option<String>,
    /// In bytes.
    pub sent: u64,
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
        Self::new(Seat::Host(Box::new(Hub::new(keys, most, now))), name, role)
    }

    pub fn join(key: Key, name: &str, role: Role, now: Instant) -> Self {
        Self::new(
            Seat::Away { key, channel: None, heard: now, allowance: Allowance::of_edits(now) },
            name,
            role,
        )
    }

    fn new(seat: Seat, name: &str, role: Role) -> Self {
        let mut guest = Guest::new(matches!(seat, Seat::Host(_)));
        guest.outbox.push(Up::Join { name: name.chars().take(32).collect(), role });
        Self { seat, guest, ended: None, sent: 0, received: 0, departures: Vec::new() }
    }

    pub fn receive(&mut self, arrival: Arrival, now: Instant) {
        if let Arrival::Packet(_, bytes) = &arrival {
            self.received += bytes.len() as u64;
        }
        if let Err(reason) = self.read(arrival, now) {
            self.ended.get_or_insert(reason);
        }
    }

    fn read(&mut self, arrival: Arrival, now: Instant) -> Result<(), String> {
        match (&mut self.seat, arrival) {
            (Seat::Host(hub), Arrival::Connected(peer)) => hub.seat(peer, now),
            (Seat::Host(hub), Arrival::Disconnected(peer)) if peer != HOST => hub.vacate(peer),
            (Seat::Host(hub), Arrival::Packet(peer, bytes)) => hub.receive(peer, &bytes, now),
            (Seat::Away { key, channel: channel @ None, heard, .. }, Arrival::Connected(HOST)) => {
                self.departures.push(Departure::Packet(
                    HOST,
                    [&[KNOCK, VERSION], key.name()].concat(),
                    true,
                ));
                (*channel, *heard) = (Some(Box::new(Channel::new(key, true, now)?)), now);
            }
            (Seat::Away { .. }, Arrival::Disconnected(HOST)) => {
                return Err("the host has gone".into());
            }
            (Seat::Away { channel: Some(channel), heard, .. }, Arrival::Packet(HOST, bytes)) => {
                match &bytes[..] {
                    _ if bytes.len() > LARGEST => {
                        return Err("the host sent a message that is too large".into());
                    }
                    // Anyone could forge this, so it counts only until the handshake is done.
                    [REBUFF, _, ..] if channel.is_ready() => {}
                    [REBUFF, reason @ ..] => {
                        return Err(String::from_utf8_lossy(reason).chars().take(200).collect());
                    }
                    _ => {
                        for message in channel.read::<Down>(&bytes)? {
                            *heard = now;
                            self.guest.handle(message)?;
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
            self.ended.get_or_insert(reason);
        }
        let size = |departure: &Departure| {
            if let Departure::Packet(_, bytes, _) = departure { bytes.len() as u64 } else { 0 }
        };
        self.sent += self.departures.iter().map(size).sum::<u64>();
        std::mem::take(&mut self.departures)
    }

    fn exchange(&mut self, now: Instant) -> Result<(), String> {
        match &mut self.seat {
            Seat::Host(hub) => {
                self.guest
                    .outbox
                    .drain(..)
                    .try_for_each(|message| hub.handle(HOST, message, now))?;
                hub.advance(now);
                self.departures.append(&mut hub.departures);
                hub.refusals.drain(..).for_each(|(peer, reason)| self.guest.refuse(peer, reason));
                // The host is no distance from itself.
                hub.own
                    .drain(..)
                    .filter(|message| !matches!(message, Down::Ping(_)))
                    .try_for_each(|message| self.guest.handle(message))
            }
            Seat::Away { heard, .. } if now - *heard > SILENCE => {
                Err("the host does not answer".into())
            }
            Seat::Away { channel: Some(channel), allowance, .. } => {
                // What has to arrive stays in order, so all of it waits behind an edit that does.
                let mut is_held = false;
                self.guest.outbox.retain(|message| {
                    if matches!(message, Up::Live(_) | Up::Pong(_)) {
                        channel.post(Lane::Fast, &encode(message));
                        return false;
                    }
                    let bytes = (!is_held).then(|| encode(message));
                    match bytes.filter(|bytes| allowance.spend(bytes.len(), now)) {
                        Some(bytes) => channel.post(Lane::Reliable, &bytes),
                        None => is_held = true,
                    }
                    is_held
                });
                channel.flush(HOST, &mut self.departures)
            }
            Seat::Away { .. } => Ok(()),
        }
    }

    /// On the host, sends `peer` away. Returns whether this is the host.
    pub fn dismiss(&mut self, peer: Peer, reason: &str, now: Instant) -> bool {
        let Seat::Host(hub) = &mut self.seat else { return false };
        hub.dismiss(peer, reason, now);
        true
    }

    /// On the host, places the camera of a display. Returns whether this is the host.
    pub fn direct(&mut self, peer: Peer, pose: Pose, angle: f32) -> bool {
        let Seat::Host(hub) = &mut self.seat else { return false };
        hub.post(peer, &Down::View(pose, angle));
        true
    }
}

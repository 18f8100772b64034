//! The host's part: it admits peers, orders their edits, enforces their roles and passes all on.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::channel::Channel;
use super::encryption::{HELLO, Key, LARGEST, Lane, REJECTION};
use super::error::{EditError, SessionError};
use super::graph::{Action, Change, Graph, difference};
use super::message::{
    Attendee, Down, Grip, HOST, Live, Ownership, Peer, Role, Up, VERSION, encode,
};
use super::rate_limit::RateLimit;
use super::transport::{Departure, PEER_TIMEOUT};

const PING_INTERVAL: Duration = Duration::from_millis(500);
/// Those who only listen get their sound in packets this far apart.
const AUDIENCE_BATCH_INTERVAL: Duration = Duration::from_millis(20);
/// How long a farewell has to arrive before the peer is cut off.
const DISCONNECT_DELAY: Duration = Duration::from_millis(500);

/// What the host knows of one connected peer, itself included.
struct Client {
    channel: Option<Channel>,
    may_perform: bool,
    attendee: Option<Attendee>,
    /// When it last proved to be there.
    last_heard: Instant,
    rate_limit: RateLimit,
    dismissed: Option<Instant>,
}

pub struct Hub {
    /// The performers' key, and any key for those who only watch.
    keys: (Key, Option<Key>),
    max_guests: usize,
    clients: BTreeMap<Peer, Client>,
    graph: Graph,
    owners: BTreeMap<String, Ownership>,
    started: Instant,
    last_ping: Instant,
    last_batch: Instant,
    /// The messages that wait for the host's own guest.
    pub host_inbox: Vec<Down>,
    pub departures: Vec<Departure>,
    pub refusals: Vec<(Peer, String)>,
}

impl Hub {
    pub fn new(keys: (Key, Option<Key>), max_guests: usize, now: Instant) -> Self {
        let mut hub = Self {
            keys,
            max_guests,
            clients: BTreeMap::new(),
            graph: Graph::new(),
            owners: BTreeMap::new(),
            started: now,
            last_ping: now,
            last_batch: now,
            host_inbox: Vec::new(),
            departures: Vec::new(),
            refusals: Vec::new(),
        };
        hub.add_peer(HOST, now);
        hub.clients.values_mut().for_each(|client| client.may_perform = true);
        hub
    }

    pub fn add_peer(&mut self, peer: Peer, now: Instant) {
        self.clients.entry(peer).or_insert(Client {
            channel: None,
            may_perform: false,
            attendee: None,
            last_heard: now,
            rate_limit: RateLimit::for_packets(now),
            dismissed: None,
        });
    }

    pub fn remove_peer(&mut self, peer: Peer) {
        self.clients.remove(&peer);
        self.release_owned_nodes(peer);
    }

    fn release_owned_nodes(&mut self, peer: Peer) {
        for (path, _) in Vec::from_iter(self.owners.extract_if(.., |_, owner| owner.peer == peer)) {
            self.broadcast(&Down::Owner(path, None));
        }
        self.broadcast_attendees();
    }

    pub fn dismiss(&mut self, peer: Peer, reason: &str, now: Instant) {
        let Some(client) =
            self.clients.get_mut(&peer).filter(|client| client.dismissed.is_none() && peer != HOST)
        else {
            return;
        };
        match client.channel.as_mut().filter(|channel| channel.is_ready()) {
            Some(channel) => channel.post(Lane::Reliable, &encode(&Down::Farewell(reason.into()))),
            None => self.departures.push(Departure::Packet(
                peer,
                [&[REJECTION], reason.as_bytes()].concat(),
                true,
            )),
        }
        (client.dismissed, client.attendee) = (Some(now), None);
        self.refusals.push((peer, reason.into()));
        self.release_owned_nodes(peer);
    }

    pub fn receive(&mut self, peer: Peer, packet: &[u8], now: Instant) {
        if let Err(reason) = self.read(peer, packet, now) {
            self.dismiss(peer, &reason.to_string(), now);
        }
    }

    fn read(&mut self, peer: Peer, packet: &[u8], now: Instant) -> Result<(), SessionError> {
        let Some(client) =
            self.clients.get_mut(&peer).filter(|client| client.dismissed.is_none() && peer != HOST)
        else {
            return Ok(());
        };
        if packet.len() > LARGEST {
            return Err(SessionError::GuestPacketTooLarge { limit: LARGEST });
        }
        if !client.rate_limit.spend(packet.len(), now) {
            return Err(SessionError::Flooding);
        }
        let Some(channel) = &mut client.channel else {
            let key = match packet {
                [HELLO, VERSION, name @ ..] => [Some(&self.keys.0), self.keys.1.as_ref()]
                    .into_iter()
                    .flatten()
                    .find(|key| key.name() == name),
                [HELLO, ..] => return Err(SessionError::WrongVersion),
                _ => None,
            };
            let key = key.ok_or(SessionError::WrongKey)?;
            (client.may_perform, client.channel) =
                (key.name() == self.keys.0.name(), Some(Channel::new(key, false, now)?));
            return Ok(());
        };
        channel.read(packet)?.into_iter().try_for_each(|message| self.handle(peer, message, now))
    }

    /// An error dismisses the peer.
    pub fn handle(&mut self, peer: Peer, message: Up, now: Instant) -> Result<(), SessionError> {
        let present = self.clients.values().filter(|client| client.attendee.is_some()).count();
        let Some(client) = self.clients.get_mut(&peer) else { return Ok(()) };
        client.last_heard = now;
        let performs =
            client.attendee.as_ref().is_some_and(|attendee| attendee.role == Role::Performer);
        match (message, &mut client.attendee) {
            (Up::Join { role: Role::Performer, .. }, None) if !client.may_perform => {
                return Err(SessionError::AudienceKey);
            }
            (Up::Join { .. }, None) if present > self.max_guests => {
                return Err(SessionError::Full);
            }
            (Up::Join { name, role }, None) => {
                let name = name.chars().filter(|letter| !letter.is_control()).take(32).collect();
                client.attendee = Some(Attendee { peer, name, role, latency: 0.0 });
                let changes = self
                    .graph
                    .iter()
                    .flat_map(|(path, item)| difference(path, None, Some(item)))
                    .map(Down::Change);
                let owners =
                    self.owners.iter().map(|(path, owner)| Down::Owner(path.clone(), Some(*owner)));
                Vec::from_iter(changes.chain(owners).chain([Down::Welcome(peer)]))
                    .iter()
                    .for_each(|message| self.post(peer, message));
                self.broadcast_attendees();
            }
            // An unreliable packet can overtake the request to join.
            (Up::Live(_) | Up::Pong(_), None) => {}
            (Up::Join { .. }, _) | (_, None) => return Err(SessionError::OutOfTurn),
            (Up::Pong(sent), Some(attendee)) => {
                let half = ((now - self.started).as_secs_f64() - sent) as f32 / 2.0;
                if (0.0..10.0).contains(&half) {
                    attendee.latency +=
                        (half - attendee.latency) * if attendee.latency > 0.0 { 0.3 } else { 1.0 };
                }
            }
            (Up::Edit { number, changes }, _) => {
                let is_allowed = performs || peer == HOST;
                let faults = changes.iter().filter_map(|change| match is_allowed {
                    true => self.edit(peer, change).err(),
                    false => Some(EditError::NotPerformer),
                });
                let refusal = Vec::from_iter(faults).first().map(EditError::to_string);
                self.refusals
                    .extend(refusal.clone().filter(|_| peer != HOST).map(|reason| (peer, reason)));
                self.post(peer, &Down::Done(number, refusal));
            }
            (Up::Claim(path, grip), _) if performs => self.claim(peer, path, grip),
            // Even a host that does not perform has bodies that collide.
            (Up::Live(live), _)
                if live.is_valid()
                    && (performs || (peer == HOST && matches!(live, Live::Event(..)))) =>
            {
                self.relay(peer, live);
            }
            (Up::Claim(..) | Up::Live(_), _) => {}
        }
        Ok(())
    }

    fn edit(&mut self, peer: Peer, change: &Change) -> Result<(), EditError> {
        let owner = self.owners.get(&change.path).copied();
        let is_below =
            |path: &str| path.strip_prefix(&change.path).is_some_and(|rest| rest.starts_with('/'));
        match &change.action {
            // The sender has not heard yet that the body is another's.
            Action::Set(key, _)
                if key == "motion" && owner.map_or(HOST, |owner| owner.peer) != peer =>
            {
                return Ok(());
            }
            _ if owner.is_some_and(|owner| owner.is_held && owner.peer != peer) => {
                return Err(EditError::Held(change.path.clone()));
            }
            Action::Remove
                if self
                    .owners
                    .iter()
                    .any(|(path, owner)| owner.is_held && owner.peer != peer && is_below(path)) =>
            {
                return Err(EditError::PartHeld(change.path.clone()));
            }
            _ => {}
        }
        if change.try_apply(&mut self.graph)? {
            self.broadcast(&Down::Change(change.clone()));
        }
        if change.action == Action::Remove && self.owners.remove(&change.path).is_some() {
            self.broadcast(&Down::Owner(change.path.clone(), None));
        }
        Ok(())
    }

    fn claim(&mut self, peer: Peer, path: String, grip: Grip) {
        let old = self.owners.get(&path).copied();
        let is_free = match old {
            Some(owner) if owner.peer == peer => grip != Grip::Touch,
            other => grip != Grip::Release && other.is_none_or(|owner| !owner.is_held),
        };
        let new = Ownership { peer, is_held: grip == Grip::Hold };
        if is_free && old != Some(new) && self.graph.contains_key(&path) {
            self.owners.insert(path.clone(), new);
            self.broadcast(&Down::Owner(path, Some(new)));
        }
    }

    fn relay(&mut self, from: Peer, live: Live) {
        let is_seen = matches!(live, Live::Body(..));
        let message = Down::Live(from, live);
        let bytes = encode(&message);
        for (&peer, client) in self.clients.iter_mut().filter(|(peer, _)| **peer != from) {
            match (&client.attendee, &mut client.channel) {
                (Some(attendee), _) if attendee.role == Role::Display && !is_seen => {}
                (Some(_), Some(channel)) => channel.post(Lane::Unreliable, &bytes),
                (Some(_), None) if peer == HOST => self.host_inbox.push(message.clone()),
                _ => {}
            }
        }
    }

    pub fn post(&mut self, peer: Peer, message: &Down) {
        let lane = if matches!(message, Down::Ping(_)) { Lane::Unreliable } else { Lane::Reliable };
        match self.clients.get_mut(&peer).and_then(|client| client.channel.as_mut()) {
            Some(channel) => channel.post(lane, &encode(message)),
            None => self.host_inbox.extend((peer == HOST).then(|| message.clone())),
        }
    }

    fn attendees(&self) -> Vec<Attendee> {
        self.clients.values().filter_map(|client| client.attendee.clone()).collect()
    }

    fn broadcast(&mut self, message: &Down) {
        let present = Vec::from_iter(
            self.clients
                .iter()
                .filter(|(_, client)| client.attendee.is_some())
                .map(|(peer, _)| *peer),
        );
        present.into_iter().for_each(|peer| self.post(peer, message));
    }

    fn broadcast_attendees(&mut self) {
        self.broadcast(&Down::Attendees(self.attendees()));
    }

    /// Sends what is due, and lets go of those who have fallen silent.
    pub fn advance(&mut self, now: Instant) {
        let is_due =
            |last: &mut Instant, period| (now - *last >= period).then(|| *last = now).is_some();
        let pings = is_due(&mut self.last_ping, PING_INTERVAL);
        let sends_batch = is_due(&mut self.last_batch, AUDIENCE_BATCH_INTERVAL) || pings;
        if pings {
            self.broadcast_attendees();
            self.broadcast(&Down::Ping((now - self.started).as_secs_f64()));
        }
        let mut faults = Vec::new();
        for (&peer, client) in self.clients.iter_mut().filter(|(peer, _)| **peer != HOST) {
            let is_urgent =
                client.attendee.as_ref().is_none_or(|attendee| attendee.role == Role::Performer);
            let sent = client
                .channel
                .as_mut()
                .filter(|_| is_urgent || sends_batch)
                .map(|channel| channel.flush(peer, &mut self.departures));
            let silent =
                (now - client.last_heard > PEER_TIMEOUT).then_some(SessionError::GuestTimedOut);
            faults.extend(sent.and_then(Result::err).or(silent).map(|reason| (peer, reason)));
        }
        faults.into_iter().for_each(|(peer, reason)| self.dismiss(peer, &reason.to_string(), now));
        let gone = self.clients.extract_if(.., |_, client| {
            client.dismissed.is_some_and(|since| now - since > DISCONNECT_DELAY)
        });
        self.departures.extend(gone.map(|(peer, _)| Departure::Disconnect(peer)));
    }
}

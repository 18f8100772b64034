//! The host's part: it admits peers, orders their edits, enforces their roles and passes all on.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::allowance::Allowance;
use super::channel::Channel;
use super::graph::{Action, Change, Graph, difference};
use super::message::{
    Attendee, Down, Grip, HOST, Live, Ownership, Peer, Role, Up, VERSION, encode,
};
use super::secure::{KNOCK, Key, LARGEST, Lane, REBUFF};
use super::{Departure, SILENCE};

const PING_EVERY: Duration = Duration::from_millis(500);
/// Those who only listen get their sound in packets this far apart.
const GATHER: Duration = Duration::from_millis(20);
/// How long a farewell has to arrive before the peer is cut off.
const LINGER: Duration = Duration::from_millis(500);

struct Seat {
    channel: Option<Channel>,
    may_perform: bool,
    attendee: Option<Attendee>,
    /// When it last proved to be there.
    heard: Instant,
    allowance: Allowance,
    dismissed: Option<Instant>,
}

pub struct Hub {
    /// The performers', and any for those who only watch.
    keys: (Key, Option<Key>),
    most: usize,
    seats: BTreeMap<Peer, Seat>,
    graph: Graph,
    owners: BTreeMap<String, Ownership>,
    started: Instant,
    pinged: Instant,
    gathered: Instant,
    /// For the host's own guest.
    pub own: Vec<Down>,
    pub departures: Vec<Departure>,
    pub refusals: Vec<(Peer, String)>,
}

impl Hub {
    pub fn new(keys: (Key, Option<Key>), most: usize, now: Instant) -> Self {
        let mut hub = Self {
            keys,
            most,
            seats: BTreeMap::new(),
            graph: Graph::new(),
            owners: BTreeMap::new(),
            started: now,
            pinged: now,
            gathered: now,
            own: Vec::new(),
            departures: Vec::new(),
            refusals: Vec::new(),
        };
        hub.seat(HOST, now);
        hub.seats.values_mut().for_each(|seat| seat.may_perform = true);
        hub
    }

    pub fn seat(&mut self, peer: Peer, now: Instant) {
        self.seats.entry(peer).or_insert(Seat {
            channel: None,
            may_perform: false,
            attendee: None,
            heard: now,
            allowance: Allowance::of_packets(now),
            dismissed: None,
        });
    }

    pub fn vacate(&mut self, peer: Peer) {
        self.seats.remove(&peer);
        self.release(peer);
    }

    fn release(&mut self, peer: Peer) {
        for (path, _) in Vec::from_iter(self.owners.extract_if(.., |_, owner| owner.peer == peer)) {
            self.broadcast(&Down::Owner(path, None));
        }
        self.announce();
    }

    pub fn dismiss(&mut self, peer: Peer, reason: &str, now: Instant) {
        let Some(seat) =
            self.seats.get_mut(&peer).filter(|seat| seat.dismissed.is_none() && peer != HOST)
        else {
            return;
        };
        match seat.channel.as_mut().filter(|channel| channel.is_ready()) {
            Some(channel) => channel.post(Lane::Reliable, &encode(&Down::Farewell(reason.into()))),
            None => self.departures.push(Departure::Packet(
                peer,
                [&[REBUFF], reason.as_bytes()].concat(),
                true,
            )),
        }
        (seat.dismissed, seat.attendee) = (Some(now), None);
        self.refusals.push((peer, reason.into()));
        self.release(peer);
    }

    pub fn receive(&mut self, peer: Peer, packet: &[u8], now: Instant) {
        if let Err(reason) = self.read(peer, packet, now) {
            self.dismiss(peer, &reason, now);
        }
    }

    fn read(&mut self, peer: Peer, packet: &[u8], now: Instant) -> Result<(), String> {
        let Some(seat) =
            self.seats.get_mut(&peer).filter(|seat| seat.dismissed.is_none() && peer != HOST)
        else {
            return Ok(());
        };
        if packet.len() > LARGEST {
            return Err(format!("a message is too large; the limit is {LARGEST} bytes"));
        }
        if !seat.allowance.spend(packet.len(), now) {
            return Err("it sends too much".into());
        }
        let Some(channel) = &mut seat.channel else {
            let key = match packet {
                [KNOCK, VERSION, name @ ..] => [Some(&self.keys.0), self.keys.1.as_ref()]
                    .into_iter()
                    .flatten()
                    .find(|key| key.name() == name),
                [KNOCK, ..] => return Err("it runs another version of Clangor".into()),
                _ => None,
            };
            let key = key.ok_or("the key is wrong")?;
            (seat.may_perform, seat.channel) =
                (key.name() == self.keys.0.name(), Some(Channel::new(key, false, now)?));
            return Ok(());
        };
        channel.read(packet)?.into_iter().try_for_each(|message| self.handle(peer, message, now))
    }

    /// An error dismisses the peer.
    pub fn handle(&mut self, peer: Peer, message: Up, now: Instant) -> Result<(), String> {
        let present = self.seats.values().filter(|seat| seat.attendee.is_some()).count();
        let Some(seat) = self.seats.get_mut(&peer) else { return Ok(()) };
        seat.heard = now;
        let performs =
            seat.attendee.as_ref().is_some_and(|attendee| attendee.role == Role::Performer);
        match (message, &mut seat.attendee) {
            (Up::Join { role: Role::Performer, .. }, None) if !seat.may_perform => {
                return Err("that key is for the audience".into());
            }
            (Up::Join { .. }, None) if present > self.most => {
                return Err("the session is full".into());
            }
            (Up::Join { name, role }, None) => {
                let name = name.chars().filter(|letter| !letter.is_control()).take(32).collect();
                seat.attendee = Some(Attendee { peer, name, role, latency: 0.0 });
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
                self.announce();
            }
            // What is fast can overtake the request to join.
            (Up::Live(_) | Up::Pong(_), None) => {}
            (Up::Join { .. }, _) | (_, None) => return Err("it spoke out of turn".into()),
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
                    false => Some("only a performer can change the scene".into()),
                });
                let refusal = Vec::from_iter(faults).into_iter().next();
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

    fn edit(&mut self, peer: Peer, change: &Change) -> Result<(), String> {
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
                return Err(format!("someone else holds {}", change.path));
            }
            Action::Remove
                if self
                    .owners
                    .iter()
                    .any(|(path, owner)| owner.is_held && owner.peer != peer && is_below(path)) =>
            {
                return Err(format!("someone else holds a part of {}", change.path));
            }
            _ => {}
        }
        if change.apply(&mut self.graph)? {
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
        for (&peer, seat) in self.seats.iter_mut().filter(|(peer, _)| **peer != from) {
            match (&seat.attendee, &mut seat.channel) {
                (Some(attendee), _) if attendee.role == Role::Display && !is_seen => {}
                (Some(_), Some(channel)) => channel.post(Lane::Fast, &bytes),
                (Some(_), None) if peer == HOST => self.own.push(message.clone()),
                _ => {}
            }
        }
    }

    pub fn post(&mut self, peer: Peer, message: &Down) {
        let lane = if matches!(message, Down::Ping(_)) { Lane::Fast } else { Lane::Reliable };
        match self.seats.get_mut(&peer).and_then(|seat| seat.channel.as_mut()) {
            Some(channel) => channel.post(lane, &encode(message)),
            None => self.own.extend((peer == HOST).then(|| message.clone())),
        }
    }

    fn attendees(&self) -> Vec<Attendee> {
        self.seats.values().filter_map(|seat| seat.attendee.clone()).collect()
    }

    fn broadcast(&mut self, message: &Down) {
        let present = Vec::from_iter(
            self.seats.iter().filter(|(_, seat)| seat.attendee.is_some()).map(|(peer, _)| *peer),
        );
        present.into_iter().for_each(|peer| self.post(peer, message));
    }

    fn announce(&mut self) {
        self.broadcast(&Down::Attendees(self.attendees()));
    }

    /// Sends what is due, and lets go of those who have fallen silent.
    pub fn advance(&mut self, now: Instant) {
        let is_due =
            |last: &mut Instant, period| (now - *last >= period).then(|| *last = now).is_some();
        let pings = is_due(&mut self.pinged, PING_EVERY);
        let gathers = is_due(&mut self.gathered, GATHER) || pings;
        if pings {
            self.announce();
            self.broadcast(&Down::Ping((now - self.started).as_secs_f64()));
        }
        let mut faults = Vec::new();
        for (&peer, seat) in self.seats.iter_mut().filter(|(peer, _)| **peer != HOST) {
            let is_urgent =
                seat.attendee.as_ref().is_none_or(|attendee| attendee.role == Role::Performer);
            let sent = seat
                .channel
                .as_mut()
                .filter(|_| is_urgent || gathers)
                .map(|channel| channel.flush(peer, &mut self.departures));
            let silent = (now - seat.heard > SILENCE).then(|| "it has fallen silent".to_owned());
            faults.extend(sent.and_then(Result::err).or(silent).map(|reason| (peer, reason)));
        }
        faults.into_iter().for_each(|(peer, reason)| self.dismiss(peer, &reason, now));
        let gone = self
            .seats
            .extract_if(.., |_, seat| seat.dismissed.is_some_and(|since| now - since > LINGER));
        self.departures.extend(gone.map(|(peer, _)| Departure::Disconnect(peer)));
    }
}

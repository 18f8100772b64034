//! The other peers: their avatars and voices, and the contacts and steps that they send.

use std::collections::{BTreeMap, HashMap};

use clangor_engine::{Motion, Surface};
use clangor_link::session::Clocks;
use clangor_link::session::event::{Event, Tread};
use clangor_link::session::message::{Attendee, Peer, Role};
use clangor_link::voice::playout;
use godot::prelude::*;

use super::avatar::{Avatar, TOO_LATE};
use super::mirror::Nodes;
use super::transport::Transport;
use super::{SessionEvent, Setup};
use crate::classes::find_surface;
use crate::convert::{affine, vector3};
use crate::runtime;
use crate::tree::is_present;

#[derive(Default)]
pub struct Peers {
    attendees: Vec<Attendee>,
    avatars: BTreeMap<Peer, Avatar>,
    clocks: Clocks,
    surfaces: HashMap<String, Option<Surface>>,
}

impl Peers {
    /// Each avatar's node.
    pub fn avatars(&mut self) -> BTreeMap<Peer, Gd<Node3D>> {
        self.avatars
            .iter_mut()
            .filter_map(|(peer, avatar)| Some((*peer, avatar.root.get()?.clone())))
            .collect()
    }

    pub fn show(
        &mut self,
        transport: &Transport,
        setup: &Setup,
        (id, role): (Peer, Role),
        duration: f32,
        happened: &mut Vec<SessionEvent>,
    ) {
        let (attendees, bodies, latencies) = {
            let guest = &transport.lock().session.guest;
            (
                guest.attendees.clone(),
                guest.bodies.clone(),
                Vec::from_iter(guest.attendees.iter().map(|attendee| guest.latency(attendee.peer))),
            )
        };
        let lacks = |all: &[Attendee], attendee: &Attendee| {
            attendee.peer != id && all.iter().all(|other| other.peer != attendee.peer)
        };
        for gone in self
            .attendees
            .iter()
            .filter(|attendee| lacks(&attendees, attendee))
            .map(|attendee| attendee.peer)
        {
            self.avatars.remove(&gone);
            self.clocks.forget(gone);
            transport.lock().session.guest.voices.remove(&gone);
            happened.push(SessionEvent::Went(gone));
        }
        happened.extend(
            attendees
                .iter()
                .filter(|attendee| lacks(&self.attendees, attendee))
                .map(|attendee| SessionEvent::Came(attendee.peer)),
        );
        for (performer, latency) in attendees
            .iter()
            .zip(latencies)
            .filter(|(attendee, _)| attendee.role == Role::Performer && attendee.peer != id)
        {
            let (avatar, poses) = (
                self.avatars.entry(performer.peer).or_default(),
                bodies.get(&performer.peer).map(|body| body.1),
            );
            let place = (&setup.node, setup.frame(), setup.show_avatars);
            let voice = avatar.show(
                place,
                (performer.peer, &performer.name, latency),
                poses.unwrap_or_default(),
                duration,
            );
            avatar.send_to(&setup.bus);
            let limit = if avatar.is_late { 0.8 * TOO_LATE } else { TOO_LATE };
            if !std::mem::replace(&mut avatar.is_late, latency > limit) && avatar.is_late {
                happened.push(SessionEvent::Late(performer.peer, latency));
            }
            let inlet =
                voice.filter(|_| !avatar.speaks && role != Role::Display).and_then(|voice| {
                    runtime::with(|runtime| {
                        let (node, (inlet, playout)) =
                            (runtime.sources.id(voice)?, playout(runtime.engine.rate()));
                        runtime.engine.play(node, runtime.engine.time(), playout);
                        Some(inlet)
                    })?
                });
            avatar.speaks |= inlet.is_some();
            transport
                .lock()
                .session
                .guest
                .voices
                .extend(inlet.map(|inlet| (performer.peer, inlet)));
        }
        self.attendees = attendees;
    }

    pub fn play(
        &mut self,
        transport: &Transport,
        nodes: &Nodes,
        frame: Transform3D,
        happened: &mut Vec<SessionEvent>,
    ) {
        let (events, out) =
            (std::mem::take(&mut transport.lock().session.guest.events), affine(frame));
        runtime::with(|runtime| {
            for (peer, time, event) in self.clocks.convert(events.into(), runtime.engine.time()) {
                match *event {
                    Event::Contact(mut contact, paths) => {
                        let node = |path: &str| {
                            nodes
                                .get(path)
                                .filter(|member| is_present(&member.0))
                                .map(|member| member.0.clone())
                        };
                        (contact.time, contact.position) =
                            (time, out.transform_point3(contact.position));
                        runtime.engine.contact(&Event::resolved(contact, &paths, |path| {
                            let id = node(path)?.instance_id();
                            // It may have moved in silence.
                            crate::services::mark_dirty(id);
                            runtime.sources.id(id)
                        }));
                        if let Motion::Impact { speed, .. } = contact.motion {
                            let struck = paths
                                .iter()
                                .flatten()
                                .filter_map(|path| node(path)?.try_cast().ok());
                            happened.extend(struck.map(|sound| {
                                SessionEvent::Impact(sound, speed, vector3(contact.position))
                            }));
                        }
                    }
                    Event::Footfall(tread) => {
                        if self.surfaces.len() > 64 {
                            self.surfaces.clear();
                        }
                        let surface =
                            self.surfaces.entry(tread.surface.clone()).or_insert_with(|| {
                                let own = crate::files::in_project(&tread.surface)
                                    .filter(|path| path.ends_with(".toml"));
                                Surface::preset(&tread.surface)
                                    .cloned()
                                    .ok()
                                    .or_else(|| find_surface(&GString::from(&own?)).ok())
                            });
                        if let Some((avatar, surface)) =
                            self.avatars.get_mut(&peer).zip(surface.as_ref())
                        {
                            let tread =
                                Tread { position: out.transform_point3(tread.position), ..tread };
                            avatar.step(&tread, surface, time, runtime);
                        }
                    }
                }
            }
        });
    }
}

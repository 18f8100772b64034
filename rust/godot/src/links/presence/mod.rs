//! One tick of a `Telepresence`.

mod avatar;
mod mirror;
mod sending;
mod wire;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::{Duration, Instant};

use clangor_engine::{Motion, Surface};
use clangor_link::session::event::{Event, Tread};
use clangor_link::session::graph::MOST;
use clangor_link::session::message::{Attendee, Grip, HOST, Live, Peer, Role, Up};
use clangor_link::voice::playout;
use glam::{Quat, Vec3};
use godot::prelude::*;

use self::avatar::Avatar;
pub use self::avatar::TOO_LATE;
use self::mirror::{Mirror, Nodes};
use self::sending::Mouth;
pub use self::sending::{Wish, pose};
pub use self::wire::Wire;
use super::values::body_of;
use crate::classes::{SoundHand, SoundNode, find_surface};
use crate::convert::{affine, placed, vector3};
use crate::editing::rig::Rig;
use crate::editing::targets::{GRABBED, HELD};
use crate::runtime::roster::is_present;
use crate::runtime::{self, physics};

/// Nodes and bodies are sent this often, or less if reading them takes over a twentieth of the time.
const PERIOD: Duration = Duration::from_millis(30);
/// Bodies are put back where their owners have them this often.
const DOUBT: Duration = Duration::from_secs(1);
/// An event that is this much later than the quickest, in s, is left out.
const STALE: f64 = 0.25;

pub enum News {
    Joined,
    Came(Peer),
    Went(Peer),
    Refused(Peer, String),
    Late(Peer, f32),
    Impact(Gd<SoundNode>, f32, Vector3),
    Trouble(String),
}

/// The node's properties during one tick.
pub struct Setup {
    pub node: Gd<Node>,
    pub stage: Gd<Node>,
    pub wish: Wish,
    pub bitrate: u32,
    pub show_avatars: bool,
}

impl Setup {
    fn frame(&self) -> Transform3D {
        self.stage
            .clone()
            .try_cast::<Node3D>()
            .map_or(Transform3D::IDENTITY, |it| it.get_global_transform())
    }
}

pub struct Presence {
    role: Role,
    /// The latest that have been reported.
    troubles: std::collections::VecDeque<String>,
    attendees: Vec<Attendee>,
    avatars: BTreeMap<Peer, Avatar>,
    /// For each peer, the least that our engine's clock has been ahead of its events, in s.
    offsets: BTreeMap<Peer, f64>,
    surfaces: HashMap<String, Option<Surface>>,
    nodes: Nodes,
    mirror: Mirror,
    holding: BTreeSet<String>,
    mouth: Mouth,
    due: Option<Instant>,
    doubted: Option<Instant>,
    /// The stage, and the current scene if that is part of it.
    level: Option<(InstanceId, Option<InstanceId>)>,
}

impl Presence {
    pub fn new(role: Role) -> Self {
        let (
            attendees,
            avatars,
            offsets,
            surfaces,
            nodes,
            mirror,
            holding,
            mouth,
            due,
            doubted,
            level,
        ) = Default::default();
        runtime::with(|it| it.mutes += u32::from(role == Role::Display));
        Self {
            role,
            troubles: Default::default(),
            attendees,
            avatars,
            offsets,
            surfaces,
            nodes,
            mirror,
            holding,
            mouth,
            due,
            doubted,
            level,
        }
    }

    /// Each avatar's node.
    pub fn avatars(&mut self) -> BTreeMap<Peer, Gd<Node3D>> {
        self.avatars
            .iter_mut()
            .filter_map(|(peer, it)| Some((*peer, it.root.get()?.clone())))
            .collect()
    }

    /// This can run scripts.
    pub fn advance(&mut self, wire: &Wire, setup: &Setup, duration: f32) -> Vec<News> {
        let (id, refusals) = {
            let guest = &mut wire.lock().session.guest;
            (guest.id, std::mem::take(&mut guest.refusals))
        };
        let mut news =
            Vec::from_iter(refusals.into_iter().map(|(peer, reason)| News::Refused(peer, reason)));
        let Some(id) = id else { return news };
        // Or else every node would seem to have been deleted, for everyone.
        let scene =
            setup.node.get_tree().get_current_scene().filter(|it| setup.stage.is_ancestor_of(it));
        let level = (setup.stage.instance_id(), scene.map(|it| it.instance_id()));
        if *self.level.get_or_insert(level) != level {
            wire.lock().session.ended.get_or_insert_with(|| "its level has been changed".into());
            return news;
        }
        news.extend(self.due.is_none().then_some(News::Joined));
        let performs = self.role == Role::Performer;
        let rig = Rig::of(&setup.node, false).ok();
        let wish = if performs { setup.wish.clone() } else { Wish::Silence };
        news.extend(self.mouth.update(wish, setup.bitrate, wire).err().map(News::Trouble));
        let mut events = sending::events(&self.nodes, setup.frame(), rig.as_ref());
        events.retain(|_| performs || id == HOST);
        let is_due = self.due.is_none_or(|it| it <= Instant::now());
        if let Some(rig) = rig.as_ref().filter(|_| is_due && performs) {
            let time = runtime::with(|it| it.engine.time()).unwrap_or(0.0);
            events.push(Up::Live(Live::Body(time, sending::body(rig, setup.frame()))));
        }
        wire.lock().session.guest.outbox.append(&mut events);
        let view = wire.lock().session.guest.view.take().filter(|_| self.role == Role::Display);
        if let Some((mut rig, (pose, angle))) = rig.zip(view) {
            let (position, rotation) =
                (Vec3::from_slice(&pose), Quat::from_slice(&pose[3..]).normalize());
            rig.camera.set_global_transform(
                setup.frame() * placed(clangor_interaction::Stance { position, rotation }),
            );
            rig.camera.set_fov(angle);
        }
        self.show(wire, setup, id, duration, &mut news);
        self.play(wire, setup.frame(), &mut news);
        if is_due {
            let started = Instant::now();
            // A body that is missing here would be complained of at each of its moves.
            let trouble = self.synchronise(wire, &setup.stage, id);
            news.extend(trouble.filter(|it| !self.troubles.contains(it)).map(|it| {
                self.troubles.truncate(63);
                self.troubles.push_front(it.clone());
                News::Trouble(it)
            }));
            self.due = Some(started + PERIOD.max(20 * started.elapsed()).min(10 * PERIOD));
        }
        news
    }

    fn synchronise(&mut self, wire: &Wire, stage: &Gd<Node>, id: Peer) -> Option<String> {
        self.nodes = mirror::shared(stage);
        if self.nodes.len() > MOST {
            let reason = format!(
                "a session can have {MOST} nodes; put the rest in the group {}",
                mirror::LOCAL
            );
            wire.lock().session.ended.get_or_insert(reason);
            return None;
        }
        let owners = wire.lock().session.guest.owners.clone();
        let mover = |path: &str| owners.get(path).map_or(HOST, |it| it.peer);
        let carried = Vec::from_iter(
            runtime::members_of::<SoundHand>().iter().filter_map(|it| it.bind().held),
        );
        let (mut holding, mut foreign, mut followed) = (BTreeSet::new(), Vec::new(), Vec::new());
        for (path, (node, _)) in &mut self.nodes {
            let body = body_of(node);
            let is_carried = body
                .as_ref()
                .is_some_and(|it| it.is_in_group(GRABBED) || carried.contains(&it.instance_id()));
            let is_taken = owners.get(path).is_some_and(|it| it.is_held && it.peer != id);
            holding.extend(
                ((is_carried || node.is_in_group(GRABBED)) && !is_taken).then(|| path.clone()),
            );
            if let Some(body) = body.filter(|_| mover(path) != id) {
                foreign.push(physics::key(&body));
                followed.push(path.clone());
            }
            if is_taken != node.is_in_group(HELD) {
                if is_taken { node.add_to_group(HELD) } else { node.remove_from_group(HELD) }
            }
        }
        runtime::with(|it| it.journal.foreign = foreign.into_iter().collect());
        let graph = mirror::read(&self.nodes, |path| mover(path) == id);
        let corrections = {
            let guest = &mut wire.lock().session.guest;
            // A body that is another's may have been pushed here.
            if self.doubted.is_none_or(|it| it.elapsed() > DOUBT) {
                self.doubted = Some(Instant::now());
                followed.iter().for_each(|path| guest.replica.doubt(path, "motion"));
            }
            let corrections = guest.synchronise(graph);
            guest.outbox.extend(
                holding.difference(&self.holding).map(|it| Up::Claim(it.clone(), Grip::Hold)),
            );
            guest.outbox.extend(
                self.holding.difference(&holding).map(|it| Up::Claim(it.clone(), Grip::Release)),
            );
            corrections
        };
        self.holding = holding;
        if corrections.is_empty() {
            return None;
        }
        let problem = self.mirror.apply(stage, std::mem::take(&mut self.nodes), corrections);
        if is_present(stage) {
            self.nodes = mirror::shared(stage);
            let graph = mirror::read(&self.nodes, |path| mover(path) == id);
            wire.lock().session.guest.replica.settle(graph);
        }
        problem
    }

    fn show(&mut self, wire: &Wire, setup: &Setup, id: Peer, duration: f32, news: &mut Vec<News>) {
        let (attendees, bodies, latencies) = {
            let guest = &wire.lock().session.guest;
            (
                guest.attendees.clone(),
                guest.bodies.clone(),
                Vec::from_iter(guest.attendees.iter().map(|it| guest.latency(it.peer))),
            )
        };
        let lacks = |all: &[Attendee], it: &Attendee| {
            it.peer != id && all.iter().all(|other| other.peer != it.peer)
        };
        for gone in self.attendees.iter().filter(|it| lacks(&attendees, it)).map(|it| it.peer) {
            let _ = (
                self.avatars.remove(&gone),
                self.offsets.remove(&gone),
                wire.lock().session.guest.voices.remove(&gone),
            );
            news.push(News::Went(gone));
        }
        news.extend(
            attendees.iter().filter(|it| lacks(&self.attendees, it)).map(|it| News::Came(it.peer)),
        );
        for (it, latency) in attendees
            .iter()
            .zip(latencies)
            .filter(|(it, _)| it.role == Role::Performer && it.peer != id)
        {
            let (avatar, poses) =
                (self.avatars.entry(it.peer).or_default(), bodies.get(&it.peer).map(|it| it.1));
            let place = (&setup.node, setup.frame(), setup.show_avatars);
            let voice = avatar.show(
                place,
                (it.peer, &it.name, latency),
                poses.unwrap_or_default(),
                duration,
            );
            let limit = if avatar.is_late { 0.8 * TOO_LATE } else { TOO_LATE };
            if !std::mem::replace(&mut avatar.is_late, latency > limit) && avatar.is_late {
                news.push(News::Late(it.peer, latency));
            }
            let inlet =
                voice.filter(|_| !avatar.speaks && self.role != Role::Display).and_then(|voice| {
                    runtime::with(|it| {
                        let (node, (inlet, playout)) =
                            (it.sources.id(voice)?, playout(it.engine.rate()));
                        it.engine.play(node, it.engine.time(), playout);
                        Some(inlet)
                    })?
                });
            avatar.speaks |= inlet.is_some();
            wire.lock().session.guest.voices.extend(inlet.map(|inlet| (it.peer, inlet)));
        }
        self.attendees = attendees;
    }

    fn play(&mut self, wire: &Wire, frame: Transform3D, news: &mut Vec<News>) {
        let (events, out) = (std::mem::take(&mut wire.lock().session.guest.events), affine(frame));
        runtime::with(|runtime| {
            let now = runtime.engine.time();
            // The clocks drift, and a route can get slower.
            self.offsets.values_mut().for_each(|it| *it += 1e-4);
            for (peer, sent, _) in &events {
                self.offsets
                    .entry(*peer)
                    .and_modify(|it| *it = it.min(now - sent))
                    .or_insert(now - sent);
            }
            for (peer, sent, event) in events {
                let time = sent + self.offsets[&peer];
                if now - time > STALE {
                    // After a stall of the sender's, the next is in time again.
                    self.offsets.insert(peer, now - sent);
                    continue;
                }
                let time = time.min(now + STALE);
                match *event {
                    Event::Contact(mut contact, paths) => {
                        let node = |path: &str| {
                            self.nodes
                                .get(path)
                                .filter(|it| is_present(&it.0))
                                .map(|it| it.0.clone())
                        };
                        (contact.time, contact.position) =
                            (time, out.transform_point3(contact.position));
                        runtime.engine.contact(&Event::resolved(contact, &paths, |it| {
                            let id = node(it)?.instance_id();
                            // It may have moved in silence.
                            runtime::nudge(id);
                            runtime.sources.id(id)
                        }));
                        if let Motion::Impact { speed, .. } = contact.motion {
                            let struck =
                                paths.iter().flatten().filter_map(|it| node(it)?.try_cast().ok());
                            news.extend(
                                struck.map(|it| News::Impact(it, speed, vector3(contact.position))),
                            );
                        }
                    }
                    Event::Footfall(tread) => {
                        if self.surfaces.len() > 64 {
                            self.surfaces.clear();
                        }
                        let surface =
                            self.surfaces.entry(tread.surface.clone()).or_insert_with(|| {
                                let own = crate::files::in_project(&tread.surface)
                                    .filter(|it| it.ends_with(".toml"));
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
                            avatar.step(&tread, surface, time, &mut runtime.engine);
                        }
                    }
                }
            }
        });
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        let taken = self
            .nodes
            .values_mut()
            .map(|it| &mut it.0)
            .filter(|it| it.is_instance_valid() && it.is_in_group(HELD));
        taken.for_each(|node| node.remove_from_group(HELD));
        runtime::with(|it| {
            it.mutes -= u32::from(self.role == Role::Display);
            it.journal.foreign.clear();
        });
    }
}

//! One tick of a `Telepresence`.

mod avatar;
mod company;
mod mirror;
mod sending;
mod sharing;
mod wire;

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use clangor_link::session::message::{HOST, Live, Peer, Role, Up};
use godot::prelude::*;

pub use self::avatar::TOO_LATE;
use self::company::Company;
use self::sending::Mouth;
pub use self::sending::{Wish, pose};
use self::sharing::Sharing;
pub use self::wire::Wire;
use crate::classes::SoundNode;
use crate::convert::placed;
use crate::editing::rig::Rig;
use crate::runtime;

/// Nodes and bodies are sent this often, or less if reading them takes over a twentieth of the time.
const PERIOD: Duration = Duration::from_millis(30);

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
    troubles: VecDeque<String>,
    company: Company,
    sharing: Sharing,
    mouth: Mouth,
    due: Option<Instant>,
    /// The stage, and the current scene if that is part of it.
    level: Option<(InstanceId, Option<InstanceId>)>,
}

impl Presence {
    pub fn new(role: Role) -> Self {
        runtime::with(|it| it.mutes += u32::from(role == Role::Display));
        Self {
            role,
            troubles: VecDeque::new(),
            company: Company::default(),
            sharing: Sharing::default(),
            mouth: Mouth::default(),
            due: None,
            level: None,
        }
    }

    /// Each avatar's node.
    pub fn avatars(&mut self) -> BTreeMap<Peer, Gd<Node3D>> {
        self.company.avatars()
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
        let mut events = sending::events(&self.sharing, setup.frame(), rig.as_ref());
        events.retain(|_| performs || id == HOST);
        let is_due = self.due.is_none_or(|it| it <= Instant::now());
        if let Some(rig) = rig.as_ref().filter(|_| is_due && performs) {
            let time = runtime::with(|it| it.engine.time()).unwrap_or(0.0);
            events.push(Up::Live(Live::Body(time, sending::body(rig, setup.frame()))));
        }
        wire.lock().session.guest.outbox.append(&mut events);
        let view = wire.lock().session.guest.view.take().filter(|_| self.role == Role::Display);
        if let Some((mut rig, (pose, angle))) = rig.zip(view) {
            rig.camera.set_global_transform(setup.frame() * placed(sending::stance_of(&pose)));
            rig.camera.set_fov(angle);
        }
        self.company.show(wire, setup, (id, self.role), duration, &mut news);
        self.company.play(wire, &self.sharing.nodes, setup.frame(), &mut news);
        if is_due {
            let started = Instant::now();
            // A body that is missing here would be complained of at each of its moves.
            let trouble = self.sharing.synchronise(wire, &setup.stage, id);
            news.extend(trouble.filter(|it| !self.troubles.contains(it)).map(|it| {
                self.troubles.truncate(63);
                self.troubles.push_front(it.clone());
                News::Trouble(it)
            }));
            self.due = Some(started + PERIOD.max(20 * started.elapsed()).min(10 * PERIOD));
        }
        news
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        runtime::with(|it| it.mutes -= u32::from(self.role == Role::Display));
    }
}

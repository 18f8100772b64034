//! One tick of a `Telepresence`.

mod avatar;
mod mirror;
mod peers;
mod sending;
mod sharing;
mod transport;

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

use clangor_link::session::message::{HOST, Live, Peer, Role, Up};
use godot::prelude::*;

pub use self::avatar::TOO_LATE;
use self::peers::Peers;
use self::sending::VoiceSender;
pub use self::sending::{VoiceSource, pose};
use self::sharing::Sharing;
pub use self::transport::Transport;
use crate::classes::SoundNode;
use crate::convert::placed;
use crate::rig::Rig;
use crate::runtime;

/// Nodes and bodies are sent this often, or less if reading them takes over a twentieth of the time.
const PERIOD: Duration = Duration::from_millis(30);

pub enum SessionEvent {
    Joined,
    Came(Peer),
    Went(Peer),
    Refused(Peer, String),
    Late(Peer, f32),
    Impact(Gd<SoundNode>, f32, Vector3),
    Problem(String),
}

/// The node's properties during one tick.
pub struct Setup {
    pub node: Gd<Node>,
    pub stage: Gd<Node>,
    pub voice_source: VoiceSource,
    pub bitrate: u32,
    pub show_avatars: bool,
    pub bus: StringName,
}

impl Setup {
    fn frame(&self) -> Transform3D {
        self.stage
            .clone()
            .try_cast::<Node3D>()
            .map_or(Transform3D::IDENTITY, |stage| stage.get_global_transform())
    }
}

pub struct Presence {
    role: Role,
    /// The latest that have been reported.
    reported: VecDeque<String>,
    peers: Peers,
    sharing: Sharing,
    voice_sender: VoiceSender,
    due: Option<Instant>,
    /// The stage, and the current scene if that is part of it.
    level: Option<(InstanceId, Option<InstanceId>)>,
}

impl Presence {
    pub fn new(role: Role) -> Self {
        runtime::with(|runtime| runtime.mutes += u32::from(role == Role::Display));
        Self {
            role,
            reported: VecDeque::new(),
            peers: Peers::default(),
            sharing: Sharing::default(),
            voice_sender: VoiceSender::default(),
            due: None,
            level: None,
        }
    }

    /// Each avatar's node.
    pub fn avatars(&mut self) -> BTreeMap<Peer, Gd<Node3D>> {
        self.peers.avatars()
    }

    /// This can run scripts.
    pub fn advance(
        &mut self,
        transport: &Transport,
        setup: &Setup,
        duration: f32,
    ) -> Vec<SessionEvent> {
        let (id, refusals) = {
            let guest = &mut transport.lock().session.guest;
            (guest.id, std::mem::take(&mut guest.refusals))
        };
        let mut happened = Vec::from_iter(
            refusals.into_iter().map(|(peer, reason)| SessionEvent::Refused(peer, reason)),
        );
        let Some(id) = id else { return happened };
        // Or else every node would seem to have been deleted, for everyone.
        let scene = setup
            .node
            .get_tree()
            .get_current_scene()
            .filter(|scene| setup.stage.is_ancestor_of(scene));
        let level = (setup.stage.instance_id(), scene.map(|scene| scene.instance_id()));
        if *self.level.get_or_insert(level) != level {
            transport
                .lock()
                .session
                .ended
                .get_or_insert_with(|| "its level has been changed".into());
            return happened;
        }
        happened.extend(self.due.is_none().then_some(SessionEvent::Joined));
        let performs = self.role == Role::Performer;
        let rig = Rig::of(&setup.node, false).ok();
        let voice_source = if performs { setup.voice_source.clone() } else { VoiceSource::Silence };
        happened.extend(
            self.voice_sender
                .update(voice_source, setup.bitrate, transport)
                .err()
                .map(|error| SessionEvent::Problem(error.to_string())),
        );
        let mut events = sending::events(&self.sharing, setup.frame(), rig.as_ref());
        events.retain(|_| performs || id == HOST);
        let is_due = self.due.is_none_or(|due| due <= Instant::now());
        if let Some(rig) = rig.as_ref().filter(|_| is_due && performs) {
            let time = runtime::with(|runtime| runtime.engine.time()).unwrap_or(0.0);
            events.push(Up::Live(Live::Body(time, sending::body(rig, setup.frame()))));
        }
        transport.lock().session.guest.outbox.append(&mut events);
        let view =
            transport.lock().session.guest.view.take().filter(|_| self.role == Role::Display);
        if let Some((mut rig, (pose, angle))) = rig.zip(view) {
            rig.camera.set_global_transform(setup.frame() * placed(sending::stance_of(&pose)));
            rig.camera.set_fov(angle);
        }
        self.peers.show(transport, setup, (id, self.role), duration, &mut happened);
        self.peers.play(transport, &self.sharing.nodes, setup.frame(), &mut happened);
        if is_due {
            let started = Instant::now();
            // A body that is missing here would be complained of at each of its moves.
            let last_problem = self.sharing.synchronise(transport, &setup.stage, id);
            happened.extend(last_problem.filter(|problem| !self.reported.contains(problem)).map(
                |problem| {
                    self.reported.truncate(63);
                    self.reported.push_front(problem.clone());
                    SessionEvent::Problem(problem)
                },
            ));
            self.due = Some(started + PERIOD.max(20 * started.elapsed()).min(10 * PERIOD));
        }
        happened
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        runtime::with(|runtime| runtime.mutes -= u32::from(self.role == Role::Display));
    }
}

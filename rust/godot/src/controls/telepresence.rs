use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use clangor_engine::choose;
use clangor_link::session::message::{Peer, Role};
use clangor_link::session::{Key, Session};
use clangor_macros::godot_properties;
use godot::classes::node::ProcessMode;
use godot::classes::{ClassDb, Crypto, ENetMultiplayerPeer, MultiplayerPeer};
use godot::global::Error;
use godot::prelude::*;

use crate::classes::{self, SoundNode};
use crate::convert::stance;
use crate::editing::targets::stage;
use crate::links::presence::{
    Presence, SessionEvent, Setup, TOO_LATE, Transport, VoiceSource, pose,
};
use crate::loading::has_class;
use crate::problem_log::guard;
use crate::{services, streams};

/// Shares the scene's sound nodes with other players, who see and hear each other in it.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node, init, tool)]
pub struct Telepresence {
    running: Option<Rc<Running>>,
    avatars: BTreeMap<Peer, Gd<Node3D>>,
    base: Base<Node>,
}

/// Why a session cannot start.
#[derive(Debug, thiserror::Error)]
enum StartError {
    #[error(transparent)]
    Property(#[from] clangor_engine::Error),
    #[error("it has to be in the tree of a running game")]
    NotRunning,
    #[error("it needs the session's key")]
    NoKey,
    #[error("port {0} cannot be opened; is it in use?")]
    Port(i32),
    #[error("there is no host {0}")]
    NoHost(GString),
    #[error("this build of Godot has no {0}")]
    Trimmed(&'static str),
    #[error(transparent)]
    Thread(#[from] std::io::Error),
}

/// A script may leave in the middle of a tick.
struct Running {
    presence: RefCell<Presence>,
    transport: RefCell<Transport>,
}

impl Telepresence {
    fn checked_role(&self) -> Result<Role, clangor_engine::Error> {
        self.check_properties().and_then(|()| choose("role", &self.role.to_string()))
    }

    fn open_enet(&self, is_host: bool) -> Result<Gd<MultiplayerPeer>, StartError> {
        if !has_class("ENetMultiplayerPeer") {
            return Err(StartError::Trimmed("enet module; keep it, or set multiplayer_peer"));
        }
        let (mut peer, port) = (ENetMultiplayerPeer::new_gd(), self.port as i32);
        if is_host {
            peer.set_bind_ip(&self.bind_address);
            // With room for those who are being turned away.
            let outcome =
                peer.create_server_ex(port).max_clients(self.max_guests as i32 + 16).done();
            (outcome == Error::OK).then_some(peer.upcast()).ok_or(StartError::Port(port))
        } else {
            let outcome = peer.create_client(self.address.to_string().trim(), port);
            (outcome == Error::OK)
                .then_some(peer.upcast())
                .ok_or(StartError::NoHost(self.address.clone()))
        }
    }

    fn start(&mut self, is_host: bool) -> Result<(), StartError> {
        if !self.base().is_inside_tree() || !services::start() {
            return Err(StartError::NotRunning);
        }
        let (role, name, now) =
            (self.checked_role()?, self.player_name.to_string(), Instant::now());
        let given = |key: String| Some(key).filter(|key| !key.trim().is_empty());
        let key = given(self.key.to_string()).or_else(|| given(std::env::var("CLANGOR_KEY").ok()?));
        // Without the module, Crypto is there and cannot be made.
        if key.is_none() && is_host && ClassDb::singleton().instantiate("Crypto").is_nil() {
            return Err(StartError::Trimmed("mbedtls module to invent a key; keep it, or set key"));
        }
        let key = key.or_else(|| is_host.then(|| self.invent_key())).ok_or(StartError::NoKey)?;
        let session = match is_host {
            true => {
                let keys = (
                    Key::new(&key),
                    given(self.audience_key.to_string()).map(|key| Key::new(&key)),
                );
                Session::host(keys, self.max_guests as usize, &name, role, now)
            }
            false => Session::join(Key::new(&key), &name, role, now),
        };
        self.running = None;
        streams::prepare_phrases();
        let peer = self.multiplayer_peer.clone().map_or_else(|| self.open_enet(is_host), Ok)?;
        let transport =
            RefCell::new(Transport::new(peer, self.multiplayer_peer.is_none(), session, is_host)?);
        self.running = Some(Rc::new(Running { presence: Presence::new(role).into(), transport }));
        Ok(())
    }

    /// Sixty bits, in letters that are hard to mistake.
    fn invent_key(&mut self) -> String {
        const LETTERS: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
        let letters = Vec::from_iter(
            Crypto::new_gd()
                .generate_random_bytes(12)
                .as_slice()
                .iter()
                .map(|byte| LETTERS[usize::from(byte % 32)]),
        );
        let key =
            String::from_utf8_lossy(&Vec::from_iter(letters.chunks(4)).join(&b'-')).into_owned();
        self.key = (&key).into();
        key
    }

    fn reported(&mut self, is_host: bool) -> Error {
        self.start(is_host).map_or_else(
            |cause| {
                log_error!(
                    "Clangor: {} cannot {}: {cause}.",
                    self.base().get_name(),
                    if is_host { "host" } else { "join" }
                );
                if is_host { Error::ERR_CANT_CREATE } else { Error::ERR_CANT_CONNECT }
            },
            |()| Error::OK,
        )
    }

    fn session<R>(&self, work: impl FnOnce(&mut Session) -> R) -> Option<R> {
        Some(work(&mut self.running.as_ref()?.transport.try_borrow().ok()?.lock().session))
    }

    fn setup(&self) -> Setup {
        let (node, device) = (
            self.to_gd().upcast(),
            VoiceSource::Device(
                self.input_device.to_string(),
                self.input_channel.clamp(1, 64) as u8,
            ),
        );
        let instrument = self
            .get_instrument()
            .map_or(VoiceSource::Silence, |instrument| VoiceSource::Node(instrument.instance_id()));
        let voice_source = if self.microphone { device } else { instrument };
        Setup {
            stage: stage(&node, self.get_stage()),
            node,
            voice_source,
            bitrate: u32::try_from(self.bitrate).unwrap_or(0).saturating_mul(1000),
            show_avatars: self.show_avatars,
            bus: self.bus.clone(),
        }
    }

    fn advance(mut this: Gd<Self>, duration: f32) {
        let Some(running) = this.bind().running.clone() else { return };
        let setup = this.bind().setup();
        let events =
            running.presence.borrow_mut().advance(&running.transport.borrow(), &setup, duration);
        let avatars = running.presence.borrow_mut().avatars();
        let ended = running.transport.borrow().lock().session.ended.clone();
        // A script that leaves in answer to a signal has its port back at once.
        let own = Rc::downgrade(&{ running });
        let is_current = |this: &Gd<Self>| {
            this.is_instance_valid()
                && this
                    .bind()
                    .running
                    .as_ref()
                    .is_some_and(|running| Rc::as_ptr(running) == own.as_ptr())
        };
        if is_current(&this) {
            this.bind_mut().avatars = avatars;
        }
        events
            .into_iter()
            .take_while(|_| is_current(&this))
            .for_each(|event| Self::announce(&this, event));
        if let Some(reason) = ended.filter(|_| is_current(&this)) {
            this.bind_mut().leave();
            log_warning!("Clangor: {} has left the session: {reason}.", this.get_name());
            this.signals().left().emit(&reason);
        }
    }

    fn announce(this: &Gd<Self>, event: SessionEvent) {
        match event {
            SessionEvent::Joined => this.signals().joined().emit(),
            SessionEvent::Came(peer) => this.signals().peer_joined().emit(peer),
            SessionEvent::Went(peer) => this.signals().peer_left().emit(peer),
            SessionEvent::Refused(peer, reason) => this.signals().refused().emit(peer, &reason),
            SessionEvent::Late(peer, latency) => {
                log_warning!(
                    "Clangor: peer {peer} is {:.0} ms away; past {:.0} it is hard to play in time.",
                    1e3 * latency,
                    1e3 * TOO_LATE
                );
                this.signals().latency_warning().emit(peer, latency);
            }
            SessionEvent::Impact(node, speed, position) if node.is_instance_valid() => {
                node.signals().impacted().emit(speed, position)
            }
            SessionEvent::Impact(..) => {}
            SessionEvent::Problem(problem) => {
                log_error!("Clangor: {}: {problem}.", this.get_name())
            }
        }
    }
}

#[godot_api]
impl INode for Telepresence {
    fn on_validate_property(&self, property: &mut godot::register::info::PropertyInfo) {
        crate::classes::list_buses(property);
    }

    fn ready(&mut self) {
        if services::start() && self.base().get_process_mode() == ProcessMode::INHERIT {
            // The others play on while this game is paused.
            self.base_mut().set_process_mode(ProcessMode::ALWAYS);
        }
        if services::start() && (self.autostart == "host" || self.autostart == "join") {
            self.reported(self.autostart == "host");
        }
    }

    fn exit_tree(&mut self) {
        self.leave();
    }

    #[func(gd_self)]
    fn process(this: Gd<Self>, _delta: f64) {
        guard(this, |this| {
            let running = this.bind().running.clone();
            running.inspect(|running| running.transport.borrow_mut().keep_up());
        });
    }

    #[func(gd_self)]
    fn physics_process(this: Gd<Self>, delta: f64) {
        guard(this, |this| Self::advance(this, delta as f32));
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let is_weak = (1..8).contains(&self.key.len());
        let weak = is_weak.then(|| {
            "a short key can be guessed; use twelve random letters, or none to have one made".into()
        });
        classes::warnings(self.checked_role().err().map(|error| error.to_string()).or(weak))
    }
}

#[godot_api]
impl Telepresence {
    /// This peer is in the session, and the scene is as the host has it.
    #[signal]
    fn joined();

    /// This peer could not join, was sent away, or has lost the host.
    #[signal]
    fn left(reason: GString);

    /// Another peer has been admitted.
    #[signal]
    fn peer_joined(peer: i32);

    /// Another peer has gone.
    #[signal]
    fn peer_left(peer: i32);

    /// The host has turned `peer` away, or one of its edits. The host hears of all, and a guest of its own.
    #[signal]
    fn refused(peer: i32, reason: GString);

    /// Another performer has come to be over 50 ms away. `latency` is in seconds.
    #[signal]
    fn latency_warning(peer: i32, latency: f32);

    /// Starts a session on `port`, with this scene as it is.
    #[func]
    fn host(&mut self) -> Error {
        self.reported(true)
    }

    /// Starts to join the host at `address`. Either `joined` or `left` follows.
    #[func]
    fn join(&mut self) -> Error {
        self.reported(false)
    }

    /// Leaves the session, and turns the microphone off. The scene stays as it is.
    #[func]
    fn leave(&mut self) {
        (self.running, self.avatars, self.microphone) = Default::default();
    }

    /// Returns this peer's number: 1 for the host, and 0 outside a session.
    #[func]
    fn get_peer_id(&self) -> i32 {
        self.session(|session| session.guest.id).flatten().unwrap_or(0)
    }

    /// Returns everyone in the session: the `id`, `name`, `role`, one-way `latency` in seconds and `avatar`, and of
    /// their voice the frames `played` and `concealed` and the seconds `buffered`.
    #[func]
    fn get_peers(&self) -> Array<VarDictionary> {
        let peers = self.session(|Session { guest, .. }| {
            let all = guest.attendees.iter().map(|attendee| {
                let health = guest.voices.get(&attendee.peer).map(|voice| voice.health.clone()).unwrap_or_default();
                vdict! {
                    "id" => attendee.peer,
                    "name" => attendee.name.as_str(),
                    "role" => format!("{:?}", attendee.role).to_lowercase(),
                    "latency" => guest.latency(attendee.peer),
                    "avatar" => &classes::alive(&self.avatars.get(&attendee.peer).filter(|avatar| avatar.is_instance_valid()).cloned()).to_variant(),
                    "played" => health.played.load(Relaxed) as i64,
                    "concealed" => health.concealed.load(Relaxed) as i64,
                    "buffered" => f64::from(health.buffered.load(Relaxed)) / 1e6,
                }
            });
            all.collect()
        });
        peers.unwrap_or_default()
    }

    /// Returns the bytes `sent` and `received`, encrypted but without the headers of ENet, UDP and IP.
    #[func]
    fn get_stats(&self) -> VarDictionary {
        let (sent, received) = self
            .session(|session| (session.sent as i64, session.received as i64))
            .unwrap_or_default();
        vdict! { "sent" => sent, "received" => received }
    }

    /// Returns the peer who holds `node`, or 0. A script holds a node by adding it to the group `clangor_grabbed`.
    #[func]
    fn get_holder(&self, node: Option<Gd<Node>>) -> i32 {
        let path = node
            .filter(|node| node.is_inside_tree() && self.running.is_some())
            .map(|node| self.setup().stage.get_path_to(&node).to_string());
        let owner = path
            .and_then(|path| self.session(|session| session.guest.owners.get(&path).copied())?);
        owner.filter(|owner| owner.is_held).map_or(0, |owner| owner.peer)
    }

    /// On the host, sends `peer` away. Returns false anywhere else.
    #[func]
    fn dismiss(&self, peer: i32, reason: GString) -> bool {
        self.session(|session| session.dismiss(peer, &reason.left(200).to_string(), Instant::now()))
            .unwrap_or(false)
    }

    /// On the host, puts the camera of the display `peer` at `view`, in the stage's frame. Returns false
    /// anywhere else.
    #[func]
    fn set_view(&self, peer: i32, view: Transform3D, #[opt(default = 75.0)] fov: f32) -> bool {
        self.session(|session| session.direct(peer, pose(stance(view)), fov)).unwrap_or(false)
    }

    #[func]
    fn get_stage(&self) -> Option<Gd<Node>> {
        classes::alive(&self.stage)
    }

    #[func]
    fn get_instrument(&self) -> Option<Gd<SoundNode>> {
        classes::alive(&self.instrument)
    }
}

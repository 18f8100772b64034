//! Carries a session's packets over a `MultiplayerPeer`, and feeds it the voice.
//!
//! A frame is too long to wait for a voice, so an ENet peer of our own is polled by a thread. A
//! user's peer may not be safe there, and is polled in each frame.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use clangor_engine::device::Input;
use clangor_engine::sync::lock;
use clangor_link::session::message::{HOST, Live, Peer, Up};
use clangor_link::session::{Arrival, Departure, LARGEST, Session};
use clangor_link::voice::Encoder;
use godot::classes::multiplayer_peer::{ConnectionStatus, TransferMode};
use godot::classes::{ENetMultiplayerPeer, MultiplayerPeer};
use godot::prelude::*;

const POLL: Duration = Duration::from_millis(1);

/// Where the sound that is sent comes from.
pub enum Feed {
    /// With the engine's rate.
    Node(rtrb::Consumer<f32>, u32),
    /// With the channel, from 0.
    Device(Input, usize),
}

pub struct Shared {
    pub session: Session,
    pub voice: Option<(Feed, Encoder)>,
}

struct PeerPump {
    peer: Gd<MultiplayerPeer>,
    /// Who has come, or with false gone.
    connections: Receiver<(Peer, bool)>,
    listeners: Vec<(&'static str, Callable)>,
    is_host: bool,
    shared: Arc<Mutex<Shared>>,
}

// SAFETY: it goes to another thread only with a peer that was made for it, and that nothing else has.
unsafe impl Send for PeerPump {}

impl PeerPump {
    fn is_up(&self) -> bool {
        self.peer.get_connection_status() != ConnectionStatus::DISCONNECTED
    }

    fn arrivals(&mut self) -> Vec<Arrival> {
        if self.is_up() {
            self.peer.poll();
        }
        let (came, went): (Vec<_>, Vec<_>) =
            self.connections.try_iter().partition(|change| change.1);
        let mut all = Vec::new();
        for (id, _) in came {
            // ENet would drop voice whenever the round trip wavers.
            let enet = self
                .peer
                .clone()
                .try_cast::<ENetMultiplayerPeer>()
                .ok()
                .filter(|_| self.is_up() && !went.contains(&(id, false)));
            enet.and_then(|enet| enet.get_peer(id))
                .into_iter()
                .for_each(|mut remote| remote.throttle_configure(5000, 32, 0));
            all.push(Arrival::Connected(id));
        }
        while self.is_up() && self.peer.get_available_packet_count() > 0 {
            let (from, bytes) = (self.peer.get_packet_peer(), self.peer.get_packet());
            // A user's peer may have had its guests before the session began.
            all.extend(self.is_host.then_some(Arrival::Connected(from)));
            all.push(Arrival::Packet(
                from,
                bytes.as_slice()[..bytes.len().min(LARGEST + 1)].into(),
            ));
        }
        all.extend(went.into_iter().map(|change| Arrival::Disconnected(change.0)));
        all
    }

    fn pump(&mut self) {
        let (arrivals, now) = (self.arrivals(), Instant::now());
        let mut shared = lock(&self.shared);
        let Shared { session, voice } = &mut *shared;
        arrivals.into_iter().for_each(|arrival| session.receive(arrival, now));
        let frames = match voice {
            Some((Feed::Node(ring, rate), encoder)) => {
                encoder.encode(std::iter::from_fn(|| ring.pop().ok()), *rate)
            }
            Some((Feed::Device(input, channel), encoder)) => {
                input.read().map_or(Vec::new(), |(format, samples)| {
                    encoder.encode(
                        samples
                            .into_iter()
                            .skip((*channel).min(format.channels - 1))
                            .step_by(format.channels),
                        format.rate,
                    )
                })
            }
            None => Vec::new(),
        };
        session.guest.outbox.extend(frames.into_iter().map(|frame| Up::Live(Live::Voice(frame))));
        let departures = session.advance(now);
        if !self.is_up() {
            session.ended.get_or_insert_with(|| "the host cannot be reached".into());
        }
        drop(shared);
        departures.into_iter().for_each(|departure| self.send(departure));
    }

    fn send(&mut self, departure: Departure) {
        match departure {
            _ if self.peer.get_connection_status() != ConnectionStatus::CONNECTED => {}
            Departure::Packet(to, bytes, is_reliable) => {
                self.peer.set_target_peer(to);
                self.peer.set_transfer_mode(if is_reliable {
                    TransferMode::RELIABLE
                } else {
                    TransferMode::UNRELIABLE
                });
                self.peer.put_packet(&bytes.into());
            }
            Departure::Disconnect(peer) => self.peer.disconnect_peer_ex(peer).force(true).done(),
        }
    }
}

impl Drop for PeerPump {
    fn drop(&mut self) {
        self.listeners
            .iter()
            .for_each(|(signal, listener)| self.peer.disconnect(*signal, listener));
        self.peer.close();
    }
}

/// Dropping this leaves the session.
pub struct Transport {
    shared: Arc<Mutex<Shared>>,
    pump: Option<PeerPump>,
    /// The thread goes on for as long as the sender lives, and then hands the pump back.
    thread: Option<(Sender<()>, JoinHandle<PeerPump>)>,
}

impl Transport {
    pub fn new(
        mut peer: Gd<MultiplayerPeer>,
        is_own: bool,
        session: Session,
        is_host: bool,
    ) -> std::io::Result<Self> {
        let (tell, connections) = mpsc::channel();
        if !is_host && peer.get_connection_status() == ConnectionStatus::CONNECTED {
            let _ = tell.send((HOST, true));
        }
        let listeners =
            [("peer_connected", true), ("peer_disconnected", false)].map(|(signal, came)| {
                let tell = tell.clone();
                let listener = Callable::from_sync_fn(signal, move |given| {
                    tell.send((given[0].to(), came)).unwrap_or(())
                });
                peer.connect(signal, &listener);
                (signal, listener)
            });
        let shared = Arc::new(Mutex::new(Shared { session, voice: None }));
        let mut pump = PeerPump {
            peer,
            connections,
            listeners: listeners.into(),
            is_host,
            shared: shared.clone(),
        };
        if !is_own {
            return Ok(Self { shared, pump: Some(pump), thread: None });
        }
        let (alive, stop) = mpsc::channel();
        let thread = std::thread::Builder::new().name("clangor network".into()).spawn(move || {
            while stop.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                pump.pump();
            }
            pump
        });
        Ok(Self { shared, pump: None, thread: Some((alive, thread?)) })
    }

    /// Nothing that can run a script may be done while this is held.
    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        lock(&self.shared)
    }

    /// Call this in every frame.
    pub fn keep_up(&mut self) {
        self.pump.iter_mut().for_each(PeerPump::pump);
        if self.thread.as_ref().is_some_and(|thread| thread.1.is_finished()) {
            self.lock().session.ended.get_or_insert_with(|| "the network thread has failed".into());
        }
    }
}

impl Drop for Transport {
    fn drop(&mut self) {
        if let Some((alive, thread)) = self.thread.take() {
            drop(alive);
            // A panic there has been printed already.
            let _ = thread.join();
        }
    }
}

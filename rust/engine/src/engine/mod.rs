//! The game thread's half. It knows the whole graph, and tells the renderer what changes.

mod contacts;
mod mover;
mod nodes;
mod routing;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use clangor_dsp::delay::SHORTEST_DELAY;
use clangor_dsp::hrtf::{HEAD_DELAY, Hrtf};
use clangor_dsp::limiter::LOOK_AHEAD;
use clangor_dsp::random::Random;
use glam::{Quat, Vec3};
use rtrb::{Consumer, RingBuffer};

use self::mover::Mover;
use self::nodes::NodeEntry;
use self::routing::Routing;
use crate::files::sofa;
use crate::message::{Bin, Command, Outbox, Spent};
use crate::recorder::Recorder;
use crate::renderer::{Listener, MAX_LISTENERS, MAX_NODES};
use crate::slots::{Key, Slots};
use crate::stats::Shared;
use crate::{Error, Renderer, Stats};

/// How many messages each ring holds.
const RING: usize = 8192;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(Key);

        impl From<Key> for $name {
            fn from(key: Key) -> Self {
                Self(key)
            }
        }

        impl From<$name> for Key {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}

id! {
    /// A node. Once it is removed, calls that name it do nothing.
    NodeId
}
id! {
    /// A listener. Once it is removed, calls that name it do nothing.
    ListenerId
}

/// A connection made by [`Engine::connect`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConnectionId(u64);

/// What is fixed for the life of an engine.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// In Hz.
    pub rate: u32,
    /// Whether something other than the ticks paces the renderer. If not, the two share one clock.
    pub real_time: bool,
    /// How long after its time an event starts, in s. It has to cover the jitter of the ticks.
    pub event_delay: f32,
    /// How many bodies may ring at once.
    pub max_voices: usize,
    /// Offline, the same seed gives the same samples.
    pub seed: u64,
}

impl Settings {
    /// For a renderer that is called between ticks, for as many frames as they last.
    pub fn offline(rate: u32) -> Self {
        Self { rate, real_time: false, event_delay: 0.02, max_voices: 512, seed: 0 }
    }

    /// For a renderer that a device calls.
    pub fn real_time(rate: u32) -> Self {
        Self { real_time: true, ..Self::offline(rate) }
    }

    /// Names the first setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check("the sample rate", self.rate, 16_000..=192_000)?;
        Error::check("the event delay, in seconds,", self.event_delay, 0.0..=0.5)?;
        Error::check("the number of voices", self.max_voices, 1..=MAX_NODES)?;
        Ok(())
    }
}

/// Nodes, listeners and the connections between them.
///
/// Work goes in ticks: [`Engine::begin_tick`], then moves and contacts, then [`Engine::end_tick`].
/// Positions are in metres, with Y up; a listener faces −Z. Values that are not finite are ignored.
pub struct Engine {
    settings: Settings,
    outbox: Outbox,
    spent: Consumer<Spent>,
    shared: Arc<Shared>,
    hrtf: Arc<Hrtf>,
    random: Random,
    /// When the current tick begins and ends, in s.
    tick: [f64; 2],
    nodes: Slots<NodeId, NodeEntry>,
    listeners: Slots<ListenerId, (Mover, Option<Quat>)>,
    routing: Routing,
    recorder: Option<Recorder>,
    recording_error: Option<Error>,
}

impl Engine {
    /// # Errors
    /// Names a setting that is out of range.
    pub fn new(settings: Settings) -> Result<(Self, Renderer), Error> {
        settings.check()?;
        let (commands, inbox) = RingBuffer::new(RING);
        let (bin, spent) = RingBuffer::new(RING);
        let shared = Arc::new(Shared::default());
        shared.master_gain.set(1.0);
        let renderer = Renderer::new(&settings, inbox, Bin(bin), shared.clone());
        let engine = Self {
            settings,
            outbox: Outbox::new(commands),
            spent,
            shared,
            hrtf: Arc::new(sofa::default_hrtf(settings.rate)),
            random: Random::new(settings.seed),
            tick: [0.0; 2],
            nodes: Slots::new(MAX_NODES),
            listeners: Slots::new(MAX_LISTENERS),
            routing: Routing::default(),
            recorder: None,
            recording_error: None,
        };
        Ok((engine, renderer))
    }

    /// In Hz.
    pub fn rate(&self) -> u32 {
        self.settings.rate
    }

    /// The constant time from an event to its sound at a listener in the same place, in s.
    pub fn delay(&self) -> f32 {
        self.settings.event_delay + LOOK_AHEAD + HEAD_DELAY + SHORTEST_DELAY / self.rate() as f32
    }

    /// When the current tick begins, in s.
    pub fn tick_start(&self) -> f64 {
        self.tick[0]
    }

    /// When the current tick ends, in s.
    pub fn time(&self) -> f64 {
        self.tick[1]
    }

    /// A generator of its own for something that is to be played.
    pub fn random(&mut self) -> Random {
        self.random.fork()
    }

    pub fn stats(&self) -> Stats {
        self.shared.stats()
    }

    /// Scales the output ahead of the limiter.
    pub fn set_master_gain(&mut self, gain: f32) {
        if gain.is_finite() {
            self.shared.master_gain.set(gain.clamp(0.0, 16.0).into());
        }
    }

    /// Starts a tick of `duration` seconds. Positions given in it are those at its end.
    pub fn begin_tick(&mut self, duration: f64) {
        let duration = if duration.is_finite() { duration.max(0.0) } else { 0.0 };
        self.tick = [self.tick[1], self.tick[1] + duration];
        self.shared.tick_start.set(self.tick[0]);
    }

    /// Sends what the tick changed, drops what the renderer is done with, and writes the recording.
    pub fn end_tick(&mut self) {
        while let Ok(spent) = self.spent.pop() {
            match spent {
                Spent::Node(slot, _) => self.nodes.release(slot),
                Spent::Listener(slot, _) => self.listeners.release(slot),
                Spent::Memory(_) => {}
            }
        }
        self.outbox.flush();
        self.update_routes();
        for (id, (mover, _)) in self.listeners.iter_mut() {
            if let Some(leg) = mover.leg(self.tick, &self.outbox) {
                self.outbox.send(Command::MoveListener(id.0.slot, leg));
            }
        }
        self.update_nodes();
        if let Some(Err(error)) = self.recorder.as_mut().map(Recorder::drain) {
            self.recorder = None;
            self.outbox.send(Command::Record(None));
            self.recording_error = Some(error);
        }
    }

    /// Adds a binaural listener, which hears every node that connects automatically.
    pub fn add_listener(&mut self, position: Vec3) -> Result<ListenerId, Error> {
        let mover = Mover::new(position);
        let listener = Listener::new(mover.position(), self.hrtf.clone());
        let too_many = Error::TooMany { kind: "listeners", limit: MAX_LISTENERS };
        let id = self.listeners.insert((mover, None)).ok_or(too_many)?;
        self.outbox.send(Command::AddListener(id.0.slot, listener));
        self.routing.changed = true;
        Ok(id)
    }

    pub fn remove_listener(&mut self, id: ListenerId) {
        if self.listeners.remove(id).is_some() {
            self.routing.changed = true;
            self.update_routes();
            self.outbox.send(Command::RemoveListener(id.0.slot));
        }
    }

    pub fn move_listener(&mut self, id: ListenerId, position: Vec3) {
        if let Some((mover, _)) = self.listeners.get_mut(id) {
            mover.move_to(position);
        }
    }

    /// Takes effect at once, so call it for every frame that is drawn.
    pub fn turn_listener(&mut self, id: ListenerId, rotation: Quat) {
        if let Some((_, sent)) = self.listeners.get_mut(id)
            && rotation.length().is_normal()
            && *sent != Some(rotation)
            && !self.outbox.is_congested()
        {
            *sent = Some(rotation);
            self.outbox.send(Command::TurnListener(id.0.slot, rotation.normalize()));
        }
    }

    /// Records the output to a 32-bit float stereo WAV file, after finishing any other recording.
    pub fn start_recording(&mut self, path: &Path) -> Result<(), Error> {
        self.stop_recording()?;
        let (recorder, ring) = Recorder::create(path, self.rate())?;
        self.recorder = Some(recorder);
        self.outbox.send(Command::Record(Some(Box::new(ring))));
        Ok(())
    }

    /// The file is complete when this returns.
    pub fn stop_recording(&mut self) -> Result<(), Error> {
        let Some(recorder) = self.recorder.take() else { return Ok(()) };
        self.outbox.send(Command::Record(None));
        recorder.finish(self.shared.unrecorded.swap(0, Relaxed))
    }

    /// Why a recording has stopped by itself, once. What was written until then is kept.
    pub fn take_recording_error(&mut self) -> Option<Error> {
        self.recording_error.take()
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        // There is nobody left to tell of a failure.
        let _ = self.stop_recording();
    }
}

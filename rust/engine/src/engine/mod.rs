//! The game thread's half. It knows the whole graph, and tells the renderer what changes.

mod admission;
mod backlog;
mod buses;
mod contacts;
mod courses;
mod jumps;
mod levels;
mod listeners;
mod motion;
mod nodes;
mod outbox;
mod polar_pattern;
mod recordings;
mod release;
mod rooms;
mod routing;
mod sightlines;
mod tails;
mod worlds;

use std::collections::VecDeque;
use std::sync::Arc;

use clangor_dsp::delay::SHORTEST_DELAY;
use clangor_dsp::hrtf::{HEAD_DELAY, Hrtf};
use clangor_dsp::limiter::LOOK_AHEAD;
use clangor_dsp::random::Random;
use rtrb::{Consumer, RingBuffer};

use self::admission::Candidates;
use self::buses::Buses;
use self::jumps::Departures;
use self::levels::Levels;
use self::listeners::ListenerEntry;
use self::nodes::NodeEntry;
use self::outbox::Outbox;
use self::recordings::Recordings;
use self::rooms::Rooms;
use self::routing::Routing;
pub use self::sightlines::Sightline;
use self::tails::Tails;
use crate::files::sofa;
use crate::limits::{MAX_LISTENERS, MAX_NODES};
use crate::renderer::{Garbage, GarbageQueue};
use crate::slots::Slots;
use crate::stats::Shared;
use crate::{Error, ListenerId, NodeId, Renderer, Settings, Stats, Worker};

/// How many messages each ring holds.
const RING: usize = 8192;

/// Nodes, listeners and the connections between them.
///
/// Work goes in ticks: [`Engine::begin_tick`], then moves and contacts, then [`Engine::end_tick`].
/// Positions are in metres, with Y up; a listener faces −Z. Values that are not finite are ignored.
pub struct Engine {
    settings: Settings,
    outbox: Outbox,
    garbage: Consumer<Garbage>,
    shared: Arc<Shared>,
    hrtf: Arc<Hrtf>,
    random: Random,
    /// When the current tick begins and ends, in s.
    tick: [f64; 2],
    nodes: Slots<NodeId, NodeEntry>,
    listeners: Slots<ListenerId, ListenerEntry>,
    live: Vec<NodeId>,
    /// The nodes that have been released, oldest first, with when, in s.
    lingering: VecDeque<(NodeId, f64)>,
    departures: Departures,
    /// How many shifts there have been.
    shifts: u64,
    buses: Buses,
    routing: Routing,
    candidates: Candidates,
    recordings: Recordings,
    rooms: Rooms,
    levels: Levels,
    tails: Tails,
    worker: Worker,
}

impl Engine {
    /// # Errors
    /// Names a setting that is out of range.
    pub fn new(settings: Settings) -> Result<(Self, Renderer), Error> {
        settings.check()?;
        let (commands, inbox) = RingBuffer::new(RING);
        let (garbage_queue, garbage) = RingBuffer::new(RING);
        let shared = Arc::new(Shared::default());
        shared.master_gain.set(1.0);
        shared.metres.set(1.0);
        let renderer = Renderer::new(&settings, inbox, GarbageQueue(garbage_queue), shared.clone());
        let engine = Self {
            settings,
            outbox: Outbox::new(commands, shared.clone()),
            garbage,
            shared,
            hrtf: Arc::new(sofa::default_hrtf(settings.rate)),
            random: Random::new(settings.seed),
            tick: [0.0; 2],
            nodes: Slots::new(MAX_NODES),
            listeners: Slots::new(MAX_LISTENERS),
            live: Vec::new(),
            lingering: VecDeque::new(),
            departures: Departures::default(),
            shifts: 0,
            buses: Buses::new(),
            routing: Routing::default(),
            candidates: Candidates::default(),
            recordings: Recordings::default(),
            rooms: Rooms::default(),
            levels: Levels::new(settings.real_time),
            tails: Tails::default(),
            worker: Worker::new(settings.real_time),
        };
        Ok((engine, renderer))
    }

    /// In Hz.
    pub fn rate(&self) -> u32 {
        self.settings.rate
    }

    /// Whether something other than the ticks paces the renderer.
    pub fn is_real_time(&self) -> bool {
        self.settings.real_time
    }

    pub fn channels(&self) -> usize {
        self.settings.channels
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
        Stats { pending: self.worker.pending() + self.levels.pending(), ..self.shared.stats() }
    }

    /// What does the work that would stall a tick. Dropping the engine waits for its jobs.
    pub fn worker(&self) -> &Worker {
        &self.worker
    }

    /// Scales the output ahead of the limiter.
    pub fn set_master_gain(&mut self, gain: f32) {
        if gain.is_finite() {
            self.shared.master_gain.set(gain.clamp(0.0, 16.0).into());
        }
    }

    /// How many of the world's units a listener takes for a metre, in how far sound has to travel.
    /// Bodies and rooms ring as they did.
    pub fn set_world_scale(&mut self, scale: f64) {
        if (1e-4..=1e4).contains(&scale) {
            self.shared.metres.set(scale.recip());
        }
    }

    /// Starts a tick of `duration` seconds. Positions given in it are those at its end.
    pub fn begin_tick(&mut self, duration: f64) {
        let duration = if duration.is_finite() { duration.max(0.0) } else { 0.0 };
        self.tick = [self.tick[1], self.tick[1] + duration];
        self.shared.tick_start.set(self.tick[0]);
    }

    /// Sends what the tick changed, and drops what the renderer is done with. Offline it also writes
    /// the recordings; in real time it neither waits nor touches a file.
    pub fn end_tick(&mut self) {
        while let Ok(garbage) = self.garbage.pop() {
            match garbage {
                Garbage::Node(slot, _) => self.nodes.release(slot),
                Garbage::Listener(slot, _) => self.listeners.release(slot),
                Garbage::Memory(_) => {}
            }
        }
        self.outbox.flush();
        self.remove_spent_nodes();
        self.update_routes();
        self.update_jumps();
        self.update_acoustics();
        self.update_listeners();
        self.update_recordings();
        self.admit_contacts();
        self.update_nodes();
        self.update_rooms();
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.recordings.finish_all();
        self.worker.close();
        self.levels.worker.close();
    }
}

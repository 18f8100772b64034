//! Joins the scene tree to the engine. It lives on the main thread, and starts with the first
//! Clangor node that enters a running game.

mod connections;
mod feeder;
mod hands;
pub mod journal;
mod listeners;
mod mappings;
mod members;
mod monitors;
mod occlusion;
pub mod physics;
pub mod rays;
mod rooms;
pub mod roster;
mod sonars;
mod sources;
mod tick;
pub mod tracking;
pub mod walkers;

use std::cell::{Cell, RefCell};

use clangor_engine::{Engine, ListenerId};
use godot::classes::{self, Os};
use godot::prelude::*;

use self::connections::Connections;
use self::hands::Hands;
use self::journal::Journal;
use self::listeners::Listeners;
pub use self::members::{members, members_of};
use self::physics::Physics;
use self::rooms::Rooms;
pub use self::rooms::survey;
use self::sonars::Sonars;
use self::sources::Sources;
pub use self::sources::{NO_BODY, nudge};
use self::tick::Tick;
use self::walkers::Walkers;
use crate::classes::SoundListener;
use crate::output::Output;
use crate::settings;

thread_local! {
    static RUNTIME: RefCell<Option<Runtime>> = const { RefCell::new(None) };
    static STARTED: Cell<bool> = const { Cell::new(false) };
    /// Nodes that have entered the tree since the last tick.
    static ARRIVALS: RefCell<Vec<InstanceId>> = const { RefCell::new(Vec::new()) };
}

pub struct Runtime {
    pub engine: Engine,
    pub output: Output,
    tree: Gd<SceneTree>,
    pub journal: Journal,
    /// While this is above zero, nothing is heard.
    pub mutes: u32,
    pub sources: Sources,
    listeners: Listeners,
    connections: Connections,
    physics: Physics,
    hands: Hands,
    walkers: Walkers,
    rooms: Rooms,
    sonars: Sonars,
    /// The physics layers whose colliders block sound.
    wall_layers: u32,
}

/// Runs `work` on the runtime, unless this is the editor or another thread than the main one.
pub fn with<R>(work: impl FnOnce(&mut Runtime) -> R) -> Option<R> {
    start().then(|| RUNTIME.with(|runtime| runtime.try_borrow_mut().ok()?.as_mut().map(work)))?
}

/// As [`with`], for a listener that is in the tree.
pub fn with_listener<R>(
    node: &Gd<SoundListener>,
    work: impl FnOnce(&mut Engine, ListenerId) -> R,
) -> Option<R> {
    with(|it| it.listeners.prepare(node, &mut it.engine).map(|id| work(&mut it.engine, id)))?
}

/// The nodes of `ids` that are still in the tree.
fn present(ids: &[InstanceId]) -> Vec<Gd<Node>> {
    let alive = ids.iter().filter_map(|&id| Gd::<Node>::try_from_instance_id(id).ok());
    alive.filter(|node| node.is_inside_tree()).collect()
}

/// Those that have come since the last tick.
fn arrivals() -> Vec<Gd<Node>> {
    ARRIVALS.with_borrow(|ids| present(ids))
}

fn adorned() -> Vec<Gd<Node>> {
    with(|it| present(&it.sources.adorned)).unwrap_or_default()
}

pub fn shut_down() {
    members::forget_all();
    mappings::forget_all();
    crate::displays::forget_all();
    drop(RUNTIME.take());
}

/// Starts the runtime if need be. Returns false in the editor, and off the main thread.
pub fn start() -> bool {
    if STARTED.get() {
        return true;
    }
    let (godot, os) = (classes::Engine::singleton(), Os::singleton());
    if godot.is_editor_hint() || os.get_thread_caller_id() != os.get_main_thread_id() {
        return false;
    }
    let Some(Ok(tree)) = godot.get_main_loop().map(Gd::try_cast::<SceneTree>) else { return false };
    STARTED.set(true);
    match Output::open(&tree) {
        Ok((engine, output)) => RUNTIME.set(Some(Runtime::new(tree, engine, output))),
        Err(error) => godot_error!("Clangor cannot start: {error}."),
    }
    true
}

/// Notes `node` and all that is in the tree below it.
fn note_subtree(node: &Gd<Node>) {
    ARRIVALS.with_borrow_mut(|arrivals| arrivals.push(node.instance_id()));
    node.get_children().iter_shared().for_each(|child| note_subtree(&child));
}

impl Runtime {
    fn new(tree: Gd<SceneTree>, engine: Engine, output: Output) -> Self {
        tree.get_root().inspect(|root| note_subtree(&root.clone().upcast()));
        tree.signals().node_added().connect(|node| {
            ARRIVALS.with_borrow_mut(|arrivals| arrivals.push(node.instance_id()));
        });
        monitors::add();
        tree.signals().node_removed().connect(|_| roster::count_departure());
        tree.signals().physics_frame().connect(|| {
            let godot = classes::Engine::singleton();
            let step = godot.get_time_scale() as f32 / godot.get_physics_ticks_per_second() as f32;
            mappings::apply(&[arrivals(), adorned()].concat(), step);
            let arrivals = arrivals();
            members::welcome(&arrivals);
            // Scripts run only now that the runtime is free again, so that they may call it.
            with(Self::tick).into_iter().flatten().for_each(|news| news());
            // A script may have freed some, and those cannot be cloned.
            crate::displays::update(&Vec::from_iter(arrivals.into_iter().chain(adorned())), step);
        });
        tree.signals().process_frame().connect(|| {
            with(|runtime| runtime.listeners.turn(&mut runtime.engine));
        });
        Self {
            journal: Journal::default(),
            mutes: 0,
            sources: Sources::new(&engine),
            listeners: Listeners::default(),
            connections: Connections::default(),
            physics: Physics::default(),
            hands: Hands::default(),
            walkers: Walkers::default(),
            rooms: Rooms::default(),
            sonars: Sonars::default(),
            wall_layers: settings::wall_layers(),
            engine,
            output,
            tree,
        }
    }

    fn tick(&mut self) -> Vec<Box<dyn FnOnce()>> {
        let mut tick = Tick::begin(&mut self.engine, &self.tree);
        self.journal.begin_tick();
        tick.engine.set_world_scale(classes::XrServer::singleton().get_world_scale());
        for node in present(&ARRIVALS.take()) {
            self.physics.welcome(&node);
            self.sources.welcome(&node, &mut tick);
            self.listeners.welcome(&node, tick.engine);
            self.rooms.welcome(&node);
            self.sonars.welcome(&node);
            self.connections.welcome(&node);
            self.hands.welcome(&node);
            self.walkers.welcome(&node, &mut tick);
        }
        self.physics.read_scene(&self.sources, self.hands.is_in_use(), &mut tick);
        self.sources.update(&self.physics, &mut tick);
        self.listeners.update(&self.tree, &mut tick);
        self.connections.update(&mut self.sources, &self.physics, &self.listeners, &mut tick);
        if tick.simulated > 0.0 {
            self.hands.steer(&mut self.physics, &self.sources, &self.journal.taken, &mut tick);
            let mut collisions = self.physics.step(&self.sources, &self.hands, &mut tick);
            self.journal.note(&mut collisions, &self.sources, &self.physics, &self.hands);
            self.sources.hear(&collisions, &self.physics, &mut tick);
            self.hands.feel(&collisions, &self.sources, &mut tick);
            self.walkers.update(&self.sources, &mut self.journal.entries, &mut tick);
        }
        self.rooms.update(&mut tick);
        self.sonars.update(&self.listeners, &mut tick);
        occlusion::update(&self.tree, self.wall_layers, tick.engine);
        let news = tick.end();
        self.output.keep_up(&mut self.engine, f32::from(self.mutes == 0));
        if let Some(error) = self.engine.take_recording_error() {
            godot_error!("Clangor: the recording has stopped: {error}");
        }
        news
    }
}

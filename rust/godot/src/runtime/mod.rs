//! Joins the scene tree to the engine. It lives on the main thread, and starts with the first
//! Clangor node that enters a running game.

mod arrivals;
mod connections;
pub mod event_log;
mod frames;
mod hands;
mod listeners;
mod mappings;
mod members;
mod monitors;
mod occlusion;
mod own_bodies;
pub mod physics;
mod rooms;
mod rules;
mod sonars;
mod sources;
mod stages;
mod tick;
pub mod tracking;
mod viewports;
pub mod walkers;
mod walls;

use std::cell::{Cell, RefCell};

use clangor_engine::Engine;
use godot::classes::{self, Os};
use godot::prelude::*;

use self::arrivals::{note_subtree, present};
use self::connections::Connections;
use self::event_log::EventLog;
use self::hands::Hands;
use self::listeners::Listeners;
pub use self::members::{members, members_of};
use self::physics::Physics;
use self::rooms::Rooms;
use self::rules::Rules;
use self::sonars::Sonars;
use self::sources::Sources;
use self::stages::stage;
use self::tick::{Deferred, Tick};
use self::viewports::Viewports;
use self::walkers::Walkers;
use self::walls::Walls;
use crate::output::{Buses, Output};
use crate::services::Services;
use crate::visible::Solver;
use crate::{displays, registry, settings, streams};

thread_local! {
    static RUNTIME: RefCell<Option<Runtime>> = const { RefCell::new(None) };
    static STARTED: Cell<bool> = const { Cell::new(false) };
}

pub const SERVICES: Services = Services {
    start,
    with_engine: |work| with(|runtime| work(&mut runtime.engine)).unwrap_or(()),
    with_listener: |node, work| {
        with(|Runtime { listeners, engine, .. }| {
            listeners.prepare(node, engine).map(|id| work(engine, id))
        });
    },
};

pub struct Runtime {
    pub output: Output,
    pub buses: Buses,
    solver: Solver,
    tree: Gd<SceneTree>,
    pub event_log: EventLog,
    /// While this is above zero, nothing is heard.
    pub mutes: u32,
    pub sources: Sources,
    viewports: Viewports,
    listeners: Listeners,
    connections: Connections,
    physics: Physics,
    rules: Rules,
    hands: Hands,
    walkers: Walkers,
    rooms: Rooms,
    sonars: Sonars,
    walls: Walls,
    /// The physics layers whose colliders block sound.
    wall_layers: u32,
    /// This is dropped last, since it waits for the jobs that the others leave behind.
    pub engine: Engine,
}

/// Runs `work` on the runtime, unless this is the editor or another thread than the main one.
pub fn with<R>(work: impl FnOnce(&mut Runtime) -> R) -> Option<R> {
    start().then(|| RUNTIME.with(|runtime| runtime.try_borrow_mut().ok()?.as_mut().map(work)))?
}

/// The `SoundNode`s that had mappings or displays in the last tick.
fn animated() -> Vec<Gd<Node>> {
    with(|runtime| present(&runtime.sources.animated)).unwrap_or_default()
}

pub fn shut_down() {
    members::forget_all();
    mappings::forget_all();
    displays::forget_all();
    frames::forget_all();
    drop(RUNTIME.take());
    streams::free_spent_playbacks();
}

/// Starts the runtime if need be. Returns false in the editor, and off the main thread.
fn start() -> bool {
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
        Err(error) => log_error!("Clangor cannot start: {error}."),
    }
    true
}

fn physics_frame() {
    let godot = classes::Engine::singleton();
    let step = godot.get_time_scale() as f32 / godot.get_physics_ticks_per_second() as f32;
    stage("mapping", || mappings::apply(&[arrivals::peek(), animated()].concat(), step));
    let arrivals = arrivals::peek();
    members::register(&arrivals);
    // Scripts run only now that the runtime is free again, so that they may call it.
    for work in stage("all sound", || with(Runtime::tick)).flatten().into_iter().flatten() {
        stages::once(work);
    }
    // A script may have freed some, and those cannot be cloned.
    stage("drawing displays", || {
        displays::update(&Vec::from_iter(arrivals.into_iter().chain(animated())), step)
    });
}

impl Runtime {
    fn new(tree: Gd<SceneTree>, engine: Engine, output: Output) -> Self {
        tree.get_root().inspect(|root| note_subtree(&root.clone().upcast()));
        tree.signals().node_added().connect(arrivals::note);
        // The rules hold a script's callback and resources, which have to go before its language does.
        if let Some(root) = tree.get_root() {
            root.signals().tree_exiting().connect(|| {
                drop(with(|runtime| std::mem::take(&mut runtime.rules)));
            });
        }
        monitors::add();
        tree.signals().node_removed().connect(|node| {
            registry::note_departure(node.instance_id());
            walls::note_departure(node.instance_id());
        });
        tree.signals().physics_frame().connect(physics_frame);
        let mut own_tree = tree.clone();
        tree.signals().process_frame().connect(move || {
            stage("following motion between ticks", || frames::begin_frame(&mut own_tree));
            stage("turning heads between ticks", || {
                with(|runtime| runtime.listeners.turn(&mut runtime.engine))
            });
        });
        Self {
            event_log: EventLog::default(),
            mutes: 0,
            buses: Buses::new(),
            solver: Solver::default(),
            sources: Sources::new(&engine),
            viewports: Viewports::default(),
            listeners: Listeners::default(),
            connections: Connections::default(),
            physics: Physics::default(),
            rules: Rules::default(),
            hands: Hands::default(),
            walkers: Walkers::default(),
            rooms: Rooms::default(),
            sonars: Sonars::default(),
            walls: Walls::default(),
            wall_layers: settings::wall_layers(),
            engine,
            output,
            tree,
        }
    }

    fn tick(&mut self) -> Vec<Deferred> {
        let Self {
            tree,
            event_log,
            sources,
            viewports,
            listeners,
            connections,
            physics,
            rules,
            hands,
            walkers,
            rooms,
            sonars,
            walls,
            ..
        } = self;
        let mut tick = Tick::begin(&mut self.engine, &mut self.buses, &mut self.solver, tree);
        event_log.begin_tick();
        frames::begin_tick();
        streams::free_spent_playbacks();
        tick.engine.set_world_scale(crate::xr::world_scale());
        // What is in another world now is taken in afresh.
        stage("following worlds", || viewports.take_moved().iter().for_each(note_subtree));
        let arrivals = arrivals::take();
        physics.note_new_shapes(&arrivals.reshaped);
        walls.begin_tick(tree, tick.engine);
        walls.note_new_shapes(&arrivals.reshaped);
        rules.begin_tick(arrivals.has_meshes, arrivals.has_more);
        for body in arrivals.bodies {
            stages::once(|| {
                physics.register_body(&body);
                rules.register_body(&body, physics);
                walls.register(&body);
            });
        }
        for node in arrivals.others {
            stages::once(|| {
                physics.register(&node);
                rules.register(&node, physics);
                sources.register(&node, &mut tick);
                viewports.register(&node);
                listeners.register(&node, tick.engine);
                rooms.register(&node);
                walls.register(&node);
                sonars.register(&node);
                connections.register(&node);
                hands.register(&node);
                walkers.register(&node, &mut tick);
            });
        }
        stage("applying rules", || rules.update(physics, &sources.feeder, &mut tick));
        stage("reading colliders", || physics.read_scene(sources, hands.is_in_use(), &mut tick));
        stage("reading sound nodes", || sources.update(physics, &mut tick));
        stage("moving listeners", || listeners.update(viewports, &mut tick));
        stage("connecting nodes", || connections.update(sources, physics, listeners, &mut tick));
        if tick.simulated > 0.0 {
            stage("moving hands", || hands.steer(physics, sources, &event_log.taken, &mut tick));
            let step = || physics.step(sources, &|key| hands.voicing(key), &mut tick);
            let mut collisions = stage("the physics step", step).unwrap_or_default();
            stage("following grasps", || physics.note_grasps(&hands.held()));
            stage("sharing contacts", || event_log.note(&mut collisions, sources, physics, hands));
            stage("voicing by rules", || rules.voice(&mut collisions, physics, &mut tick));
            stage("the debug overlay", || rules.show(&collisions, physics, sources, &mut tick));
            stage("sounding contacts", || sources.hear(&collisions, physics, &mut tick));
            stage("haptics", || hands.feel(&collisions, sources, physics, &mut tick));
            stage("walking", || walkers.update(sources, rules, &mut event_log.entries, &mut tick));
        }
        stage("updating rooms", || rooms.update(&mut tick));
        stage("the sonar", || sonars.update(listeners, &mut tick));
        stage("reading the level's geometry", || {
            let scene = walls::Scene { layers: self.wall_layers, sources, rules, listeners, hands };
            walls.update(&scene, arrivals.has_more, tick.engine)
        });
        stage("finding walls", || {
            occlusion::update(self.wall_layers, listeners, sources, rules, hands, tick.engine)
        });
        stage("following the buses", || {
            tick.buses.update(tick.engine, |main| self.output.outlet(main), tree)
        });
        let deferred = tick.end();
        self.output.keep_up(&mut self.engine, f32::from(self.mutes == 0));
        if let Some(error) = self.engine.take_recording_error() {
            log_error!("Clangor: the recording has stopped: {error}");
        }
        deferred
    }
}

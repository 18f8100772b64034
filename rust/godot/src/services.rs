//! What the classes ask of the runtime. It lies above them, and installs these when the library loads.

use std::sync::{Mutex, OnceLock};

use clangor_engine::sync::lock;
use clangor_engine::{Engine, ListenerId, Worker};
use godot::prelude::*;
use indexmap::IndexSet;

/// Work to do on the engine.
pub type EngineWork<'a> = &'a mut dyn FnMut(&mut Engine);
/// Work to do on a listener of the engine.
pub type ListenerWork<'a> = &'a mut dyn FnMut(&mut Engine, ListenerId);

pub struct Services {
    pub start: fn() -> bool,
    pub with_engine: fn(EngineWork),
    pub with_listener: fn(&Gd<Node>, ListenerWork),
}

static SERVICES: OnceLock<Services> = OnceLock::new();

/// The nodes to read in the next tick. None are kept until there has been one.
static DIRTY: Mutex<Option<IndexSet<InstanceId>>> = Mutex::new(None);

pub fn install(services: Services) {
    SERVICES.get_or_init(|| services);
}

/// Starts the runtime if need be. Returns false in the editor, and off the main thread.
pub fn start() -> bool {
    SERVICES.get().is_some_and(|services| (services.start)())
}

/// Runs `work` on the engine, unless this is the editor or another thread than the main one.
pub fn with_engine<R>(mut work: impl FnMut(&mut Engine) -> R) -> Option<R> {
    let mut result = None;
    (SERVICES.get()?.with_engine)(&mut |engine| result = Some(work(engine)));
    result
}

/// As [`with_engine`], for a `SoundListener` that is in the tree.
pub fn with_listener<R>(
    node: &Gd<Node>,
    mut work: impl FnMut(&mut Engine, ListenerId) -> R,
) -> Option<R> {
    let mut result = None;
    (SERVICES.get()?.with_listener)(node, &mut |engine, id| result = Some(work(engine, id)));
    result
}

/// The engine's worker, or where there is no engine one that works at once.
pub fn worker() -> Worker {
    with_engine(|engine| engine.worker().clone()).unwrap_or_else(Worker::immediate)
}

/// Has a `SoundNode` read in the next tick. Any thread may ask.
pub fn mark_dirty(node: InstanceId) {
    lock(&DIRTY).as_mut().map(|nodes| nodes.insert(node));
}

/// The nodes that were marked since the last call.
pub fn take_dirty() -> IndexSet<InstanceId> {
    lock(&DIRTY).replace(IndexSet::new()).unwrap_or_default()
}

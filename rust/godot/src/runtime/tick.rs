//! What every part of the runtime needs during one physics tick.

use clangor_engine::Engine;
use godot::classes;
use godot::prelude::*;

use crate::output::Buses;
use crate::visible::Solver;

/// Work that waits until the tick is over.
pub type Deferred = Box<dyn FnOnce()>;

pub struct Tick<'a> {
    pub engine: &'a mut Engine,
    pub buses: &'a mut Buses,
    pub solver: &'a mut Solver,
    /// How far the game's world moves on, in s: scaled by `Engine.time_scale`, and zero in a pause.
    pub simulated: f32,
    /// How long the tick lasts for the ear, in s.
    pub duration: f32,
    deferred: Vec<Deferred>,
}

impl<'a> Tick<'a> {
    pub fn begin(
        engine: &'a mut Engine,
        buses: &'a mut Buses,
        solver: &'a mut Solver,
        tree: &Gd<SceneTree>,
    ) -> Self {
        let godot = classes::Engine::singleton();
        let duration = 1.0 / f64::from(godot.get_physics_ticks_per_second());
        let simulated = if tree.is_paused() { 0.0 } else { duration * godot.get_time_scale() };
        engine.begin_tick(duration);
        solver.begin_tick();
        Self {
            engine,
            buses,
            solver,
            simulated: simulated as f32,
            duration: duration as f32,
            deferred: Vec::new(),
        }
    }

    /// When the tick began, on the engine's clock.
    pub fn start(&self) -> f64 {
        self.engine.tick_start()
    }

    /// Does `work` on `object` after the tick, if it is still there. Whatever can run a script, as
    /// a signal does, has to wait until then.
    pub fn defer<T: GodotClass>(&mut self, object: &Gd<T>, work: impl FnOnce(Gd<T>) + 'static) {
        let object = object.clone();
        self.deferred.push(Box::new(move || {
            if object.is_instance_valid() {
                work(object);
            }
        }));
    }

    pub fn end(self) -> Vec<Deferred> {
        self.engine.end_tick();
        self.deferred
    }
}

//! Has Godot's physics say when a body moves again, so that one at rest need not be looked at.
//!
//! `sleeping_state_changed` would not do: it stays quiet for a body that a script wakes or carries.

use std::cell::RefCell;

use clangor_physics::BodyKey;
use godot::classes::PhysicsServer3D;
use godot::prelude::*;

thread_local! {
    static WOKEN: RefCell<Vec<BodyKey>> = const { RefCell::new(Vec::new()) };
}

/// Godot Physics calls only a callable that has an object.
#[derive(GodotClass)]
#[class(base = RefCounted, init, internal)]
struct ClangorAlarm;

#[godot_api]
impl ClangorAlarm {
    #[func]
    fn ring(&self, _state: Variant, key: i64) {
        WOKEN.with_borrow_mut(|woken| woken.push(key as BodyKey));
    }
}

pub struct Alarm {
    _object: Gd<ClangorAlarm>,
    ring: Callable,
}

impl Default for Alarm {
    fn default() -> Self {
        let object = ClangorAlarm::new_gd();
        Self { ring: Callable::from_object_method(&object, "ring"), _object: object }
    }
}

impl Alarm {
    pub fn set(&self, body: Rid, key: BodyKey) {
        let (mut server, key) = (PhysicsServer3D::singleton(), (key as i64).to_variant());
        server.body_set_force_integration_callback_ex(body, &self.ring).userdata(&key).done();
    }

    pub fn clear(&self, body: Rid) {
        PhysicsServer3D::singleton()
            .body_set_force_integration_callback(body, &Callable::invalid());
    }

    /// The bodies that have moved since the last call.
    pub fn take_woken(&self) -> Vec<BodyKey> {
        WOKEN.take()
    }
}

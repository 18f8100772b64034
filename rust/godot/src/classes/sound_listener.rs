use clangor_engine::scene::ListenerSpec;
use clangor_macros::godot_properties;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use super::SoundMapping;
use crate::describe::Describe;
use crate::{files, services};

/// Hears the scene from where it is, facing −Z. Without one, the current camera listens.
#[godot_properties(ListenerSpec)]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundListener {
    base: Base<Node3D>,
}

#[godot_api]
impl INode3D for SoundListener {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            services::start();
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        property == "mappings" && super::set_untyped(&mut self.mappings, &value)
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let checked =
            self.describe().and_then(|spec| spec.layout().and(spec.sensitivity().check()));
        super::warnings(checked.err())
    }
}

#[godot_api]
impl SoundListener {
    /// Records this listener's own channels to a 32-bit float WAV file, until `stop_recording()` or
    /// until it leaves the tree.
    #[func(gd_self)]
    fn start_recording(this: Gd<Self>, path: GString) -> godot::global::Error {
        let path = files::globalize(&path);
        super::recorded(services::with_listener(&this.upcast(), |engine, id| {
            engine.start_listener_recording(id, &path)
        }))
    }

    /// Ends the recording. The file is complete when this returns.
    #[func(gd_self)]
    fn stop_recording(this: Gd<Self>) -> godot::global::Error {
        super::recorded(services::with_listener(&this.upcast(), |engine, id| {
            engine.stop_listener_recording(id)
        }))
    }
}

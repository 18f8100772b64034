use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use crate::runtime;

/// A head with two ears, facing −Z. Without one, the current camera listens.
#[derive(GodotClass)]
#[class(base = Node3D, init)]
pub struct SoundListener {
    base: Base<Node3D>,
}

#[godot_api]
impl INode3D for SoundListener {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }
}

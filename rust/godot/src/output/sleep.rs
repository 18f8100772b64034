//! Closes the sound devices while a headset sleeps, or another app is in front.

use clangor_engine::device;
use godot::classes::node::InternalMode;
use godot::classes::notify::NodeNotification;
use godot::prelude::*;

/// No tick runs then, and only a node is told.
#[derive(GodotClass)]
#[class(base = Node, init, internal)]
struct ClangorSleep;

#[godot_api]
impl INode for ClangorSleep {
    fn on_notification(&mut self, what: NodeNotification) {
        match what {
            NodeNotification::APPLICATION_PAUSED => device::set_asleep(true),
            NodeNotification::APPLICATION_RESUMED => device::set_asleep(false),
            _ => {}
        }
    }
}

/// Adds a hidden node under the root.
pub fn watch(tree: &Gd<SceneTree>) {
    if let Some(mut root) = tree.get_root() {
        let mut node = ClangorSleep::new_alloc().upcast::<Node>();
        node.set_name("ClangorSleep");
        root.call_deferred("add_child", vslice![node, false, InternalMode::BACK]);
    }
}

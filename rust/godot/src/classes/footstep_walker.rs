use clangor_engine::Surface;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::runtime;

/// Makes footsteps. Put it under an XROrigin3D, where it follows the head, or under a character.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct FootstepWalker {
    /// The surface of a floor that has no FootstepSurface.
    #[export]
    #[init(val = "wood".into())]
    pub default_surface: GString,
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    pub volume_db: f32,
    /// The layers in which floors and areas are looked for.
    #[export(flags_3d_physics)]
    #[init(val = u32::MAX)]
    pub collision_mask: u32,
    base: Base<Node3D>,
}

#[godot_api]
impl INode3D for FootstepWalker {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }

    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "default_surface", Surface::preset_names());
    }
}

#[godot_api]
impl FootstepWalker {
    /// The `foot` ("left" or "right") came down on the preset `surface`. An ordinary step has a
    /// `strength` of 1.
    #[signal]
    pub fn stepped(foot: GString, surface: GString, strength: f32);
}

use clangor_engine::{Acoustics, Error, Room};
use clangor_macros::godot_properties;
use clangor_physics::Pose;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use super::SoundMapping;
use crate::convert::{pose_and_scale, vec3, vector3};
use crate::describe::Describe;
use crate::{rays, services};

/// A box around this node that reflects and reverberates.
#[godot_properties(Room)]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundRoom {
    base: Base<Node3D>,
}

impl SoundRoom {
    /// Its description, with the node's scale in its size, and where it is.
    pub fn placed(&self) -> (Room, Pose) {
        let (pose, scale) = pose_and_scale(super::placement(&self.base()));
        (Room { size: (vec3(self.size) * scale.abs()).into(), ..self.description() }, pose)
    }

    fn acoustics(&self) -> Result<Acoustics, Error> {
        let (room, pose) = self.placed();
        room.acoustics(pose.translation, pose.rotation)
    }
}

#[godot_api]
impl INode3D for SoundRoom {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            services::start();
        }
    }

    fn on_set(&mut self, property: StringName, value: Variant) -> bool {
        property == "mappings" && super::set_untyped(&mut self.mappings, &value)
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        super::warnings(self.acoustics().err().map(|error| error.to_string()))
    }
}

#[godot_api]
impl SoundRoom {
    /// Casts rays at the colliders around it, and sets its `size`, `openness` and position to fit
    /// them. Returns false, and changes nothing, if it finds no walls.
    #[func(gd_self)]
    pub fn measure(mut this: Gd<Self>) -> bool {
        let Some(found) = rays::survey(&this.clone().upcast()) else {
            return false;
        };
        let scale = this.get_global_basis().get_scale().abs();
        let children = this
            .get_children()
            .iter_shared()
            .filter_map(|child| child.try_cast::<Node3D>().ok())
            .map(|child| (child.get_global_position(), child))
            .collect::<Vec<_>>();
        this.set_global_position(vector3(found.centre));
        children.into_iter().for_each(|(place, mut child)| child.set_global_position(place));
        let mut room = this.bind_mut();
        (room.size, room.openness) = (vector3(found.size) / scale, found.openness);
        true
    }

    /// Returns the times in which bass, middle and treble fall by 60 dB, in seconds.
    #[func]
    fn get_decay_times(&self) -> Vector3 {
        self.acoustics()
            .map_or(Vector3::ZERO, |acoustics| Vector3::from_array(acoustics.decay_times()))
    }
}

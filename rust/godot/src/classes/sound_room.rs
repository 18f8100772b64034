use clangor_engine::{Acoustics, Error, Room};
use godot::classes::AudioStream;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use super::Mappings;
use crate::convert::{pose_and_scale, vec3, vector3};
use crate::runtime;

/// A box around this node that reflects and reverberates.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundRoom {
    /// Of the box, which is centred on this node.
    #[export]
    #[init(val = Vector3::from_array(Room::default().size))]
    #[var(hint = NONE, hint_string = "suffix:m")]
    size: Vector3,
    /// Calls `measure()` when the room enters a running game.
    #[export]
    pub auto_measure: bool,
    /// How far outside it is still heard.
    #[export(range = (0.0, 10.0, 0.01, or_greater, suffix = "m"))]
    #[init(val = Room::default().blend_distance)]
    blend_distance: f32,
    /// The level of the early reflections.
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    reflections_db: f32,
    /// The level of the late reverb.
    #[export(range = (-80.0, 24.0, 0.1, suffix = "dB"))]
    reverb_db: f32,
    /// What drives its properties.
    #[export]
    pub mappings: Mappings,
    #[export_group(name = "Linings")]
    /// What lines the walls.
    #[export]
    #[init(val = GString::from(&Room::default().walls))]
    walls: GString,
    /// What lines the floor.
    #[export]
    #[init(val = GString::from(&Room::default().floor))]
    floor: GString,
    /// What lines the ceiling.
    #[export]
    #[init(val = GString::from(&Room::default().ceiling))]
    ceiling: GString,
    /// The share of its surface that is missing.
    #[export(range = (0.0, 1.0, 0.01))]
    openness: f32,
    /// The share of its surface that furniture makes absorb.
    #[export(range = (0.0, 1.0, 0.01))]
    #[init(val = Room::default().furnishing)]
    furnishing: f32,
    #[export_group(name = "Decay")]
    /// The time to fall by 60 dB. With 0 it follows from the size and the linings.
    #[export(range = (0.0, 60.0, 0.01, suffix = "s"))]
    decay_time: f32,
    /// The same for the bass. With 0 it follows `decay_time`.
    #[export(range = (0.0, 60.0, 0.01, suffix = "s"))]
    decay_time_low: f32,
    /// The same for the treble.
    #[export(range = (0.0, 60.0, 0.01, suffix = "s"))]
    decay_time_high: f32,
    #[export_group(name = "Convolution")]
    /// A recording of a room, to use in place of the reflections and the reverb.
    #[export]
    pub impulse_response: Option<Gd<AudioStream>>,
    /// Scales it to the level that the size suggests.
    #[export]
    #[init(val = true)]
    normalize: bool,
    base: Base<Node3D>,
}

impl SoundRoom {
    /// With the node's scale in its size.
    pub fn describe(&self) -> Room {
        let &Self {
            openness,
            furnishing,
            decay_time,
            decay_time_low,
            decay_time_high,
            reflections_db,
            reverb_db,
            blend_distance,
            normalize,
            ..
        } = self;
        let [walls, floor, ceiling] =
            [&self.walls, &self.floor, &self.ceiling].map(GString::to_string);
        let size =
            (vec3(self.size) * pose_and_scale(super::placement(&self.base())).1.abs()).into();
        let [reflections_db, reverb_db] =
            [reflections_db, reverb_db].map(|it| it.clamp(-200.0, f32::MAX));
        Room {
            size,
            walls,
            floor,
            ceiling,
            openness,
            furnishing,
            decay_time,
            decay_time_low,
            decay_time_high,
            reflections_db,
            reverb_db,
            blend_distance,
            normalize,
        }
    }

    pub fn acoustics(&self) -> Result<Acoustics, Error> {
        let (pose, _) = pose_and_scale(super::placement(&self.base()));
        self.describe().acoustics(pose.translation, pose.rotation)
    }
}

#[godot_api]
impl INode3D for SoundRoom {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }

    fn on_validate_property(&self, property: &mut PropertyInfo) {
        for name in ["walls", "floor", "ceiling"] {
            super::suggest(property, name, Room::lining_names());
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
        let Some(found) = runtime::survey(&this.clone().upcast()) else {
            return false;
        };
        let scale = this.get_global_basis().get_scale().abs();
        let children = this
            .get_children()
            .iter_shared()
            .filter_map(|it| it.try_cast::<Node3D>().ok())
            .map(|it| (it.get_global_position(), it))
            .collect::<Vec<_>>();
        this.set_global_position(vector3(found.centre));
        children.into_iter().for_each(|(place, mut child)| child.set_global_position(place));
        let mut room = this.bind_mut();
        (room.size, room.openness) = (vector3(found.size) / scale, found.openness);
        true
    }

    /// The times in which bass, middle and treble fall by 60 dB, in seconds.
    #[func]
    fn get_decay_times(&self) -> Vector3 {
        self.acoustics().map_or(Vector3::ZERO, |it| Vector3::from_array(it.decay_times()))
    }
}

use clangor_interaction::Glove;
use clangor_macros::godot_properties;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use super::SoundMaterial;
use crate::describe::Describe;
use crate::services;

/// A hand that touches, strikes, holds and throws. Put it under an XRController3D, or move it
/// yourself.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundHand {
    pub held: Option<InstanceId>,
    /// What a glove of the user's own says of each finger.
    sensors: [f32; 5],
    /// From every source, at the last tick.
    pub glove: Glove,
    base: Base<Node3D>,
}

const FINGERS: [&str; 5] = ["thumb", "index", "middle", "ring", "little"];

impl SoundHand {
    /// `tracked`, or what scripts have set where that is more closed.
    pub fn merged(&self, tracked: Glove) -> Glove {
        tracked
            .max(Glove::of_controller(self.pinch, self.grip))
            .max(Glove::of_sensors(self.sensors, 0.0))
    }
}

#[godot_api]
impl INode3D for SoundHand {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            services::start();
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let material =
            self.material.as_ref().and_then(|material| material.bind().description().check().err());
        let untouchable = (self.collision_mask == 0)
            .then(|| "it touches nothing; tick a layer of collision_mask".into());
        super::warnings(
            material
                .map(|error| format!("the material's {error}"))
                .into_iter()
                .chain(untouchable)
                .chain(self.check_properties().err().map(|error| error.to_string())),
        )
    }

    /// So that a mapping can read them.
    fn on_get(&self, property: StringName) -> Option<Variant> {
        let value = match property.to_string().as_str() {
            "pinch_strength" => self.glove.pinch,
            "grasp_strength" => self.glove.grasp,
            other => {
                let finger = other.strip_prefix("flexion_")?;
                self.glove.flexion[FINGERS.iter().position(|name| *name == finger)?]
            }
        };
        Some(value.to_variant())
    }
}

#[godot_api]
impl SoundHand {
    /// The hand, or what it holds, was in a contact. This is the pulse that the controller got, with
    /// an `amplitude` up to 1 and a `duration` in seconds.
    #[signal]
    pub fn felt(amplitude: f32, duration: f32);

    /// The hand has closed on `body`.
    #[signal]
    pub fn grasped(body: Gd<Node3D>);

    /// The hand has let go of `body`.
    #[signal]
    pub fn released(body: Gd<Node3D>);

    /// The hand has become "open", or begun to "point", "pinch" or "grasp".
    #[signal]
    pub fn gesture_changed(gesture: GString);

    /// Returns the hand's gesture: "open", "point", "pinch" or "grasp".
    #[func]
    fn get_gesture(&self) -> GString {
        self.glove.gesture().into()
    }

    /// Returns how far each finger is bent, from 0 to 1, from the thumb on. A mapping can read these as
    /// `flexion_thumb`, `flexion_index`, `flexion_middle`, `flexion_ring` and `flexion_little`, beside
    /// `pinch_strength` and `grasp_strength`.
    #[func]
    fn get_flexion(&self) -> PackedFloat32Array {
        self.glove.flexion.into()
    }

    /// Gives the bend of each finger from a glove of your own.
    #[func]
    pub fn set_flexion(&mut self, thumb: f32, index: f32, middle: f32, ring: f32, little: f32) {
        self.sensors = [thumb, index, middle, ring, little];
    }

    /// Returns the body that the hand has closed on, if any.
    #[func]
    fn get_held_body(&self) -> Option<Gd<Node3D>> {
        Gd::try_from_instance_id(self.held?).ok()
    }
}

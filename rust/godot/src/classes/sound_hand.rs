use clangor_interaction::Glove;
use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use super::SoundMaterial;
use crate::runtime;

/// A hand that touches, strikes, holds and throws. Put it under an XRController3D, or move it
/// yourself.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct SoundHand {
    /// The hand touches as a ball of this radius.
    #[export(range = (0.005, 0.2, 0.001, suffix = "m"))]
    #[init(val = 0.04)]
    pub radius: f32,
    /// What it touches with. Without one, it is a knuckle.
    #[export]
    pub material: Option<Gd<SoundMaterial>>,
    /// The layers that it touches and grasps.
    #[export(flags_3d_physics)]
    #[init(val = 1)]
    pub collision_mask: u32,
    /// The controller's action that closes the hand.
    #[export]
    #[init(val = "grip".into())]
    pub grip_action: StringName,
    /// Closes the hand from a script, from 0 to 1. Past 0.6 it grasps what is in reach, and past
    /// 0.8 it squeezes.
    #[export(range = (0.0, 1.0, 0.01))]
    pub grip: f32,
    /// Pinches from a script, from 0 to 1, as a controller's trigger does.
    #[export(range = (0.0, 1.0, 0.01))]
    pub pinch: f32,
    /// Scales the controller's vibration. Zero turns it off.
    #[export(range = (0.0, 2.0, 0.01))]
    #[init(val = 1.0)]
    pub haptic_strength: f32,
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
            runtime::start();
        }
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let material = self.material.as_ref().and_then(|it| it.bind().describe().check().err());
        let numb = (self.collision_mask == 0)
            .then(|| "it touches nothing; tick a layer of collision_mask".into());
        super::warnings(material.map(|it| format!("the material's {it}")).into_iter().chain(numb))
    }

    /// So that a mapping can read them.
    fn on_get(&self, property: StringName) -> Option<Variant> {
        let value = match property.to_string().as_str() {
            "pinch_strength" => self.glove.pinch,
            "grasp_strength" => self.glove.grasp,
            other => {
                let finger = other.strip_prefix("flexion_")?;
                self.glove.flexion[FINGERS.iter().position(|it| *it == finger)?]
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

    /// It has let go of `body`.
    #[signal]
    pub fn released(body: Gd<Node3D>);

    /// The hand has become "open", or begun to "point", "pinch" or "grasp".
    #[signal]
    pub fn gesture_changed(gesture: GString);

    /// "open", "point", "pinch" or "grasp".
    #[func]
    fn get_gesture(&self) -> GString {
        self.glove.gesture().into()
    }

    /// How far each finger is bent, from 0 to 1, from the thumb on. A mapping can read these as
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

    /// The body that the hand has closed on, if any.
    #[func]
    fn get_held_body(&self) -> Option<Gd<Node3D>> {
        Gd::try_from_instance_id(self.held?).ok()
    }
}

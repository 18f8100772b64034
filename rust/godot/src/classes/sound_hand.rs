use godot::classes::notify::Node3DNotification;
use godot::prelude::*;

use super::SoundMaterial;
use crate::runtime;

/// A hand that touches, strikes, holds and throws. Put it under an XRController3D, or move it
/// yourself.
#[derive(GodotClass)]
#[class(base = Node3D, init)]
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
    /// Scales the controller's vibration. Zero turns it off.
    #[export(range = (0.0, 2.0, 0.01))]
    #[init(val = 1.0)]
    pub haptic_strength: f32,
    pub held: Option<InstanceId>,
    base: Base<Node3D>,
}

#[godot_api]
impl INode3D for SoundHand {
    fn on_notification(&mut self, what: Node3DNotification) {
        if what == Node3DNotification::ENTER_TREE {
            runtime::start();
        }
    }
}

#[godot_api]
impl SoundHand {
    /// The hand, or what it holds, was in a contact. This is the pulse that the controller got, with
    /// an `amplitude` up to 1 and a `duration` in seconds.
    #[signal]
    pub fn felt(amplitude: f32, duration: f32);

    #[signal]
    pub fn grasped(body: Gd<Node3D>);

    #[signal]
    pub fn released(body: Gd<Node3D>);

    /// The body that the hand has closed on, if any.
    #[func]
    fn get_held_body(&self) -> Option<Gd<Node3D>> {
        Gd::try_from_instance_id(self.held?).ok()
    }
}

//! Selecting and moving with mouse and keyboard.

use clangor_interaction::selection::Technique;
use clangor_interaction::{Confirmation, Glove, Hand, Manipulator, Manner, Ray, Stance};
use glam::{Quat, Vec3};
use godot::classes::{InputEvent, InputEventMouseButton, InputEventMouseMotion};
use godot::prelude::*;

use crate::editing::mouse::{self, Button};
use crate::rig::Rig;

/// What a notch of the wheel does: to distance and size in octaves, to a turn in degrees, and to
/// the focus.
const OCTAVES: f32 = 0.125;
const DEGREES: f32 = 15.0;
const FOCUS: f32 = 0.05;

#[derive(Default)]
pub struct MouseControl {
    pointer: Option<Vector2>,
    grab: Button,
    is_framing: bool,
    /// Where the frame was begun.
    corner: Option<Ray>,
    /// Notches of the wheel: plain, with Shift, with Alt, and with Ctrl.
    notches: [f32; 4],
    /// While a pieglass has the mouse.
    pub is_busy: bool,
}

impl MouseControl {
    pub fn prepare() {
        mouse::bind_actions();
    }

    /// Returns whether `event` is used up.
    pub fn hear(&mut self, event: &Gd<InputEvent>) -> bool {
        if let Ok(motion) = event.clone().try_cast::<InputEventMouseMotion>() {
            self.pointer = Some(motion.get_position());
        } else if event.is_action(mouse::GRAB) {
            self.grab.set(event.is_pressed());
        } else if event.is_action(mouse::FRAME) {
            self.is_framing = event.is_pressed();
        } else if let Some(notches) = mouse::notches(event).filter(|_| self.grab.is_down) {
            let keys = event.clone().cast::<InputEventMouseButton>();
            let held = [
                keys.is_shift_pressed(),
                keys.is_alt_pressed(),
                keys.is_command_or_control_pressed(),
            ];
            self.notches[held.iter().position(|&is_held| is_held).map_or(0, |index| index + 1)] +=
                notches;
            return true;
        }
        false
    }

    /// The pointer as a right hand. While a frame is drawn, its first corner is the left.
    pub fn hands(&mut self, rig: &Rig, manner: &mut Manner) -> [Option<Hand>; 2] {
        let (ray, grasp) =
            (rig.ray(mouse::pointer(rig.camera.get_viewport(), self.pointer)), self.grab.read());
        let hand = |ray: Ray, grasp| {
            let palm = Stance {
                position: rig.head.position + 0.2 * ray.direction,
                rotation: Quat::IDENTITY,
            };
            Some(Hand { ray, ..Hand::holding(palm, palm, Glove::of_controller(0.0, grasp)) })
        };
        if self.is_busy {
            (self.grab, self.is_framing, self.corner) = Default::default();
            return [None; 2];
        }
        let corner = if self.is_framing {
            Some(*self.corner.get_or_insert(ray))
        } else {
            self.corner.take()
        };
        let Some(corner) = corner else { return [None, hand(ray, grasp)] };
        // Letting the key go is the grasp that confirms it.
        (manner.technique, manner.confirmation) = (Technique::FramingHands, Confirmation::Grasp);
        [hand(corner, 0.0), hand(ray, f32::from(!self.is_framing))]
    }

    /// Applies the wheel to what is held. Returns the change of focus, while one can go on.
    pub fn apply_wheel(&mut self, rig: &Rig, manipulator: &mut Manipulator) -> Option<f32> {
        let [further, larger, turned, narrower] = std::mem::take(&mut self.notches);
        let hold = manipulator.hold.as_mut()?;
        hold.reel(rig.head.position, (OCTAVES * further).exp2());
        hold.reshape(
            Quat::from_axis_angle(Vec3::Y, (DEGREES * turned).to_radians()),
            (OCTAVES * larger).exp2(),
        );
        Some(FOCUS * narrower)
    }
}

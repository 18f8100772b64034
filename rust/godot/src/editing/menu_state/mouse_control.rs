//! A pieglass worked with mouse and keyboard. The pointer is the preferred hand, and dragging with
//! the right button is the other.

use clangor_interaction::pieglass::{Event, Face, Glass, RIM, Slot};
use glam::Vec2;
use godot::classes::{InputEvent, InputEventKey, InputEventMouseButton, InputEventMouseMotion};
use godot::global::{Key, MouseButton};
use godot::prelude::*;

use crate::editing::mouse::{self, Button};
use crate::rig::Rig;

/// How far the glass is from the eye, in m.
const DISTANCE: f32 = 0.5;
/// A captured mouse moves the cursor by this many metres a pixel.
const PACE: f32 = 0.0007;
/// A notch of the wheel turns a dial by this share of its range.
const NOTCH: f32 = 0.025;

#[derive(Default)]
pub struct MouseControl {
    pointer: Option<Vector2>,
    /// Where the glass is on the screen, and a captured mouse's place on the glass.
    anchor: Option<Vector2>,
    cursor: Vec2,
    left: Button,
    is_dragging: bool,
    picks: Vec<Slot>,
    notches: f32,
}

impl MouseControl {
    pub fn prepare() {
        mouse::bind_actions();
    }

    pub fn reset(&mut self) {
        *self = Self { pointer: self.pointer, ..Self::default() };
    }

    /// Returns whether `event` is used up.
    pub fn hear(&mut self, event: &Gd<InputEvent>, is_open: &mut bool) -> bool {
        let motion = event.clone().try_cast::<InputEventMouseMotion>().ok();
        self.pointer = motion.as_ref().map(|motion| motion.get_position()).or(self.pointer);
        if event.is_action_pressed(mouse::PIEGLASS)
            || (*is_open && event.is_action_pressed("ui_cancel"))
        {
            *is_open = !*is_open;
            return true;
        }
        if !*is_open {
            return false;
        }
        if let Some(notches) = mouse::notches(event) {
            self.notches += notches;
            return true;
        }
        match_class! { event.clone(),
            motion @ InputEventMouseMotion => {
                let step = motion.get_relative() * if self.is_dragging { 0.0 } else { PACE };
                self.cursor = (self.cursor + Vec2::new(step.x, -step.y)).clamp_length_max(RIM);
                // A captured mouse aims the glass by turning the view.
                !self.is_dragging
            },
            button @ InputEventMouseButton => {
                match button.get_button_index() {
                    MouseButton::LEFT => self.left.set(button.is_pressed()),
                    MouseButton::RIGHT => self.is_dragging = button.is_pressed(),
                    _ => {}
                }
                true
            },
            key @ InputEventKey => {
                let slot = match key.get_physical_keycode() {
                    Key::BACKSPACE => Some(Slot::Window),
                    Key::KEY_0 => Some(Slot::Wedge(9)),
                    code => usize::try_from(code.ord() - Key::KEY_1.ord()).ok().filter(|index| *index < 9).map(Slot::Wedge),
                };
                self.picks.extend(slot.filter(|_| key.is_pressed() && !key.is_echo()));
                slot.is_some()
            },
            _ => false,
        }
    }

    pub fn glass(&mut self, rig: &Rig) -> Glass {
        let pointer = mouse::pointer(rig.camera.get_viewport(), self.pointer);
        let stays = self.anchor.filter(|_| !self.is_dragging && !mouse::is_captured());
        let ray = rig.ray(*self.anchor.insert(stays.unwrap_or(pointer)));
        Glass::along(rig.head, (ray.at(DISTANCE) - rig.head.position).normalize(), DISTANCE)
    }

    /// The cursor and the pinch.
    pub fn hand(&mut self, rig: &Rig, glass: Glass) -> (Option<Vec2>, Option<f32>) {
        let seen = self.pointer.filter(|_| !mouse::is_captured());
        (
            seen.map_or(Some(self.cursor), |pointer| glass.meet(rig.ray(pointer))),
            Some(self.left.read()),
        )
    }

    /// What keys and wheel have asked for. A dial is at `share` of its range.
    pub fn keys(&mut self, face: Face, share: Option<f32>) -> Vec<Event> {
        let notches = std::mem::take(&mut self.notches);
        let turned = (share.unwrap_or(0.5) + NOTCH * notches).clamp(0.0, 1.0);
        let dial = (face == Face::Dial && notches != 0.0)
            .then_some([Event::Dialled(turned), Event::DialReleased]);
        let picks =
            self.picks.drain(..).flat_map(|slot| [Event::Entered(slot), Event::Picked(slot)]);
        dial.into_iter().flatten().chain(picks).collect()
    }
}

//! The mouse and the keys that stand in for hands.

use godot::classes::input::MouseMode;
use godot::classes::{Input, InputEvent, InputEventKey, InputEventMouseButton, InputMap, Viewport};
use godot::global::{Key, MouseButton};
use godot::prelude::*;

pub const PIEGLASS: &str = "clangor_pieglass";
pub const GRAB: &str = "clangor_grab";
pub const FRAME: &str = "clangor_frame";

/// Adds those of the actions that the project has not bound itself.
pub fn bind_actions() {
    let mut map = InputMap::singleton();
    for (action, code) in [(PIEGLASS, Key::TAB), (GRAB, Key::G), (FRAME, Key::B)] {
        if !map.has_action(action) {
            map.add_action(action);
            let mut key = InputEventKey::new_gd();
            key.set_physical_keycode(code);
            map.action_add_event(action, &key);
            if action == GRAB {
                let mut button = InputEventMouseButton::new_gd();
                button.set_button_index(MouseButton::MIDDLE);
                map.action_add_event(action, &button);
            }
        }
    }
}

pub fn is_captured() -> bool {
    Input::singleton().get_mouse_mode() == MouseMode::CAPTURED
}

/// Where the pointer was last `seen`, or the middle of the view while that turns with the mouse.
pub fn pointer(viewport: Option<Gd<Viewport>>, seen: Option<Vector2>) -> Vector2 {
    let middle = viewport.map_or(Vector2::ZERO, |viewport| viewport.get_visible_rect().center());
    seen.filter(|_| !is_captured()).unwrap_or(middle)
}

/// Notches of the wheel, away from the user.
pub fn notches(event: &Gd<InputEvent>) -> Option<f32> {
    let button = event
        .clone()
        .try_cast::<InputEventMouseButton>()
        .ok()
        .filter(|button| button.is_pressed())?;
    let amount = if button.get_factor() > 0.0 { button.get_factor() } else { 1.0 };
    // Some systems turn the wheel sideways while Shift is down.
    match button.get_button_index() {
        MouseButton::WHEEL_UP | MouseButton::WHEEL_LEFT => Some(amount),
        MouseButton::WHEEL_DOWN | MouseButton::WHEEL_RIGHT => Some(-amount),
        _ => None,
    }
}

/// A button as a value for each tick. A click that falls between two ticks still counts.
#[derive(Clone, Copy, Default)]
pub struct Button {
    pub is_down: bool,
    was_pressed: bool,
}

impl Button {
    pub fn set(&mut self, is_down: bool) {
        (self.is_down, self.was_pressed) = (is_down, self.was_pressed || is_down);
    }

    pub fn read(&mut self) -> f32 {
        f32::from(std::mem::take(&mut self.was_pressed) || self.is_down)
    }
}

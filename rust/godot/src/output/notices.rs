//! Tells the user what has become of a device.

use clangor_engine::device::Notice;
use godot::prelude::*;

/// Prints a change in the device that `user` depends on.
pub fn announce(notice: Notice, user: &str) {
    match notice {
        Notice::Lost(error) => log_warning!("Clangor: {error}. {user} resumes when one is back."),
        Notice::Restored => godot_print!("Clangor: the sound device is back."),
    }
}

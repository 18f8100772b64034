//! The engine's figures in the debugger's Monitors tab.

use godot::classes::{Engine, Performance};
use godot::prelude::*;

/// Each with its key in `SoundEngine.get_stats()`, and the factor on that.
const MONITORS: [(&str, &str, f64); 4] = [
    ("Clangor/Voices", "voices", 1.0),
    ("Clangor/Load (%)", "load", 100.0),
    ("Clangor/Underruns", "underruns", 1.0),
    ("Clangor/Dropped", "dropped", 1.0),
];

pub fn add() {
    let Some(singleton) = Engine::singleton().get_singleton("SoundEngine") else { return };
    for (name, key, factor) in MONITORS {
        // Unlike a closure, a method's name may outlive this library.
        let reader = singleton.callable("_get_monitor").bind(vslice![key, factor]);
        Performance::singleton().add_custom_monitor(name, &reader);
    }
}

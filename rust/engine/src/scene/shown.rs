//! The display parameters of a node (Wozniewski, table 6-2). They make no difference to the sound.

use serde::{Deserialize, Serialize};

/// Which of a node's directions its laser and its spotlight take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Facing {
    #[default]
    Radiation,
    Sensitivity,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Shown {
    pub show_radiation: bool,
    pub show_sensitivity: bool,
    pub show_laser: bool,
    pub show_spotlight: bool,
    pub show_meter: bool,
    pub show_label: bool,
    pub label: String,
    pub display_direction: Facing,
    /// Red, green and blue.
    pub display_color: [f32; 3],
    pub state: f32,
    pub state_follows_level: bool,
}

impl Shown {
    pub(super) const KEYS: &[&str] = &[
        "show_radiation",
        "show_sensitivity",
        "show_laser",
        "show_spotlight",
        "show_meter",
        "show_label",
        "label",
        "display_direction",
        "display_color",
        "state",
        "state_follows_level",
    ];
}

impl Default for Shown {
    fn default() -> Self {
        Self {
            show_radiation: false,
            show_sensitivity: false,
            show_laser: false,
            show_spotlight: false,
            show_meter: false,
            show_label: false,
            label: String::new(),
            display_direction: Facing::Radiation,
            display_color: [1.0, 0.75, 0.5],
            state: 0.0,
            state_follows_level: false,
        }
    }
}

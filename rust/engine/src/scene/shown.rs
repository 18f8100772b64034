//! The display parameters of a node (Wozniewski, table 6-2). They make no difference to the sound.

use clangor_macros::description;
use clangor_properties::Description;
use serde::{Deserialize, Serialize};

/// Which of a node's directions its laser and its spotlight take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Facing {
    #[default]
    Radiation,
    Sensitivity,
}

#[description(SOUND_NODE)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shown {}

impl Shown {
    /// The keys of a file's node that are held here.
    pub(super) fn keys() -> Vec<&'static str> {
        Self::TABLE.held_by("Shown").map(|property| property.name).collect()
    }
}

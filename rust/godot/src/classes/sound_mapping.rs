use clangor_engine::{Error, Mapping};
use clangor_macros::godot_properties;
use clangor_properties::tables::SOUND_MAPPING;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::describe::Describe;

#[derive(Debug, thiserror::Error)]
#[error("there is no node {0:?}")]
pub struct MissingSource(String);

/// Drives the node whose `mappings` it is in, from a property, a level or the clock.
#[godot_properties(Mapping)]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundMapping {
    base: Base<Resource>,
}

impl SoundMapping {
    /// The node that it reads while it drives `target`.
    pub fn source_for(&self, target: &Gd<Node>) -> Result<Gd<Node>, MissingSource> {
        if self.source.is_empty() {
            return Ok(target.clone());
        }
        let missing = || MissingSource(self.source.to_string());
        target.get_node_or_null(&self.source).ok_or_else(missing)
    }

    pub fn checked(&self) -> Result<Mapping, Error> {
        let mapping = self.describe()?;
        mapping.check().map(|()| mapping)
    }
}

#[godot_api]
impl IResource for SoundMapping {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::hide_if_unused(property, &SOUND_MAPPING, &self.kind);
    }
}

#[godot_api]
impl SoundMapping {
    #[func]
    fn set_kind(&mut self, kind: GString) {
        self.kind = kind;
        self.base_mut().notify_property_list_changed();
    }
}

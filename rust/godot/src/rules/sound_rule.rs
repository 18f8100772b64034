use clangor_macros::godot_properties;
use godot::classes::PhysicsMaterial;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::classes::{SoundMaterial, list_buses, list_materials};

/// One of a SoundRules node's rules. It matches what meets all of the conditions that are filled
/// in, and with none it matches everything.
#[godot_properties]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundRule {
    base: Base<Resource>,
}

#[godot_api]
impl IResource for SoundRule {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        list_buses(property);
        list_materials(property);
    }
}

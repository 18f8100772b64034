use clangor_engine::Material;
use clangor_macros::godot_properties;
use godot::classes::AudioStream;
use godot::prelude::*;

use crate::describe::{CUSTOM, Describe, field, filled};

/// Says what a body is made of. Start from a preset, then change any figure.
#[godot_properties(Material)]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundMaterial {
    base: Base<Resource>,
}

impl SoundMaterial {
    pub fn of(material: &Material) -> Gd<Self> {
        filled(Self::new_gd(), material)
    }
}

field!(
    Option<Gd<SoundMaterial>>,
    Option<Material>,
    |material, _| material.as_ref().map(|material| material.bind().description()),
    |material| material.as_ref().map(SoundMaterial::of)
);

#[godot_api]
impl SoundMaterial {
    /// Returns a new material from a preset. An unknown name gives an error that lists them, and wood.
    #[func]
    fn from_preset(name: GString) -> Gd<Self> {
        let mut material = Self::new_gd();
        material.bind_mut().set_preset(name);
        material
    }

    /// Returns one knock on a 30 cm slab of this material that hangs free, peaking at −6 dBFS. To hear
    /// a body of the scene, call `audition()` on its SoundNode.
    #[func]
    fn audition(&self) -> Option<Gd<AudioStream>> {
        crate::audition::knock(self.description())
    }

    /// Returns the names that `from_preset()` takes.
    #[func]
    fn get_preset_names() -> PackedStringArray {
        Material::preset_names().map(GString::from).collect()
    }

    #[func]
    fn get_preset(&self) -> GString {
        self.description().preset_name().unwrap_or(CUSTOM).into()
    }

    #[func]
    fn set_preset(&mut self, name: GString) {
        match Material::preset(&name.to_string()) {
            Ok(material) => self.assign(&material),
            Err(_) if name == CUSTOM => {}
            Err(error) => log_error!("Clangor: {error}."),
        }
        self.base_mut().emit_changed();
    }
}

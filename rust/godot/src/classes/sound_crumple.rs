use clangor_dsp::crumple::Crumple;
use clangor_engine::{Crush, Error};
use godot::classes::{IResource, Resource};
use godot::prelude::*;
use godot::register::info::PropertyInfo;

/// Makes a SoundNode crushable: by a hand's squeeze, a foot's weight, or `crush()`.
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundCrumple {
    /// What is crushed. The three controls below change it from there.
    #[export]
    #[init(val = "can".into())]
    preset: GString,
    /// Larger lasts longer.
    #[export(range = (-1.0, 1.0, 0.01))]
    size: f32,
    /// Harder gives more peaks.
    #[export(range = (-1.0, 1.0, 0.01))]
    force: f32,
    /// Softer gives way sooner.
    #[export(range = (-1.0, 1.0, 0.01))]
    softness: f32,
    base: Base<Resource>,
}

impl SoundCrumple {
    pub fn describe(&self) -> Result<Crumple, Error> {
        let preset = Crush::preset(&self.preset.to_string())?;
        // Zero is the preset's own, and ±1 are the ends of the model's range.
        let shifted = |name, from: f32, by: f32| {
            Error::check(name, by, -1.0..=1.0)
                .map(|by| from + by * if by > 0.0 { 1.0 - from } else { from })
        };
        Ok(Crumple {
            size: shifted("size", preset.size, self.size)?,
            force: shifted("force", preset.force, self.force)?,
            softness: shifted("softness", preset.softness, self.softness)?,
            ..preset
        })
    }
}

#[godot_api]
impl IResource for SoundCrumple {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "preset", Crush::preset_names());
    }
}

#[godot_api]
impl SoundCrumple {
    /// A new resource for "can", "paper" or "bottle".
    #[func]
    fn from_preset(name: GString) -> Gd<Self> {
        let mut crumple = Self::new_gd();
        crumple.bind_mut().preset = name;
        crumple
    }
}

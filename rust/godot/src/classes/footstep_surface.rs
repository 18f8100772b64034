use std::path::Path;

use clangor_engine::{Error, FloorSpec, Surface};
use clangor_macros::godot_properties;
use godot::classes::{Area3D, AudioStream};
use godot::prelude::*;

use crate::describe::Describe;
use crate::{colliders, files};

/// The preset `name`, or the surface in the file of that name.
pub fn find_surface(name: &GString) -> Result<Surface, Error> {
    let path = name.to_string();
    if !path.to_lowercase().ends_with(".toml") {
        return Surface::preset(&path).cloned();
    }
    Surface::parse(Path::new(&path), &files::read_text(name)?)
}

/// Says what its parent is to walk on: a body, one of its collision shapes, a CSG shape or a GridMap.
/// Under an Area3D, it overrides the floor inside that area.
#[godot_properties(FloorSpec)]
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct FootstepSurface {
    base: Base<Node3D>,
}

impl FootstepSurface {
    /// Each surface and its gain, the stronger first. Their powers add up to one.
    pub fn mixture(&self) -> Vec<(GString, f32)> {
        let mixture = self.description().mixture().into_iter();
        mixture.map(|(name, gain)| (GString::from(&name), gain)).collect()
    }

    fn report(&mut self, name: &GString) {
        if let Err(error) = find_surface(name) {
            log_error!("Clangor: {}: {error}.", self.base().get_name());
        }
    }
}

#[godot_api]
impl INode3D for FootstepSurface {
    fn get_configuration_warnings(&self) -> PackedStringArray {
        let in_area =
            self.base().get_parent().is_some_and(|parent| parent.try_cast::<Area3D>().is_ok());
        let homeless = !in_area && colliders::body_above(&self.base()).is_none();
        let place =
            homeless.then(|| "put this under a floor's body, or under an Area3D".to_owned());
        let names = [&self.preset]
            .into_iter()
            .chain(Some(&self.blend_preset).filter(|name| !name.is_empty()));
        super::warnings(
            names.filter_map(|name| Some(find_surface(name).err()?.to_string())).chain(place),
        )
    }
}

#[godot_api]
impl FootstepSurface {
    /// Returns a stream of four steps on this surface, peaking at −6 dBFS.
    #[func]
    fn audition(&self) -> Option<Gd<AudioStream>> {
        crate::audition::walk(
            self.mixture().iter().map(|(name, gain)| Ok((find_surface(name)?, *gain))).collect(),
        )
    }

    /// Returns the names that `preset` takes.
    #[func]
    fn get_preset_names() -> PackedStringArray {
        Surface::preset_names().map(GString::from).collect()
    }

    #[func]
    fn set_preset(&mut self, preset: GString) {
        self.report(&preset);
        self.preset = preset;
        self.base_mut().update_configuration_warnings();
    }

    #[func]
    fn set_blend_preset(&mut self, preset: GString) {
        if !preset.is_empty() {
            self.report(&preset);
        }
        self.blend_preset = preset;
        self.base_mut().update_configuration_warnings();
    }
}

use std::path::Path;

use clangor_engine::{Error, Surface};
use godot::classes::{Area3D, AudioStream};
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::files;
use crate::runtime::physics;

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
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct FootstepSurface {
    /// A preset, or the path of a .toml file.
    #[export]
    #[var(set)]
    #[init(val = "wood".into())]
    pub preset: GString,
    /// A second surface to mix in.
    #[export]
    #[var(set)]
    blend_preset: GString,
    /// From only the first surface to only the second.
    #[export(range = (0.0, 1.0, 0.01))]
    pub blend: f32,
    /// Under a GridMap, the names or numbers of the items that this is for. With none, it is for
    /// all items that no other FootstepSurface names.
    #[export]
    pub grid_items: PackedStringArray,
    base: Base<Node3D>,
}

impl FootstepSurface {
    /// Each surface and its gain, the stronger first. Their powers add up to one.
    pub fn mixture(&self) -> Vec<(GString, f32)> {
        let blend = if self.blend > 0.0 && !self.blend_preset.is_empty() {
            self.blend.min(1.0)
        } else {
            0.0
        };
        let mut parts = vec![
            (self.preset.clone(), (1.0 - blend).sqrt()),
            (self.blend_preset.clone(), blend.sqrt()),
        ];
        parts.retain(|(_, gain)| *gain > 0.0);
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        parts
    }

    fn report(&mut self, name: &GString) {
        if let Err(error) = find_surface(name) {
            godot_error!("Clangor: {}: {error}.", self.base().get_name());
        }
    }
}

#[godot_api]
impl INode3D for FootstepSurface {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "preset", Surface::preset_names());
        super::suggest(property, "blend_preset", Surface::preset_names());
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let in_area = self.base().get_parent().is_some_and(|it| it.try_cast::<Area3D>().is_ok());
        let homeless = !in_area && physics::body_above(&self.base()).is_none();
        let place =
            homeless.then(|| "put this under a floor's body, or under an Area3D".to_owned());
        let names =
            [&self.preset].into_iter().chain(Some(&self.blend_preset).filter(|it| !it.is_empty()));
        super::warnings(
            names.filter_map(|name| Some(find_surface(name).err()?.to_string())).chain(place),
        )
    }
}

#[godot_api]
impl FootstepSurface {
    /// Four steps on this surface, peaking at −6 dBFS.
    #[func]
    fn audition(&self) -> Option<Gd<AudioStream>> {
        crate::audition::walk(
            self.mixture().iter().map(|(name, gain)| Ok((find_surface(name)?, *gain))).collect(),
        )
    }

    /// The names that `preset` takes.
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

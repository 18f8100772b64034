use clangor_engine::Surface;
use godot::classes::Area3D;
use godot::prelude::*;
use godot::register::info::PropertyInfo;

use crate::runtime::physics;

/// Says what its parent is to walk on. Under an Area3D, it overrides the floor inside that area.
#[derive(GodotClass)]
#[class(base = Node3D, init, tool)]
pub struct FootstepSurface {
    #[export]
    #[var(set)]
    #[init(val = "wood".into())]
    pub preset: GString,
    base: Base<Node3D>,
}

#[godot_api]
impl INode3D for FootstepSurface {
    fn on_validate_property(&self, property: &mut PropertyInfo) {
        super::suggest(property, "preset", Surface::preset_names());
    }

    fn get_configuration_warnings(&self) -> PackedStringArray {
        let in_area = self.base().get_parent().is_some_and(|it| it.try_cast::<Area3D>().is_ok());
        let homeless = !in_area && physics::body_above(&self.base()).is_none();
        let place =
            homeless.then(|| "put this under a floor's body, or under an Area3D".to_owned());
        let unknown =
            Surface::preset(&self.preset.to_string()).err().map(|error| error.to_string());
        super::warnings(unknown.into_iter().chain(place))
    }
}

#[godot_api]
impl FootstepSurface {
    #[func]
    fn get_preset_names() -> PackedStringArray {
        Surface::preset_names().map(GString::from).collect()
    }

    #[func]
    fn set_preset(&mut self, preset: GString) {
        if let Err(error) = Surface::preset(&preset.to_string()) {
            godot_error!("Clangor: {}: {error}.", self.base().get_name());
        }
        self.preset = preset;
        self.base_mut().update_configuration_warnings();
    }
}

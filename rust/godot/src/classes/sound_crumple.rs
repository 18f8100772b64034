use clangor_engine::CrumpleSpec;
use clangor_macros::godot_properties;
use godot::prelude::*;

use crate::describe::{Describe, field, filled};

/// Makes a SoundNode crushable: by a hand's squeeze, a foot's weight, or `crush()`.
#[godot_properties(CrumpleSpec)]
#[derive(GodotClass)]
#[class(base = Resource, init, tool)]
pub struct SoundCrumple {
    base: Base<Resource>,
}

field!(
    Option<Gd<SoundCrumple>>,
    Option<CrumpleSpec>,
    |crumple, _| crumple.as_ref().map(|crumple| crumple.bind().description()),
    |spec| spec.as_ref().map(|spec| filled(SoundCrumple::new_gd(), spec))
);

#[godot_api]
impl SoundCrumple {
    /// Returns a new resource for "can", "paper" or "bottle".
    #[func]
    fn from_preset(name: GString) -> Gd<Self> {
        let mut crumple = Self::new_gd();
        crumple.bind_mut().preset = name;
        crumple
    }
}

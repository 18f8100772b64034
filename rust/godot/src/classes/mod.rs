//! The classes that users see.

mod footstep_surface;
mod footstep_walker;
mod sound_body;
mod sound_connection;
mod sound_crumple;
mod sound_engine;
mod sound_hand;
mod sound_listener;
mod sound_material;
mod sound_node;

use godot::prelude::*;

pub use self::footstep_surface::{FootstepSurface, find_surface};
pub use self::footstep_walker::FootstepWalker;
pub use self::sound_body::SoundBody;
pub use self::sound_connection::SoundConnection;
pub use self::sound_crumple::SoundCrumple;
pub use self::sound_engine::SoundEngine;
pub use self::sound_hand::SoundHand;
pub use self::sound_listener::SoundListener;
pub use self::sound_material::SoundMaterial;
pub use self::sound_node::{Request, SoundNode};

/// For the editor's warning icon.
fn warnings(problems: impl IntoIterator<Item = String>) -> PackedStringArray {
    problems.into_iter().map(|problem| GString::from(&sentence(&problem))).collect()
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// Offers `names` for the property `name` in the inspector.
fn suggest(
    property: &mut godot::register::info::PropertyInfo,
    name: &str,
    names: impl Iterator<Item = &'static str>,
) {
    if property.property_name == name {
        property.hint_info.hint = godot::register::info::PropertyHint::ENUM_SUGGESTION;
        property.hint_info.hint_string = GString::from(&names.collect::<Vec<_>>().join(","));
    }
}

/// A node property's value, unless that node has been freed.
fn alive<T: GodotClass>(node: &Option<Gd<T>>) -> Option<Gd<T>> {
    node.as_ref().filter(|node| node.is_instance_valid()).cloned()
}

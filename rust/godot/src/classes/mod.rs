//! The classes that users see.

mod footstep_surface;
mod footstep_walker;
mod human_joystick;
mod osc_link;
mod pie_menu;
mod pieglass;
mod sonar_display;
mod sound_body;
mod sound_connection;
mod sound_crumple;
mod sound_effect;
mod sound_engine;
mod sound_hand;
mod sound_listener;
mod sound_manipulator;
mod sound_mapping;
mod sound_material;
mod sound_node;
mod sound_room;
mod telepresence;

use godot::prelude::*;

pub use self::footstep_surface::{FootstepSurface, find_surface};
pub use self::footstep_walker::FootstepWalker;
pub use self::pie_menu::{PieMenu, PieWedge};
pub use self::pieglass::Pieglass;
pub use self::sonar_display::SonarDisplay;
pub use self::sound_body::SoundBody;
pub use self::sound_connection::SoundConnection;
pub use self::sound_crumple::SoundCrumple;
pub use self::sound_effect::SoundEffect;
pub use self::sound_engine::SoundEngine;
pub use self::sound_hand::SoundHand;
pub use self::sound_listener::SoundListener;
pub use self::sound_manipulator::SoundManipulator;
pub use self::sound_mapping::SoundMapping;
pub use self::sound_material::SoundMaterial;
pub use self::sound_node::{Request, SoundNode};
pub use self::sound_room::SoundRoom;
pub use self::telepresence::Telepresence;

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

pub type Mappings = Array<Option<Gd<SoundMapping>>>;

/// Takes a script's `[a, b]`, which has no type, as Godot's own classes do. Returns whether it did.
fn set_untyped<T: Inherits<Resource>>(list: &mut Array<Option<Gd<T>>>, value: &Variant) -> bool {
    let untyped = value.try_to::<VarArray>().ok();
    let typed = untyped.and_then(|all| all.iter_shared().map(|it| it.try_to().ok()).collect());
    typed.map(|typed| *list = typed).is_some()
}

/// `None` for a class that cannot have any.
pub fn mappings_of(node: &Gd<Node>) -> Option<Vec<Gd<SoundMapping>>> {
    let list = |mappings: &Mappings| Some(mappings.iter_shared().flatten().collect());
    match_class! { node.clone(),
        it @ SoundNode => list(&it.bind().mappings),
        it @ SoundListener => list(&it.bind().mappings),
        it @ SoundRoom => list(&it.bind().mappings),
        it @ SoundConnection => list(&it.bind().mappings),
        _ => None,
    }
}

/// In the world, or in its parent's frame while it is outside the tree.
fn placement(node: &Node3D) -> Transform3D {
    if node.is_inside_tree() { node.get_global_transform() } else { node.get_transform() }
}

/// What a call to start or stop a recording returns.
fn recorded(result: Option<Result<(), clangor_engine::Error>>) -> godot::global::Error {
    match result {
        Some(Ok(())) => godot::global::Error::OK,
        Some(Err(error)) => {
            godot_error!("Clangor: cannot record to {error}");
            godot::global::Error::ERR_FILE_CANT_WRITE
        }
        None => {
            godot_error!("Clangor: recording needs a node in a running game, and the main thread.");
            godot::global::Error::ERR_UNAVAILABLE
        }
    }
}

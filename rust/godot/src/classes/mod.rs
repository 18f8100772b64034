//! The nodes and resources that the runtime reads. Their properties come from their tables.

mod footstep_surface;
mod footstep_walker;
mod pie_menu;
mod sonar_display;
mod sound_body;
mod sound_connection;
mod sound_crumple;
mod sound_effect;
mod sound_hand;
mod sound_listener;
mod sound_mapping;
mod sound_material;
mod sound_node;
mod sound_room;

use clangor_properties::Table;
use godot::prelude::*;
use godot::register::info::{PropertyInfo, PropertyUsageFlags};

pub use self::footstep_surface::{FootstepSurface, find_surface};
pub use self::footstep_walker::FootstepWalker;
pub use self::pie_menu::{PieMenu, PieWedge, WedgeAction};
pub use self::sonar_display::SonarDisplay;
pub use self::sound_body::SoundBody;
pub use self::sound_connection::SoundConnection;
pub use self::sound_crumple::SoundCrumple;
pub use self::sound_effect::SoundEffect;
pub use self::sound_hand::SoundHand;
pub use self::sound_listener::SoundListener;
pub use self::sound_mapping::{MissingSource, SoundMapping};
pub use self::sound_material::SoundMaterial;
pub use self::sound_node::{SoundNode, has_playback, restart};
pub use self::sound_room::SoundRoom;

/// For the editor's warning icon.
pub fn warnings(problems: impl IntoIterator<Item = impl ToString>) -> PackedStringArray {
    problems.into_iter().map(|problem| GString::from(&sentence(&problem.to_string()))).collect()
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// Hides a property from the inspector while the resource's `kind` does not use it.
fn hide_if_unused(property: &mut PropertyInfo, table: &Table, kind: &GString) {
    if table.is_unused(&property.property_name.to_string(), &kind.to_string()) {
        property.usage = PropertyUsageFlags::STORAGE;
    }
}

/// Has the inspector offer the project's audio buses for a `bus`.
pub fn list_buses(property: &mut PropertyInfo) {
    if property.property_name == "bus" {
        let server = godot::classes::AudioServer::singleton();
        let names = (0..server.get_bus_count()).map(|bus| server.get_bus_name(bus).to_string());
        property.hint_info.hint_string = GString::from(&Vec::from_iter(names).join(","));
    }
}

/// Has the inspector offer the material presets alone, where `custom` would mean nothing.
pub fn list_materials(property: &mut PropertyInfo) {
    if property.property_name == "material_preset" || property.property_name == "default_material" {
        let names = Vec::from_iter(clangor_engine::Material::preset_names());
        property.hint_info.hint_string = GString::from(&names.join(","));
    }
}

/// A node property's value, unless that node has been freed.
pub fn alive<T: GodotClass>(node: &Option<Gd<T>>) -> Option<Gd<T>> {
    node.as_ref().filter(|node| node.is_instance_valid()).cloned()
}

pub type Mappings = Array<Option<Gd<SoundMapping>>>;

/// Takes a script's `[a, b]`, which has no type, as Godot's own classes do. Returns whether it did.
pub fn set_untyped<T: Inherits<Resource>>(
    list: &mut Array<Option<Gd<T>>>,
    value: &Variant,
) -> bool {
    let untyped = value.try_to::<VarArray>().ok();
    let typed =
        untyped.and_then(|all| all.iter_shared().map(|element| element.try_to().ok()).collect());
    typed.map(|typed| *list = typed).is_some()
}

/// `None` for a class that cannot have any.
pub fn mappings_of(node: &Gd<Node>) -> Option<Vec<Gd<SoundMapping>>> {
    let list = |mappings: &Mappings| Some(mappings.iter_shared().flatten().collect());
    match_class! { node.clone(),
        sound @ SoundNode => list(&sound.bind().mappings),
        listener @ SoundListener => list(&listener.bind().mappings),
        room @ SoundRoom => list(&room.bind().mappings),
        connection @ SoundConnection => list(&connection.bind().mappings),
        _ => None,
    }
}

/// In the world, or in its parent's frame while it is outside the tree.
fn placement(node: &Node3D) -> Transform3D {
    if node.is_inside_tree() { node.get_global_transform() } else { node.get_transform() }
}

/// What a call to start or stop a recording returns.
pub fn recorded(result: Option<Result<(), clangor_engine::Error>>) -> godot::global::Error {
    match result {
        Some(Ok(())) => godot::global::Error::OK,
        Some(Err(error)) => {
            log_error!("Clangor: cannot record to {error}");
            godot::global::Error::ERR_FILE_CANT_WRITE
        }
        None => {
            log_error!("Clangor: recording needs a node in a running game, and the main thread.");
            godot::global::Error::ERR_UNAVAILABLE
        }
    }
}

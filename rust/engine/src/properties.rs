//! Checks names against the property tables, and against the presets that those refer to.

use clangor_properties::{Kind, Presets, Property};

use crate::{Crush, Error, Material, Room, Shoe, Surface};

/// The names in one list of presets. A pieglass's actions are not the engine's, and it has none.
pub fn preset_names(list: Presets) -> Vec<&'static str> {
    match list {
        Presets::Materials => Material::preset_names().collect(),
        Presets::Surfaces => Surface::preset_names().collect(),
        Presets::Shoes => Shoe::preset_names().collect(),
        Presets::Crumples => Crush::preset_names().collect(),
        Presets::Linings => Room::lining_names().collect(),
        Presets::Actions => Vec::new(),
    }
}

/// The error for a `name` that is not among the `choices` of the property called `what`.
pub fn unknown_choice(what: &'static str, name: &str, choices: &[&str]) -> Error {
    Error::UnknownChoice {
        what,
        name: name.into(),
        known: format!("one of {}", choices.join(", ")),
    }
}

/// Passes a `name` that `property` takes. One that has a default of none takes an empty name too.
pub fn check_name(property: &Property, name: &str) -> Result<(), Error> {
    match property.kind {
        _ if name.is_empty() && property.default == clangor_properties::Literal::Text("") => Ok(()),
        Kind::Choice(choices) if !choices.contains(&name) => {
            Err(unknown_choice(property.name, name, choices))
        }
        Kind::Preset(Presets::Materials) => Material::preset(name).map(drop),
        Kind::Preset(Presets::Surfaces) => Surface::preset(name).map(drop),
        Kind::Preset(Presets::Shoes) => Shoe::preset(name).map(drop),
        Kind::Preset(Presets::Crumples) => Crush::preset(name).map(drop),
        Kind::Preset(Presets::Linings) => Room::lining(name).map(drop),
        _ => Ok(()),
    }
}

/// The name that a variant of an enum goes by in files and in Godot. [`choose`](crate::choose) undoes this.
pub fn name_of(choice: &impl serde::Serialize) -> String {
    toml::Value::try_from(choice).ok().and_then(|name| name.try_into().ok()).unwrap_or_default()
}

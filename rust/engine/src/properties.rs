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

#[cfg(test)]
mod tests {
    use clangor_properties::{Description, Literal, Table, tables};

    use super::*;
    use crate::{EffectKind, Format, MappingKind, Wearer, choose};

    fn default_of(table: &Table, name: &str) -> Literal {
        table.property(name).unwrap().default
    }

    #[test]
    fn the_defaults_that_are_written_elsewhere_are_those_of_the_tables() {
        for (name, value, _) in Material::default().numbers_mut() {
            assert_eq!(default_of(Material::TABLE, name), Literal::Number(*value), "{name}");
        }
        let Wearer { weight, foot_length, .. } = Wearer::default();
        let defaults =
            ["weight", "foot_length"].map(|name| default_of(&tables::FOOTSTEP_WALKER, name));
        assert_eq!(defaults, [weight, foot_length].map(Literal::Number));
    }

    #[test]
    fn every_choice_is_a_variant_and_every_default_preset_exists() {
        fn round_trip<T: serde::Serialize + serde::de::DeserializeOwned>(
            table: &Table,
            name: &'static str,
        ) {
            for choice in table.property(name).unwrap().choices() {
                assert_eq!(name_of(&choose::<T>(name, choice).unwrap()), *choice);
            }
        }
        round_trip::<EffectKind>(&tables::SOUND_EFFECT, "kind");
        round_trip::<MappingKind>(&tables::SOUND_MAPPING, "kind");
        round_trip::<Format>(&tables::SOUND_LISTENER, "format");
        for property in tables::ALL.iter().flat_map(|table| table.properties) {
            if let Literal::Text(name) = property.default {
                assert_eq!(check_name(property, name), Ok(()));
            }
        }
    }
}

//! Changes to a scene, by name.

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Value;

use super::parameters::Member;
use super::reader::PLACE;
use super::{Scene, Shown};

/// Sets one field of anything that a scene file holds.
fn assign<T: Serialize + DeserializeOwned>(
    settings: &mut T,
    key: &str,
    value: Value,
) -> Result<(), String> {
    let mut table = toml::Table::try_from(&*settings).map_err(|it| it.to_string())?;
    table.insert(key.into(), value);
    let unknown = |error: toml::de::Error| match error.message() {
        message if message.starts_with("unknown field") => format!("only Godot has {key}"),
        message => message.to_owned(),
    };
    *settings = table.try_into().map_err(unknown)?;
    Ok(())
}

impl Scene {
    /// Sets a key of the file, or a number by its path. It is not checked.
    pub(super) fn assign(&mut self, member: Member, key: &str, value: Value) -> Result<(), String> {
        if let (Member::Node(at), Some(name)) = (member, key.strip_prefix("patch_parameters:")) {
            let number = value.try_into().map_err(|_| "a patch takes numbers")?;
            let all = &mut self.nodes[at].body.patch_parameters;
            if all.len() >= 64 && !all.contains_key(name) {
                return Err("a patch can have 64 parameters".into());
            }
            all.insert(name.into(), number);
            return Ok(());
        }
        if key.contains(':') {
            let (_, number, _) = self.parameter(member, key).ok_or("it has no such effect")?;
            *number = value.try_into().map_err(|_| "it takes a number")?;
            return Ok(());
        }
        if let Some(place) = self.place_mut(member).filter(|_| PLACE.contains(&key)) {
            return assign(place, key, value);
        }
        match member {
            Member::Node(at) if Shown::KEYS.contains(&key) => {
                assign(&mut self.nodes[at].head.shown, key, value)
            }
            Member::Node(at) => assign(&mut self.nodes[at].body, key, value),
            Member::Listener(at) => assign(&mut self.listeners[at].body, key, value),
            Member::Room(at) => assign(&mut self.rooms[at].body, key, value),
            Member::Connection(at) if key == "show_line" => {
                assign(&mut self.connections[at].head, key, value)
            }
            Member::Connection(at) => assign(&mut self.connections[at].body, key, value),
        }
    }

    /// Takes out what is called `name`, all that moves with it, and what is connected or mapped to those.
    pub fn remove(&mut self, name: &str) {
        let below = self.places().filter(|it| it.0.parent == name).map(|it| it.0.name.clone());
        Vec::from_iter(below).iter().for_each(|child| self.remove(child));
        self.nodes.retain(|it| it.head.place.name != name);
        self.listeners.retain(|it| it.head.name != name);
        self.rooms.retain(|it| it.head.place.name != name);
        self.connections.retain(|it| {
            ![&it.head.name, &it.head.source, &it.head.sink].iter().any(|it| *it == name)
        });
        self.drop_loose_mappings();
    }

    /// Takes out the mappings that name something which is gone.
    pub fn drop_loose_mappings(&mut self) {
        let names =
            std::collections::HashSet::<String>::from_iter(self.members().map(|it| it.0.into()));
        let is_there = |name: &String| name.is_empty() || names.contains(name);
        self.mappings.retain(|it| is_there(&it.head.source) && is_there(&it.head.target));
    }
}

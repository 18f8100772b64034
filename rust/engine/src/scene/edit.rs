//! Changes to a scene, by name.

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::Value;

use super::parameters::Member;
use super::reader::PLACE;
use super::{Scene, Shown};

/// Why a key cannot be set.
#[derive(Debug, thiserror::Error)]
pub(super) enum EditError {
    #[error("only Godot has {0}")]
    OnlyInGodot(String),
    #[error("it has no such {0}")]
    NoSuchPart(String),
    #[error("it takes a number")]
    NotANumber,
    #[error("a patch can have 64 parameters")]
    TooManyParameters,
    #[error("{}", .0.message())]
    WrongValue(#[from] toml::de::Error),
    #[error(transparent)]
    Unwritable(#[from] toml::ser::Error),
    #[error(transparent)]
    Scene(#[from] crate::Error),
}

/// Sets one field of anything that a scene file holds.
fn assign<T: Serialize + DeserializeOwned>(
    settings: &mut T,
    key: &str,
    value: Value,
) -> Result<(), EditError> {
    let mut table = toml::Table::try_from(&*settings)?;
    table.insert(key.into(), value);
    let explain = |error: toml::de::Error| match error.message().starts_with("unknown field") {
        true => EditError::OnlyInGodot(key.into()),
        false => error.into(),
    };
    *settings = table.try_into().map_err(explain)?;
    Ok(())
}

impl Scene {
    /// Sets a key of the file, or a number by its path. It is not checked.
    pub(super) fn assign(
        &mut self,
        member: Member,
        key: &str,
        value: Value,
    ) -> Result<(), EditError> {
        if let (Member::Node(at), Some(name)) = (member, key.strip_prefix("patch_parameters:")) {
            let number = value.try_into().map_err(|_| EditError::NotANumber)?;
            let all = &mut self.nodes[at].body.patch_parameters;
            if all.len() >= 64 && !all.contains_key(name) {
                return Err(EditError::TooManyParameters);
            }
            all.insert(name.into(), number);
            return Ok(());
        }
        if key.contains(':') {
            let missing = || EditError::NoSuchPart(key.split(':').next().unwrap_or(key).into());
            let number = self.parameter(member, key).ok_or_else(missing)?;
            *number = value.try_into().map_err(|_| EditError::NotANumber)?;
            return Ok(());
        }
        if let Some(place) = self.place_mut(member).filter(|_| PLACE.contains(&key)) {
            return assign(place, key, value);
        }
        match member {
            Member::Node(at) if Shown::keys().contains(&key) => {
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
        let below =
            self.places().filter(|child| child.0.parent == name).map(|child| child.0.name.clone());
        Vec::from_iter(below).iter().for_each(|child| self.remove(child));
        self.nodes.retain(|node| node.head.place.name != name);
        self.listeners.retain(|listener| listener.head.name != name);
        self.rooms.retain(|room| room.head.place.name != name);
        self.walls.retain(|wall| wall.head.parent != name);
        self.connections.retain(|connection| {
            ![&connection.head.name, &connection.head.source, &connection.head.sink]
                .iter()
                .any(|end| *end == name)
        });
        self.drop_loose_mappings();
    }

    /// Takes out the mappings that name something which is gone.
    pub fn drop_loose_mappings(&mut self) {
        let names = std::collections::HashSet::<String>::from_iter(
            self.members().map(|member| member.0.into()),
        );
        let is_there = |name: &String| name.is_empty() || names.contains(name);
        self.mappings
            .retain(|mapping| is_there(&mapping.head.source) && is_there(&mapping.head.target));
    }
}

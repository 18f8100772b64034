//! A graph as data: what a scene file holds. The keys are the names of the Godot properties.

mod access;
mod anchor;
mod assets;
mod check;
mod edit;
mod parameters;
mod player;
mod reader;
mod shown;
mod transport;
mod wall;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use glam::{EulerRot, Quat};
use serde::{Deserialize, Serialize};

pub use self::access::{Access, AccessError};
pub use self::anchor::Anchor;
pub use self::parameters::Member;
pub use self::player::Player;
pub use self::shown::{Facing, Shown};
pub use self::wall::Wall;
use crate::files::Staged;
pub use crate::spec::{ListenerSpec, NodeSpec};
use crate::{Error, Mapping, Propagation, Room};

/// The newest version of the format.
pub const VERSION: i64 = 1;
/// The longest [`NodeSpec::loop_length`], in s.
pub const LONGEST_LOOP: f32 = clangor_properties::tables::LONGEST_LOOP;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Scene {
    #[serde(rename = "node", skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<Entry<NodePlace, NodeSpec>>,
    #[serde(rename = "listener", skip_serializing_if = "Vec::is_empty")]
    pub listeners: Vec<Entry<Place, ListenerSpec>>,
    #[serde(rename = "room", skip_serializing_if = "Vec::is_empty")]
    pub rooms: Vec<Entry<RoomPlace, Room>>,
    #[serde(rename = "wall", skip_serializing_if = "Vec::is_empty")]
    pub walls: Vec<Entry<Place, Wall>>,
    #[serde(rename = "connection", skip_serializing_if = "Vec::is_empty")]
    pub connections: Vec<Entry<Ends, Propagation>>,
    #[serde(rename = "mapping", skip_serializing_if = "Vec::is_empty")]
    pub mappings: Vec<Entry<Subjects, Mapping>>,
    #[serde(rename = "anchor", skip_serializing_if = "Vec::is_empty")]
    pub anchors: Vec<Anchor>,
    /// What messages call the file.
    #[serde(skip)]
    pub path: PathBuf,
}

/// One table of the file: what ties it to the others, and its own settings.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Entry<H, B> {
    #[serde(flatten)]
    pub head: H,
    #[serde(flatten)]
    pub body: B,
    #[serde(skip)]
    pub lines: Lines,
}

/// The line of each key of a table. The table's own goes by the empty key.
#[derive(Clone, Debug, Default)]
pub struct Lines(BTreeMap<String, usize>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Place {
    pub name: String,
    /// What it moves with.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub parent: String,
    pub position: [f32; 3],
    /// About X, Y and Z, applied in the order Y, X, Z.
    pub rotation_degrees: [f32; 3],
}

impl Place {
    pub fn rotation(&self) -> Quat {
        let [x, y, z] = self.rotation_degrees.map(f32::to_radians);
        Quat::from_euler(EulerRot::YXZ, y, x, z)
    }

    pub fn set_rotation(&mut self, rotation: Quat) {
        let (y, x, z) = rotation.normalize().to_euler(EulerRot::YXZ);
        self.rotation_degrees = [x, y, z].map(f32::to_degrees);
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct NodePlace {
    #[serde(flatten)]
    pub place: Place,
    #[serde(flatten)]
    pub shown: Shown,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct RoomPlace {
    #[serde(flatten)]
    pub place: Place,
    /// An audio file.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub impulse_response: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ends {
    /// Only a mapping needs one.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    pub source: String,
    pub sink: String,
    pub show_line: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Subjects {
    /// With none, the target itself.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub source: String,
    pub target: String,
}

impl Scene {
    /// The file is replaced whole or not at all, and only by a scene that would load.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.check()?;
        let body = toml::to_string(self).map_err(|cause| Error::file(path, cause))?;
        Staged::with_contents(path, format!("version = {VERSION}\n\n{body}").as_bytes())?.commit()
    }

    /// The nodes', the listeners' and then the rooms'.
    pub fn places(&self) -> impl Iterator<Item = (&Place, &Lines)> {
        (self.nodes.iter().map(|node| (&node.head.place, &node.lines)))
            .chain(self.listeners.iter().map(|listener| (&listener.head, &listener.lines)))
            .chain(self.rooms.iter().map(|room| (&room.head.place, &room.lines)))
    }

    /// The name of each stream, patch, SOFA file, impulse response and mesh, to change. Some are empty.
    pub fn file_names_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let nodes =
            self.nodes.iter_mut().flat_map(|node| [&mut node.body.stream, &mut node.body.patch]);
        nodes
            .chain(self.listeners.iter_mut().map(|listener| &mut listener.body.hrtf_file))
            .chain(self.rooms.iter_mut().map(|room| &mut room.head.impulse_response))
            .chain(self.walls.iter_mut().map(|wall| &mut wall.body.mesh))
    }

    /// How many channels its listeners fill.
    pub fn channels(&self) -> usize {
        let heard = self
            .listeners
            .iter()
            .map(|listener| &listener.body)
            .filter(|spec| spec.first_channel > 0);
        let ends =
            heard.filter_map(|spec| Some(spec.first_channel - 1 + spec.layout().ok()?.channels()));
        ends.max().unwrap_or(2)
    }

    /// An error at the line of `key`, or else of its table.
    pub fn fault(&self, lines: &Lines, key: &str, cause: impl Display) -> Error {
        match lines.0.get(key).or(lines.0.get("")) {
            Some(line) => Error::file(&self.path, format!("line {line}: {cause}")),
            None => Error::file(&self.path, cause),
        }
    }
}

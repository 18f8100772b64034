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
mod sounding;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use glam::{EulerRot, Quat, Vec3};
use serde::{Deserialize, Serialize};

pub use self::access::Access;
pub use self::anchor::Anchor;
pub use self::parameters::Member;
pub use self::player::Player;
pub use self::shown::{Facing, Shown};
use crate::files::Staged;
use crate::{
    Directivity, EffectSettings, Error, Format, Layout, Mapping, PatchParameters, Propagation, Room,
};

/// The newest version of the format.
pub const VERSION: i64 = 1;
/// The longest [`NodeSpec::loop_length`], in s.
pub const LONGEST_LOOP: f32 = 300.0;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Scene {
    #[serde(rename = "node", skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<Entry<NodePlace, NodeSpec>>,
    #[serde(rename = "listener", skip_serializing_if = "Vec::is_empty")]
    pub listeners: Vec<Entry<Place, ListenerSpec>>,
    #[serde(rename = "room", skip_serializing_if = "Vec::is_empty")]
    pub rooms: Vec<Entry<RoomPlace, Room>>,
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

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct NodeSpec {
    /// An audio file.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub stream: String,
    pub autoplay: bool,
    #[serde(rename = "loop")]
    pub looping: bool,
    /// With more than 0 s, it loops in step with every other such node.
    pub loop_length: f32,
    pub pitch_scale: f32,
    /// From 1, or 0 for none.
    pub input_channel: u16,
    pub input_device: String,
    pub volume_db: f32,
    pub auto_connect: bool,
    pub radiation_direction: [f32; 3],
    pub radiation_factor: f32,
    pub radiation_rolloff: Vec<f32>,
    pub sensitivity_direction: [f32; 3],
    pub sensitivity_factor: f32,
    pub sensitivity_rolloff: Vec<f32>,
    /// A Pure Data file.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub patch: String,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub patch_parameters: PatchParameters,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub effect: Vec<EffectSettings>,
}

const AHEAD: [f32; 3] = [0.0, 0.0, -1.0];

impl Default for NodeSpec {
    fn default() -> Self {
        Self {
            stream: String::new(),
            autoplay: true,
            looping: false,
            loop_length: 0.0,
            pitch_scale: 1.0,
            input_channel: 0,
            input_device: String::new(),
            volume_db: 0.0,
            auto_connect: true,
            radiation_direction: AHEAD,
            radiation_factor: 0.0,
            radiation_rolloff: Vec::new(),
            sensitivity_direction: AHEAD,
            sensitivity_factor: 0.0,
            sensitivity_rolloff: Vec::new(),
            patch: String::new(),
            patch_parameters: PatchParameters::new(),
            effect: Vec::new(),
        }
    }
}

fn directivity(direction: Vec3, factor: f32, rolloff: &[f32]) -> Directivity {
    Directivity { direction, factor, rolloff: rolloff.into() }
}

impl NodeSpec {
    /// Its radiation and its sensitivity, when it is turned by `rotation`.
    fn directivities(&self, rotation: Quat) -> [Directivity; 2] {
        [
            directivity(
                rotation * Vec3::from(self.radiation_direction),
                self.radiation_factor,
                &self.radiation_rolloff,
            ),
            directivity(
                rotation * Vec3::from(self.sensitivity_direction),
                self.sensitivity_factor,
                &self.sensitivity_rolloff,
            ),
        ]
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ListenerSpec {
    pub format: Format,
    /// A SOFA file.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub hrtf_file: String,
    /// The azimuth and elevation of each loudspeaker or microphone.
    pub directions: Vec<[f32; 2]>,
    pub microphone_factor: f32,
    pub ambisonic_order: usize,
    /// From 1, or 0 for its own recording alone.
    pub first_channel: usize,
    pub sensitivity_direction: [f32; 3],
    pub sensitivity_factor: f32,
    pub sensitivity_rolloff: Vec<f32>,
}

impl Default for ListenerSpec {
    fn default() -> Self {
        Self {
            format: Format::Binaural,
            hrtf_file: String::new(),
            directions: Vec::new(),
            microphone_factor: 1.0,
            ambisonic_order: 1,
            first_channel: 1,
            sensitivity_direction: AHEAD,
            sensitivity_factor: 0.0,
            sensitivity_rolloff: Vec::new(),
        }
    }
}

impl ListenerSpec {
    /// Without its own SOFA file.
    pub fn layout(&self) -> Result<Layout, Error> {
        Layout::new(self.format, &self.directions, self.microphone_factor, self.ambisonic_order)
    }

    pub fn sensitivity(&self) -> Directivity {
        directivity(
            self.sensitivity_direction.into(),
            self.sensitivity_factor,
            &self.sensitivity_rolloff,
        )
    }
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
        (self.nodes.iter().map(|it| (&it.head.place, &it.lines)))
            .chain(self.listeners.iter().map(|it| (&it.head, &it.lines)))
            .chain(self.rooms.iter().map(|it| (&it.head.place, &it.lines)))
    }

    /// How many channels its listeners fill.
    pub fn channels(&self) -> usize {
        let heard = self.listeners.iter().map(|it| &it.body).filter(|it| it.first_channel > 0);
        let ends = heard.filter_map(|it| Some(it.first_channel - 1 + it.layout().ok()?.channels()));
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

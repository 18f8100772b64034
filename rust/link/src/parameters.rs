//! All that can be set from outside, and the values that each takes.

use std::sync::LazyLock;

use clangor_engine::scene::{Facing, LONGEST_LOOP};
use clangor_engine::{
    Crush, Directivity, EffectSettings, Error, Format, Material, PatchParameters, Propagation,
    Room, Surface, choose,
};
use serde::{Deserialize, Serialize};

/// No text is longer, in bytes.
pub const LONGEST_TEXT: usize = 256;
/// The key of the number that tells a node from others that have had its path.
pub const BIRTH: &str = "birth";
const FAR: [f32; 2] = [-1e9, 1e9];
const SHARE: [f32; 2] = [0.0, 1.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Class {
    Node,
    Listener,
    Room,
    Connection,
    Surface,
    Walker,
    Hand,
    Sonar,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Flag(bool),
    Number(f32),
    Numbers(Vec<f32>),
    Text(String),
    Chain(Vec<EffectSettings>),
    Material(Option<Material>),
    Named(PatchParameters),
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Flag,
    Number([f32; 2]),
    Whole([f32; 2]),
    /// From so many to so many, each in a range.
    Numbers([usize; 2], [f32; 2]),
    /// Three numbers that are not all zero.
    Direction,
    Text,
    Choice(fn(&str) -> Result<(), Error>),
    Chain,
    Material,
    Named,
}

/// Who may set it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Both,
    Osc,
    Peers,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub key: &'static str,
    pub kind: Kind,
    pub reach: Reach,
}

const VECTOR: Kind = Kind::Numbers([3, 3], FAR);
const ROLLOFF: Kind = Kind::Numbers([0, 361], SHARE);
const VOLUME: Kind = Kind::Number([-1e9, 48.0]);

fn list(class: Class) -> Vec<Parameter> {
    use Kind::*;
    let mut all = Vec::new();
    let mut add = |reach, kind, keys: &[&'static str]| {
        all.extend(keys.iter().map(|&key| Parameter { key, kind, reach }))
    };
    if matches!(class, Class::Node | Class::Listener | Class::Room | Class::Hand) {
        add(Reach::Both, VECTOR, &["position", "rotation_degrees"]);
        add(Reach::Both, Numbers([3, 3], [1e-4, 1e4]), &["scale"]);
        add(Reach::Osc, Numbers([7, 7], FAR), &["pose"]);
    }
    if matches!(class, Class::Node | Class::Listener) {
        add(Reach::Both, Direction, &["sensitivity_direction"]);
        add(Reach::Both, Number(Directivity::FACTORS), &["sensitivity_factor"]);
        add(Reach::Both, ROLLOFF, &["sensitivity_rolloff"]);
    }
    if matches!(class, Class::Node | Class::Room | Class::Connection | Class::Surface) {
        add(Reach::Peers, Number(FAR), &[BIRTH]);
    }
    match class {
        Class::Node => {
            add(Reach::Both, Direction, &["radiation_direction"]);
            add(Reach::Both, Number(Directivity::FACTORS), &["radiation_factor"]);
            add(Reach::Both, ROLLOFF, &["radiation_rolloff"]);
            add(Reach::Both, VOLUME, &["volume_db"]);
            add(Reach::Both, Number([0.01, 16.0]), &["pitch_scale"]);
            add(Reach::Both, Number([0.0, LONGEST_LOOP]), &["loop_length"]);
            let crumple =
                |it: &str| if it == "none" { Ok(()) } else { Crush::preset(it).map(drop) };
            add(Reach::Both, Choice(crumple), &["crumple"]);
            add(
                Reach::Both,
                Number([-1.0, 1.0]),
                &["crumple:size", "crumple:force", "crumple:softness"],
            );
            add(Reach::Both, Number(SHARE), &["state", "crush"]);
            add(Reach::Both, Flag, &["loop"]);
            add(Reach::Both, Flag, &["autoplay", "playing", "auto_connect", "state_follows_level"]);
            add(Reach::Both, Flag, &["show_radiation", "show_sensitivity", "show_laser"]);
            add(Reach::Both, Flag, &["show_spotlight", "show_meter", "show_label"]);
            add(Reach::Both, Text, &["stream", "patch", "label"]);
            add(
                Reach::Both,
                Choice(|it| choose::<Facing>("it", it).map(drop)),
                &["display_direction"],
            );
            add(Reach::Both, Numbers([3, 3], [0.0, 100.0]), &["display_color"]);
            add(Reach::Both, Chain, &["effect"]);
            add(Reach::Both, Material, &["material"]);
            add(Reach::Peers, Named, &["patch_parameters"]);
            // A loose body's three axes, its origin, and its two velocities.
            add(Reach::Peers, Numbers([18, 18], FAR), &["motion"]);
            // No peer can open another's microphone.
            add(Reach::Osc, Whole([0.0, 64.0]), &["input_channel"]);
            add(Reach::Osc, Text, &["input_device"]);
        }
        Class::Listener => {
            add(Reach::Osc, Choice(|it| choose::<Format>("it", it).map(drop)), &["format"]);
            add(Reach::Osc, Numbers([0, 128], [-360.0, 360.0]), &["directions"]);
            add(Reach::Osc, Number(Directivity::FACTORS), &["microphone_factor"]);
            add(Reach::Osc, Whole([1.0, 3.0]), &["ambisonic_order"]);
            add(Reach::Osc, Whole([0.0, 64.0]), &["first_channel"]);
        }
        Class::Room => {
            for (key, _, range) in
                Room::default().numbers().into_iter().filter(|it| !it.0.contains(':'))
            {
                add(Reach::Both, Number(range), &[key]);
            }
            add(Reach::Both, Numbers([3, 3], [0.5, 1000.0]), &["size"]);
            let lining = |name: &str| {
                Room { walls: name.into(), ..Room::default() }
                    .acoustics(Default::default(), Default::default())
                    .map(drop)
            };
            add(Reach::Both, Choice(lining), &["walls", "floor", "ceiling"]);
        }
        Class::Connection => {
            for (key, _, range) in Propagation::default().numbers() {
                add(Reach::Both, Number(range), &[key]);
            }
            add(Reach::Both, Flag, &["show_line"]);
            add(Reach::Peers, Text, &["source", "sink"]);
        }
        Class::Surface => {
            add(
                Reach::Both,
                Choice(|it| Surface::preset(it).map(drop)),
                &["preset", "blend_preset"],
            );
            add(Reach::Both, Number(SHARE), &["blend"]);
        }
        Class::Walker => {
            add(Reach::Osc, Numbers([4, 4], FAR), &["insoles"]);
            add(Reach::Osc, Number([0.0, 4.0]), &["ground_force"]);
            add(Reach::Osc, VOLUME, &["volume_db"]);
        }
        Class::Hand => {
            add(Reach::Osc, Numbers([5, 5], SHARE), &["flexion"]);
            add(Reach::Osc, Number(SHARE), &["grip", "pinch"]);
        }
        Class::Sonar => {
            add(Reach::Osc, Numbers([1, 1024], FAR), &["ranges"]);
            add(Reach::Osc, VOLUME, &["volume_db"]);
        }
    }
    all
}

impl Class {
    /// Those that one of the two kinds of sender can set.
    pub fn parameters(self, from: Reach) -> impl Iterator<Item = &'static Parameter> {
        use Class::*;
        static ALL: LazyLock<[Vec<Parameter>; 8]> = LazyLock::new(|| {
            [Node, Listener, Room, Connection, Surface, Walker, Hand, Sonar].map(list)
        });
        ALL[self as usize].iter().filter(move |it| it.reach == Reach::Both || it.reach == from)
    }
}

fn within(key: &'static str, number: f32, [low, high]: [f32; 2]) -> Result<(), Error> {
    Error::check(key, number, low..=high).map(drop)
}

impl Parameter {
    /// Says what is wrong with `value`.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        let key = self.key;
        let checked = match (self.kind, value) {
            (Kind::Flag, Value::Flag(_)) | (Kind::Material, Value::Material(None)) => Ok(()),
            (Kind::Number(range) | Kind::Whole(range), Value::Number(it)) => {
                within(key, *it, range)
            }
            (Kind::Numbers([least, most], range), Value::Numbers(all))
                if (least..=most).contains(&all.len()) =>
            {
                all.iter().try_for_each(|&it| within(key, it, range))
            }
            (Kind::Direction, Value::Numbers(all)) if all.len() == 3 => within(
                "the length of a direction",
                glam::Vec3::from_slice(all).length(),
                [1e-6, 1e9],
            ),
            (Kind::Text, Value::Text(it)) if it.len() <= LONGEST_TEXT => Ok(()),
            (Kind::Choice(check), Value::Text(it)) if it.len() <= LONGEST_TEXT => check(it),
            (Kind::Chain, Value::Chain(all)) if all.len() <= 32 => {
                all.iter().try_for_each(|it| Error::check_all({ *it }.numbers()))
            }
            (Kind::Material, Value::Material(Some(it))) => it.check(),
            (Kind::Named, Value::Named(all))
                if all.len() <= 64 && all.keys().all(|it| it.len() <= 64) =>
            {
                all.values().try_for_each(|&it| within(key, it, [-1e30, 1e30]))
            }
            _ => return Err(format!("{key} takes {}", self.kind.wants())),
        };
        checked.map_err(|error| error.to_string())
    }
}

impl Kind {
    pub(crate) fn wants(self) -> String {
        match self {
            Self::Flag => "0 or 1".into(),
            Self::Number(_) | Self::Whole(_) => "one number".into(),
            Self::Numbers([least, most], _) if least == most => format!("{least} numbers"),
            Self::Numbers([least, most], _) => format!("{least} to {most} numbers"),
            Self::Direction => "3 numbers".into(),
            Self::Text | Self::Choice(_) | Self::Material => {
                format!("one text of up to {LONGEST_TEXT} bytes")
            }
            Self::Chain => "up to 32 kinds of effect".into(),
            Self::Named => "up to 64 numbers with short names".into(),
        }
    }
}

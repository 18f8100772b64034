//! All that can be set from outside, and the values that each takes.
//!
//! These are the properties that the tables give a reach, with each node's place and its sensors.

use std::sync::LazyLock;

use clangor_engine::properties::check_name;
use clangor_engine::{Crush, EffectSettings, Error, Material, PatchParameters};
use clangor_properties::{self as properties, Description, Property, Table, tables};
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
    /// A name that this property of a table takes.
    Name(&'static Property),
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

/// The range of a property, without the infinities that no message may hold.
fn finite(range: [f32; 2]) -> [f32; 2] {
    range.map(|end| if end.is_finite() { end } else { end.clamp(FAR[0], FAR[1]) })
}

impl Parameter {
    /// The parameter that sets `property`, if anyone may.
    pub fn of(property: &'static Property) -> Option<Self> {
        let reach = match property.reach {
            properties::Reach::Nobody => return None,
            properties::Reach::Osc => Reach::Osc,
            properties::Reach::Peers => Reach::Peers,
            properties::Reach::OscAndPeers => Reach::Both,
        };
        use properties::Kind::*;
        let range = finite(property.range);
        let kind =
            match property.kind {
                Flag => Kind::Flag,
                Number => Kind::Number(range),
                Whole => Kind::Whole(range),
                Vector2 => Kind::Numbers([2, 2], range),
                Vector3 | Color => Kind::Numbers([3, 3], range),
                Direction => Kind::Direction,
                Curve => Kind::Numbers([0, 361], range),
                Angles => Kind::Numbers([0, 128], range),
                // A node goes by its path.
                Text | Name | File(_) | Stream | Node(_) => Kind::Text,
                Choice(_) | Preset(_) => Kind::Name(property),
                Dictionary => Kind::Named,
                Resource("SoundEffect") => Kind::Chain,
                Resource("SoundMaterial") => Kind::Material,
                Resource("SoundCrumple") => Kind::Choice(|name| {
                    if name == "none" { Ok(()) } else { Crush::preset(name).map(drop) }
                }),
                other => panic!("{} is a {other:?}, which no message can hold", property.name),
            };
        Some(Self { key: property.name, kind, reach })
    }
}

fn list(class: Class) -> Vec<Parameter> {
    use Kind::*;
    let mut all = Vec::new();
    let mut add = |reach, kind, key| all.push(Parameter { key, kind, reach });
    if matches!(class, Class::Node | Class::Listener | Class::Room | Class::Hand) {
        add(Reach::Both, Numbers([3, 3], FAR), "position");
        add(Reach::Both, Numbers([3, 3], FAR), "rotation_degrees");
        add(Reach::Both, Numbers([3, 3], [1e-4, 1e4]), "scale");
        add(Reach::Osc, Numbers([7, 7], FAR), "pose");
    }
    if class.is_shared() {
        add(Reach::Peers, Number(FAR), BIRTH);
    }
    match class {
        // A loose body's three axes, its origin, and its two velocities.
        Class::Node => add(Reach::Peers, Numbers([18, 18], FAR), "motion"),
        Class::Walker => {
            add(Reach::Osc, Numbers([4, 4], FAR), "insoles");
            add(Reach::Osc, Number([0.0, 4.0]), "ground_force");
        }
        Class::Hand => add(Reach::Osc, Numbers([5, 5], SHARE), "flexion"),
        Class::Sonar => add(Reach::Osc, Numbers([1, 1024], FAR), "ranges"),
        _ => {}
    }
    for property in class.table().properties {
        all.extend(Parameter::of(property));
        if property.kind == properties::Kind::Resource("SoundCrumple") {
            // This list is made once, so its keys can live for good.
            let key = |inner: Parameter| &*format!("{}:{}", property.name, inner.key).leak();
            let numbers = tables::SOUND_CRUMPLE.properties.iter().filter_map(Parameter::of);
            all.extend(numbers.map(|inner| Parameter { key: key(inner), ..inner }));
        }
    }
    all
}

impl Class {
    const ALL: [Self; 8] = [
        Self::Node,
        Self::Listener,
        Self::Room,
        Self::Connection,
        Self::Surface,
        Self::Walker,
        Self::Hand,
        Self::Sonar,
    ];

    /// The property table of its Godot class.
    pub fn table(self) -> &'static Table {
        match self {
            Self::Node => &tables::SOUND_NODE,
            Self::Listener => &tables::SOUND_LISTENER,
            Self::Room => &tables::SOUND_ROOM,
            Self::Connection => &tables::SOUND_CONNECTION,
            Self::Surface => &tables::FOOTSTEP_SURFACE,
            Self::Walker => &tables::FOOTSTEP_WALKER,
            Self::Hand => &tables::SOUND_HAND,
            Self::Sonar => &tables::SONAR_DISPLAY,
        }
    }

    /// Whether the peers of a session share nodes of this class.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Node | Self::Room | Self::Connection | Self::Surface)
    }

    /// Those that one of the two kinds of sender can set.
    pub fn parameters(self, from: Reach) -> impl Iterator<Item = &'static Parameter> {
        static LISTS: LazyLock<[Vec<Parameter>; 8]> = LazyLock::new(|| Class::ALL.map(list));
        LISTS[self as usize].iter().filter(move |own| own.reach == Reach::Both || own.reach == from)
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
            (Kind::Number(range) | Kind::Whole(range), Value::Number(number)) => {
                within(key, *number, range)
            }
            (Kind::Numbers([least, most], range), Value::Numbers(all))
                if (least..=most).contains(&all.len()) =>
            {
                all.iter().try_for_each(|&number| within(key, number, range))
            }
            (Kind::Direction, Value::Numbers(all)) if all.len() == 3 => within(
                "the length of a direction",
                glam::Vec3::from_slice(all).length(),
                [1e-6, 1e9],
            ),
            (Kind::Text, Value::Text(text)) if text.len() <= LONGEST_TEXT => Ok(()),
            (Kind::Choice(check), Value::Text(text)) if text.len() <= LONGEST_TEXT => check(text),
            (Kind::Name(property), Value::Text(name)) if name.len() <= LONGEST_TEXT => {
                check_name(property, name)
            }
            (Kind::Chain, Value::Chain(all)) if all.len() <= 32 => {
                all.iter().try_for_each(|effect| Ok(effect.check_ranges()?))
            }
            (Kind::Material, Value::Material(Some(material))) => material.check(),
            (Kind::Named, Value::Named(all))
                if all.len() <= 64 && all.keys().all(|name| name.len() <= 64) =>
            {
                all.values().try_for_each(|&number| within(key, number, [-1e30, 1e30]))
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
            Self::Text | Self::Choice(_) | Self::Name(_) | Self::Material => {
                format!("one text of up to {LONGEST_TEXT} bytes")
            }
            Self::Chain => "up to 32 kinds of effect".into(),
            Self::Named => "up to 64 numbers with short names".into(),
        }
    }
}

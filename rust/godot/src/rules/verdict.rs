//! What the rules give one body, or one part of it.

use std::fmt;

use clangor_engine::Material;
use godot::prelude::*;

/// What decided.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// The rule at this place in its list, and what messages call it.
    Rule(usize, String),
    /// A word, and the name that it is in.
    Word(String, String),
    Default,
    /// These three are left alone.
    Unmatched,
    Character,
    Player,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Verdict {
    /// `None` if its contacts are given no sound.
    pub material: Option<Material>,
    /// `None` leaves that to the walker.
    pub surface: Option<GString>,
    /// That of its rule. Its contacts also have that of the `SoundRules` node, which is its `owner`.
    pub volume_db: f32,
    pub owner: Option<InstanceId>,
    pub bus: StringName,
    pub is_silenced: bool,
    pub cause: Cause,
}

impl Verdict {
    pub fn left_alone(cause: Cause) -> Self {
        let (material, surface, volume_db, owner, bus, is_silenced) = Default::default();
        Self { material, surface, volume_db, owner, bus, is_silenced, cause }
    }

    pub fn sounds_like(&self, other: &Self) -> bool {
        *self == Self { cause: self.cause.clone(), ..other.clone() }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rule(_, title) => out.write_str(title),
            Self::Word(word, name) => write!(out, "\"{word}\" in {name}"),
            Self::Default => out.write_str("the default, as no name says more"),
            Self::Unmatched => out.write_str("no rule matches it, and guessing is off"),
            Self::Character => out.write_str("it is a character"),
            Self::Player => out.write_str("it is part of the player"),
        }
    }
}

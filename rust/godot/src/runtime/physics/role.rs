//! What a node's place in the tree says about whom it belongs to.

use clangor_physics::BodyKey;
use godot::classes::{Camera3D, CharacterBody3D, XrController3D, XrOrigin3D};
use godot::prelude::*;

use super::keys::key;
use crate::classes::SoundHand;

#[derive(Clone, Copy, Default)]
pub struct Role {
    /// The nearest controller or `SoundHand` above it.
    pub mount: Option<BodyKey>,
    /// The nearest character at or above it.
    pub wearer: Option<BodyKey>,
    /// Whether it is under an `XROrigin3D` or a controller.
    pub is_in_rig: bool,
    /// Whether a camera or a hand is under it.
    pub has_player: bool,
}

fn is<T: Inherits<Node>>(node: &Gd<Node>) -> bool {
    node.clone().try_cast::<T>().is_ok()
}

impl Role {
    pub fn of(node: &Gd<Node>) -> Self {
        let mut role =
            Self { wearer: is::<CharacterBody3D>(node).then(|| key(node)), ..Self::default() };
        for above in std::iter::successors(node.get_parent(), |above| above.get_parent()) {
            match_class! { above.clone(),
                _ @ XrController3D => (role.mount, role.is_in_rig) = (role.mount.or(Some(key(&above))), true),
                _ @ SoundHand => role.mount = role.mount.or(Some(key(&above))),
                _ @ XrOrigin3D => role.is_in_rig = true,
                _ @ CharacterBody3D => role.wearer = role.wearer.or(Some(key(&above))),
                _ => {},
            }
        }
        role
    }
}

/// The character that `node` shows to be the player, if there is one.
pub fn player_of(node: &Gd<Node>) -> Option<BodyKey> {
    (is::<Camera3D>(node) || is::<SoundHand>(node)).then(|| Role::of(node).wearer)?
}

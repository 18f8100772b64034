//! The head and hands of the player that a node belongs to.

use clangor_engine::{Error, choose};
use clangor_interaction::{Hand, Ray, Side, Stance};
use glam::{Affine3A, Vec3};
use godot::classes::{Camera3D, XrOrigin3D};
use godot::prelude::*;
use serde::Deserialize;

use crate::classes::SoundHand;
use crate::convert::{affine, stance, vec3, vector3};
use crate::runtime::{self, tracking};
use crate::tree::{ancestor, children};

/// Why a node cannot work with the player that it is on.
#[derive(Debug, thiserror::Error)]
pub enum RigError {
    #[error(transparent)]
    Property(#[from] Error),
    #[error("it needs a camera; put it under an XROrigin3D, or add a Camera3D")]
    NoCamera,
    #[error("put it under an XROrigin3D")]
    NoOrigin,
    #[error("its origin needs an XRCamera3D")]
    NoHeadset,
    #[error("its origin has no size; give it a scale")]
    NoSize,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Input {
    Auto,
    Hands,
    Mouse,
}

/// Whether the property `input` asks for the mouse.
pub fn uses_mouse(input: &GString) -> Result<bool, Error> {
    let input: Input = choose("input", &input.to_string())?;
    let no_headset = || crate::xr::interface().is_none();
    Ok(input == Input::Mouse || (input == Input::Auto && no_headset()))
}

/// Positions are in the frame of `space`: real metres, which travel with the player.
pub struct Rig {
    /// What moves as the player does.
    pub root: Gd<Node3D>,
    pub camera: Gd<Camera3D>,
    pub space: Transform3D,
    pub head: Stance,
    /// The left and the right.
    pub hands: [Option<Hand>; 2],
    pub nodes: [Option<Gd<SoundHand>>; 2],
    pub by_mouse: bool,
}

impl Rig {
    pub fn of(node: &Node, by_mouse: bool) -> Result<Self, RigError> {
        let origin = ancestor::<XrOrigin3D>(node);
        let own = origin.as_ref().and_then(|origin| children::<Camera3D>(origin).next());
        let camera = own.or_else(|| node.get_viewport()?.get_camera_3d());
        let camera = camera.ok_or(RigError::NoCamera)?;
        let origin = origin.or_else(|| ancestor(&camera));
        let space = tracking::space(origin.as_ref());
        if !space.basis.determinant().is_normal() {
            return Err(RigError::NoSize);
        }
        let head = stance(space.affine_inverse() * camera.get_global_transform());
        let mut all = runtime::members_of::<SoundHand>();
        all.retain(|hand| origin.as_ref().is_none_or(|origin| origin.is_ancestor_of(hand)));
        let nodes = Side::BOTH
            .map(|side| all.iter().find(|hand| tracking::side(hand) == Some(side)).cloned());
        let sense = |side: Side| tracking::sense(side, nodes[side as usize].as_ref(), space, head);
        let hands = if by_mouse { [None; 2] } else { Side::BOTH.map(sense) };
        let root = origin.map_or_else(|| camera.clone().upcast(), Gd::upcast);
        Ok(Self { root, camera, space, head, hands, nodes, by_mouse })
    }

    pub fn local(&self, point: Vector3) -> Vec3 {
        vec3(self.space.affine_inverse() * point)
    }

    pub fn world(&self, point: Vec3) -> Vector3 {
        self.space * vector3(point)
    }

    /// How many of the world's units one of its metres is.
    pub fn scale(&self) -> f32 {
        self.space.basis.col_a().length()
    }

    pub fn frame(&self) -> Affine3A {
        affine(self.space)
    }

    /// Through a place on the screen.
    pub fn ray(&self, place: Vector2) -> Ray {
        let [near, far] =
            [0.1, 1.0].map(|depth| self.local(self.camera.project_position(place, depth)));
        Ray::through(near, far)
    }
}

//! One of the scene's colliders, and its copy in the rapier world.

use clangor_engine::Material;
use clangor_physics::{
    Acoustic, BodyKey, BodySettings, GeometryError, Kinetics, Piece, Stride, World,
};
use glam::Vec3;
use godot::classes::*;
use godot::prelude::*;

use crate::classes::SoundBody;
use crate::colliders;
use crate::convert::pose_and_scale;

/// Reading this many points of a mesh takes about as long as reading one simple body.
const POINTS_PER_TICK: usize = 300;

/// Who moves a collider.
#[derive(Clone)]
pub enum Kind {
    /// Nobody, as a rule: a `StaticBody3D`, a CSG shape or a `GridMap`.
    Scenery,
    Animatable(Gd<PhysicsBody3D>),
    Character(Gd<CharacterBody3D>),
    Rigid(Gd<RigidBody3D>),
    /// The rapier world.
    Sound(Gd<SoundBody>),
}

impl Kind {
    pub fn of(node: &Gd<Node>) -> Option<Self> {
        match_class! { node.clone(),
            body @ SoundBody => Some(Self::Sound(body)),
            body @ RigidBody3D => Some(Self::Rigid(body)),
            body @ CharacterBody3D => Some(Self::Character(body)),
            _ @ StaticBody3D => Some(node.clone().try_cast::<AnimatableBody3D>().map_or(Self::Scenery, |body| Self::Animatable(body.upcast()))),
            body @ PhysicsBody3D => Some(Self::Animatable(body)),
            csg @ CsgShape3D => csg.is_root_shape().then_some(Self::Scenery),
            _ @ GridMap => Some(Self::Scenery),
            _ => None,
        }
    }
}

pub struct Collider {
    pub kind: Kind,
    /// As it was last read, or written.
    pub transform: Transform3D,
    pub scale: Vec3,
    pub stride: Stride,
    /// How Godot's physics had it moving at the start of the last tick, and of this one.
    pub motion: [Kinetics; 2],
    /// The velocities that a `SoundBody` was last told that it has.
    pub reported: [Vector3; 2],
    /// The freeze mode that a `RigidBody3D` had before a hand froze it.
    pub thawed_mode: Option<rigid_body_3d::FreezeMode>,
    pub settings: BodySettings,
    pieces: Option<Vec<Piece>>,
    /// `None` until the shapes have been read.
    pub acoustic: Option<Result<Acoustic, GeometryError>>,
    /// Why it is not in the rapier world.
    pub problem: Option<GeometryError>,
    /// The tick from which its shapes may be read again, and whether they have to be.
    pub due: u64,
    pub stale: bool,
    pub mirrored: bool,
}

impl Collider {
    pub fn new(kind: Kind, node: &Gd<Node3D>) -> Self {
        let transform = node.get_global_transform();
        let (pose, scale) = pose_and_scale(transform);
        Self {
            kind,
            transform,
            scale,
            stride: Stride::new(pose),
            motion: [Stride::new(pose).kinetics(); 2],
            reported: [Vector3::ZERO; 2],
            settings: BodySettings::default(),
            thawed_mode: None,
            pieces: None,
            acoustic: None,
            problem: None,
            due: 0,
            stale: true,
            mirrored: false,
        }
    }

    /// Whether the rapier world moves it.
    pub fn is_simulated(&self) -> bool {
        self.settings.dynamics.is_some()
    }

    /// Undoes a hand's freezing. Returns the body if there was any to undo.
    pub fn thaw(&mut self) -> Option<&mut Gd<RigidBody3D>> {
        let (Kind::Rigid(body), Some(mode)) = (&mut self.kind, self.thawed_mode.take()) else {
            return None;
        };
        body.is_instance_valid().then(|| {
            body.set_freeze_enabled(false);
            body.set_freeze_mode(mode);
            body
        })
    }

    /// Gives it new settings. A body that starts or stops moving freely needs its shapes made anew.
    pub fn configure(&mut self, key: BodyKey, settings: BodySettings, world: &mut World) {
        self.mirrored &= settings.dynamics.is_some() == self.is_simulated();
        self.settings = settings;
        world.configure(key, settings);
    }

    /// Reads the shapes, and with a `world` puts them there if they are new to it.
    pub fn read_shapes(
        &mut self,
        key: BodyKey,
        node: &Gd<Node3D>,
        now: u64,
        world: Option<&mut World>,
    ) {
        let pieces = colliders::pieces(node, self.scale);
        let unbuilt = |csg: Gd<CsgShape3D>| {
            csg.is_using_collision() && self.pieces.is_none() && self.due == 0
        };
        self.stale = pieces.is_empty() && node.clone().try_cast().is_ok_and(unbuilt);
        self.due = now
            + 1
            + (pieces.iter().map(Piece::complexity).sum::<usize>() / POINTS_PER_TICK) as u64;
        if self.stale {
            return;
        }
        if self.pieces.as_ref() != Some(&pieces) {
            (self.acoustic, self.mirrored) = (Some(Acoustic::of(&pieces)), false);
        }
        if let Some(world) = world.filter(|_| !self.mirrored) {
            self.problem = world.insert(key, self.stride.pose, self.settings, &pieces).err();
            self.mirrored = true;
        }
        self.pieces = Some(pieces);
    }
}

/// How `node` collides. Only a `SoundBody` takes friction and bounce from its sound's `material`.
pub fn settings(node: &Gd<Node3D>, material: Option<&Material>) -> BodySettings {
    let (layer, mask) = match_class! { node.clone(),
        body @ CollisionObject3D => (body.get_collision_layer(), body.get_collision_mask()),
        csg @ CsgShape3D => (csg.get_collision_layer(), 0),
        grid @ GridMap => (grid.get_collision_layer(), 0),
        _ => (0, 0),
    };
    let physical = match_class! { node.clone(),
        body @ StaticBody3D => body.get_physics_material_override(),
        body @ RigidBody3D => body.get_physics_material_override(),
        grid @ GridMap => grid.get_physics_material(),
        _ => None,
    };
    let plain = BodySettings { layer, mask, ..BodySettings::default() };
    match (physical, material) {
        (Some(physical), _) => {
            let bounce = if physical.is_absorbent() {
                -physical.get_bounce()
            } else {
                physical.get_bounce()
            };
            BodySettings {
                friction: physical.get_friction(),
                rough: physical.is_rough(),
                bounce,
                ..plain
            }
        }
        (None, Some(material)) => {
            BodySettings { friction: material.friction, bounce: material.bounce, ..plain }
        }
        (None, None) => plain,
    }
}

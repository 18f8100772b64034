//! What is known of one of the scene's colliders.

use clangor_engine::Finish;
use clangor_physics::{
    Acoustic, BodyKey, BodySettings, Bounds, GeometryError, Kinetics, Pose, Stride,
};
use glam::{Mat3, Vec3};
use godot::classes::physics_server_3d::BodyMode;
use godot::classes::*;
use godot::prelude::*;

use super::keys::instance;
use super::role::Role;
use super::settings;
use crate::classes::SoundBody;
use crate::colliders::Shapes;
use crate::convert::{affine, pose_and_scale, vec3};
use crate::registry::{Entry, Registry};

/// Reading this many points of a mesh takes about as long as reading one simple body.
pub const POINTS_PER_TICK: usize = 300;
/// How many contacts a voiced body is made to report, at least.
const REPORTED: i32 = 8;

/// A body that is slower than this, in m/s, is only settling.
const ASTIR: f32 = 0.01;

pub type Colliders = Registry<Node3D, Collider>;

pub fn find(colliders: &Colliders, key: BodyKey) -> Option<&Collider> {
    colliders.get(instance(key)?).map(|entry| &entry.state)
}

pub fn find_mut(colliders: &mut Colliders, key: BodyKey) -> Option<&mut Entry<Node3D, Collider>> {
    colliders.get_mut(instance(key)?)
}

/// Who moves a collider.
#[derive(Clone)]
pub enum Kind {
    /// A CSG shape or a `GridMap`, which makes its bodies on the physics server.
    Built,
    /// Nobody, as a rule.
    Static(Gd<StaticBody3D>),
    Animatable(Gd<StaticBody3D>),
    Character(Gd<CharacterBody3D>),
    Rigid(Gd<RigidBody3D>),
    Bone,
    /// The rapier world.
    Sound(Gd<SoundBody>),
}

impl Kind {
    pub fn of(node: &Gd<Node>) -> Option<Self> {
        match_class! { node.clone(),
            body @ SoundBody => Some(Self::Sound(body)),
            body @ RigidBody3D => Some(Self::Rigid(body)),
            body @ CharacterBody3D => Some(Self::Character(body)),
            body @ AnimatableBody3D => Some(Self::Animatable(body.upcast())),
            body @ StaticBody3D => Some(Self::Static(body)),
            _ @ PhysicalBone3D => Some(Self::Bone),
            csg @ CsgShape3D => csg.is_root_shape().then_some(Self::Built),
            _ @ GridMap => Some(Self::Built),
            _ => None,
        }
    }
}

/// What the rules have said of a collider.
#[derive(Clone, Copy, PartialEq)]
pub enum Cover {
    /// No `SoundRules` node covers it.
    None,
    Voiced(Finish),
    /// It has no sound, but is heard on what it strikes.
    Spared,
    Silenced,
}

impl Cover {
    /// That of a body that has yet to be looked at.
    pub const UNDECIDED: Self = Self::Voiced(Finish::PLAIN);
}

pub struct Collider {
    pub kind: Kind,
    /// Its body on the physics server, unless it is [`Kind::Built`].
    pub rid: Rid,
    pub role: Role,
    pub is_vehicle: bool,
    /// As it was last read, or written.
    pub transform: Transform3D,
    pub scale: Vec3,
    pub stride: Stride,
    /// Where it was a tick ago.
    pub previous: Pose,
    /// How it moved at the start of the last tick, and of this one. A body that has no `SoundNode` has its
    /// mass left out: see [`Self::full_motion`].
    pub motion: [Kinetics; 2],
    /// Its centre of mass, in its own frame.
    centre: Vec3,
    /// How long it has stood still with no frame in which a script could have moved it, in s.
    waited: f32,
    /// The ticks in which it came, was last read, and last became loose or stopped being so.
    pub arrived: u64,
    pub read: u64,
    pub changed: u64,
    pub has_ever_moved: bool,
    /// Whether Godot's physics moves it.
    pub is_loose: bool,
    /// Whether a `SoundNode` is under it.
    pub has_node: bool,
    /// Whether that node only plays a stream, on a character or a hand, which then has no contacts of its own.
    pub only_speaks: bool,
    pub cover: Cover,
    /// The last tick in which it moved, and whether Godot's physics will say when it moves again.
    pub stirred: u64,
    pub has_alarm: bool,
    /// How many contacts it reported by itself, while it is made to report more.
    own_reports: Option<i32>,
    /// The velocities that a `SoundBody` was last told that it has.
    pub reported: [Vector3; 2],
    /// The freeze mode that a `RigidBody3D` had before a hand froze it.
    pub thawed_mode: Option<rigid_body_3d::FreezeMode>,
    pub settings: BodySettings,
    /// These three are `None` until they are needed. The box is in its own frame.
    pub shapes: Option<Shapes>,
    pub acoustic: Option<Result<Acoustic, GeometryError>>,
    pub bounds: Option<Bounds>,
    /// Why it is not in the rapier world.
    pub problem: Option<GeometryError>,
    /// The tick from which its shapes may be read again, and whether they have to be.
    pub due: u64,
    pub stale: bool,
    /// Whether it has been put in the rapier world, and whether it has to be put there again.
    pub is_mirrored: bool,
    pub is_outdated: bool,
}

impl Collider {
    pub fn new(kind: Kind, node: &Gd<Node3D>) -> Self {
        let transform = node.get_global_transform();
        let (pose, scale) = pose_and_scale(transform);
        let body = node.clone().try_cast::<CollisionObject3D>();
        Self {
            kind,
            rid: body.map_or(Rid::Invalid, |body| body.get_rid()),
            role: Role::default(),
            is_vehicle: node.clone().try_cast::<VehicleBody3D>().is_ok(),
            transform,
            scale,
            stride: Stride::new(pose),
            previous: pose,
            motion: [Stride::new(pose).kinetics(); 2],
            centre: Vec3::ZERO,
            waited: 0.0,
            arrived: 0,
            read: 0,
            changed: 0,
            has_ever_moved: false,
            is_loose: false,
            has_node: false,
            only_speaks: false,
            cover: Cover::None,
            stirred: 0,
            has_alarm: false,
            own_reports: None,
            reported: [Vector3::ZERO; 2],
            settings: BodySettings::default(),
            thawed_mode: None,
            shapes: None,
            acoustic: None,
            bounds: None,
            problem: None,
            due: 0,
            stale: true,
            is_mirrored: false,
            is_outdated: false,
        }
    }

    /// Whether the rapier world moves it.
    pub fn is_simulated(&self) -> bool {
        self.settings.dynamics.is_some()
    }

    /// Whether it needs attention even while it stands still.
    pub fn is_in_use(&self) -> bool {
        self.has_node
            || self.is_mirrored
            || (self.has_reports() && !matches!(self.cover, Cover::Voiced(_)))
            || matches!(self.kind, Kind::Sound(_))
    }

    /// Whether a node or a rule may give it a sound.
    pub fn is_heard(&self) -> bool {
        (self.has_node && !self.only_speaks) || matches!(self.cover, Cover::Voiced(_))
    }

    /// Whether it moves enough to matter.
    pub fn is_astir(&self) -> bool {
        let least = if self.is_loose { ASTIR } else { 0.0 };
        self.motion.iter().any(|motion| motion.pace() > least)
    }

    pub fn is_moving(&self) -> bool {
        self.motion.iter().any(Kinetics::is_moving)
    }

    /// Whether Godot's physics has been asked to report its contacts.
    pub fn has_reports(&self) -> bool {
        self.own_reports.is_some()
    }

    /// Whether it is told of its contacts, so that what hits it need not be watched.
    pub fn listens(&self) -> bool {
        self.is_simulated() || (self.is_loose && self.has_reports())
    }

    /// Whether it is part of the player, such as a capsule or a hand of another addon's.
    pub fn is_player(&self) -> bool {
        let Role { mount, is_in_rig, has_player, .. } = self.role;
        match self.kind {
            Kind::Character(_) => has_player || is_in_rig,
            Kind::Animatable(_) => is_in_rig && !self.is_heard(),
            Kind::Rigid(_) => mount.is_some() && self.is_loose && !self.is_heard(),
            _ => false,
        }
    }

    /// The box in the world that it has passed through in the last tick.
    pub fn passed(&self) -> Option<Bounds> {
        let now = self.bounds?.at(self.stride.pose);
        Some(if self.previous == self.stride.pose {
            now
        } else {
            now.merged(self.bounds?.at(self.previous))
        })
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

    /// Makes Godot's physics report its contacts, or puts that back as it was. This is set on the
    /// server alone, so the node's own property keeps its value.
    pub fn set_reports(&mut self, wanted: bool) {
        let wanted = wanted && matches!(self.kind, Kind::Rigid(_) | Kind::Bone);
        if !wanted && !self.has_reports() {
            return;
        }
        let mut server = PhysicsServer3D::singleton();
        let now = server.body_get_max_contacts_reported(self.rid);
        let own = match &self.kind {
            Kind::Rigid(body) => body.get_max_contacts_reported(),
            _ => self.own_reports.unwrap_or(now),
        };
        self.own_reports = wanted.then_some(own);
        let count = if wanted { now.max(REPORTED) } else { own };
        if count != now {
            server.body_set_max_contacts_reported(self.rid, count);
        }
    }

    /// A body that is disabled is in no space, and has no state.
    pub fn direct_state(&self) -> Option<Gd<PhysicsDirectBodyState3D>> {
        let mut server = PhysicsServer3D::singleton();
        (self.is_loose && server.body_get_space(self.rid).is_valid())
            .then(|| server.body_get_direct_state(self.rid))?
    }

    fn weigh(&self) -> Option<Kinetics> {
        let state = self.direct_state()?;
        let [x, y, z] = state.get_inverse_inertia_tensor().to_cols().map(vec3);
        Some(Kinetics {
            centre: vec3(state.get_transform().origin + state.get_center_of_mass()),
            linear: vec3(state.get_linear_velocity()),
            angular: vec3(state.get_angular_velocity()),
            inverse_mass: state.get_inverse_mass(),
            inverse_inertia: Mat3::from_cols(x, y, z),
            gravity: vec3(state.get_total_gravity()),
        })
    }

    /// Its motion as a contact meets it: with its mass, and with the motion of a conveyor's belt.
    pub fn full_motion(&self) -> [Kinetics; 2] {
        let lacks_mass = self.motion.iter().any(|motion| motion.inverse_mass == 0.0);
        let (mass, belt) = (lacks_mass.then(|| self.weigh()).flatten(), self.belt());
        self.motion.map(|Kinetics { centre, linear, angular, .. }| Kinetics {
            centre,
            linear: linear + belt[0],
            angular: angular + belt[1],
            ..mass.unwrap_or(self.motion[1])
        })
    }

    pub fn belt(&self) -> [Vec3; 2] {
        match &self.kind {
            Kind::Static(body) | Kind::Animatable(body) => settings::belt(body),
            _ => [Vec3::ZERO; 2],
        }
    }

    /// Reads where it is and how it moves, in tick number `now`, which lasts `duration` seconds.
    /// `has_drawn` says whether there has been a frame since the last tick. Returns true for a teleport.
    pub fn follow(&mut self, node: &Gd<Node3D>, now: u64, duration: f32, has_drawn: bool) -> bool {
        let (transform, old) = (node.get_global_transform(), self.stride.pose);
        let was_watched = std::mem::replace(&mut self.read, now) + 1 == now;
        let is_due = self.has_node || self.is_mirrored || !was_watched;
        if transform == self.transform && !is_due && !self.is_moving() {
            self.previous = old;
            return false;
        }
        let mut pose = old;
        // A transform that was written comes back rounded if the node has a parent.
        let written = self.is_simulated() && is_close(transform, self.transform);
        if transform != self.transform && !written {
            let scale;
            (pose, scale) = pose_and_scale(transform);
            if !scale.abs_diff_eq(self.scale, 1e-4 * scale.abs().max_element()) {
                (self.scale, self.stale) = (scale, true);
            }
            (self.transform, self.has_ever_moved) = (transform, true);
        }
        let is_loose = matches!(self.kind, Kind::Rigid(_) | Kind::Bone)
            && PhysicsServer3D::singleton().body_get_mode(self.rid).ord() >= BodyMode::RIGID.ord();
        if std::mem::replace(&mut self.is_loose, is_loose) != is_loose {
            self.changed = now;
        }
        // What moves once a frame has not stopped in a tick that comes between two frames.
        self.waited += duration;
        let mut travelled = was_watched;
        if !was_watched {
            (self.stride, self.waited) = (Stride::new(pose), 0.0);
        } else if pose != old || has_drawn || is_loose {
            travelled = self.stride.advance(pose, self.waited);
        }
        if pose != old || has_drawn || is_loose {
            self.waited = 0.0;
        }
        let motion = self.read_motion(was_watched).unwrap_or(self.stride.kinetics());
        self.motion = [
            if was_watched {
                self.motion[1]
            } else {
                Kinetics { centre: motion.centre, ..self.motion[1] }
            },
            motion,
        ];
        let teleported = pose != old
            && match (self.is_simulated(), is_loose && was_watched) {
                (true, _) => true,
                (false, true) => !self.motion[0].leads_to(&motion, duration),
                (false, false) => !travelled,
            };
        self.previous = if teleported { pose } else { old };
        teleported
    }

    /// How Godot's physics has it moving, if that moves it.
    fn read_motion(&mut self, was_watched: bool) -> Option<Kinetics> {
        let pose = self.stride.pose;
        match &self.kind {
            Kind::Rigid(body) if self.is_loose && was_watched && !self.has_node => Some(Kinetics {
                centre: pose.transform_point(self.centre),
                linear: vec3(body.get_linear_velocity()),
                angular: vec3(body.get_angular_velocity()),
                ..Kinetics::default()
            }),
            _ => self.weigh().inspect(|motion| {
                self.centre = pose.inverse_transform_point(motion.centre);
            }),
        }
    }

    /// Reads the shapes in tick number `now`, and notes whether they have changed.
    pub fn read_shapes(&mut self, node: &Gd<Node3D>, now: u64) {
        let mut shapes = Shapes::of(node, self.scale);
        let unbuilt = |csg: Gd<CsgShape3D>| {
            csg.is_using_collision() && self.shapes.is_none() && self.due == 0
        };
        self.stale = shapes.is_empty() && node.clone().try_cast().is_ok_and(unbuilt);
        let points: usize = shapes.pieces.iter().map(|piece| piece.complexity()).sum();
        // Listing a GridMap's cells is slow, and more of them do not change what it rings as.
        let is_final = !shapes.is_empty() && node.clone().try_cast::<GridMap>().is_ok();
        self.due = if is_final { u64::MAX } else { now + 1 + (points / POINTS_PER_TICK) as u64 };
        if !self.stale && self.shapes.as_ref() != Some(&shapes) {
            self.shapes.iter().for_each(|old| shapes.inherit(old));
            (self.shapes, self.acoustic, self.bounds) = (Some(shapes), None, None);
            self.is_outdated = true;
        }
        self.measure(node);
    }

    /// Works out its box and what it rings as. A large mesh is left alone until that is needed.
    pub fn measure(&mut self, node: &Gd<Node3D>) {
        let is_small = self.shapes.as_ref().is_some_and(|shapes| shapes.large.is_empty());
        if is_small || self.has_node || self.is_mirrored {
            self.measure_fully(node);
        }
    }

    pub fn measure_fully(&mut self, node: &Gd<Node3D>) {
        let Some(shapes) = self.shapes.as_ref().filter(|_| self.acoustic.is_none()) else { return };
        let is_grid = node.clone().try_cast::<GridMap>().is_ok();
        self.bounds = Some(if is_grid { Bounds::ENDLESS } else { shapes.bounds() });
        self.acoustic = Some(shapes.acoustic());
    }
}

fn is_close(a: Transform3D, b: Transform3D) -> bool {
    affine(a).abs_diff_eq(affine(b), 1e-5 * (1.0 + a.origin.length()))
}

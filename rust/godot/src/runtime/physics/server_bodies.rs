//! Mirrors bodies that have no node: those of terrain addons, CSG shapes and GridMaps.
//!
//! Nothing lists them or says when they are freed, and the server prints an error if it is asked about
//! one that is gone. So a body is read only in a tick in which a query has just found it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use clangor_physics::{BodyKey, BodySettings, Part, Piece, Stride};
use glam::{Affine3A, Vec3};
use godot::classes::physics_server_3d::{BodyState, ShapeType};
use godot::classes::{CsgShape3D, PhysicsServer3D, ProjectSettings};
use godot::prelude::*;

use super::collider::{Collider, POINTS_PER_TICK};
use super::keys::{key, server_key};
use super::mirror::Mirror;
use super::settings;
use crate::colliders::Form;
use crate::convert::{affine, pose_and_scale, vec3};

/// A shape's data is checked for changes no more often than this, in ticks.
const REREAD_TICKS: u64 = 10;
/// It is forgotten when nothing has been near it for this many ticks.
const REMEMBERED_TICKS: u64 = 3600;

/// One shape of one body: the number of the body's RID, and the shape's index.
pub type Sighting = (u64, i32);

pub fn is_jolt() -> bool {
    let engine =
        ProjectSettings::singleton().get_setting_with_override("physics/3d/physics_engine");
    engine.to_string().contains("Jolt")
}

/// A shape's data, which many bodies may share.
struct Known {
    form: Option<Form>,
    /// It rises with each change.
    version: u64,
    /// The mesh that its CSG shape had then.
    mesh: Option<InstanceId>,
    due: u64,
    seen: u64,
}

struct Placed {
    body: BodyKey,
    /// Its number in the rapier world.
    number: u64,
    /// What it was made from.
    source: (Rid, u64, Affine3A),
    seen: u64,
}

#[derive(Default)]
pub struct ServerBodies {
    known: HashMap<Rid, Known>,
    placed: BTreeMap<Sighting, Placed>,
    /// Those that belong to no collider node, each with its scale and the tick in which it was read.
    free: BTreeMap<BodyKey, (Stride, Vec3, u64)>,
    count: u64,
}

impl ServerBodies {
    /// Mirrors a shape that has just been found. `owner` is the CSG shape or GridMap that made it.
    pub fn see(
        &mut self,
        (body, index): (Rid, i32),
        owner: Option<(&Gd<Node3D>, &Collider)>,
        mirror: &mut Mirror,
        now: u64,
        duration: f32,
    ) {
        let (sighting, server) = ((body.to_u64(), index), PhysicsServer3D::singleton());
        if self.placed.get(&sighting).is_some_and(|placed| placed.seen == now) {
            return;
        }
        let (key, scale) = match owner {
            Some((node, state)) => (key(node), state.scale),
            None => (server_key(body), self.follow(body, mirror, now, duration)),
        };
        let csg = owner.and_then(|(node, _)| node.clone().try_cast::<CsgShape3D>().ok());
        let mesh = csg.and_then(|csg| csg.get_meshes().get(1)?.object_id());
        let shape = server.body_get_shape(body, index);
        let transform =
            Affine3A::from_scale(scale) * affine(server.body_get_shape_transform(body, index));
        let source = (shape, self.read(shape, mesh, now), transform);
        if let Some(placed) = self.placed.get_mut(&sighting) {
            placed.seen = now;
            if placed.source == source && placed.body == key {
                return;
            }
            mirror.remove_shape(placed.body, placed.number);
        }
        self.count += 1;
        let number = self.count;
        self.placed.insert(sighting, Placed { body: key, number, source, seen: now });
        match self.known[&shape].form.clone() {
            Some(Form::Large(mesh)) => mirror.add_terrain(key, number, &mesh, transform),
            Some(Form::Small(geometry)) => {
                let part = Part { shape: number, tile: 0 };
                // There is no node to report an unusable shape for.
                let _ = mirror.world.set_part(key, part, &Piece { geometry, transform });
            }
            None => {}
        }
    }

    /// Reads a shape's data if it may have changed, and returns its version.
    fn read(&mut self, shape: Rid, mesh: Option<InstanceId>, now: u64) -> u64 {
        let unread = || Known { form: None, version: 0, mesh, due: 0, seen: now };
        let known = self.known.entry(shape).or_insert_with(unread);
        known.seen = now;
        if known.due <= now || known.mesh != mesh {
            let form = Form::on_server(shape);
            let is_mesh =
                || PhysicsServer3D::singleton().shape_get_type(shape) == ShapeType::CONCAVE_POLYGON;
            known.due = match &form {
                // Godot Physics copies the whole of a mesh each time that it is asked for it.
                Some(Form::Large(_)) if is_mesh() && !is_jolt() => u64::MAX,
                Some(Form::Small(geometry)) => {
                    let piece = Piece { geometry: geometry.clone(), transform: Affine3A::IDENTITY };
                    now + REREAD_TICKS + (piece.complexity() / POINTS_PER_TICK) as u64
                }
                _ => now + REREAD_TICKS,
            };
            known.mesh = mesh;
            if known.form != form {
                (known.form, known.version) = (form, known.version + 1);
            }
        }
        known.version
    }

    /// Keeps a body of its own where the server has it, and returns its scale.
    fn follow(&mut self, body: Rid, mirror: &mut Mirror, now: u64, duration: f32) -> Vec3 {
        let key = server_key(body);
        if let Some(&(_, scale, _)) = self.free.get(&key).filter(|known| known.2 == now) {
            return scale;
        }
        let state = |state| PhysicsServer3D::singleton().body_get_state(body, state);
        let (pose, scale) =
            pose_and_scale(state(BodyState::TRANSFORM).try_to().unwrap_or(Transform3D::IDENTITY));
        let (stride, own_scale, read) =
            self.free.entry(key).or_insert((Stride::new(pose), scale, now));
        if !scale.abs_diff_eq(*own_scale, 1e-4 * scale.abs().max_element()) {
            *own_scale = scale;
        }
        let (has_moved, was_watched) =
            (stride.pose != pose, std::mem::replace(read, now) + 1 == now);
        let travelled = stride.advance(pose, duration) && was_watched;
        let belt = [BodyState::LINEAR_VELOCITY, BodyState::ANGULAR_VELOCITY].map(|velocity| {
            state(velocity).try_to().ok().filter(|_| !has_moved).map_or(Vec3::ZERO, vec3)
        });
        let settings = BodySettings { belt, ..settings::on_server(body) };
        mirror.world.insert_bare(key, pose, settings);
        mirror.world.configure(key, settings);
        match (has_moved, travelled) {
            (true, true) => mirror.world.carry(key, pose),
            (true, false) => mirror.world.teleport(key, pose),
            _ => {}
        }
        *own_scale
    }

    /// Drops all but the shapes that are still `sighted`.
    pub fn keep(&mut self, sighted: &BTreeSet<Sighting>, mirror: &mut Mirror, now: u64) {
        for (_, placed) in self.placed.extract_if(.., |sighting, _| !sighted.contains(sighting)) {
            mirror.remove_shape(placed.body, placed.number);
        }
        let bodies: BTreeSet<_> = self.placed.values().map(|placed| placed.body).collect();
        self.free
            .extract_if(.., |key, _| !bodies.contains(key))
            .for_each(|(key, _)| mirror.remove(key));
        self.known.retain(|shape, known| {
            known.seen + REMEMBERED_TICKS > now
                || self.placed.values().any(|placed| placed.source.0 == *shape)
        });
    }

    /// Says that a collider node has left the rapier world, with all of its shapes.
    pub fn forget(&mut self, owner: BodyKey) {
        self.placed.retain(|_, placed| placed.body != owner);
    }
}

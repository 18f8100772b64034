//! Reads how a collider collides: its space, layers, exceptions, friction and bounce.

use clangor_engine::Material;
use clangor_physics::{BodyKey, BodySettings};
use glam::Vec3;
use godot::classes::physics_server_3d::BodyParameter;
use godot::classes::*;
use godot::prelude::*;

use super::keys::key;
use crate::convert::vec3;

/// The space of the `World3D` that `node` is in.
pub fn space(node: &Node3D) -> u64 {
    node.get_world_3d().map_or(0, |world| world.get_space().to_u64())
}

pub fn belt(body: &StaticBody3D) -> [Vec3; 2] {
    [body.get_constant_linear_velocity(), body.get_constant_angular_velocity()].map(vec3)
}

/// How `node` collides. Only a `SoundBody` takes friction and bounce from its sound's `material`.
pub fn of(node: &Gd<Node3D>, material: Option<&Material>) -> BodySettings {
    let (layer, mask) = match_class! { node.clone(),
        body @ CollisionObject3D => (body.get_collision_layer(), body.get_collision_mask()),
        csg @ CsgShape3D => (csg.get_collision_layer(), 0),
        grid @ GridMap => (grid.get_collision_layer(), 0),
        _ => (0, 0),
    };
    let plain = BodySettings { layer, mask, space: space(node), ..BodySettings::default() };
    let physical = match_class! { node.clone(),
        body @ StaticBody3D => body.get_physics_material_override(),
        body @ RigidBody3D => body.get_physics_material_override(),
        grid @ GridMap => grid.get_physics_material(),
        bone @ PhysicalBone3D => return on_server(bone.get_rid()),
        _ => None,
    };
    match (physical, material) {
        (Some(physical), _) => {
            let sign = if physical.is_absorbent() { -1.0 } else { 1.0 };
            let (friction, rough) = (physical.get_friction(), physical.is_rough());
            BodySettings { friction, rough, bounce: sign * physical.get_bounce(), ..plain }
        }
        (None, Some(material)) => {
            BodySettings { friction: material.friction, bounce: material.bounce, ..plain }
        }
        (None, None) => plain,
    }
}

/// How a body on the physics server collides. It has to be alive.
pub fn on_server(body: Rid) -> BodySettings {
    let server = PhysicsServer3D::singleton();
    let read = |parameter| server.body_get_param(body, parameter).try_to_relaxed::<f32>().ok();
    // The server marks a rough surface by its sign.
    let friction = read(BodyParameter::FRICTION).unwrap_or(1.0);
    BodySettings {
        layer: server.body_get_collision_layer(body),
        mask: server.body_get_collision_mask(body),
        friction: friction.abs(),
        rough: friction < 0.0,
        bounce: read(BodyParameter::BOUNCE).unwrap_or(0.0),
        space: server.body_get_space(body).to_u64(),
        ..BodySettings::default()
    }
}

/// The bodies that `node` passes through, among them those that a joint excludes.
pub fn exceptions(node: &Gd<Node3D>) -> Vec<BodyKey> {
    let Ok(body) = node.clone().try_cast::<PhysicsBody3D>() else { return Vec::new() };
    // Godot keeps the exceptions of bodies that have been freed, and prints an error as it lists them.
    let mut godot = Engine::singleton();
    let prints = godot.is_printing_error_messages();
    godot.set_print_error_messages(false);
    let listed = body.get_collision_exceptions();
    godot.set_print_error_messages(prints);
    let all = listed.upcast_any_array();
    all.iter_shared().filter_map(|other| Some(key(&other.try_to::<Gd<Node>>().ok()?))).collect()
}

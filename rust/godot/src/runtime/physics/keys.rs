//! The numbers by which the physics knows nodes, and bodies that have none.

use clangor_physics::BodyKey;
use godot::prelude::*;

/// No node's instance ID has this bit.
const ON_SERVER: BodyKey = 1 << 62;

pub fn key<T: GodotClass>(node: &Gd<T>) -> BodyKey {
    node.instance_id().to_i64() as BodyKey
}

/// The key of a body that was made through the physics server.
pub fn server_key(body: Rid) -> BodyKey {
    body.to_u64() | ON_SERVER
}

pub fn instance(key: BodyKey) -> Option<InstanceId> {
    InstanceId::try_from_i64(key as i64).filter(|_| key & ON_SERVER == 0)
}

/// The node that has `key`, if it is in the tree.
pub fn body_of(key: BodyKey) -> Option<Gd<Node3D>> {
    Gd::try_from_instance_id(instance(key)?).ok().filter(crate::tree::is_present)
}

//! Tells which nodes are colliders, and reads their shapes.

mod forms;
mod shapes;

use clangor_physics::GeometryError;
use godot::classes::{CsgShape3D, GridMap, PhysicsBody3D};
use godot::prelude::*;

pub use self::forms::{Form, SharedMesh};
pub use self::shapes::{Shapes, cell_transform, item_shapes};
use crate::convert::pose_and_scale;

/// Whether `node` is a physics body, a GridMap or the root of a CSG tree.
pub fn is_body(node: &Gd<Node>) -> bool {
    match_class! { node.clone(),
        _ @ PhysicsBody3D => true,
        csg @ CsgShape3D => csg.is_root_shape(),
        _ @ GridMap => true,
        _ => false,
    }
}

/// The nearest collider above `node`.
pub fn body_above(node: &Node) -> Option<Gd<Node3D>> {
    let mut above = std::iter::successors(node.get_parent(), |node| node.get_parent());
    above.find(is_body)?.try_cast().ok()
}

/// Why `body` has no shape to ring as, for the editor.
pub fn acoustic_problem(body: &Gd<Node3D>) -> Option<GeometryError> {
    let is_unbuilt =
        body.clone().try_cast::<CsgShape3D>().is_ok_and(|csg| csg.is_using_collision());
    Shapes::of(body, pose_and_scale(body.get_transform()).1)
        .acoustic()
        .err()
        .filter(|_| !is_unbuilt)
}

/// The item of the cell that `point` is in.
pub fn item_at(grid: &Gd<GridMap>, point: Vector3) -> Option<i32> {
    // A tile's collision may stand out of its cell, or lie just under it.
    let cell = grid.local_to_map(grid.to_local(point));
    let mut items = [0, 1, -1].into_iter().map(|up| grid.get_cell_item(cell + Vector3i::UP * up));
    items.find(|&item| item != GridMap::INVALID_CELL_ITEM)
}

//! The nodes that have entered the tree since the last tick, sorted so that a large level costs little.

use std::cell::RefCell;
use std::collections::VecDeque;

use godot::classes::{CollisionShape3D, MeshInstance3D, PhysicsBody3D};
use godot::prelude::*;

use crate::classes::SoundBody;

/// A tick takes in this many of Godot's own bodies. One that has a `SoundNode` does not wait its turn.
const BODIES_PER_TICK: usize = 1000;

#[derive(Default)]
struct Waiting {
    bodies: VecDeque<InstanceId>,
    reshaped: Vec<InstanceId>,
    has_meshes: bool,
    others: Vec<InstanceId>,
}

thread_local! {
    static WAITING: RefCell<Waiting> = RefCell::default();
}

/// What one tick takes in.
pub struct Arrivals {
    pub bodies: Vec<Gd<Node>>,
    /// The bodies that have been given a shape.
    pub reshaped: Vec<InstanceId>,
    pub has_meshes: bool,
    pub others: Vec<Gd<Node>>,
    /// Whether more bodies are waiting.
    pub has_more: bool,
}

pub fn note(node: Gd<Node>) {
    let id = node.instance_id();
    WAITING.with_borrow_mut(|waiting| {
        match_class! { node,
            _ @ MeshInstance3D => waiting.has_meshes = true,
            shape @ CollisionShape3D => waiting.reshaped.extend(shape.get_parent().map(|body| body.instance_id())),
            body @ PhysicsBody3D => match body.try_cast::<SoundBody>() {
                Ok(_) => waiting.others.push(id),
                Err(_) => waiting.bodies.push_back(id),
            },
            _ => waiting.others.push(id),
        }
    });
}

/// Notes `node` and all that is in the tree below it.
pub fn note_subtree(node: &Gd<Node>) {
    note(node.clone());
    let children = node.get_children_ex().include_internal(true).done();
    children.iter_shared().for_each(|child| note_subtree(&child));
}

/// The nodes of `ids` that are still in the tree.
pub fn present(ids: &[InstanceId]) -> Vec<Gd<Node>> {
    let alive = ids.iter().filter_map(|&id| Gd::<Node>::try_from_instance_id(id).ok());
    alive.filter(|node| node.is_inside_tree()).collect()
}

/// Those that may be Clangor's own, which stay for the tick to take.
pub fn peek() -> Vec<Gd<Node>> {
    WAITING.with_borrow(|waiting| present(&waiting.others))
}

pub fn take() -> Arrivals {
    WAITING.with_borrow_mut(|Waiting { bodies, reshaped, has_meshes, others }| Arrivals {
        bodies: present(&Vec::from_iter(bodies.drain(..bodies.len().min(BODIES_PER_TICK)))),
        reshaped: std::mem::take(reshaped),
        has_meshes: std::mem::take(has_meshes),
        others: present(&std::mem::take(others)),
        has_more: !bodies.is_empty(),
    })
}

//! Gives each `World3D` the number that the engine knows it by.

use std::cell::Cell;

use godot::classes::{Engine, Viewport, World3D};
use godot::prelude::*;

/// The root viewport's world. Whatever the engine has not been told about is in it.
pub const MAIN: u64 = 0;

thread_local! {
    static MAIN_WORLD: Cell<Option<InstanceId>> = const { Cell::new(None) };
}

/// The world of `node`, which has to be in the tree.
pub fn world_of(node: &Node3D) -> u64 {
    number(node.get_world_3d())
}

/// The world that the nodes in `viewport` are in.
pub fn world_in(viewport: &Viewport) -> u64 {
    number(viewport.find_world_3d())
}

/// The world with that number, while it lives.
pub fn find(number: u64) -> Option<Gd<World3D>> {
    let id = if number == MAIN { main_world() } else { InstanceId::try_from_i64(number as i64) };
    Gd::try_from_instance_id(id?).ok()
}

/// Call this once a tick, since a game can give the root another world.
pub fn refresh() {
    MAIN_WORLD.set(None);
}

fn number(world: Option<Gd<World3D>>) -> u64 {
    let id = world.map(|world| world.instance_id()).filter(|&id| Some(id) != main_world());
    id.map_or(MAIN, |id| id.to_i64() as u64)
}

fn main_world() -> Option<InstanceId> {
    if MAIN_WORLD.get().is_none() {
        let tree = Engine::singleton().get_main_loop()?.try_cast::<SceneTree>().ok()?;
        MAIN_WORLD.set(Some(tree.get_root()?.find_world_3d()?.instance_id()));
    }
    MAIN_WORLD.get()
}

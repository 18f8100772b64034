//! Finds how far walls are in the way of each connection.

use clangor_engine::Engine;
use godot::prelude::*;

use super::rays::{Rays, is_wall};
use crate::convert::vector3;

/// Once a tick has cast this many rays, the other connections wait for the next.
const BUDGET: usize = 96;
/// What lies this close to an end, in m, is what that end stands on or hangs from.
const CLEARANCE: f32 = 0.1;
/// A way round is looked for this far from the straight line, in m.
const DETOURS: [f32; 6] = [0.25, 0.6, 1.0, 1.5, 2.2, 3.0];

pub fn update(tree: &Gd<SceneTree>, mask: u32, engine: &mut Engine) {
    let lines = if mask == 0 { Vec::new() } else { engine.sightlines() };
    let world = tree.get_root().filter(|_| !lines.is_empty()).and_then(|root| root.find_world_3d());
    let Some(mut rays) = Rays::new(world, mask) else { return };
    for line in lines {
        engine.set_blocking(&line, blocking(&mut rays, vector3(line.from), vector3(line.to)));
        if rays.count >= BUDGET {
            return;
        }
    }
}

/// 0 for a clear line and 1 for no way round. Between, it grows with the length that the shortest
/// way round adds, as a barrier's loss does (Maekawa, 1968).
fn blocking(rays: &mut Rays, from: Vector3, to: Vector3) -> f32 {
    if from.distance_to(to) < 3.0 * CLEARANCE {
        return 0.0;
    }
    let (from, to) = (from.move_toward(to, CLEARANCE), to.move_toward(from, CLEARANCE));
    let Some((near, normal)) = rays.cast(from, to, is_wall) else { return 0.0 };
    let middle = rays.cast(to, from, is_wall).map_or(near, |(far, _)| near.lerp(far, 0.5));
    let across = normal.cross(Vector3::UP).try_normalized().unwrap_or(Vector3::RIGHT);
    let along = across.cross(normal);
    let ways = DETOURS
        .iter()
        .flat_map(|&reach| [across, -across, along, -along].map(|it| middle + it * reach));
    for via in ways {
        if rays.cast(from, via, is_wall).is_none() && rays.cast(to, via, is_wall).is_none() {
            let extra =
                (from.distance_to(via) + via.distance_to(to) - from.distance_to(to)).max(0.0);
            return 0.8 * (extra / (extra + 1.0)).sqrt();
        }
    }
    1.0
}

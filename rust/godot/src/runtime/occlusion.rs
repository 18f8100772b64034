//! Finds how far walls are in the way of each connection.

use clangor_engine::{Engine, walls};
use godot::prelude::*;

use crate::rays::Rays;

/// Once a tick has cast this many rays, the other connections wait for the next.
const BUDGET: usize = 96;

pub fn update(tree: &Gd<SceneTree>, mask: u32, engine: &mut Engine) {
    let lines = if mask == 0 { Vec::new() } else { engine.sightlines() };
    let world = tree.get_root().filter(|_| !lines.is_empty()).and_then(|root| root.find_world_3d());
    let Some(mut rays) = Rays::new(world, mask) else { return };
    for line in lines {
        engine.set_blocking(&line, walls::blocking(line.from, line.to, rays.at_walls()));
        if rays.count >= BUDGET {
            return;
        }
    }
}

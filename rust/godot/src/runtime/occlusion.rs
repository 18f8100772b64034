//! Finds how far walls are in the way of each connection.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use clangor_engine::{Engine, NodeId, Sightline, Sink, walls};
use godot::prelude::*;

use super::hands::Hands;
use super::listeners::Listeners;
use super::own_bodies::Players;
use super::rules::Rules;
use super::sources::Sources;
use crate::rays::{Rays, is_wall};
use crate::worlds;

/// Once a tick has cast this many rays along lines that it has looked along before, the others wait
/// for the next.
const BUDGET: usize = 96;
/// The lines of sounds that start cannot wait. After this many rays, the rest get a rough look.
const URGENT_BUDGET: usize = 384;

pub fn update(
    mask: u32,
    listeners: &Listeners,
    sources: &Sources,
    rules: &Rules,
    hands: &Hands,
    engine: &mut Engine,
) {
    if mask == 0 {
        return;
    }
    let mut search = None;
    let begin = || {
        let scale = crate::xr::world_scale() as f32;
        let players = Players::new(listeners.nodes(), hands.held(), scale);
        Search {
            mask,
            sources,
            ruled: rules.nodes(),
            players,
            rays: HashMap::new(),
            walls: RefCell::default(),
        }
    };
    let mut spent = 0;
    for line in engine.urgent_sightlines() {
        spent += search.get_or_insert_with(begin).look(&line, spent >= URGENT_BUDGET, engine);
    }
    spent = 0;
    for line in engine.sightlines() {
        spent += search.get_or_insert_with(begin).look(&line, false, engine);
        if spent >= BUDGET {
            return;
        }
    }
}

/// What the lines of one tick share.
struct Search<'a> {
    mask: u32,
    sources: &'a Sources,
    /// The nodes that the rules voice.
    ruled: HashMap<NodeId, InstanceId>,
    players: Players,
    /// For each world.
    rays: HashMap<u64, Option<Rays>>,
    /// Whether each collider that has been hit is a wall.
    walls: RefCell<HashMap<InstanceId, bool>>,
}

impl Search<'_> {
    /// Tells the engine how blocked `line` is. Returns how many rays that took.
    fn look(&mut self, line: &Sightline, is_rough: bool, engine: &mut Engine) -> usize {
        let Self { mask, sources, ruled, players, rays, walls } = self;
        let world = engine.node_world(line.source);
        let rays = rays.entry(world).or_insert_with(|| Rays::new(worlds::find(world), *mask));
        let Some(rays) = rays else {
            engine.set_blocking(line, 0.0);
            return 0;
        };
        let sink = if let Sink::Node(node) = line.sink { Some(node) } else { None };
        let ends = [Some(line.source), sink].map(|end| {
            sources.node(end?).or_else(|| Gd::try_from_instance_id(*ruled.get(&end?)?).ok())
        });
        let (before, passed, has_met_own) = (rays.count, rays.passed(), Cell::new(false));
        let blocks = |collider: &Gd<Node>| {
            let judge = || is_wall(collider) && !players.own(collider);
            if !*walls.borrow_mut().entry(collider.instance_id()).or_insert_with(judge) {
                return false;
            }
            let is_own = ends.iter().flatten().any(|end| players.is_body_of(end, collider));
            has_met_own.set(has_met_own.get() || is_own);
            !is_own
        };
        let blocking = if is_rough {
            walls::rough_blocking(line.from, line.to, rays.at(blocks))
        } else {
            walls::blocking(line.from, line.to, rays.at(blocks))
        };
        // A sound's own body is a wall to the others.
        if has_met_own.get() {
            rays.keep_passing(passed);
        }
        engine.set_blocking(line, blocking);
        rays.count - before
    }
}

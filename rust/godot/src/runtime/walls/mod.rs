//! Keeps the engine's solids as the level's colliders are, while `clangor/acoustics` is on.
//!
//! Godot announces what enters and leaves the tree, but no other change. So the parts are checked in turns: those
//! that move in every tick, those nearest to a listener ten times a second, and the rest as time allows.

mod turns;

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, VecDeque};

use clangor_engine::Engine;
use clangor_engine::acoustics::{Edit, Solid};
use godot::classes::{CollisionPolygon3D, GridMap};
use godot::prelude::*;

use self::turns::Turns;
use super::hands::Hands;
use super::listeners::Listeners;
use super::own_bodies::Players;
use super::physics::{self, Sounds};
use super::rules::Rules;
use super::sources::Sources;
use crate::convert::affine;
use crate::geometry::{Lining, Outlines, Part, is_on_layers, stands_in_the_way};
use crate::tree::is_present;
use crate::{colliders, settings, worlds};

/// A tick reads this much of new bodies, where a shape is 1.
const LOADING_EFFORT: usize = 600;
/// The settings, and what a body is made of, are read again after this many ticks.
const REREAD_TICKS: u64 = 30;
/// A GridMap is searched for new blocks after this many ticks, and one more for each so many cells.
const GRID_TICKS: u64 = 5;
const CELLS_PER_TICK: usize = 500;
/// A part that has moved less than this, in m or as a share of an axis, has not moved.
const STILL: f32 = 0.002;

thread_local! {
    /// The nodes that have left the tree since the last tick, while that is of interest.
    static DEPARTED: RefCell<Option<Vec<InstanceId>>> = const { RefCell::new(None) };
}

pub fn note_departure(node: InstanceId) {
    DEPARTED.with_borrow_mut(|all| all.as_mut().map(|all| all.push(node)));
}

struct Body {
    node: Gd<Node3D>,
    world: u64,
    lining: Lining,
    /// It rises with each change to that.
    version: u64,
    /// Whether it is a player's own, and whether it has moved since that was judged.
    is_own: bool,
    has_moved: bool,
    is_active: bool,
    /// The ticks in which it was last checked, and last read afresh.
    checked: u64,
    read: u64,
    /// The numbers of its parts, by their names.
    parts: BTreeMap<(i64, [i32; 3]), u64>,
}

struct Watched {
    body: InstanceId,
    part: Part,
    /// The frame and the lining's version of the solid that the engine has.
    sent: Option<(Transform3D, u64)>,
}

/// What the walls are judged by in one tick.
pub struct Scene<'a> {
    pub layers: u32,
    pub sources: &'a Sources,
    pub rules: &'a Rules,
    pub listeners: &'a Listeners,
    pub hands: &'a Hands,
}

impl Scene<'_> {
    fn lining(&self, body: &Gd<Node3D>) -> Lining {
        let key = physics::key(body);
        Lining::new(self.sources.voice_of(key).map(|voice| voice.1), self.rules.known_ruling(key))
    }

    fn is_players(&self, body: &Gd<Node3D>) -> bool {
        Players::new(self.listeners.nodes(), self.hands.held(), crate::xr::world_scale() as f32)
            .own(&body.clone().upcast())
    }
}

#[derive(Default)]
pub struct Walls {
    /// With none, acoustics are off.
    budget: Option<f32>,
    waiting: VecDeque<InstanceId>,
    bodies: HashMap<InstanceId, Body>,
    parts: HashMap<u64, Watched>,
    /// The number of each part that is a CollisionShape3D.
    shapes: HashMap<InstanceId, u64>,
    /// For each GridMap, the hash of its used cells, and the tick in which to take that again.
    grids: BTreeMap<InstanceId, (u32, u64)>,
    /// How many bodies each world has.
    worlds: BTreeMap<u64, usize>,
    turns: Turns,
    outlines: Outlines,
    numbers: u64,
    ticks: u64,
}

impl Walls {
    /// Follows the settings. Call it before anything is registered.
    pub fn begin_tick(&mut self, tree: &Gd<SceneTree>, engine: &mut Engine) {
        self.ticks += 1;
        self.outlines.now = self.ticks;
        let budget = if self.ticks % REREAD_TICKS == 1 {
            settings::acoustics(self.ticks == 1)
        } else {
            self.budget
        };
        if budget == self.budget || engine.set_acoustics(budget).is_err() {
            return;
        }
        if budget.is_some() != self.budget.is_some() {
            *self = Self { budget, ticks: self.ticks, ..Self::default() };
            DEPARTED.set(budget.map(|_| Vec::new()));
            let all = tree.get_root().filter(|_| budget.is_some() && self.ticks > 1);
            all.iter()
                .flat_map(|root| {
                    root.find_children_ex("*").owned(false).done().iter_shared().collect::<Vec<_>>()
                })
                .for_each(|node| self.register(&node));
        }
        self.budget = budget;
    }

    pub fn register(&mut self, node: &Gd<Node>) {
        if self.budget.is_none() {
            return;
        }
        let is_polygon = node.clone().try_cast::<CollisionPolygon3D>().is_ok();
        let body = if is_polygon { node.get_parent() } else { Some(node.clone()) };
        self.waiting.extend(body.filter(colliders::is_body).map(|body| body.instance_id()));
    }

    /// These bodies have been given a shape.
    pub fn note_new_shapes(&mut self, bodies: &[InstanceId]) {
        let mut known =
            Vec::from_iter(bodies.iter().copied().filter(|id| self.bodies.contains_key(id)));
        known.dedup();
        self.waiting.extend(known);
    }

    /// `has_more` says whether more bodies are on their way to be registered.
    pub fn update(&mut self, scene: &Scene, has_more: bool, engine: &mut Engine) {
        let Some(departed) = DEPARTED.with_borrow_mut(|all| all.as_mut().map(std::mem::take))
        else {
            return;
        };
        departed.into_iter().for_each(|id| self.forget(id, engine));
        for (&id, (hash, due)) in self.grids.iter_mut().filter(|grid| grid.1.1 <= self.ticks) {
            let cells = Gd::<GridMap>::try_from_instance_id(id)
                .map(|grid| grid.get_used_cells())
                .unwrap_or_default();
            *due = self.ticks + GRID_TICKS + (cells.len() / CELLS_PER_TICK) as u64;
            self.waiting.extend((std::mem::replace(hash, cells.hash_u32()) != *hash).then_some(id));
        }
        let mut effort = 0;
        for _ in 0..self.waiting.len() {
            let Some(id) = self.waiting.pop_front_if(|_| effort < LOADING_EFFORT) else { break };
            effort += self.enlist(id, scene, engine);
        }
        let heads = || {
            Vec::from_iter(
                scene
                    .listeners
                    .nodes()
                    .iter()
                    .filter(|head| is_present(*head))
                    .map(|head| head.get_global_position()),
            )
        };
        self.turns.begin_tick(heads);
        let is_loading = has_more || !self.waiting.is_empty() || self.turns.is_loading();
        while let Some(number) = self.turns.next() {
            self.check(number, scene, engine);
        }
        engine.set_loading_solids(is_loading);
        if self.ticks.is_multiple_of(20 * REREAD_TICKS) {
            self.outlines.prune();
        }
        self.worlds
            .extract_if(.., |_, count| *count == 0)
            .for_each(|(world, _)| engine.remove_solids(world));
        if let Some(error) = engine.take_acoustics_error() {
            log_error!(
                "Clangor: the level's acoustics are turned off after {error}. Wall rays stand in."
            );
        }
    }

    /// Takes in a body, or the parts of it that are new. Returns what that took.
    fn enlist(&mut self, id: InstanceId, scene: &Scene, engine: &mut Engine) -> usize {
        let Some(node) = Gd::<Node3D>::try_from_instance_id(id).ok().filter(is_present) else {
            return 0;
        };
        if !stands_in_the_way(&node.clone().upcast(), crate::xr::world_scale() as f32) {
            return 1;
        }
        if scene.rules.is_undecided(physics::key(&node)) {
            self.waiting.push_back(id);
            return 1;
        }
        let (world, now) = (worlds::world_of(&node), self.ticks);
        if self.bodies.get(&id).is_some_and(|body| body.world != world) {
            self.forget(id, engine);
        }
        let body = self.bodies.entry(id).or_insert_with(|| {
            *self.worlds.entry(world).or_default() += 1;
            let (lining, is_own) = (scene.lining(&node), scene.is_players(&node));
            let (version, has_moved, is_active, checked, parts) = Default::default();
            Body {
                node: node.clone(),
                world,
                lining,
                version,
                is_own,
                has_moved,
                is_active,
                checked,
                read: now,
                parts,
            }
        });
        if let Ok(grid) = node.clone().try_cast::<GridMap>() {
            self.grids
                .entry(id)
                .or_insert_with(|| (grid.get_used_cells().hash_u32(), now + GRID_TICKS));
        }
        let (parts, may_move) =
            (Part::all(&node), node.get_class() != "StaticBody3D" && !self.grids.contains_key(&id));
        let count = parts.len();
        for part in parts {
            body.parts.entry(part.name()).or_insert_with(|| {
                self.numbers += 1;
                self.turns.add(
                    self.numbers,
                    part.place().map_or(Vector3::ZERO, |place| place.1),
                    part.effort(),
                    may_move,
                );
                self.shapes.extend(part.node().map(|node| (node, self.numbers)));
                self.parts.insert(self.numbers, Watched { body: id, part, sent: None });
                self.numbers
            });
        }
        1 + count / 8
    }

    /// Forgets a body or a shape that has left the tree.
    fn forget(&mut self, id: InstanceId, engine: &mut Engine) {
        let own = self.bodies.get(&id).into_iter().flat_map(|body| body.parts.values());
        for number in Vec::from_iter(own.chain(self.shapes.get(&id)).copied()) {
            let Some(Watched { body, part, .. }) = self.parts.remove(&number) else { continue };
            let Some(body) = self.bodies.get_mut(&body) else { continue };
            part.node().map(|node| self.shapes.remove(&node));
            body.parts.remove(&part.name());
            self.turns.remove(number);
            engine.edit_solid(body.world, number, Edit::Remove);
        }
        if let Some(body) = self.bodies.remove(&id) {
            self.grids.remove(&id);
            self.worlds.entry(body.world).and_modify(|count| *count -= 1);
        }
    }

    /// Tells the engine what has changed about one part.
    fn check(&mut self, number: u64, scene: &Scene, engine: &mut Engine) {
        let Some(Watched { body: id, part, sent }) = self.parts.get_mut(&number) else { return };
        let Some(body) = self.bodies.get_mut(id).filter(|body| body.node.is_instance_valid())
        else {
            return;
        };
        body.refresh(self.ticks, scene);
        let Some((frame, middle)) = part.place() else { return };
        let is_near = |a: Vector3, b: Vector3| a.distance_squared_to(b) < STILL * STILL;
        let is_still = |old: Transform3D| {
            is_near(old.origin, frame.origin)
                && (0..3).all(|at| is_near(old.basis.rows[at], frame.basis.rows[at]))
        };
        let has_changed = body.is_active && part.refresh(&mut self.outlines);
        let edit = match *sent {
            None if !body.is_active => return,
            Some(_) if !body.is_active => Edit::Remove,
            Some((old, version)) if version == body.version && !has_changed => {
                if is_still(old) {
                    return;
                }
                body.has_moved = true;
                self.turns.note_move(number, middle);
                Edit::Move(affine(frame))
            }
            _ => Edit::Set(Solid {
                transform: affine(frame),
                pieces: part.pieces(frame, &body.lining, &mut self.outlines),
            }),
        };
        *sent = body.is_active.then_some((frame, body.version));
        engine.edit_solid(body.world, number, edit);
    }
}

impl Body {
    fn refresh(&mut self, now: u64, scene: &Scene) {
        if std::mem::replace(&mut self.checked, now) == now {
            return;
        }
        if self.read + REREAD_TICKS <= now && !scene.rules.is_undecided(physics::key(&self.node)) {
            self.version += u64::from(
                std::mem::replace(&mut self.lining, scene.lining(&self.node)) != self.lining,
            );
            if std::mem::take(&mut self.has_moved) || self.is_own {
                self.is_own = scene.is_players(&self.node);
            }
            self.read = now;
        }
        self.is_active = !self.is_own && is_on_layers(&self.node, scene.layers);
    }
}

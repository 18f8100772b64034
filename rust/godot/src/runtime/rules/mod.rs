//! Gives the bodies under each `SoundRules` node their sound. It adds no node to the scene, and a body
//! costs the engine nothing until it is touched.

mod contacts;
mod overlay;
mod players;

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use clangor_engine::NodeId;
use clangor_engine::driver::{BodyVoices, Feeder};
use clangor_physics::BodyKey;
use godot::classes::CsgShape3D;
use godot::prelude::*;

use self::overlay::Overlay;
use self::players::Players;
use super::physics::{self, Cover, Physics};
use super::tick::Tick;
use crate::rays::Hit;
use crate::registry::Registry;
use crate::rules::{Book, Judge, Ruling, Settings, SoundRules, Verdict};
use crate::tree::is_present;

/// The rules are read again after this many ticks, since Godot announces no change to a resource.
const REREAD_TICKS: u64 = 15;
/// A tick looks at this many parts of new bodies, and fetches this many meshes. A body that is touched does not wait.
const PARTS_PER_TICK: usize = 256;
const MESHES_PER_TICK: usize = 4;
/// A body that is touched is looked at again after this many ticks for each of its parts.
const TICKS_PER_PART: u64 = 60;
/// A CSG shape has its mesh, and a level all of its nodes, within this many ticks.
const SETTLING_TICKS: u64 = 3;
/// The meshes that belong to no body are looked for no more often than this, in ticks.
const SEARCH_TICKS: u64 = 120;

struct Known {
    ruling: Rc<Ruling>,
    expires: u64,
}

#[derive(Default)]
pub struct Rules {
    /// Each with the warnings that it has had.
    nodes: Registry<SoundRules, Vec<String>>,
    judge: Judge,
    /// By the key of the body's node. A floor that has none is 0.
    known: HashMap<BodyKey, Known>,
    /// The bodies that have yet to be looked at, each with the tick from which it can be.
    waiting: VecDeque<(BodyKey, u64)>,
    /// The tick from which unused rules are warned of, until they have been.
    warns_from: Option<u64>,
    /// Whether a node has come, and whether one has gone.
    has_changed: bool,
    is_outdated: bool,
    /// Whether a mesh has come since the tick in which they were last looked for.
    has_new_meshes: bool,
    searched: u64,
    ticks: u64,
    voices: BodyVoices,
    players: Players,
    overlay: Overlay,
}

impl Rules {
    /// Call this after the physics has had `node`.
    pub fn register(&mut self, node: &Gd<Node>, physics: &mut Physics) {
        self.has_changed |= self.nodes.register(node, |_| Some(Vec::new())).is_some();
        self.players.register(node);
        self.register_body(node, physics);
    }

    pub fn register_body(&mut self, node: &Gd<Node>, physics: &mut Physics) {
        if !self.judge.books.is_empty() && physics.has_collider(physics::key(node)) {
            self.enlist(node, physics);
        }
    }

    /// Call this before anything is registered. It says whether any meshes have come, and whether more
    /// bodies are on their way.
    pub fn begin_tick(&mut self, has_meshes: bool, has_more: bool) {
        self.nodes.prune(|_, _| self.is_outdated = true);
        let count = self.judge.books.len();
        self.judge.books.retain(|book| is_present(&book.settings.root));
        self.is_outdated |= self.judge.books.len() < count;
        self.has_new_meshes |= has_meshes;
        if has_more {
            self.warns_from = self.warns_from.map(|_| self.ticks + SETTLING_TICKS);
        }
    }

    /// Takes a body to be voiced until it has been looked at.
    fn enlist(&mut self, body: &Gd<Node>, physics: &mut Physics) {
        let (key, is_covered) = (physics::key(body), self.judge.covers(body));
        self.known.remove(&key);
        physics.set_cover(key, if is_covered { Cover::UNDECIDED } else { Cover::None });
        let wait = if body.clone().try_cast::<CsgShape3D>().is_ok() { SETTLING_TICKS } else { 0 };
        self.waiting.extend(is_covered.then_some((key, self.ticks + wait)));
    }

    /// Follows changes to the rules, and looks at some of the bodies that are new.
    pub fn update(&mut self, physics: &mut Physics, feeder: &Feeder, tick: &mut Tick) {
        self.ticks += 1;
        let mut wants_refresh = std::mem::take(&mut self.is_outdated);
        for entry in self.nodes.iter_mut() {
            wants_refresh |= std::mem::take(&mut entry.node.bind_mut().wants_refresh);
        }
        let is_due = self.ticks.is_multiple_of(REREAD_TICKS) && !self.nodes.is_empty();
        if std::mem::take(&mut self.has_changed) || wants_refresh || is_due {
            self.read_rules(wants_refresh, physics, tick);
        }
        self.judge.appearances.forget_looks();
        if self.has_new_meshes && self.searched + SEARCH_TICKS < self.ticks {
            (self.has_new_meshes, self.searched) = (false, self.ticks);
            self.judge.appearances.forget_loose_meshes();
        }
        self.look_at_new_bodies(physics);
        physics.take_departed().iter().for_each(|key| drop(self.known.remove(key)));
        self.players.update(&mut self.judge, feeder, tick);
        if self.waiting.is_empty() && self.warns_from.take_if(|from| *from <= self.ticks).is_some()
        {
            self.warn(Book::unused);
        }
    }

    fn read_rules(&mut self, starts_afresh: bool, physics: &mut Physics, tick: &mut Tick) {
        let all =
            Vec::from_iter(self.nodes.iter().filter_map(|entry| entry.node.bind().settings()));
        let is_known = |own: &Settings| self.judge.books.iter().any(|book| book.settings == *own);
        if !starts_afresh && all.len() == self.judge.books.len() && all.iter().all(is_known) {
            return;
        }
        let old = std::mem::replace(
            &mut self.judge,
            Judge::new(all.into_iter().map(Book::new).collect()),
        );
        if !starts_afresh {
            self.judge.meshes = old.meshes;
        }
        self.judge.meshes.worker = Some(tick.engine.worker().clone());
        self.warn(|book| book.problems.clone());
        (self.warns_from, self.searched) = (Some(self.ticks + SETTLING_TICKS), self.ticks);
        self.known.clear();
        self.waiting.clear();
        Vec::from_iter(physics.bodies().cloned())
            .into_iter()
            .for_each(|body| self.enlist(&body.upcast(), physics));
        physics.set_has_rules(!self.judge.books.is_empty());
        self.players.reconsider();
    }

    fn warn(&mut self, warnings: impl Fn(&Book) -> Vec<String>) {
        for book in &self.judge.books {
            let Some(entry) = self.nodes.get_mut(book.settings.owner) else { continue };
            for warning in warnings(book) {
                if !entry.state.contains(&warning) {
                    godot_warn!("Clangor: {}: {warning}.", entry.node.get_path());
                    entry.state.push(warning);
                }
            }
        }
    }

    fn look_at_new_bodies(&mut self, physics: &mut Physics) {
        let (mut effort, last_fetch) = (0, self.judge.meshes.fetched + MESHES_PER_TICK);
        for _ in 0..self.waiting.len() {
            if effort >= PARTS_PER_TICK || self.judge.meshes.fetched >= last_fetch {
                return;
            }
            let Some((key, from)) = self.waiting.pop_front() else { return };
            if from > self.ticks {
                self.waiting.push_back((key, from));
            } else if let Some(body) = body_of(key) {
                self.known.remove(&key);
                effort += self.ruling(Some(&body), Some(physics)).map_or(1, |ruling| ruling.effort);
            }
        }
    }

    /// What the rules give `body`. If that is decided now, the physics is told.
    fn ruling(
        &mut self,
        body: Option<&Gd<Node3D>>,
        physics: Option<&mut Physics>,
    ) -> Option<Rc<Ruling>> {
        let key = body.map_or(0, physics::key);
        if let Some(known) = self.known.get(&key).filter(|known| known.expires > self.ticks) {
            return Some(known.ruling.clone());
        }
        let ruling = Rc::new(self.judge.rule_on(body)?);
        let expires = self.ticks + TICKS_PER_PART * ruling.effort as u64;
        self.known.insert(key, Known { ruling: ruling.clone(), expires });
        let verdicts = [&ruling.whole].into_iter().chain(ruling.parts.iter().map(|part| &part.1));
        let cover = match verdicts.filter_map(|verdict| verdict.material.as_ref()).next() {
            Some(material) => Cover::Voiced(material.finish()),
            None if ruling.whole.is_silenced => Cover::Silenced,
            None => Cover::Spared,
        };
        physics.into_iter().for_each(|physics| physics.set_cover(key, cover));
        Some(ruling)
    }

    /// What the rules say of the floor where a ray has hit it.
    pub fn underfoot(&mut self, hit: &Hit) -> Option<Rc<Verdict>> {
        let body = hit.collider.as_ref();
        let ruling = (!self.judge.books.is_empty()).then(|| self.ruling(body, None))??;
        Some(self.judge.verdict_at(body, &ruling, hit.position, hit.normal))
    }

    /// The body or the adopted player that each of the engine's nodes is kept for.
    pub fn nodes(&self) -> HashMap<NodeId, InstanceId> {
        let bodies =
            self.voices.nodes().filter_map(|(body, id)| Some((id, physics::instance(body)?)));
        bodies.chain(self.players.nodes()).collect()
    }
}

fn body_of(key: BodyKey) -> Option<Gd<Node3D>> {
    Gd::try_from_instance_id(physics::instance(key)?).ok().filter(is_present)
}

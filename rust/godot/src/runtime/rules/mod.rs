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
use super::physics::{self, Cover, Physics, body_of};
use super::tick::Tick;
use crate::rays::{Hit, is_wall};
use crate::registry::Registry;
use crate::rules::{Book, Judge, Ruling, SoundRules, Verdict};
use crate::tree::is_present;
use crate::visible::{Appearance, Wish};

/// The rules are read again after this many ticks, since Godot announces no change to a resource.
const REREAD_TICKS: u64 = 15;
/// A tick looks at this many parts of new bodies, and fetches this many meshes. A body that is touched does not wait.
const PARTS_PER_TICK: usize = 256;
const MESHES_PER_TICK: usize = 4;
/// A tick looks for the meshes of this many loose bodies.
const BODIES_PER_TICK: usize = 2;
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
    /// Whether a node has come or gone.
    has_changed: bool,
    /// Whether a mesh has come since the tick in which they were last looked for.
    has_new_meshes: bool,
    searched: u64,
    ticks: u64,
    voices: BodyVoices,
    /// What the bodies that have been touched ring as, and the loose ones that have yet to be asked.
    appearances: HashMap<BodyKey, Appearance>,
    unseen: VecDeque<BodyKey>,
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
        self.nodes.prune(|_, _| self.has_changed = true);
        let gone = self.judge.books.extract_if(.., |book| !is_present(&book.settings.root));
        self.has_changed |= gone.count() > 0;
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
        if self.has_new_meshes && is_wall(body) {
            self.judge.appearances.forget_loose_meshes();
        }
        let wait = if body.clone().try_cast::<CsgShape3D>().is_ok() { SETTLING_TICKS } else { 0 };
        self.waiting.extend(is_covered.then_some((key, self.ticks + wait)));
    }

    /// Follows changes to the rules, and looks at some of the bodies that are new.
    pub fn update(&mut self, physics: &mut Physics, feeder: &Feeder, tick: &mut Tick) {
        self.ticks += 1;
        let mut wants_refresh = false;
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
        self.solve_ahead(physics, tick);
        for key in physics.take_departed() {
            self.known.remove(&key);
            self.appearances.remove(&key);
        }
        self.players.update(&mut self.judge, feeder, tick);
        if self.waiting.is_empty() && self.warns_from.take_if(|from| *from <= self.ticks).is_some()
        {
            self.warn(Book::unused);
        }
    }

    /// Makes a new book for each node that has changed, or for all if it `starts_afresh`.
    fn read_rules(&mut self, starts_afresh: bool, physics: &mut Physics, tick: &mut Tick) {
        let mut new =
            Vec::from_iter(self.nodes.iter().filter_map(|entry| entry.node.bind().settings()));
        let is_old = |book: &mut Book| {
            starts_afresh || new.extract_if(.., |own| *own == book.settings).count() == 0
        };
        let mut roots =
            Vec::from_iter(self.judge.books.extract_if(.., is_old).map(|book| book.settings.root));
        roots.extend(new.iter().map(|settings| settings.root.clone()));
        self.judge.add(new.into_iter().map(Book::new));
        physics.set_has_rules(!self.judge.books.is_empty());
        if roots.is_empty() {
            return;
        }
        if starts_afresh {
            self.judge.meshes = Default::default();
        }
        self.judge.meshes.worker = Some(tick.engine.worker().clone());
        self.judge.appearances.forget_loose_meshes();
        self.warn(|book| book.problems.clone());
        self.warns_from = Some(self.ticks + SETTLING_TICKS);
        // Those of floors that are no collider node go too.
        self.known.retain(|&key, _| physics.has_collider(key));
        let is_affected =
            |body: &Gd<Node>| roots.iter().any(|root| root == body || root.is_ancestor_of(body));
        let affected =
            Vec::from_iter(physics.bodies().map(|body| body.clone().upcast()).filter(is_affected));
        self.waiting
            .retain(|(key, _)| body_of(*key).is_some_and(|body| !is_affected(&body.upcast())));
        affected.iter().for_each(|body| self.enlist(body, physics));
        self.players.reconsider();
    }

    fn warn(&mut self, warnings: impl Fn(&Book) -> Vec<String>) {
        for book in &self.judge.books {
            let Some(entry) = self.nodes.get_mut(book.settings.owner) else { continue };
            for warning in warnings(book) {
                if !entry.state.contains(&warning) {
                    log_warning!("Clangor: {}: {warning}.", entry.node.get_path());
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
                let ruling = self.ruling(Some(&body), Some(physics));
                self.unseen.extend(ruling.as_ref().filter(|ruling| !ruling.is_fixed).map(|_| key));
                effort += ruling.map_or(1, |ruling| ruling.effort);
            }
        }
    }

    /// Has the meshes of loose bodies solved before they are first touched, one at a time.
    fn solve_ahead(&mut self, physics: &mut Physics, tick: &mut Tick) {
        for _ in 0..BODIES_PER_TICK {
            let Some(&key) = self.unseen.front() else { return };
            let material =
                self.known.get(&key).and_then(|known| known.ruling.whole.material.as_ref());
            let asked =
                material.and_then(Wish::of).and_then(|wish| Some((wish, physics.measure(key)?)));
            let appearance = self.appearances.entry(key).or_default();
            tick.solver.update(appearance, || body_of(key), asked, tick.engine.worker());
            if appearance.is_pending() && body_of(key).is_some() {
                return;
            }
            // The solver keeps the result.
            self.appearances.remove(&key);
            self.unseen.pop_front();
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

    /// What they last gave a body.
    pub fn known_ruling(&self, key: BodyKey) -> Option<&Rc<Ruling>> {
        self.known.get(&key).map(|known| &known.ruling)
    }

    /// Whether a body may still be waiting for its turn.
    pub fn is_undecided(&self, key: BodyKey) -> bool {
        !(self.waiting.is_empty() || self.known.contains_key(&key))
            && body_of(key).is_some_and(|body| self.judge.covers(&body.upcast()))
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

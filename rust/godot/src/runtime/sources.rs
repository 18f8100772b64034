//! Keeps an engine node in step with each `SoundNode`.
//!
//! A node that is at work is read in every tick. The rest are read when they are played, struck or
//! set, and otherwise in turn, since Godot does not announce every change to a property.

mod crushing;

use std::collections::HashMap;

use clangor_engine::driver::{BodyAbove, Feeder, NodeDriver, Problem, Surroundings};
use clangor_engine::scene::NodeSpec;
use clangor_engine::{Engine, Material, Motion, NodeId};
use clangor_interaction::display::held_level;
use clangor_physics::{BodyKey, Collision};
use godot::classes::CharacterBody3D;
use godot::prelude::*;

use super::frames::Smoother;
use super::physics::{self, Physics, Sounds};
use super::tick::Tick;
use crate::classes::SoundNode;
use crate::convert::{pose, vec3, vector3};
use crate::describe::{CurveCache, Describe};
use crate::files::ProjectFiles;
use crate::output::announce;
use crate::problem_log::or_report;
use crate::registry::{Entry, Registry};
use crate::visible::Appearance;
use crate::{colliders, services};

/// A node that is not at work is read this often, in s.
const IDLE_PERIOD: f32 = 0.25;

struct Source {
    /// A second handle on its node, to use while the first is bound.
    node: Gd<SoundNode>,
    driver: NodeDriver,
    /// Its description as it was last read, and the tick in which that was.
    spec: NodeSpec,
    curves: CurveCache,
    read: u64,
    smoother: Smoother,
    /// The body above it, and whether that sounds as wood through a node that has no other sound.
    body: Option<(BodyKey, bool)>,
    /// What it rings as, if it voices that body.
    material: Option<Material>,
    appearance: Appearance,
    /// The amplitude of its strongest crack in this tick.
    cracking: f32,
}

pub struct Sources {
    registry: Registry<SoundNode, Source>,
    /// Those that have left the tree in the middle of a stream, and go on if they come back.
    parked: HashMap<InstanceId, Source>,
    /// The nodes under each body.
    by_body: HashMap<BodyKey, Vec<InstanceId>>,
    by_id: HashMap<NodeId, InstanceId>,
    /// Those to read in the next tick.
    busy: Vec<InstanceId>,
    ticks: u64,
    pub feeder: Feeder,
    /// Those that had mappings or displays in the last tick. The rest need no second look.
    pub animated: Vec<InstanceId>,
}

impl Sounds for Sources {
    fn has_bodies(&self) -> bool {
        !self.by_body.is_empty()
    }

    fn has_node_under(&self, body: BodyKey) -> bool {
        self.by_body.contains_key(&body)
    }

    fn voice_of(&self, body: BodyKey) -> Option<(NodeId, &Material)> {
        self.under(body)
            .find_map(|entry| Some((entry.state.driver.id(), entry.state.material.as_ref()?)))
    }
}

impl Sources {
    pub fn new(engine: &Engine) -> Self {
        Self {
            registry: Registry::default(),
            parked: HashMap::new(),
            by_body: HashMap::new(),
            by_id: HashMap::new(),
            busy: Vec::new(),
            ticks: 0,
            feeder: Feeder::new(engine),
            animated: Vec::new(),
        }
    }

    pub fn register(&mut self, node: &Gd<Node>, tick: &mut Tick) {
        let entry = self.registry.register(node, |sound| {
            let new = |tick: &mut Tick| {
                let driver = NodeDriver::new(tick.engine, vec3(sound.get_global_position()));
                Some(Source::new(sound.clone(), or_report(node, driver)?))
            };
            let source = self.parked.remove(&sound.instance_id()).or_else(|| new(tick))?;
            self.by_id.insert(source.driver.id(), sound.instance_id());
            Some(source)
        });
        let Some(Entry { state, .. }) = entry else { return };
        tick.engine.set_node_world(state.driver.id(), crate::worlds::world_of(&state.node));
        self.busy.push(node.instance_id());
        forget(&mut self.by_body, node.instance_id(), state);
        // A character's capsule is no object that a player sees, so it sounds only when told to.
        let is_wooden = |body: &Gd<Node3D>| {
            node.get_parent() == Some(body.clone().upcast())
                && body.clone().try_cast::<CharacterBody3D>().is_err()
        };
        state.body =
            colliders::body_above(node).map(|body| (physics::key(&body), is_wooden(&body)));
        if let Some((body, _)) = state.body {
            self.by_body.entry(body).or_default().push(node.instance_id());
        }
    }

    /// The `SoundNode` that voices `body`.
    pub fn node_of(&self, body: BodyKey) -> Option<InstanceId> {
        self.under(body)
            .find(|entry| entry.state.material.is_some())
            .map(|entry| entry.node.instance_id())
    }

    pub fn id(&self, node: InstanceId) -> Option<NodeId> {
        self.registry.get(node).map(|entry| entry.state.driver.id())
    }

    /// The `SoundNode` that the engine's node `id` is kept for.
    pub fn node(&self, id: NodeId) -> Option<Gd<Node>> {
        Gd::try_from_instance_id(*self.by_id.get(&id)?).ok()
    }

    fn under(&self, body: BodyKey) -> impl Iterator<Item = &Entry<SoundNode, Source>> {
        self.by_body.get(&body).into_iter().flatten().filter_map(|&node| self.registry.get(node))
    }

    pub fn update(&mut self, physics: &Physics, tick: &mut Tick) {
        self.parked.retain(|_, source| {
            let stays = source.is_midstream();
            if !stays {
                source.driver.remove(tick.engine);
            }
            stays
        });
        for (id, Entry { state: mut source, .. }) in self.registry.take_departed() {
            self.by_id.remove(&source.driver.id());
            forget(&mut self.by_body, id, &source);
            source.body = None;
            if source.is_midstream() && !source.node.is_inside_tree() {
                source.node.bind_mut().has_left = true;
                source.driver.suspend(tick.engine);
                self.parked.insert(id, source);
            } else {
                source.driver.remove(tick.engine);
            }
        }
        self.animated.clear();
        self.ticks += 1;
        let mut due = std::mem::take(&mut self.busy);
        due.extend(services::take_dirty());
        due.extend(tick.engine.live_nodes().iter().filter_map(|id| self.by_id.get(id)));
        due.extend(self.registry.in_turn((IDLE_PERIOD / tick.duration).ceil() as u64, self.ticks));
        due.into_iter().for_each(|node| self.read(node, physics, tick));
        self.feeder.tick(tick.engine);
    }

    /// Reads a node and drives it, unless that has been done in this tick.
    pub fn read(&mut self, id: InstanceId, physics: &Physics, tick: &mut Tick) {
        self.registry.update(id, "its sound", |Entry { node, state, problem_log }| {
            if std::mem::replace(&mut state.read, self.ticks) == self.ticks {
                return;
            }
            // Binding a node takes a lock, and so does each use of the guard.
            let mut guard = node.bind_mut();
            let sound = &mut *guard;
            let outcome = state.drive(sound, physics, &self.feeder, tick);
            state.report(sound, tick);
            let is_animated = sound.needs_update_each_tick();
            self.animated.extend(is_animated.then_some(id));
            if is_animated || sound.driven.is_busy || sound.held_level_db > -120.0 {
                self.busy.push(id);
            }
            problem_log.set(&state.node, outcome.err());
        });
    }

    /// Sounds `collisions`, and tells the nodes of each impact.
    pub fn hear(&mut self, collisions: &[Collision], physics: &Physics, tick: &mut Tick) {
        let struck = collisions
            .iter()
            .flat_map(|collision| collision.bodies)
            .filter_map(|body| self.by_body.get(&body));
        Vec::from_iter(struck.flatten().copied())
            .into_iter()
            .for_each(|node| self.read(node, physics, tick));
        // The bodies have moved on to where they are at the end of the tick.
        for (body, travel) in physics.moved() {
            for entry in self.under(body).filter(|entry| entry.state.read == self.ticks) {
                let position = travel.transform_point(vec3(entry.node.get_global_position()));
                tick.engine.move_node(entry.state.driver.id(), position);
            }
        }
        for (&body, &support) in physics.supports() {
            self.voice_of(body).inspect(|&(node, _)| tick.engine.set_support(node, support));
        }
        for Collision { bodies, contact, .. } in collisions {
            tick.engine.contact(contact);
            if let Motion::Impact { speed, .. } = contact.motion {
                let position = vector3(contact.position);
                for entry in bodies.iter().flat_map(|&body| self.under(body)) {
                    tick.defer(&entry.node, move |node| {
                        node.signals().impacted().emit(speed, position)
                    });
                }
            }
        }
    }
}

fn forget(by_body: &mut HashMap<BodyKey, Vec<InstanceId>>, node: InstanceId, source: &Source) {
    if let Some((body, nodes)) =
        source.body.and_then(|(body, _)| Some((body, by_body.get_mut(&body)?)))
    {
        nodes.retain(|&other| other != node);
        if nodes.is_empty() {
            by_body.remove(&body);
        }
    }
}

impl Source {
    fn new(node: Gd<SoundNode>, driver: NodeDriver) -> Self {
        let (spec, curves, read, smoother, body, material, appearance, cracking) =
            Default::default();
        Self { node, driver, spec, curves, read, smoother, body, material, appearance, cracking }
    }

    fn is_midstream(&self) -> bool {
        self.node.is_instance_valid() && self.node.bind().has_stream_playback()
    }

    /// Hands the driver the node's description, and what the scene says of it.
    fn drive(
        &mut self,
        sound: &mut SoundNode,
        physics: &Physics,
        feeder: &Feeder,
        tick: &mut Tick,
    ) -> Result<(), Problem> {
        self.curves.now = tick.start();
        let described = sound.describe_into(&mut self.spec, &mut self.curves);
        self.spec.crush = sound.pressure;
        let body = self.body.map(|(key, has_default_material)| {
            let acoustic =
                physics.acoustic(key).map_err(|cause| Problem::CannotRing(cause.to_string()));
            // A node that will sound as wood is known to only once it has been driven.
            let wish = self
                .spec
                .material
                .as_ref()
                .or(self.material.as_ref())
                .and_then(|own| sound.wish(own));
            let asked = wish.zip(acoustic.clone().ok().flatten());
            tick.solver.update(
                &mut self.appearance,
                || physics::body_of(key),
                asked,
                tick.engine.worker(),
            );
            BodyAbove {
                visible: self.appearance.shape.clone(),
                is_pending: self.appearance.is_pending(),
                has_default_material,
                shape: acoustic.map(|acoustic| acoustic.map(|known| known.shape)),
            }
        });
        let (transform, is_fed) =
            (self.node.get_global_transform(), sound.playback.is_some() || sound.input_channel > 0);
        let surroundings = Surroundings {
            position: self.smoother.place(&self.node, vec3(transform.origin)),
            rotation: pose(transform).rotation,
            is_paused: is_fed && !self.node.can_process(),
            is_world_paused: tick.simulated <= 0.0,
            has_stream: sound.stream.is_some(),
            body,
            ..Surroundings::new(tick.engine, &ProjectFiles, feeder)
        };
        tick.buses.send(tick.engine, self.driver.id(), &sound.bus);
        let driven = self.driver.update(tick.engine, &self.spec, &surroundings, &mut sound.driven);
        let material = tick.engine.body(self.driver.id()).map(|body| body.material());
        if self.material.as_ref() != material {
            self.material = material.cloned();
            sound.driven.is_busy = true;
        }
        described.map_err(Problem::from).and(driven)
    }

    /// Tells the node, and its scripts, what has happened.
    fn report(&mut self, sound: &mut SoundNode, tick: &mut Tick) {
        sound.level_db = tick.engine.level(self.driver.id());
        sound.held_level_db = held_level(sound.held_level_db, sound.level_db, tick.duration);
        sound.driven.notices.drain(..).for_each(|notice| announce(notice, "The input"));
        sound.playback.take_if(|_| sound.driven.playback_position.is_none());
        if sound.driven.has_finished {
            tick.defer(&self.node, |node| node.signals().finished().emit());
        }
        self.cracking = sound.driven.strongest_crack.unwrap_or(0.0);
        if sound.driven.strongest_crack.is_some() {
            let progress = sound.get_crush_progress();
            tick.defer(&self.node, move |node| node.signals().crushed().emit(progress));
        }
    }
}

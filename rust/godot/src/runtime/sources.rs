//! Keeps an engine node in step with each `SoundNode`.
//!
//! A node that is at work is read in every tick. The rest are read when they are played, struck or
//! set, and otherwise in turn, since Godot does not announce every change to a property.

mod aiming;
mod crushing;
mod patching;
mod playing;

use std::cell::RefCell;
use std::collections::HashMap;

use clangor_engine::{Body, Engine, Error, Material, Motion, NodeId, Shape};
use clangor_interaction::display::held_level;
use clangor_physics::{BodyKey, Collision};
use godot::prelude::*;
use indexmap::IndexSet;

use self::aiming::Aiming;
use self::patching::Patching;
use self::playing::Playing;
use super::feeder::Feeder;
use super::physics::{self, Physics};
use super::roster::{Entry, Roster, made};
use super::tick::Tick;
use crate::classes::{SoundEffect, SoundNode};
use crate::convert::{vec3, vector3};

pub const NO_BODY: &str = "a material needs a body to voice; put this node under a physics body, a CSG shape or a GridMap";

/// A node that is not at work is read this often, in s.
const TURN: f32 = 0.25;

thread_local! {
static NUDGED: RefCell<IndexSet<InstanceId>> = RefCell::default();
}

/// Has a `SoundNode` read in the next tick.
pub fn nudge(node: InstanceId) {
    if super::STARTED.get() {
        NUDGED.with_borrow_mut(|all| all.insert(node));
    }
}

struct Source {
    /// A second handle on its node, to use while the first is bound.
    node: Gd<SoundNode>,
    /// The last tick in which it was read.
    read: u64,
    is_crushable: bool,
    id: NodeId,
    volume_db: f32,
    /// The body above it, and whether that is its own parent.
    body: Option<(BodyKey, bool)>,
    material: Option<Material>,
    /// What the engine's body was made from.
    built: Option<(Material, Shape)>,
    aiming: Aiming,
    playing: Playing,
    patching: Patching,
    /// The amplitude of its strongest crack in this tick.
    cracking: f32,
}

pub struct Sources {
    roster: Roster<SoundNode, Source>,
    /// The nodes under each body.
    by_body: HashMap<BodyKey, Vec<InstanceId>>,
    by_id: HashMap<NodeId, InstanceId>,
    /// Those to read in the next tick.
    busy: Vec<InstanceId>,
    ticks: u64,
    feeder: Feeder,
    /// Those that had mappings or displays in the last tick. The rest need no second look.
    pub adorned: Vec<InstanceId>,
}

impl Sources {
    pub fn new(engine: &Engine) -> Self {
        Self {
            roster: Roster::default(),
            by_body: HashMap::new(),
            by_id: HashMap::new(),
            busy: Vec::new(),
            ticks: 0,
            feeder: Feeder::new(engine),
            adorned: Vec::new(),
        }
    }

    pub fn welcome(&mut self, node: &Gd<Node>, tick: &mut Tick) {
        let entry = self.roster.welcome(node, |it| {
            let id = made(node, tick.engine.add_node(vec3(it.get_global_position())))?;
            self.by_id.insert(id, it.instance_id());
            Some(Source {
                node: it.clone(),
                read: 0,
                is_crushable: false,
                id,
                volume_db: 0.0,
                body: None,
                material: None,
                built: None,
                aiming: Aiming::default(),
                playing: Playing::default(),
                patching: Patching::default(),
                cracking: 0.0,
            })
        });
        let Some(Entry { state, .. }) = entry else { return };
        self.busy.push(node.instance_id());
        forget(&mut self.by_body, node.instance_id(), state);
        let is_parent = |body: &Gd<Node3D>| node.get_parent() == Some(body.clone().upcast());
        state.body = physics::body_above(node).map(|body| (physics::key(&body), is_parent(&body)));
        if let Some((body, _)) = state.body {
            self.by_body.entry(body).or_default().push(node.instance_id());
        }
    }

    /// The `SoundNode` that voices `body`.
    pub fn node_of(&self, body: BodyKey) -> Option<InstanceId> {
        self.under(body).find(|it| it.state.built.is_some()).map(|it| it.node.instance_id())
    }

    pub fn id(&self, node: InstanceId) -> Option<NodeId> {
        self.roster.get(node).map(|entry| entry.state.id)
    }

    fn under(&self, body: BodyKey) -> impl Iterator<Item = &Entry<SoundNode, Source>> {
        self.by_body.get(&body).into_iter().flatten().filter_map(|&node| self.roster.get(node))
    }

    /// Whether any node is under a body.
    pub fn has_bodies(&self) -> bool {
        !self.by_body.is_empty()
    }

    pub fn has_node_under(&self, body: BodyKey) -> bool {
        self.by_body.contains_key(&body)
    }

    /// The node that voices `body`, and its material. Of several, the first does.
    pub fn voice_of(&self, body: BodyKey) -> Option<(NodeId, &Material)> {
        self.under(body).find_map(|entry| Some((entry.state.id, &entry.state.built.as_ref()?.0)))
    }

    pub fn update(&mut self, physics: &Physics, tick: &mut Tick) {
        self.roster.prune(|id, entry| {
            tick.engine.remove_node(entry.state.id);
            self.by_id.remove(&entry.state.id);
            forget(&mut self.by_body, id, &entry.state);
            if entry.node.is_instance_valid()
                && entry.state.playing.has_stream()
                && entry.node.bind().request.is_none()
            {
                entry.node.bind_mut().playback = None;
            }
        });
        self.adorned.clear();
        self.ticks += 1;
        let mut due = std::mem::take(&mut self.busy);
        due.extend(NUDGED.take());
        due.extend(tick.engine.live_nodes().iter().filter_map(|id| self.by_id.get(id)));
        due.extend(self.roster.in_turn((TURN / tick.duration).ceil() as u64, self.ticks));
        due.into_iter().for_each(|node| self.read(node, physics, tick));
        self.feeder.tick();
    }

    /// Reads a node, unless that has been done in this tick.
    pub fn read(&mut self, id: InstanceId, physics: &Physics, tick: &mut Tick) {
        let Some(Entry { node, state, complaint }) =
            self.roster.get_mut(id).filter(|it| it.state.read != self.ticks)
        else {
            return;
        };
        let transform = node.get_global_transform();
        // Binding a node takes a lock, and so does each use of the guard.
        let mut guard = node.bind_mut();
        let sound = &mut *guard;
        tick.engine.move_node(state.id, vec3(transform.origin));
        let problems = [
            read_properties(sound, state, tick).err().map(|error| error.to_string()),
            state.aiming.update(sound, transform, state.id, tick),
            state.playing.update(&state.node, sound, state.id, &self.feeder, tick),
            state.patching.update(sound, state.id, tick.engine),
        ];
        let lacks_body = state.material.is_some() && state.built.is_none();
        let later =
            [build_body(state, physics, tick.engine), crushing::advance(sound, state, tick)];
        let lacks_body = lacks_body && later[0].is_none();
        let problem = problems.into_iter().chain(later).flatten().next();
        let is_pressed = state.is_crushable && sound.get_crush_progress() < sound.pressure.min(1.0);
        let (is_adorned, is_fed) =
            (sound.is_adorned(), sound.playback.is_some() || sound.input_channel > 0);
        self.adorned.extend(is_adorned.then_some(id));
        if is_adorned
            || is_fed
            || is_pressed
            || lacks_body
            || sound.held_level_db > -120.0
            || state.cracking > 0.0
        {
            self.busy.push(id);
        }
        state.read = self.ticks;
        complaint.set(&state.node, problem);
    }

    /// Sounds `collisions`, and tells the nodes of each impact.
    pub fn hear(&mut self, collisions: &[Collision], physics: &Physics, tick: &mut Tick) {
        let struck =
            collisions.iter().flat_map(|it| it.bodies).filter_map(|it| self.by_body.get(&it));
        Vec::from_iter(struck.flatten().copied())
            .into_iter()
            .for_each(|it| self.read(it, physics, tick));
        // The bodies have moved on to where they are at the end of the tick.
        for (body, travel) in physics.moved() {
            for entry in self.under(body).filter(|it| it.state.read == self.ticks) {
                let position = travel.transform_point(vec3(entry.node.get_global_position()));
                tick.engine.move_node(entry.state.id, position);
            }
        }
        for Collision { bodies, contact, .. } in collisions {
            tick.engine.contact(contact);
            if let Motion::Impact { speed, .. } = contact.motion {
                let position = vector3(contact.position);
                for entry in bodies.iter().flat_map(|&body| self.under(body)) {
                    tick.afterwards(&entry.node, move |node| {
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

fn read_properties(node: &mut SoundNode, state: &mut Source, tick: &mut Tick) -> Result<(), Error> {
    let engine = &mut *tick.engine;
    node.level_db = engine.level(state.id);
    node.held_level_db = held_level(node.held_level_db, node.level_db, tick.duration);
    engine.set_auto_connect(state.id, node.auto_connect);
    if state.volume_db.to_bits() != node.volume_db.to_bits() {
        state.volume_db = node.volume_db;
        engine.set_volume(state.id, node.volume_db);
    }
    let has_purpose = || node.stream.is_some() || node.input_channel > 0 || !node.patch.is_empty();
    state.material = match &node.material {
        Some(material) => Some(material.bind().describe()),
        None if matches!(state.body, Some((_, true))) && !has_purpose() => {
            Some(Material::default())
        }
        None => None,
    };
    if node.effect.is_some() || engine.has_effects(state.id) {
        engine.set_effects(state.id, &SoundEffect::chain(&node.effect)?)?;
    }
    Ok(())
}

/// Makes the engine's body anew when the material or the shape has changed. Returns what is wrong.
fn build_body(state: &mut Source, physics: &Physics, engine: &mut Engine) -> Option<String> {
    let wanted = state.material.take().map(|material| {
        let (body, _) = state.body.ok_or(NO_BODY.to_owned())?;
        material.check().map_err(|error| format!("the material's {error}"))?;
        let acoustic =
            physics.acoustic(body).map_err(|error| format!("the body cannot ring: {error}"))?;
        Ok::<_, String>(acoustic.map(|acoustic| (material, acoustic.shape)))
    });
    let (wanted, mut problem) = match wanted.transpose() {
        Ok(wanted) => (wanted.flatten(), None),
        Err(problem) => (None, Some(problem)),
    };
    if wanted != state.built {
        let body = wanted.clone().map(|(material, shape)| Body::new(material, shape)).transpose();
        problem = problem.or(body.as_ref().err().map(ToString::to_string));
        state.built = wanted.filter(|_| body.is_ok());
        if state.built.is_some() || engine.body(state.id).is_some() {
            engine.set_body(state.id, body.ok().flatten());
        }
    }
    problem
}

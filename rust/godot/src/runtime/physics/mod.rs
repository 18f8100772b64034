//! Mirrors the scene's colliders into the rapier world, steps it, and gathers every contact.

mod collider;
mod gravity;
mod handling;
mod native;
mod sound_bodies;

use clangor_engine::{Finish, Material, NodeId};
use clangor_physics::{
    Acoustic, BodyKey, BodySettings, Collision, GeometryError, Pose, Tracker, Voicing, World,
};
use godot::prelude::*;

use self::collider::{Collider, Kind};
use self::gravity::Gravity;
use super::tick::Tick;
use crate::convert::pose_and_scale;
use crate::registry::{Entry, Registry};

/// Godot does not announce every change to a shape or a layer, so each tick reads this many
/// colliders again, in turn.
const REREAD_PER_TICK: usize = 24;

pub fn key<T: GodotClass>(node: &Gd<T>) -> BodyKey {
    node.instance_id().to_i64() as BodyKey
}

pub fn instance(key: BodyKey) -> Option<InstanceId> {
    InstanceId::try_from_i64(key as i64)
}

/// What the physics needs to know of the sound nodes.
pub trait Sounds {
    /// Whether any node is under a body.
    fn has_bodies(&self) -> bool;

    fn has_node_under(&self, body: BodyKey) -> bool;

    /// The node that voices `body`, and its material. Of several, the first does.
    fn voice_of(&self, body: BodyKey) -> Option<(NodeId, &Material)>;
}

/// Tells how the hand with a key sounds, if the key is a hand's.
pub type HandVoicing<'a> = &'a dyn Fn(BodyKey) -> Option<Voicing>;

fn is_close(a: Transform3D, b: Transform3D) -> bool {
    let reach = 1e-5 * (1.0 + a.origin.length());
    crate::convert::affine(a).abs_diff_eq(crate::convert::affine(b), reach)
}

#[derive(Default)]
pub struct Physics {
    pub world: World,
    colliders: Registry<Node3D, Collider>,
    gravity: Gravity,
    tracker: Tracker,
    /// Whether anything needs the rapier world. Until then nothing is mirrored.
    simulating: bool,
    ticks: u64,
    /// The game's own time, in s, which the tracker goes by.
    time: f64,
    /// The bodies that have come in this tick.
    new_bodies: Vec<BodyKey>,
    /// Pairs that will collide again, and when.
    parting: Vec<([BodyKey; 2], f64)>,
    /// The `SoundBody`s that moved in this tick, each with its move.
    moved: Vec<(BodyKey, Pose)>,
}

impl Physics {
    pub fn register(&mut self, node: &Gd<Node>) {
        self.gravity.register(node);
        if let Some(entry) =
            self.colliders.register(node, |body| Some(Collider::new(Kind::of(node)?, body)))
        {
            self.simulating |= matches!(entry.state.kind, Kind::Sound(_));
            entry.state.stale = true;
            self.new_bodies.push(key(node));
        } else if let Some(parent) =
            node.get_parent().and_then(|parent| self.colliders.get_mut(parent.instance_id()))
        {
            // It may be a new shape.
            parent.state.stale = true;
        }
    }

    fn collider(&self, key: BodyKey) -> Option<&Collider> {
        self.colliders.get(instance(key)?).map(|entry| &entry.state)
    }

    /// What `body` rings as, in its own frame. `None` if that is not known yet.
    pub fn acoustic(&self, body: BodyKey) -> Result<Option<Acoustic>, GeometryError> {
        self.collider(body).and_then(|collider| collider.acoustic.clone()).transpose()
    }

    pub fn moved(&self) -> impl Iterator<Item = (BodyKey, Pose)> {
        self.moved.iter().copied()
    }

    /// Catches up with what has been added, moved, changed or freed.
    pub fn read_scene(&mut self, sources: &dyn Sounds, has_hands: bool, tick: &mut Tick) {
        self.colliders.prune(|id, entry| {
            self.world.remove(id.to_i64() as BodyKey);
            entry.state.thaw();
        });
        self.simulating |= has_hands;
        self.ticks += 1;
        let turns = self.colliders.len().div_ceil(REREAD_PER_TICK) as u64;
        let mut index = 0;
        self.colliders.update_each("its collider", |Entry { node, state, .. }| {
            let its_turn = index % turns == self.ticks % turns;
            index += 1;
            let key = key(node);
            let in_use = self.simulating || sources.has_node_under(key);
            if !in_use && (matches!(state.kind, Kind::Scenery) || !sources.has_bodies()) {
                return;
            }
            let (transform, old) = (node.get_global_transform(), state.stride.pose);
            let mut pose = old;
            // A transform that was written comes back rounded if the node has a parent.
            let written = state.is_simulated() && is_close(transform, state.transform);
            if transform != state.transform && !written {
                let scale;
                (pose, scale) = pose_and_scale(transform);
                if !scale.abs_diff_eq(state.scale, 1e-4 * scale.abs().max_element()) {
                    (state.scale, state.stale) = (scale, true);
                }
                state.transform = transform;
            }
            let travelled = state.stride.advance(pose, tick.simulated.max(1e-6));
            let watched = match &mut state.kind {
                Kind::Rigid(body) if sources.has_bodies() => native::watch(body),
                _ => None,
            };
            state.motion = [state.motion[1], watched.unwrap_or(state.stride.kinetics())];
            let teleported = match state.kind {
                _ if state.is_simulated() => pose != old,
                Kind::Rigid(_) if watched.is_some() => {
                    !state.motion[0].leads_to(&state.motion[1], tick.simulated)
                }
                _ => !travelled,
            };
            let let_go = state.motion[0].inverse_mass == 0.0 && state.motion[1].inverse_mass > 0.0;
            if let_go || (teleported && pose != old) {
                self.new_bodies.push(key);
            }
            if teleported && pose != old {
                self.world.teleport(key, pose);
                self.tracker.hush(key, self.time);
            } else if pose != old {
                self.world.carry(key, pose);
            }

            let new = state.stale || (self.simulating && !state.mirrored);
            if in_use && (its_turn || new) && !matches!(state.kind, Kind::Sound(_)) {
                let settings = BodySettings {
                    dynamics: state.settings.dynamics,
                    ..collider::settings(node, None)
                };
                state.configure(key, settings, &mut self.world);
            }
            if in_use && (new || (its_turn && state.due <= self.ticks)) {
                state.read_shapes(
                    key,
                    node,
                    self.ticks,
                    self.simulating.then_some(&mut self.world),
                );
            }
        });
    }

    /// Steps the rapier world. Returns its contacts and those of Godot's own last step.
    pub fn step(
        &mut self,
        sources: &dyn Sounds,
        hands: HandVoicing,
        tick: &mut Tick,
    ) -> Vec<Collision> {
        let mut touches = native::touches(&self.colliders, sources, tick.simulated);
        self.moved.clear();
        if self.simulating {
            for (pair, _) in self.parting.extract_if(.., |(_, until)| *until < self.time) {
                self.world.set_ignored(pair, false);
            }
            self.read_sound_bodies(sources);
        }
        self.introduce_new_bodies();
        if self.simulating {
            let own = self.world.step(tick.simulated);
            own.iter().for_each(|touch| self.push_back(touch, hands));
            touches.extend(own);
        }
        let voicing = |key| {
            let Some(collider) = self.colliders.get(instance(key)?).map(|entry| &entry.state)
            else {
                return hands(key);
            };
            let voice = sources.voice_of(key);
            let acoustic = collider.acoustic.clone().and_then(Result::ok);
            Some(Voicing {
                node: voice.map(|(node, _)| node),
                finish: voice.map_or(Finish::PLAIN, |(_, material)| material.finish()),
                acoustic: acoustic.map(|acoustic| Acoustic {
                    pose: collider.stride.pose * acoustic.pose,
                    ..acoustic
                }),
            })
        };
        let mut collisions = self.tracker.listen(self.time, tick.simulated, &touches, |key| {
            voicing(key).unwrap_or(Voicing::PLAIN)
        });
        for collision in &mut collisions {
            collision.contact.retime(self.time, tick.start(), tick.duration / tick.simulated);
        }
        self.write_sound_bodies(tick);
        self.time += f64::from(tick.simulated);
        collisions
    }

    /// Tells the tracker where each new body that falls by itself has started from.
    fn introduce_new_bodies(&mut self) {
        for key in std::mem::take(&mut self.new_bodies) {
            let simulated = |collider: &Collider| {
                if collider.is_simulated() {
                    self.world.kinetics(key)
                } else {
                    Some(collider.motion[1])
                }
            };
            if let Some(motion) =
                self.collider(key).and_then(simulated).filter(|motion| motion.inverse_mass > 0.0)
            {
                self.tracker.introduce(key, self.time, motion.centre);
            }
        }
    }
}

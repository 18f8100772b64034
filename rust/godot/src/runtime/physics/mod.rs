//! Follows the scene's colliders, steps the rapier world among those that matter, and gathers every
//! contact that is heard.

mod alarm;
mod carriers;
mod collider;
mod following;
mod gravity;
mod guests;
mod handling;
mod joints;
mod keys;
mod mirror;
mod native;
mod role;
mod server_bodies;
mod settings;
mod sound_bodies;
mod survey;
mod sweeps;
mod watching;
mod wheels;

use std::collections::BTreeMap;

use clangor_engine::{Finish, Material, NodeId, Shape, Support};
use clangor_physics::{
    Acoustic, BodyKey, Collision, GeometryError, Pose, Resting, Touch, Tracker, Voicing, World,
};
use godot::prelude::*;

use self::alarm::Alarm;
use self::carriers::Carriers;
pub use self::carriers::vibrate;
pub use self::collider::Cover;
use self::collider::{Collider, Colliders, Kind, find, find_mut};
use self::gravity::Gravity;
use self::joints::Joints;
pub use self::keys::{body_of, instance, key};
use self::mirror::Mirror;
use self::native::Reader;
use self::role::Role;
pub use self::settings::space;
use self::survey::Survey;
use self::wheels::Wheels;
use super::tick::Tick;
use crate::classes::SoundNode;
use crate::colliders::body_above;
use crate::registry::Entry;
use crate::tree::is_present;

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

#[derive(Default)]
pub struct Physics {
    colliders: Colliders,
    /// Those that move, are new, are heard or are mirrored. No other is looked at again in a tick.
    active: Vec<BodyKey>,
    /// Those to look at in the next tick. The rest are at rest.
    followed: Vec<BodyKey>,
    alarm: Alarm,
    has_rules: bool,
    /// Whether anything could be heard in the last tick.
    was_in_use: bool,
    departed: Vec<BodyKey>,
    mirror: Mirror,
    survey: Survey,
    /// Godot's loose bodies that move in the rapier world too.
    guests: Vec<BodyKey>,
    joints: Joints,
    carriers: Carriers,
    wheels: Wheels,
    gravity: Gravity,
    tracker: Tracker,
    resting: Resting,
    /// What holds each body for which that has been seen in this tick, and which are in a hand.
    supports: BTreeMap<BodyKey, Support>,
    grasped: Vec<BodyKey>,
    ticks: u64,
    /// How many frames Godot had drawn at the last tick.
    frames: u64,
    /// The game's own time, in s, which the tracker goes by.
    time: f64,
    /// The bodies that have come, been teleported or been let go of in this tick.
    new_bodies: Vec<BodyKey>,
    /// Pairs that will collide again, and when.
    parting: Vec<([BodyKey; 2], f64)>,
    /// Pairs of a loose body and one that other code moves, with the tick of their last blow.
    swept: Vec<([BodyKey; 2], u64)>,
    /// The `SoundBody`s that moved in this tick, each with its move.
    moved: Vec<(BodyKey, Pose)>,
}

impl Physics {
    pub fn world(&mut self) -> &mut World {
        &mut self.mirror.world
    }

    pub fn register(&mut self, node: &Gd<Node>) {
        self.gravity.register(node);
        self.joints.register(node);
        self.carriers.register(node);
        let is_sound = node.clone().try_cast::<SoundNode>().is_ok();
        let player = role::player_of(node);
        // Neither of these can wait for its turn among the bodies of a large level.
        let above = is_sound.then(|| body_above(node)).flatten().map(|body| key(&body));
        for body in above.into_iter().chain(player) {
            let found = instance(body).and_then(|id| Gd::try_from_instance_id(id).ok());
            if let Some(found) = found.filter(|_| !self.has_collider(body)) {
                self.register_body(&found);
            }
            self.followed.push(body);
        }
        if let Some(player) = player.and_then(|body| find_mut(&mut self.colliders, body)) {
            (player.state.role.has_player, player.state.stale) = (true, true);
        }
        if !self.register_body(node) {
            self.note_new_shapes(node.get_parent().map(|parent| parent.instance_id()).as_slice());
        }
    }

    /// Returns whether `node` is a collider.
    pub fn register_body(&mut self, node: &Gd<Node>) -> bool {
        let new = |body: &Gd<Node3D>| Some(Collider::new(Kind::of(node)?, body));
        let Some(Entry { state, .. }) = self.colliders.register(node, new) else { return false };
        state.role = Role { has_player: state.role.has_player, ..Role::of(node) };
        (state.stale, state.arrived, state.changed) = (true, self.ticks + 1, self.ticks + 1);
        self.new_bodies.push(key(node));
        self.followed.push(key(node));
        true
    }

    pub fn note_new_shapes(&mut self, bodies: &[InstanceId]) {
        for &body in bodies {
            self.colliders.get_mut(body).into_iter().for_each(|entry| entry.state.stale = true);
        }
    }

    fn collider(&self, key: BodyKey) -> Option<&Collider> {
        find(&self.colliders, key)
    }

    /// What `body` rings as, in its own frame. `None` if that is not known yet.
    pub fn acoustic(&self, body: BodyKey) -> Result<Option<Acoustic>, GeometryError> {
        self.collider(body).and_then(|collider| collider.acoustic.clone()).transpose()
    }

    pub fn moved(&self) -> impl Iterator<Item = (BodyKey, Pose)> {
        self.moved.iter().copied()
    }

    /// Call this after the step, with what the `SoundHand`s hold.
    pub fn note_grasps(&mut self, held: &[InstanceId]) {
        let held = held.iter().map(|body| body.to_i64() as BodyKey);
        for let_go in
            std::mem::replace(&mut self.grasped, held.chain(self.carriers.carried()).collect())
        {
            self.supports.entry(let_go).or_insert(Support::Free);
        }
        self.supports.extend(self.grasped.iter().map(|&body| (body, Support::Grasped)));
    }

    /// What holds the bodies for which that may have changed in this tick.
    pub fn supports(&self) -> &BTreeMap<BodyKey, Support> {
        &self.supports
    }

    pub fn has_collider(&self, body: BodyKey) -> bool {
        self.collider(body).is_some()
    }

    pub fn bodies(&self) -> impl Iterator<Item = &Gd<Node3D>> {
        self.colliders.iter().map(|entry| &entry.node).filter(|node| is_present(node))
    }

    /// Where a collider is at the end of this tick.
    pub fn position(&self, body: BodyKey) -> Option<glam::Vec3> {
        self.collider(body).map(|state| state.stride.pose.translation)
    }

    /// Whether `body` is a character, and not a hand that is made of one.
    pub fn is_capsule(&self, body: BodyKey) -> bool {
        self.collider(body).is_some_and(|state| {
            matches!(state.kind, Kind::Character(_)) && state.role.mount.is_none()
        })
    }

    /// Says whether there are any `SoundRules`.
    pub fn set_has_rules(&mut self, has_rules: bool) {
        self.has_rules = has_rules;
    }

    pub fn cover(&self, body: BodyKey) -> Cover {
        self.collider(body).map_or(Cover::None, |state| state.cover)
    }

    pub fn set_cover(&mut self, body: BodyKey, cover: Cover) {
        if let Some(Entry { state, .. }) = find_mut(&mut self.colliders, body) {
            state.cover = cover;
            if !matches!(cover, Cover::Voiced(_)) && !state.has_node {
                state.set_reports(false);
            }
            self.followed.extend((cover == Cover::None && state.has_alarm).then_some(body));
        }
    }

    /// The bodies under the rules that had gone by the last tick.
    pub fn take_departed(&mut self) -> Vec<BodyKey> {
        std::mem::take(&mut self.departed)
    }

    /// Steps the rapier world. Returns its contacts and those of Godot's own last step.
    pub fn step(
        &mut self,
        sources: &dyn Sounds,
        hands: HandVoicing,
        tick: &mut Tick,
    ) -> Vec<Collision> {
        let duration = tick.simulated;
        self.moved.clear();
        for (pair, _) in self.parting.extract_if(.., |(_, until)| *until < self.time) {
            self.mirror.world.set_ignored(pair, false);
        }
        for &key in &self.active {
            if let Some(Entry { state, .. }) = find_mut(&mut self.colliders, key) {
                // A body that the rules voice is left as it is until it moves.
                let is_ruled = matches!(state.cover, Cover::Voiced(_))
                    && (state.has_reports() || state.is_astir());
                state.set_reports(is_ruled || (state.has_node && sources.voice_of(key).is_some()));
            }
        }
        self.read_sound_bodies(sources);
        let watched = self.watch(duration);
        self.carriers.update(&self.colliders, &self.active, &mut self.mirror.world, self.ticks);
        self.host(watched.guests);
        self.joints.mirror(&self.colliders, &self.guests, &mut self.mirror.world);
        self.introduce_new_bodies();
        let mut touches = self.simulate(hands, duration);
        touches.extend(self.find_touches(&watched.probes, sources, duration));
        self.measure_touched(&touches);

        let (colliders, wheels) = (&self.colliders, &self.wheels);
        let voicing = |key| hands(key).unwrap_or_else(|| voicing(key, colliders, wheels, sources));
        let mut collisions = self.tracker.listen(self.time, duration, &touches, voicing);
        self.supports = self.resting.update(self.time, &touches, voicing);
        for collision in &mut collisions {
            self.wheels.hand_over(collision);
            collision.contact.retime(self.time, tick.start(), tick.duration / duration);
        }
        self.carriers.merge_contacts(&mut collisions, &self.colliders, self.time);
        self.carriers.feel(&collisions, tick);
        self.write_sound_bodies(tick);
        self.time += f64::from(duration);
        collisions
    }

    /// Works out what the bodies that the rules voice ring as, when they are first touched.
    fn measure_touched(&mut self, touches: &[Touch]) {
        if self.has_rules {
            touches.iter().flat_map(|touch| touch.bodies).for_each(|key| _ = self.measure(key));
        }
    }

    /// As [`Self::acoustic`], for a body that is heard and whose shapes may not have been read yet.
    pub fn measure(&mut self, body: BodyKey) -> Option<Acoustic> {
        let Entry { node, state, .. } = find_mut(&mut self.colliders, body)
            .filter(|entry| entry.state.is_heard() && is_present(&entry.node))?;
        if state.stale || state.shapes.is_none() {
            state.read_shapes(node, self.ticks);
        }
        state.measure_fully(node);
        state.acoustic.clone()?.ok()
    }

    /// Steps the rapier world if anything needs it, and returns its touches.
    fn simulate(&mut self, hands: HandVoicing, duration: f32) -> Vec<Touch> {
        if self.survey.is_empty() {
            return Vec::new();
        }
        self.note_motions(0);
        let touches = self.mirror.world.step(duration);
        self.note_motions(1);
        self.kick_guests(&touches, duration);
        touches.iter().for_each(|touch| self.push_back(touch, hands));
        let touches = touches.into_iter().map(|touch| native::spare_floor(touch, &self.colliders));
        touches.filter(|touch| !touch.points.is_empty()).collect()
    }

    /// The touches that the rapier world does not make.
    fn find_touches(
        &mut self,
        probes: &[BodyKey],
        sources: &dyn Sounds,
        duration: f32,
    ) -> Vec<Touch> {
        if !(self.has_rules || sources.has_bodies()) {
            return Vec::new();
        }
        let mut touches = self.sweep(probes, duration);
        let (colliders, world) = (&self.colliders, &self.mirror.world);
        let state = |&key: &BodyKey| Some((key, find(colliders, key)?));
        let mut reader = Reader::new(colliders, duration);
        self.active.iter().filter_map(state).for_each(|(key, state)| reader.read(key, state));
        for (key, state) in probes.iter().filter_map(state).filter(|(_, state)| state.is_loose) {
            reader.infer(key, state, world);
        }
        touches.extend(reader.finish().filter(|touch| {
            !self.swept.iter().any(|(pair, _)| *pair == touch.bodies)
                && !self.carriers.is_own_contact(touch.bodies, colliders)
        }));
        touches.extend(self.wheels.touches(colliders, &self.active, duration));
        touches.extend(self.joints.knocks(colliders, world, duration));
        touches
    }

    /// Tells the tracker where each new body that falls by itself has started from.
    fn introduce_new_bodies(&mut self) {
        for key in std::mem::take(&mut self.new_bodies) {
            let simulated = |collider: &Collider| {
                if collider.is_simulated() {
                    self.mirror.world.kinetics(key)
                } else {
                    Some(collider.full_motion()[1])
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

/// How a body or a wheel sounds. A wheel is a ball with its vehicle's voice.
fn voicing(key: BodyKey, colliders: &Colliders, wheels: &Wheels, sources: &dyn Sounds) -> Voicing {
    let wheel = wheels.touching.get(&key);
    let voice = sources.voice_of(wheel.map_or(key, |(vehicle, _)| *vehicle));
    let round = wheel.map(|(_, wheel)| Acoustic {
        shape: Shape::Sphere { radius: wheel.radius },
        pose: Pose::from_translation(wheel.centre()),
    });
    let acoustic = round.or_else(|| {
        let state = find(colliders, key)?;
        let own = state.acoustic.clone()?.ok()?;
        Some(Acoustic { pose: state.stride.pose * own.pose, ..own })
    });
    let ruled = || match find(colliders, wheel.map_or(key, |(vehicle, _)| *vehicle))
        .map(|state| state.cover)
    {
        Some(Cover::Voiced(finish)) => finish,
        _ => Finish::PLAIN,
    };
    let finish = voice.map_or_else(ruled, |(_, material)| material.finish());
    Voicing { node: voice.map(|(node, _)| node), finish, acoustic }
}

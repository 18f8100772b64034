//! Tells which hand or controller carries each body that other code moves.

use std::collections::BTreeMap;

use clangor_engine::{Contact, Motion};
use clangor_physics::{BodyKey, Collision, Grip, World};
use glam::Vec3;
use godot::classes::{XrController3D, XrNode3D};
use godot::prelude::*;

use super::collider::{Collider, Colliders, Kind, find};
use super::keys::{instance, key};
use super::role::Role;
use super::settings;
use crate::classes::SoundHand;
use crate::convert::vec3;
use crate::registry::{Entry, Registry};
use crate::runtime::tick::Tick;

/// A hand takes a prop from this far away, in m, and may carry one from this far.
const GRASP: f32 = 0.15;
const CARRY: f32 = 0.5;
/// A hand is in a body's way within this distance, in m.
const OVERLAP: f32 = 0.05;
/// A point this near to a prop, in m, is on it.
const ON_PROP: f32 = 0.005;
/// The contacts of the bodies that make up one hand are one within this time, in s.
const SAME_CONTACT: f64 = 0.12;

#[derive(Default)]
struct Carrier {
    is_hand: bool,
    role: Role,
    /// Where it was in the world, and in its parent.
    place: Option<[Vec3; 2]>,
    /// Its moves in the last tick and in this one.
    moves: [Vec3; 2],
    /// Whether its move is its own, and not that of the rig, and whether it has just come.
    is_reaching: bool,
    is_new: bool,
    /// The bodies near it, each with whether it is to pass through that.
    grips: BTreeMap<BodyKey, (Grip, bool)>,
}

#[derive(Default)]
pub struct Carriers {
    all: Registry<Node3D, Carrier>,
    /// For a hand, what it has touched and whether with a blow: which of its bodies did, and when.
    contacts: BTreeMap<(BodyKey, BodyKey, bool), (BodyKey, f64)>,
}

/// Whether `state` is a prop that is frozen, as most games do to one that is picked up.
fn is_frozen(state: &Collider) -> bool {
    matches!(state.kind, Kind::Rigid(_) | Kind::Sound(_))
        && !state.is_loose
        && !state.is_simulated()
}

/// Whether it is also made to collide with nothing, as Godot XR Tools does.
pub fn looks_held(state: &Collider) -> bool {
    is_frozen(state) && state.settings.mask == 0
}

impl Carriers {
    pub fn register(&mut self, node: &Gd<Node>) {
        let is_hand = node.clone().try_cast::<SoundHand>().is_ok();
        if (is_hand || node.clone().try_cast::<XrController3D>().is_ok())
            && let Some(entry) = self.all.register(node, |_| Some(Carrier::default()))
        {
            entry.state = Carrier { is_hand, role: Role::of(node), ..Carrier::default() };
        }
    }

    pub fn prune(&mut self) {
        self.all.prune(|_, _| {});
    }

    /// The keys of the `SoundHand`s.
    pub fn hands(&self) -> impl Iterator<Item = BodyKey> {
        self.all.iter().filter(|entry| entry.state.is_hand).map(|entry| key(&entry.node))
    }

    /// The hands and controllers that carry `body`.
    pub fn of(&self, body: BodyKey) -> impl Iterator<Item = BodyKey> {
        let carries =
            move |carrier: &Carrier| carrier.grips.get(&body).is_some_and(|grip| grip.0.holds());
        self.all.iter().filter(move |entry| carries(&entry.state)).map(|entry| key(&entry.node))
    }

    /// Every body that a hand or a controller carries.
    pub fn carried(&self) -> impl Iterator<Item = BodyKey> {
        let grips = self.all.iter().flat_map(|entry| &entry.state.grips);
        grips.filter(|(_, (grip, _))| grip.holds()).map(|(&body, _)| body)
    }

    /// `bodies` are those that may be carried, in tick number `now`.
    pub fn update(
        &mut self,
        colliders: &Colliders,
        bodies: &[BodyKey],
        world: &mut World,
        now: u64,
    ) {
        // A controller that has a `SoundHand` leaves everything to that.
        let served = Vec::from_iter(self.all.iter().filter_map(|entry| entry.state.role.mount));
        let mut places = Vec::new();
        for Entry { node, state, .. } in self.all.iter_mut() {
            let place = [node.get_global_position(), node.get_position()].map(vec3);
            let old = state.place.replace(place);
            let [moved, own] = [0, 1].map(|frame| place[frame] - old.unwrap_or(place)[frame]);
            (state.moves, state.is_new) = ([state.moves[1], moved], old.is_none());
            state.is_reaching = own.length() >= 0.5 * moved.length();
            if state.is_hand || !served.contains(&key(node)) {
                places.push((key(node), place[0]));
            }
        }
        let scripted = |body: &BodyKey| {
            let state = find(colliders, *body)?;
            let is_free = (state.is_loose || state.is_simulated()) && !state.is_player();
            (!is_free && state.is_mirrored).then_some((*body, state))
        };
        let bodies =
            Vec::from_iter(bodies.iter().filter(|_| !places.is_empty()).filter_map(scripted));
        let distance = |state: &Collider, place: Vec3| {
            let local = state.stride.pose.inverse_transform_point(place);
            state.bounds.map_or(f32::INFINITY, |bounds| bounds.distance(local))
        };
        for Entry { node, state: carrier, .. } in self.all.iter_mut() {
            let own = key(node);
            let Some(&(_, place)) = places.iter().find(|(carrier, _)| *carrier == own) else {
                carrier.grips.clear();
                continue;
            };
            let (old, space) = (std::mem::take(&mut carrier.grips), settings::space(node));
            for &(body, state) in bodies.iter().filter(|(_, state)| state.settings.space == space) {
                let (gap, mount) = (distance(state, place), state.role.mount);
                let is_mounted =
                    mount.is_some_and(|mount| mount == own || Some(mount) == carrier.role.mount);
                let reach =
                    if is_frozen(state) { CARRY } else { GRASP } + 2.0 * carrier.moves[1].length();
                let is_other =
                    mount.is_some() || matches!(state.kind, Kind::Built | Kind::Character(_));
                if !is_mounted && (is_other || gap > reach) {
                    continue;
                }
                let (mut grip, passes) = old.get(&body).copied().unwrap_or_default();
                let pose = state.stride.pose;
                let moved =
                    place - state.previous.transform_point(pose.inverse_transform_point(place));
                grip.follow(carrier.moves, moved, carrier.is_reaching);
                let is_fresh = carrier.is_new || state.changed == now;
                let is_nearest = || places.iter().all(|&(_, other)| distance(state, other) >= gap);
                let is_taken = match state.kind {
                    _ if grip.holds() => false,
                    Kind::Animatable(_) => is_fresh && gap == 0.0,
                    _ if looks_held(state) => {
                        (is_fresh || state.is_moving()) && gap < GRASP && is_nearest()
                    }
                    _ if state.changed == now && state.arrived != now => {
                        is_frozen(state) && gap < GRASP && is_nearest()
                    }
                    _ => is_frozen(state) && is_fresh && gap == 0.0,
                };
                if is_mounted || is_taken {
                    grip.take();
                }
                carrier.grips.insert(body, (grip, grip.holds() || (passes && gap < OVERLAP)));
            }
            // What has been let go of passes through the hand until it is clear.
            for (body, _) in old.into_iter().filter(|(_, (_, passes))| *passes) {
                if find(colliders, body).is_some_and(|state| distance(state, place) < OVERLAP) {
                    carrier.grips.entry(body).or_insert((Grip::default(), true));
                }
            }
            let passed = carrier.grips.iter().filter(|(_, (_, passes))| *passes);
            world.set_exceptions(own, &Vec::from_iter(passed.map(|(&body, _)| body)));
        }
    }

    /// Whether two bodies only touch because one of them is held or worn.
    pub fn is_own_contact(&self, pair: [BodyKey; 2], colliders: &Colliders) -> bool {
        let [Some(first), Some(second)] = pair.map(|body| find(colliders, body)) else {
            return false;
        };
        let is_held = |state: &Collider, body| {
            state.is_player() || looks_held(state) || self.of(body).next().is_some()
        };
        let is_worn = |state: &Collider| !state.is_loose && state.role.wearer.is_some();
        (first.is_player() && is_held(second, pair[1]))
            || (second.is_player() && is_held(first, pair[0]))
            || (is_worn(first) && is_worn(second) && first.role.wearer == second.role.wearer)
            || self.of(pair[0]).any(|carrier| self.of(pair[1]).any(|other| other == carrier))
    }

    /// A hand may be several bodies: a `SoundHand`, another addon's palm and fingers, and its copy of
    /// a held prop's shapes. Of their contacts with one thing at `time`, keeps the prop's or else the first.
    pub fn merge_contacts(
        &mut self,
        collisions: &mut Vec<Collision>,
        colliders: &Colliders,
        time: f64,
    ) {
        let mut contacts = std::mem::take(&mut self.contacts);
        contacts.retain(|_, (_, when)| *when + SAME_CONTACT > time);
        let hands = Vec::from_iter(self.hands());
        let is_limb =
            |body| hands.contains(&body) || find(colliders, body).is_some_and(Collider::is_player);
        let places = |Collision { bodies, contact, .. }: &Collision, side: usize| {
            let (own, other) = (bodies[side], bodies[1 - side]);
            let is_blow = matches!(contact.motion, Motion::Impact { .. });
            let carriers = self.of(own).chain(hands.contains(&own).then_some(own));
            carriers.map(move |carrier| (carrier, other, is_blow))
        };
        for (collision, side) in collisions.iter().flat_map(|own| [(own, 0), (own, 1)]) {
            let body = collision.bodies[side];
            let held = places(collision, side).filter(|_| !is_limb(body));
            contacts.extend(held.map(|place| (place, (body, time))));
        }
        collisions.retain(|collision| {
            (0..2).all(|side| {
                let body = collision.bodies[side];
                let mut own = places(collision, side).filter(|_| is_limb(body));
                let is_copy = is_limb(body)
                    && !hands.contains(&body)
                    && self.is_on_prop(body, &collision.contact, colliders);
                !is_copy && own.all(|place| contacts.entry(place).or_insert((body, time)).0 == body)
            })
        });
        self.contacts = contacts;
    }

    /// Whether `contact` is on a prop that is carried along with `limb`, and may be a tick behind it.
    fn is_on_prop(&self, limb: BodyKey, contact: &Contact, colliders: &Colliders) -> bool {
        let carriers = self.of(limb).filter_map(|carrier| self.all.get(instance(carrier)?));
        let held = carriers.flat_map(|entry| &entry.state.grips).filter(|(_, grip)| grip.0.holds());
        let mut props =
            held.filter_map(|(&body, _)| find(colliders, body).filter(|state| is_frozen(state)));
        props.any(|prop| {
            let local = prop.stride.pose.inverse_transform_point(contact.position);
            let lag = prop.stride.pose.translation.distance(prop.previous.translation);
            prop.bounds.is_some_and(|bounds| bounds.distance(local) < ON_PROP + lag)
        })
    }

    /// Vibrates each controller that has no `SoundHand` for the strongest contact of what it carries.
    pub fn feel(&self, collisions: &[Collision], tick: &mut Tick) {
        for Entry { node, state, .. } in self.all.iter().filter(|entry| !entry.state.is_hand) {
            let is_carried =
                |body: &BodyKey| state.grips.get(body).is_some_and(|grip| grip.0.holds());
            let own = collisions.iter().filter(|collision| collision.bodies.iter().any(is_carried));
            let pulses = own.map(|collision| collision.contact.pulse());
            if let Some((amplitude, duration)) = pulses.max_by(|a, b| a.0.total_cmp(&b.0)) {
                tick.defer(node, move |node| vibrate(node.cast(), amplitude, duration));
            }
        }
    }
}

pub fn vibrate(mut controller: Gd<XrNode3D>, amplitude: f32, duration: f32) {
    controller.trigger_haptic_pulse("haptic", 0.0, amplitude.into(), duration.into(), 0.0);
}

//! Gives each `SoundHand` a body in the rapier world, and lets it grasp and feel.

use std::collections::HashSet;

use clangor_engine::Finish;
use clangor_interaction::{CLOSES, OPENS};
use clangor_physics::{
    Acoustic, BodyKey, BodySettings, Collision, Dynamics, Follower, Geometry, Piece, Pose, Voicing,
};
use glam::{Affine3A, Vec3};
use godot::classes::{PhysicsBody3D, XrNode3D};
use godot::prelude::*;

use super::physics::{self, Physics, Sounds};
use super::sources::Sources;
use super::tick::Tick;
use super::tracking;
use crate::classes::SoundHand;
use crate::describe::Describe;
use crate::registry::{Entry, Registry};
use crate::tree::ancestor;

/// The mass behind a blow of the hand, in kg.
const MASS: f32 = 0.4;
/// A grip past this squeezes what it holds, and a full one crushes it flat.
const SQUEEZES: f32 = 0.8;
/// How far beyond its own surface it can grasp, in m.
const REACH: f32 = 0.05;

struct Hand {
    follower: Follower,
    /// The radius of its body, while that is in the world.
    radius: Option<f32>,
    finish: Finish,
    closed: bool,
    /// What it holds, and where that is in the hand's frame.
    held: Option<(BodyKey, Pose)>,
    /// The body that carries it, which it passes through.
    wearer: Option<BodyKey>,
}

#[derive(Default)]
pub struct Hands(Registry<SoundHand, Hand>);

impl Hands {
    pub fn register(&mut self, node: &Gd<Node>) {
        let follower = Follower::new(Pose::IDENTITY);
        let hand = Hand {
            follower,
            radius: None,
            finish: Finish::HAND,
            closed: false,
            held: None,
            wearer: None,
        };
        if let Some(entry) = self.0.register(node, |_| Some(hand)) {
            entry.state.wearer = ancestor::<PhysicsBody3D>(node).map(|body| physics::key(&body));
        }
    }

    pub fn is_in_use(&self) -> bool {
        !self.0.is_empty()
    }

    /// The bodies that the hands hold.
    pub fn held(&self) -> Vec<InstanceId> {
        self.0.iter().filter_map(|entry| entry.node.bind().held).collect()
    }

    /// How the hand with this key sounds to what it touches.
    pub fn voicing(&self, key: BodyKey) -> Option<Voicing> {
        let hand = &self.0.get(physics::instance(key)?)?.state;
        let shape = clangor_engine::Shape::Sphere { radius: hand.radius? };
        Some(Voicing {
            node: None,
            finish: hand.finish,
            acoustic: Some(Acoustic { shape, pose: Pose::IDENTITY }),
        })
    }

    /// No hand keeps hold of what is `barred`.
    pub fn steer(
        &mut self,
        physics: &mut Physics,
        sources: &Sources,
        barred: &HashSet<BodyKey>,
        tick: &mut Tick,
    ) {
        self.0.prune(|id, entry| {
            let key = id.to_i64() as BodyKey;
            let held = entry.state.held.map(|(body, _)| body);
            entry.state.let_go(key, physics);
            physics.world().remove(key);
            if entry.node.is_instance_valid() {
                announce(entry, held, tick);
            }
        });
        let mut taken = Vec::new();
        self.0.update_each("this hand", |entry| {
            let key = physics::key(&entry.node);
            let tracked = tracking::read(&entry.node);
            let glove = tracked.as_ref().map(|tracked| tracked.glove).unwrap_or_default();
            if std::mem::replace(&mut entry.node.bind_mut().glove, glove).gesture()
                != glove.gesture()
            {
                tick.defer(&entry.node, move |hand| {
                    hand.signals().gesture_changed().emit(glove.gesture())
                });
            }
            let held = entry.state.held.map(|(body, _)| body);
            let problem = match tracked {
                Some(tracked) => follow(entry, &tracked, physics, sources, tick).err(),
                None => {
                    entry.state.let_go(key, physics);
                    physics.world().remove(key);
                    entry.state.radius = None;
                    None
                }
            };
            if entry.state.held.is_some_and(|held| barred.contains(&held.0)) {
                entry.state.let_go(key, physics);
            }
            entry.problem_log.set(&entry.node, problem);
            announce(entry, held, tick);
            taken.extend(
                entry.state.held.filter(|grasp| Some(grasp.0) != held).map(|grasp| (grasp.0, key)),
            );
        });
        // What one hand grasps, any other gives up.
        let mut served = Vec::new();
        for (body, taker) in taken {
            if served.contains(&body) || !physics.is_movable(body) {
                continue;
            }
            served.push(body);
            for entry in self.0.iter_mut() {
                let key = physics::key(&entry.node);
                if key != taker && entry.state.held.take_if(|held| held.0 == body).is_some() {
                    physics.set_apart([body, key], false);
                    announce(entry, Some(body), tick);
                }
            }
        }
    }

    /// Vibrates each hand for the strongest contact or crack, its own or of what it holds.
    pub fn feel(
        &self,
        collisions: &[Collision],
        sources: &Sources,
        physics: &Physics,
        tick: &mut Tick,
    ) {
        for Entry { node, state, .. } in self.0.iter() {
            let own = |body: &BodyKey| {
                *body == physics::key(node)
                    || state.held.is_some_and(|held| held.0 == *body)
                    || physics.is_carried_by(*body, physics::key(node))
            };
            let pulses = collisions
                .iter()
                .filter(|collision| collision.bodies.iter().any(own))
                .map(|collision| collision.contact.pulse());
            let cracks = state.held.map(|(body, _)| (sources.cracking(body), tick.duration));
            let Some((amplitude, duration)) =
                pulses.chain(cracks).max_by(|a, b| a.0.total_cmp(&b.0))
            else {
                continue;
            };
            let amplitude = (amplitude * node.bind().haptic_strength).min(1.0);
            if amplitude > 0.0 {
                tick.defer(node, move |node| {
                    if let Some(controller) = ancestor::<XrNode3D>(&node) {
                        physics::vibrate(controller, amplitude, duration);
                    }
                    node.signals().felt().emit(amplitude, duration);
                });
            }
        }
    }
}

fn follow(
    Entry { node, state, .. }: &mut Entry<SoundHand, Hand>,
    tracked: &tracking::Tracked,
    physics: &mut Physics,
    sources: &Sources,
    tick: &mut Tick,
) -> Result<(), clangor_physics::GeometryError> {
    let (key, space, hand) = (physics::key(node), physics::space(node), node.bind());
    let material = hand.material.as_ref().map(|material| material.bind().description());
    state.finish = material
        .filter(|material| material.check().is_ok())
        .map_or(Finish::HAND, |material| material.finish());
    let dynamics =
        Dynamics { mass: MASS, gravity: Vec3::ZERO, linear_damping: 0.0, angular_damping: 0.0 };
    let settings = BodySettings {
        dynamics: Some(dynamics),
        layer: 0,
        mask: hand.collision_mask,
        friction: state.finish.friction,
        space,
        ..BodySettings::default()
    };
    if state.radius != Some(hand.radius) {
        (state.radius, state.follower) = (None, Follower::new(tracked.pose));
        let ball = Piece {
            geometry: Geometry::Sphere { radius: hand.radius },
            transform: Affine3A::IDENTITY,
        };
        physics.world().insert(key, tracked.pose, settings, &[ball])?;
        physics.world().set_driven(key, true);
        state.radius = Some(hand.radius);
    }
    physics.world().configure(key, settings);
    state.wearer.inspect(|&wearer| physics.world().set_ignored([key, wearer], true));

    state.follower.track(tracked.pose, tracked.velocity, tick.simulated);
    let jumped = state.follower.take_jump();
    if jumped || !physics.steer(key, &state.follower, Pose::IDENTITY, tick.simulated) {
        physics.teleport(key, state.follower.aim());
    }

    let (closure, was_closed) = (tracked.glove.grasp, state.closed);
    state.closed = closure > if was_closed { OPENS } else { CLOSES };
    if state.closed && !was_closed {
        state.grasp(key, hand.collision_mask, physics, sources, tick);
    }
    if let Some((body, grip)) = state.held {
        sources.squeeze(body, (closure - SQUEEZES) / (1.0 - SQUEEZES));
        let follows = if jumped {
            physics.teleport(body, state.follower.aim() * grip)
        } else {
            physics.steer(body, &state.follower, grip, tick.simulated)
        };
        if !(state.closed && follows) {
            state.let_go(key, physics);
        }
    }
    Ok(())
}

impl Hand {
    /// Takes the nearest body that can be moved or that rings.
    fn grasp(
        &mut self,
        key: BodyKey,
        mask: u32,
        physics: &mut Physics,
        sources: &Sources,
        tick: &mut Tick,
    ) {
        let Some(radius) = self.radius else { return };
        let near = physics.within_reach(key, radius + REACH, mask, tick.simulated);
        let movable = near.iter().find(|&&body| physics.is_movable(body));
        let ringing = || {
            let is_ruled = |body| matches!(physics.cover(body), physics::Cover::Voiced(_));
            near.iter().find(|&&body| {
                Some(body) != self.wearer && (sources.voice_of(body).is_some() || is_ruled(body))
            })
        };
        let Some((&body, pose)) =
            movable.or_else(ringing).and_then(|body| Some((body, physics.world().pose(*body)?)))
        else {
            return;
        };
        self.held = Some((body, self.follower.aim().inverse() * pose));
        self.hold(key, body, true, physics);
    }

    /// What was held flies on with the hand's velocity.
    fn let_go(&mut self, key: BodyKey, physics: &mut Physics) {
        if let Some((body, _)) = self.held.take() {
            self.hold(key, body, false, physics);
        }
    }

    fn hold(&self, key: BodyKey, body: BodyKey, holding: bool, physics: &mut Physics) {
        if physics.is_movable(body) {
            physics.set_carried(body, holding);
            for other in self.wearer.into_iter().chain([key]) {
                physics.set_apart([body, other], holding);
            }
        }
    }
}

fn announce(
    Entry { node, state, .. }: &mut Entry<SoundHand, Hand>,
    before: Option<BodyKey>,
    tick: &mut Tick,
) {
    let now = state.held.map(|(body, _)| body);
    if now == before {
        return;
    }
    let [before, now] = [before, now].map(|body| body.and_then(physics::instance));
    node.bind_mut().held = now;
    let find = |id: Option<InstanceId>| Gd::<Node3D>::try_from_instance_id(id?).ok();
    tick.defer(node, move |node| {
        find(before).iter().for_each(|body| node.signals().released().emit(body))
    });
    tick.defer(node, move |node| {
        find(now).iter().for_each(|body| node.signals().grasped().emit(body))
    });
}

//! Decides what in a physics engine's contact points is an impact, a slide or a roll.
//!
//! An impact is a point that bears a load, did not just before, and was approaching. Speeds come
//! from the velocities before the step, since engines differ in what their impulses mean.

use std::collections::{BTreeMap, HashMap};

use clangor_dsp::resonator::Rebound;
use clangor_engine::{Contact, Finish, Motion, NodeId, Side};
use glam::Vec3;

use crate::jitter::Jitter;
use crate::settling::Settling;
use crate::touch::falls;
use crate::{Acoustic, BodyKey, Pose, Touch, TouchPoint};

/// Slower than this, in m/s, an approach is a solver's jitter.
const SLOWEST_IMPACT: f32 = 0.06;
/// Slower than this, in m/s, nothing slides or rolls.
const SLOWEST_SLIDE: f32 = 0.012;
/// A point that lifts for less than this many ticks has not left. Bounces that short go on at
/// audio rate instead.
const CONTACT_MEMORY_TICKS: f32 = 2.5;
/// How long a body makes no impact after a teleport, in s.
const TELEPORT_MUTE_TIME: f64 = 0.08;
/// A supported body that meets a face under this slope to its path is crossing a seam.
const SEAM_SLOPE: f32 = 0.35;
/// A body counts as supported for this long after a touch, in s, since a seam can make it hop.
const SUPPORT_TIME: f64 = 0.08;

/// How a body sounds.
#[derive(Clone, Copy, Debug)]
pub struct Voicing {
    pub node: Option<NodeId>,
    pub finish: Finish,
    /// The shape that the body rings as, with its pose in the world.
    pub acoustic: Option<Acoustic>,
}

impl Voicing {
    /// A body that has no sound of its own.
    pub const PLAIN: Self = Self { node: None, finish: Finish::PLAIN, acoustic: None };

    fn side(&self, at: &TouchPoint) -> Side {
        let pose = self.acoustic.map_or(Pose::IDENTITY, |acoustic| acoustic.pose);
        let normal = pose.rotation.conjugate() * at.normal;
        let radius = self.acoustic.map_or(f32::INFINITY, |acoustic| acoustic.radius(normal));
        Side {
            node: self.node,
            finish: self.finish,
            point: pose.inverse_transform_point(at.position),
            normal,
            radius,
        }
    }
}

/// A contact, and the bodies on its two sides.
#[derive(Clone, Copy, Debug)]
pub struct Collision {
    pub bodies: [BodyKey; 2],
    /// The unit normal, from the second body toward the first.
    pub normal: Vec3,
    pub contact: Contact,
}

#[derive(Debug, Default)]
struct Pair {
    /// The points that bore a load, from the first body's centre, and until when each counts.
    loaded: Vec<(Vec3, f64)>,
    /// Until when the resonators bounce by themselves.
    bouncing_until: f64,
    sliding_until: f64,
}

/// Remembers what touched during the last few ticks.
#[derive(Debug, Default)]
pub struct Tracker {
    pairs: HashMap<[BodyKey; 2], Pair>,
    /// For each body, the normals that held it, and until when each counts.
    supports: HashMap<BodyKey, Vec<(Vec3, f64)>>,
    /// Until when each teleported body is silent.
    muted_until: HashMap<BodyKey, f64>,
    settling: Settling,
    jitter: Jitter,
}

impl Tracker {
    /// Says that `body` was put somewhere at `time`, so that what it now overlaps is no impact.
    pub fn hush(&mut self, body: BodyKey, time: f64) {
        self.muted_until.insert(body, time + TELEPORT_MUTE_TIME);
    }

    /// Says that `body` is new or let go at `time`, with its centre of mass at `centre`, so that its
    /// settling into place is not heard.
    pub fn introduce(&mut self, body: BodyKey, time: f64, centre: Vec3) {
        self.settling.place(body, time, centre);
    }

    /// The contacts in `touches`, for the tick of `duration` seconds that began at `time`.
    pub fn listen(
        &mut self,
        time: f64,
        duration: f32,
        touches: &[Touch],
        voicing: impl Fn(BodyKey) -> Voicing,
    ) -> Vec<Collision> {
        self.forget(time);
        let until = time + f64::from(CONTACT_MEMORY_TICKS * duration);
        let (mut collisions, mut lasting) = (Vec::new(), BTreeMap::new());
        let touches = Vec::from_iter(touches.iter().map(Touch::without_stray_points));
        for touch in &touches {
            self.settling.watch(touch, !self.pairs.contains_key(&touch.bodies), time);
            self.jitter.watch(touch.bodies, time);
        }
        for touch in &touches {
            let (voicings, start) = (touch.bodies.map(&voicing), time + f64::from(touch.start));
            let impact = self.impact(touch, &voicings, start, duration);
            collisions.extend(impact.filter(|blow| self.affords(touch, &voicings, blow, time)));
            lasting.insert(touch.bodies, (touch, voicings));
            self.remember(touch, until);
        }
        for (touch, voicings) in lasting.values() {
            let start = time + f64::from(touch.start.min(0.0));
            let Some(collision) = sustained(touch, voicings, start, duration) else { continue };
            // It takes more than a solver's jitter to start a slide, and less to keep it going.
            let pair = self.pairs.entry(touch.bodies).or_default();
            let speed = collision.contact.motion.speed();
            if pair.sliding_until > time || speed > jitter(touch) / 6.0 {
                pair.sliding_until = until;
                if !self.settling.explains_slide(touch, speed)
                    && self.affords(touch, voicings, &collision, time)
                {
                    collisions.push(collision);
                }
            }
        }
        collisions.retain(|collision| {
            !collision.bodies.iter().any(|body| self.muted_until.contains_key(body))
        });
        collisions
    }

    fn affords(
        &mut self,
        touch: &Touch,
        voicings: &[Voicing; 2],
        collision: &Collision,
        time: f64,
    ) -> bool {
        self.jitter.affords(touch, voicings.map(|own| own.acoustic), &collision.contact, time)
    }

    fn remember(&mut self, touch: &Touch, until: f64) {
        let renew = |list: &mut Vec<(Vec3, f64)>, vector: Vec3, until| {
            list.retain(|(old, _)| !old.abs_diff_eq(vector, 1e-3));
            list.push((vector, until));
        };
        let pair = self.pairs.entry(touch.bodies).or_default();
        for point in &touch.points {
            renew(&mut pair.loaded, point.position - touch.mover().centre, until);
            for (body, sign) in touch.bodies.into_iter().zip([1.0, -1.0]) {
                renew(
                    self.supports.entry(body).or_default(),
                    sign * point.normal,
                    until + SUPPORT_TIME,
                );
            }
        }
    }

    fn forget(&mut self, time: f64) {
        let keep = |list: &mut Vec<(Vec3, f64)>| {
            list.retain(|&(_, until)| until > time);
            !list.is_empty()
        };
        self.pairs.retain(|_, pair| keep(&mut pair.loaded) || pair.bouncing_until > time);
        self.supports.retain(|_, normals| keep(normals));
        self.muted_until.retain(|_, until| *until > time);
        self.settling.forget(time);
        self.jitter.forget(time);
    }

    /// The slowest approach at `point` that is a blow.
    ///
    /// For a body that already lies on something facing the same way, it is more than the solver's
    /// jitter and more than the bump of a seam.
    fn slowest_impact(&self, touch: &Touch, point: &TouchPoint) -> f32 {
        let side = touch.mover_side();
        let normal = if side == 0 { point.normal } else { -point.normal };
        let held =
            |normals: &Vec<(Vec3, f64)>| normals.iter().any(|(old, _)| old.dot(normal) > 0.9);
        if !self.supports.get(&touch.bodies[side]).is_some_and(held) {
            return SLOWEST_IMPACT;
        }
        let travel =
            (touch.before[0].linear - touch.before[1].linear).reject_from_normalized(normal);
        jitter(touch).max(SEAM_SLOPE * travel.length())
    }

    fn impact(
        &mut self,
        touch: &Touch,
        voicings: &[Voicing; 2],
        start: f64,
        duration: f32,
    ) -> Option<Collision> {
        let pair = self.pairs.get(&touch.bodies);
        let is_new = |point: &&TouchPoint| {
            let arm = point.position - touch.mover().centre;
            let reach = (0.3 * arm.length()).min(0.02)
                + touch.mover().angular.length() * arm.length() * touch.duration;
            let known = |pair: &Pair| pair.loaded.iter().any(|(old, _)| old.distance(arm) < reach);
            let is_old = |pair| known(pair) || (falls(touch.mover()) && touch.was_inside(point));
            touch.approach(point) > self.slowest_impact(touch, point)
                && !pair.is_some_and(is_old)
                && !self.settling.explains_blow(touch, point)
        };
        let arrival = |point: &TouchPoint| {
            (point.gap / touch.approach(point)).clamp(-touch.duration, touch.duration)
        };
        let new = touch.points.iter().filter(is_new);
        let first = *new.clone().min_by(|a, b| arrival(a).total_cmp(&arrival(b)))?;
        // Points that land together, as the corners of a face do, bring all of the body's mass.
        let together = Touch::middle(new.filter(|point| arrival(point) < arrival(&first) + 0.001))?;

        let (wait, pull) = (arrival(&first), touch.pull(first.normal));
        let time = start + f64::from(wait);
        let speed = (touch.approach(&first) + pull * wait).max(SLOWEST_IMPACT);
        let pair = self.pairs.entry(touch.bodies).or_default();
        // The fastest bounce that is over before the physics engine would show it.
        let brief = (pull * CONTACT_MEMORY_TICKS * duration / 2.0).max(jitter(touch));
        if time < pair.bouncing_until && speed < 1.5 * brief {
            return None;
        }
        let restitution = voicings[0].finish.bounce.min(voicings[1].finish.bounce).min(0.9);
        let rebound = (pull > 1.0 && touch.parting(&first) < brief).then(|| {
            let speed = (restitution * speed).min(brief);
            pair.bouncing_until = time + f64::from(2.0 * speed / (pull * (1.0 - restitution)));
            Rebound { speed, gravity: pull, restitution }
        });
        Some(collision(
            touch,
            voicings,
            &first,
            time,
            touch.mass(&together),
            Motion::Impact { speed, rebound },
        ))
    }
}

/// How fast resting bodies may seem to move, in m/s. Solvers leave some of each step's fall undone.
fn jitter(touch: &Touch) -> f32 {
    SLOWEST_IMPACT + 2.0 * touch.mover().gravity.length().max(9.8) * touch.duration
}

fn sustained(
    touch: &Touch,
    voicings: &[Voicing; 2],
    time: f64,
    duration: f32,
) -> Option<Collision> {
    let middle = Touch::middle(touch.points.iter())?;
    let across = |vector: Vec3| vector.reject_from_normalized(middle.normal).length();
    let slips = touch.points.iter().map(|point| across(touch.velocity_after(point)));
    let slip = slips.sum::<f32>() / touch.points.len() as f32;
    let radius = voicings[0].side(&middle).radius.min(voicings[1].side(&middle).radius);
    let roll = if radius.is_finite() {
        radius * across(touch.after[0].angular - touch.after[1].angular)
    } else {
        0.0
    };
    let [slip, roll] = [slip, roll].map(|speed| (speed - SLOWEST_SLIDE).max(0.0));
    let motion = Motion::Sustained { load: touch.load, slip, roll, duration: 1.6 * duration };
    let stays = touch.parting(&middle) < SLOWEST_IMPACT + 0.1 * (slip + roll);
    (stays && touch.load > 0.0 && slip + roll > 0.0)
        .then(|| collision(touch, voicings, &touch.points[0], time, touch.mass(&middle), motion))
}

fn collision(
    touch: &Touch,
    voicings: &[Voicing; 2],
    at: &TouchPoint,
    time: f64,
    mass: f32,
    motion: Motion,
) -> Collision {
    let sides = voicings.map(|voicing| voicing.side(at));
    let contact = Contact { time, position: at.position, mass, sides, motion };
    Collision { bodies: touch.bodies, normal: at.normal, contact }
}

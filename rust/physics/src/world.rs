//! The rapier world: bodies that it moves, among mirrors of those that something else moves.

use std::collections::{BTreeMap, HashSet};

use glam::{Mat3, Vec3};
use rapier3d::prelude::*;

use crate::seams::Hooks;
use crate::{BodyKey, GeometryError, Kinetics, Piece, Touch, TouchPoint};

/// How far ahead a fast body looks for contacts, in m.
const LOOK_AHEAD: f32 = 0.5;
/// Ticks are cut into steps at this rate, in Hz, or faster. With longer steps a rolling ball sinks
/// and hops, because rapier turns its contact point with it, and bounces wait for the next tick.
const STEP_RATE: f32 = 240.0;

/// What makes a body move by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dynamics {
    /// The body's mass, in kg.
    pub mass: f32,
    /// Its own acceleration in free fall, in m/s².
    pub gravity: Vec3,
    /// How fast its motion and its spin die away, in 1/s.
    pub linear_damping: f32,
    pub angular_damping: f32,
}

/// How a body collides. Layers, friction and bounce combine as they do in Godot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodySettings {
    /// What moves the body. With none, it goes only where it is put.
    pub dynamics: Option<Dynamics>,
    pub layer: u32,
    pub mask: u32,
    /// The friction coefficient. The lower of two counts, or the higher if either body is `rough`.
    pub friction: f32,
    pub rough: bool,
    /// The restitution. Those of two bodies add up, and a negative one absorbs.
    pub bounce: f32,
}

impl Default for BodySettings {
    fn default() -> Self {
        Self { dynamics: None, layer: 1, mask: 1, friction: 1.0, rough: false, bounce: 0.0 }
    }
}

struct Entry {
    handle: RigidBodyHandle,
    settings: BodySettings,
    /// Whether something steers it, so that it neither falls nor bounces.
    driven: bool,
    before: Kinetics,
}

/// Bodies, by keys that the caller chooses. Calls with an unknown key, or with values that are not
/// finite, do nothing.
pub struct World {
    rapier: PhysicsWorld,
    entries: BTreeMap<BodyKey, Entry>,
    ignored: HashSet<[BodyKey; 2]>,
    /// The mirrored bodies that travel in the coming tick: from where, and to where.
    carried: BTreeMap<BodyKey, [Pose; 2]>,
}

impl Default for World {
    fn default() -> Self {
        let mut rapier = PhysicsWorld::new();
        // Each body has its own gravity, as a force.
        rapier.gravity = Vec3::ZERO;
        // Free fall is early by half of one of these sub-steps.
        rapier.integration_parameters.num_solver_iterations = 2;
        // Stiffer than the default, under which a stack of ten sags by centimetres.
        rapier.integration_parameters.contact_softness.natural_frequency = 90.0;
        rapier.integration_parameters.static_contact_softness.natural_frequency = 90.0;
        // Bodies that were put inside each other ease apart at this speed, in m/s, and do not leap.
        rapier.integration_parameters.normalized_max_corrective_velocity = 0.2;
        Self { rapier, entries: BTreeMap::new(), ignored: HashSet::new(), carried: BTreeMap::new() }
    }
}

fn is_finite(pose: &Pose) -> bool {
    pose.translation.abs().max_element() < 1e7
        && pose.translation.is_finite()
        && pose.rotation.is_normalized()
}

impl World {
    /// Adds a body, or gives an existing one new shapes and leaves its motion as it is.
    ///
    /// # Errors
    /// If a shape is unusable, or there is none. The body is then out of the world.
    pub fn insert(
        &mut self,
        key: BodyKey,
        pose: Pose,
        settings: BodySettings,
        pieces: &[Piece],
    ) -> Result<(), GeometryError> {
        let dynamic = settings.dynamics.is_some();
        let shapes = match pieces {
            [] => Err(GeometryError::Missing),
            _ if !is_finite(&pose) => Err(GeometryError::Transform),
            _ => pieces.iter().map(|piece| piece.collider(dynamic)).collect::<Result<Vec<_>, _>>(),
        };
        let shapes = shapes.inspect_err(|_| self.remove(key))?;
        let entry = self.entries.entry(key).or_insert_with(|| {
            let body = RigidBodyBuilder::fixed().pose(pose).soft_ccd_prediction(LOOK_AHEAD);
            let handle = self.rapier.insert_body(body.user_data(key.into()));
            Entry { handle, settings, driven: false, before: Kinetics::default() }
        });
        entry.settings = settings;
        let handle = entry.handle;
        for old in self.rapier.bodies[handle].colliders().to_vec() {
            self.rapier.remove_collider(old);
        }
        for (shape, place) in shapes {
            let collider = ColliderBuilder::new(shape).position(place).user_data(key.into());
            self.rapier.insert_collider(collider, Some(handle));
        }
        self.apply_settings(key);
        Ok(())
    }

    pub fn remove(&mut self, key: BodyKey) {
        if let Some(entry) = self.entries.remove(&key) {
            self.rapier.remove_body(entry.handle);
            self.ignored.retain(|pair| !pair.contains(&key));
        }
    }

    pub fn contains(&self, key: BodyKey) -> bool {
        self.entries.contains_key(&key)
    }

    pub fn configure(&mut self, key: BodyKey, settings: BodySettings) {
        if let Some(entry) = self.entries.get_mut(&key).filter(|entry| entry.settings != settings) {
            entry.settings = settings;
            self.apply_settings(key);
        }
    }

    /// A driven body has its velocity set at every tick, and neither falls nor bounces.
    pub fn set_driven(&mut self, key: BodyKey, driven: bool) {
        if let Some(entry) = self.entries.get_mut(&key).filter(|entry| entry.driven != driven) {
            entry.driven = driven;
            self.apply_settings(key);
        }
    }

    /// Lets two bodies pass through each other, or stops that.
    pub fn set_ignored(&mut self, [a, b]: [BodyKey; 2], ignored: bool) {
        for pair in [[a, b], [b, a]] {
            if ignored {
                self.ignored.insert(pair)
            } else {
                self.ignored.remove(&pair)
            };
        }
    }

    fn apply_settings(&mut self, key: BodyKey) {
        let Entry { handle, settings, driven, .. } = self.entries[&key];
        let (body, colliders) = (&mut self.rapier.bodies[handle], &mut self.rapier.colliders);
        let volume: f32 = (body.colliders().iter())
            .map(|&collider| colliders[collider].shape().mass_properties(1.0).mass())
            .sum();
        // What cannot be pushed does not look for contacts, so its mask has no say.
        let mask = if settings.dynamics.is_some() { settings.mask } else { 0 };
        let hooks =
            settings.dynamics.map_or(ActiveHooks::empty(), |_| ActiveHooks::MODIFY_SOLVER_CONTACTS);
        let [layer, mask] = [settings.layer, mask].map(Group::from_bits_retain);
        let or = |value: f32, default: f32| if value.is_finite() { value } else { default };
        for &collider in body.colliders() {
            let collider = &mut colliders[collider];
            collider.set_collision_groups(InteractionGroups::new(
                layer,
                mask,
                InteractionTestMode::Or,
            ));
            collider.set_active_hooks(hooks);
            collider.set_friction(or(settings.friction, 1.0).max(0.0));
            let rule = if settings.rough {
                CoefficientCombineRule::Max
            } else {
                CoefficientCombineRule::Min
            };
            collider.set_friction_combine_rule(rule);
            collider.set_restitution(if driven { -1.0 } else { or(settings.bounce, 0.0) });
            collider.set_restitution_combine_rule(CoefficientCombineRule::ClampedSum);
            collider.set_density(settings.dynamics.map_or(1.0, |body| or(body.mass / volume, 1.0)));
        }
        body.reset_forces(true);
        if let Some(dynamics) = settings.dynamics {
            body.set_body_type(RigidBodyType::Dynamic, true);
            body.recompute_mass_properties_from_colliders(colliders);
            body.set_linear_damping(or(dynamics.linear_damping, 0.0).max(0.0));
            body.set_angular_damping(or(dynamics.angular_damping, 0.0).max(0.0));
            if !driven && dynamics.gravity.is_finite() {
                body.add_force(dynamics.gravity * body.mass(), true);
            }
        } else if body.is_dynamic() {
            body.set_body_type(RigidBodyType::Fixed, true);
        }
    }

    fn body(&self, key: BodyKey) -> Option<&RigidBody> {
        self.rapier.bodies.get(self.entries.get(&key)?.handle)
    }

    fn body_mut(&mut self, key: BodyKey) -> Option<&mut RigidBody> {
        self.rapier.bodies.get_mut(self.entries.get(&key)?.handle)
    }

    pub fn pose(&self, key: BodyKey) -> Option<Pose> {
        self.body(key).map(|body| *body.position())
    }

    /// Puts a body somewhere without its travelling there.
    pub fn teleport(&mut self, key: BodyKey, pose: Pose) {
        if let Some(body) = self.body_mut(key).filter(|_| is_finite(&pose)) {
            body.set_position(pose, true);
        }
    }

    /// Makes a mirrored body travel to `pose` during the next tick, pushing what is in its way.
    pub fn carry(&mut self, key: BodyKey, pose: Pose) {
        if let Some(body) = self.body_mut(key).filter(|body| !body.is_dynamic() && is_finite(&pose))
        {
            if body.is_fixed() {
                body.set_body_type(RigidBodyType::KinematicPositionBased, true);
            }
            let from = *body.position();
            self.carried.insert(key, [from, pose]);
        }
    }

    /// Sets the velocity of the centre of mass, in m/s, and the spin, in rad/s.
    pub fn set_velocity(&mut self, key: BodyKey, linear: Vec3, angular: Vec3) {
        if let Some(body) = self
            .body_mut(key)
            .filter(|body| body.is_dynamic() && linear.is_finite() && angular.is_finite())
        {
            body.set_linvel(linear.clamp_length_max(1e3), true);
            body.set_angvel(angular.clamp_length_max(1e3), true);
        }
    }

    /// Applies `impulse` in N·s at `point` in the world, or else at the centre of mass.
    pub fn apply_impulse(&mut self, key: BodyKey, impulse: Vec3, point: Option<Vec3>) {
        if let Some(mut body) = self.kinetics(key) {
            body.push(impulse, point.unwrap_or(body.centre));
            self.set_velocity(key, body.linear, body.angular);
        }
    }

    pub fn kinetics(&self, key: BodyKey) -> Option<Kinetics> {
        self.entries.get(&key).map(|entry| kinetics(&self.rapier.bodies[entry.handle], entry))
    }

    /// The bodies in the layers of `mask` within `radius` of `point`, nearest first.
    pub fn near(&self, point: Vec3, radius: f32, mask: u32) -> Vec<BodyKey> {
        let (ball, pose) = (Ball::new(radius), Pose::from_translation(point));
        let mut found: Vec<_> = (self.rapier.intersect_shape(pose, &ball, QueryFilter::default()))
            .filter(|(_, collider)| collider.collision_groups().memberships.bits() & mask != 0)
            .map(|(_, collider)| {
                (
                    collider.shape().distance_to_point(collider.position(), point, true),
                    collider.user_data,
                )
            })
            .collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, key)| key as BodyKey).collect()
    }

    /// Advances by `duration` seconds. Returns the bodies that pressed on each other, step by step.
    pub fn step(&mut self, duration: f32) -> Vec<Touch> {
        let steps = (duration * STEP_RATE - 0.01).ceil().clamp(1.0, 32.0);
        let (carried, mut touches) = (std::mem::take(&mut self.carried), Vec::new());
        let step = duration / steps;
        self.rapier.integration_parameters.dt = step;
        for index in 0..steps as usize {
            for (&key, [from, to]) in &carried {
                if let Some(body) = self.body_mut(key) {
                    body.set_next_kinematic_position(from.lerp(to, (index + 1) as f32 / steps));
                }
            }
            for entry in self.entries.values_mut().filter(|entry| entry.settings.dynamics.is_some())
            {
                entry.before = kinetics(&self.rapier.bodies[entry.handle], entry);
            }
            self.rapier.step_with_events(&Hooks { ignored: &self.ignored, duration: step }, &());
            let mut pairs = BTreeMap::new();
            for pair in self.rapier.contact_pairs() {
                self.read(pair, index as f32 * step, step, &mut pairs);
            }
            touches.extend(pairs.into_values());
        }
        touches
    }

    /// Adds the loaded points of two colliders to the touch of their bodies.
    fn read(
        &self,
        pair: &ContactPair,
        start: f32,
        duration: f32,
        touches: &mut BTreeMap<[BodyKey; 2], Touch>,
    ) {
        let colliders =
            [pair.collider1, pair.collider2].map(|handle| &self.rapier.colliders[handle]);
        let parents =
            colliders.map(|collider| collider.parent().map(|parent| &self.rapier.bodies[parent]));
        let Some(mover) = parents
            .iter()
            .position(|parent| parent.is_some_and(|body| body.is_dynamic() && !body.is_sleeping()))
        else {
            return;
        };
        let keys = colliders.map(|collider| collider.user_data as BodyKey);
        let (bodies, flip) =
            if keys[0] < keys[1] { (keys, -1.0) } else { ([keys[1], keys[0]], 1.0) };
        for manifold in pair.solver_manifolds() {
            for contact in &manifold.data.solver_contacts {
                let index = (contact.contact_id[0] & !NEW_CONTACT_BIT) as usize;
                let Some(point) =
                    manifold.points.get(index).filter(|point| point.data.impulse > 0.0)
                else {
                    continue;
                };
                let touch = touches.entry(bodies).or_insert_with(|| {
                    let entries = bodies.map(|key| &self.entries[&key]);
                    let after =
                        entries.map(|entry| kinetics(&self.rapier.bodies[entry.handle], entry));
                    // A mirror's velocity for a step is known only once the step has been taken.
                    let before = [0, 1].map(|side| {
                        entries[side]
                            .settings
                            .dynamics
                            .map_or(after[side], |_| entries[side].before)
                    });
                    Touch { bodies, before, after, points: Vec::new(), load: 0.0, start, duration }
                });
                let arm = [point.data.solver_dp1, point.data.solver_dp2][mover];
                let position = self.entries[&keys[mover]].before.centre + arm;
                touch.load += point.data.impulse / duration;
                touch.points.push(TouchPoint {
                    position,
                    normal: flip * manifold.data.normal,
                    gap: contact.dist,
                });
            }
        }
    }
}

fn kinetics(body: &RigidBody, entry: &Entry) -> Kinetics {
    let (centre, linear, angular) = (body.center_of_mass(), body.linvel(), body.angvel());
    let moving = Kinetics { centre, linear, angular, ..Kinetics::default() };
    let Some(dynamics) = entry.settings.dynamics else { return moving };
    let inverse = body.mass_properties().effective_world_inv_inertia;
    Kinetics {
        inverse_mass: body.mass_properties().effective_inv_mass.x,
        inverse_inertia: Mat3::from_cols(inverse * Vec3::X, inverse * Vec3::Y, inverse * Vec3::Z),
        gravity: if entry.driven { Vec3::ZERO } else { dynamics.gravity },
        ..moving
    }
}

//! The rapier world: bodies that it moves, among mirrors of those that something else moves.

mod guests;
mod joints;
mod parts;
mod queries;
mod settings;

use std::collections::{BTreeMap, HashSet};

use glam::{Mat3, Vec3};
use rapier3d::prelude::*;

use self::guests::Guest;
use self::joints::Link;
pub use self::parts::Part;
pub use self::queries::Neighbour;
pub use self::settings::{BodySettings, Dynamics};
use crate::seams::Hooks;
use crate::{BodyKey, Bounds, GeometryError, Kinetics, Piece, Touch, TouchPoint};

/// How far ahead a fast body looks for contacts, in m.
const LOOK_AHEAD: f32 = 0.5;
/// Ticks are cut into steps at this rate, in Hz, or faster. With longer steps a rolling ball sinks
/// and hops, because rapier turns its contact point with it, and bounces wait for the next tick.
const STEP_RATE: f32 = 240.0;

struct Entry {
    handle: RigidBodyHandle,
    settings: BodySettings,
    /// Whether something steers it, so that it neither falls nor bounces.
    driven: bool,
    before: Kinetics,
    parts: BTreeMap<Part, ColliderHandle>,
    /// The bodies that it passes through.
    exceptions: Vec<BodyKey>,
    guest: Option<Guest>,
}

fn or(value: f32, default: f32) -> f32 {
    if value.is_finite() { value } else { default }
}

impl Entry {
    fn new(handle: RigidBodyHandle, settings: BodySettings) -> Self {
        let (driven, before, parts, exceptions, guest) = Default::default();
        Self { handle, settings, driven, before, parts, exceptions, guest }
    }

    fn dynamics(&self) -> Option<Dynamics> {
        self.settings.dynamics.or(self.guest.as_ref().map(|guest| guest.dynamics))
    }

    fn is_conveyor(&self) -> bool {
        let belt = self.settings.belt;
        belt != [Vec3::ZERO; 2] && (belt[0] + belt[1]).is_finite() && self.dynamics().is_none()
    }

    /// Gives one of its colliders its layers, friction and bounce.
    fn dress(&self, collider: &mut Collider) {
        let BodySettings { layer, mask, friction, rough, bounce, .. } = self.settings;
        // What cannot be pushed does not look for contacts, so its mask has no say.
        let (mask, hooks) = match self.dynamics() {
            Some(_) => {
                (mask, ActiveHooks::MODIFY_SOLVER_CONTACTS | ActiveHooks::FILTER_CONTACT_PAIRS)
            }
            None => (0, ActiveHooks::empty()),
        };
        let [layer, mask] = [layer, mask].map(Group::from_bits_retain);
        collider.set_collision_groups(InteractionGroups::new(layer, mask, InteractionTestMode::Or));
        collider.set_active_hooks(hooks);
        collider.set_friction(or(friction, 1.0).max(0.0));
        let rule = if rough { CoefficientCombineRule::Max } else { CoefficientCombineRule::Min };
        collider.set_friction_combine_rule(rule);
        collider.set_restitution(if self.driven { -1.0 } else { or(bounce, 0.0) });
        collider.set_restitution_combine_rule(CoefficientCombineRule::ClampedSum);
    }
}

fn may_touch(entries: &BTreeMap<BodyKey, Entry>, pair: [BodyKey; 2]) -> bool {
    let [Some(first), Some(second)] = pair.map(|key| entries.get(&key)) else { return false };
    let passes = |own: &Entry, other: &Entry, key| {
        own.exceptions.contains(&key) || (own.driven && other.settings.is_player)
    };
    first.settings.space == second.settings.space
        && !passes(first, second, pair[1])
        && !passes(second, first, pair[0])
}

/// Bodies, by keys that the caller chooses. Calls with an unknown key, or with values that are not
/// finite, do nothing.
pub struct World {
    rapier: PhysicsWorld,
    entries: BTreeMap<BodyKey, Entry>,
    ignored: HashSet<[BodyKey; 2]>,
    /// The mirrored bodies that travel in the coming tick: from where, and to where.
    carried: BTreeMap<BodyKey, [Pose; 2]>,
    links: BTreeMap<u64, Link>,
    /// What a joint with one body holds on to.
    anchor: Option<RigidBodyHandle>,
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
        let (entries, ignored, carried, links, anchor) = Default::default();
        Self { rapier, entries, ignored, carried, links, anchor }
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
        self.insert_bare(key, pose, settings);
        let Some(entry) = self.entries.get_mut(&key) else { return Ok(()) };
        entry.parts.clear();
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

    pub fn settings(&self, key: BodyKey) -> Option<BodySettings> {
        self.entries.get(&key).map(|entry| entry.settings)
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

    /// Lets a body pass through all of `others`, and no longer through those of the last call.
    pub fn set_exceptions(&mut self, key: BodyKey, others: &[BodyKey]) {
        if let Some(entry) = self.entries.get_mut(&key).filter(|entry| entry.exceptions != others) {
            let old = std::mem::replace(&mut entry.exceptions, others.to_vec());
            for changed in old.iter().chain(others).chain([&key]) {
                if let Some(body) = self.body_mut(*changed) {
                    body.wake_up(true);
                }
            }
        }
    }

    fn apply_settings(&mut self, key: BodyKey) {
        let entry = &self.entries[&key];
        let (body, colliders) = (&mut self.rapier.bodies[entry.handle], &mut self.rapier.colliders);
        let density = entry.settings.dynamics.map_or(0.0, |dynamics| {
            let shapes = body.colliders().iter().map(|&collider| colliders[collider].shape());
            let volume: f32 = shapes.map(|shape| shape.mass_properties(1.0).mass()).sum();
            or(dynamics.mass / volume, 1.0)
        });
        for &collider in body.colliders() {
            entry.dress(&mut colliders[collider]);
            colliders[collider].set_density(density);
        }
        let guest = entry.guest.as_ref().filter(|_| entry.settings.dynamics.is_none());
        body.set_additional_mass_properties(
            guest.map(|guest| guest.mass).unwrap_or_default(),
            true,
        );
        body.reset_forces(true);
        if let Some(dynamics) = entry.dynamics() {
            body.set_body_type(RigidBodyType::Dynamic, true);
            body.recompute_mass_properties_from_colliders(colliders);
            body.set_linear_damping(or(dynamics.linear_damping, 0.0).max(0.0));
            body.set_angular_damping(or(dynamics.angular_damping, 0.0).max(0.0));
            if !entry.driven && dynamics.gravity.is_finite() {
                body.add_force(dynamics.gravity * body.mass(), true);
            }
        } else if entry.is_conveyor() {
            body.set_body_type(RigidBodyType::KinematicVelocityBased, true);
        } else if body.body_type() != RigidBodyType::KinematicPositionBased {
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

    /// The box around a body's shapes.
    pub fn bounds(&self, key: BodyKey) -> Option<Bounds> {
        let body = self.body(key)?;
        let boxes = body.colliders().iter().filter_map(|&handle| {
            let collider = &self.rapier.colliders[handle];
            let pose = body.position() * collider.position_wrt_parent()?;
            Some(Bounds::of(collider.shape().compute_aabb(&pose)))
        });
        boxes.reduce(Bounds::merged)
    }

    /// Advances by `duration` seconds. Returns the bodies that pressed on each other, step by step.
    pub fn step(&mut self, duration: f32) -> Vec<Touch> {
        let simulates = self.entries.values().any(|entry| entry.dynamics().is_some());
        let most = if simulates { 32.0 } else { 1.0 };
        let steps = (duration * STEP_RATE - 0.01).ceil().clamp(1.0, most);
        let (carried, mut touches) = (std::mem::take(&mut self.carried), Vec::new());
        let step = duration / steps;
        self.rapier.integration_parameters.dt = step;
        let conveyors = self.start_conveyors(&carried, duration);
        for index in 0..steps as usize {
            for (&key, [from, to]) in &carried {
                if let Some(body) = self.body_mut(key) {
                    body.set_next_kinematic_position(from.lerp(to, (index + 1) as f32 / steps));
                }
            }
            for entry in self.entries.values_mut().filter(|entry| entry.dynamics().is_some()) {
                entry.before = kinetics(&self.rapier.bodies[entry.handle], entry);
            }
            let may_touch = &|pair| !self.ignored.contains(&pair) && may_touch(&self.entries, pair);
            self.rapier.step_with_events(&Hooks { may_touch, duration: step }, &());
            for (handle, [from, to]) in &conveyors {
                let pose = if from == to { *to } else { from.lerp(to, (index + 1) as f32 / steps) };
                self.rapier.bodies[*handle].set_position(pose, false);
            }
            let mut pairs = BTreeMap::new();
            for pair in self.rapier.contact_pairs() {
                self.read(pair, index as f32 * step, step, &mut pairs);
            }
            touches.extend(pairs.into_values());
        }
        touches
    }

    /// A conveyor moves with its belt in each step, and is then put back. Returns each one's travel.
    fn start_conveyors(
        &mut self,
        carried: &BTreeMap<BodyKey, [Pose; 2]>,
        duration: f32,
    ) -> Vec<(RigidBodyHandle, [Pose; 2])> {
        let conveyors = self.entries.iter().filter(|(_, entry)| entry.is_conveyor());
        let start = |(key, entry): (&BodyKey, &Entry)| {
            let body = &mut self.rapier.bodies[entry.handle];
            let [from, to] = carried.get(key).copied().unwrap_or([*body.position(); 2]);
            let (linear, angular) = crate::kinetics::velocity_between(&from, &to, duration);
            body.set_linvel(linear + entry.settings.belt[0], true);
            body.set_angvel(angular + entry.settings.belt[1], true);
            (entry.handle, [from, to])
        };
        conveyors.map(start).collect()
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
        // A guest's own engine reports what it does among the mirrors.
        if keys.iter().all(|key| self.entries[key].settings.dynamics.is_none()) {
            return;
        }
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
                        entries[side].dynamics().map_or(after[side], |_| entries[side].before)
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
    let Some(dynamics) = entry.dynamics() else { return moving };
    let inverse = body.mass_properties().effective_world_inv_inertia;
    Kinetics {
        inverse_mass: body.mass_properties().effective_inv_mass.x,
        inverse_inertia: Mat3::from_cols(inverse * Vec3::X, inverse * Vec3::Y, inverse * Vec3::Z),
        gravity: if entry.driven { Vec3::ZERO } else { dynamics.gravity },
        ..moving
    }
}

//! Gives each side of a contact the sound that the rules have for it at that point.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use clangor_engine::driver::Ringing;
use clangor_engine::{Contact, Motion, Shape};
use clangor_physics::Collision;
use glam::Vec3;
use godot::prelude::*;

use super::Rules;
use crate::convert::{vec3, vector3};
use crate::rays::Rays;
use crate::rules::{Cause, Verdict};
use crate::runtime::physics::{self, Cover, Physics, body_of};
use crate::runtime::tick::Tick;
use crate::visible::Wish;
use crate::worlds;

/// A floor that has no body node rings as this, and is struck at this point of it.
const FLOOR: Shape = Shape::Box { size: Vec3::new(8.0, 0.1, 8.0) };
const FLOOR_POINT: Vec3 = Vec3::new(0.9, 0.05, 0.6);
/// Such a floor is looked for this far to either side of a contact, in m.
const SKIN: f32 = 0.1;

/// One side of a contact that the rules speak for.
struct RuledSide {
    /// The body, or the node that a terrain's collider is attached to.
    node: Option<Gd<Node3D>>,
    verdict: Rc<Verdict>,
    is_fixed: bool,
    /// Whether all of it is one material.
    is_whole: bool,
}

fn energy(contact: &Contact) -> f32 {
    match contact.motion {
        Motion::Impact { speed, .. } => contact.mass * speed * speed,
        Motion::Sustained { load, duration, .. } => 0.1 * load * contact.motion.speed() * duration,
    }
}

impl Rules {
    /// Gives the sides of `collisions` their nodes.
    pub fn voice(&mut self, collisions: &mut [Collision], physics: &mut Physics, tick: &mut Tick) {
        if !self.judge.books.is_empty() {
            let mut loudest_first = Vec::from_iter(collisions);
            loudest_first.sort_by(|a, b| energy(&b.contact).total_cmp(&energy(&a.contact)));
            loudest_first
                .into_iter()
                .for_each(|collision| self.voice_one(collision, physics, tick));
        }
        self.voices.update(tick.engine, |engine, key, id| {
            physics.supports().get(&key).inspect(|&&support| engine.set_support(id, support));
            if physics::instance(key).is_none() {
                return true;
            }
            let Some(body) = body_of(key) else { return false };
            engine.move_node(id, physics.position(key).unwrap_or(vec3(body.get_global_position())));
            true
        });
    }

    fn voice_one(&mut self, collision: &mut Collision, physics: &mut Physics, tick: &mut Tick) {
        let Some(beside) = collision.bodies.into_iter().find_map(body_of) else { return };
        let sides = [0, 1].map(|side| self.side(collision, side, &beside, physics));
        for (index, own) in sides.iter().enumerate() {
            let Some(RuledSide { node, verdict, is_fixed, is_whole }) = own else { continue };
            self.overlay.note_verdict(collision, index, verdict);
            let (key, contact) = (collision.bodies[index], &mut collision.contact);
            let Some(material) = &verdict.material else { continue };
            contact.sides[index].finish = material.finish();
            // A silenced prop makes nothing ring, and nor does a character that walks into a wall.
            let is_muted = sides[1 - index].as_ref().is_some_and(|other| {
                let is_walking = *is_fixed
                    && (other.verdict.cause == Cause::Character
                        || physics.is_capsule(collision.bodies[1 - index]));
                let is_silent = other.verdict.is_silenced && !other.is_fixed;
                is_silent || (is_walking && other.verdict.material.is_none())
            });
            let mut visible = None;
            let (shape, position) = match physics.position(key) {
                _ if is_muted => continue,
                Some(position) => match physics.acoustic(key) {
                    Ok(Some(acoustic)) => {
                        let appearance = self.appearances.entry(key).or_default();
                        let asked =
                            Wish::of(material).filter(|_| *is_whole).map(|wish| (wish, acoustic));
                        tick.solver.update(
                            appearance,
                            || body_of(key),
                            asked,
                            tick.engine.worker(),
                        );
                        visible = appearance.shape.as_ref();
                        (acoustic.shape, position)
                    }
                    _ => continue,
                },
                None => {
                    (contact.sides[index].point, contact.sides[index].normal) =
                        (FLOOR_POINT, Vec3::Y);
                    (FLOOR, contact.position)
                }
            };
            let mut variant = DefaultHasher::new();
            (verdict.volume_db.to_bits(), &verdict.bus).hash(&mut variant);
            let ringing = Ringing { material, shape, visible, variant: variant.finish() };
            let Some(id) = self.voices.node(tick.engine, key, &ringing, position) else { continue };
            contact.sides[index].node = Some(id);
            tick.engine.set_node_world(id, worlds::world_of(&beside));
            let owner = verdict
                .owner
                .and_then(|owner| self.nodes.get(owner))
                .filter(|owner| owner.node.is_instance_valid());
            tick.engine.set_volume(
                id,
                verdict.volume_db + owner.map_or(0.0, |owner| owner.node.bind().level()),
            );
            tick.buses.send(tick.engine, id, &verdict.bus);
            if let (Some(body), Motion::Impact { speed, .. }) = (node, contact.motion) {
                self.announce(body, speed, vector3(contact.position), tick);
            }
        }
    }

    /// `beside` is either of the contact's bodies.
    fn side(
        &mut self,
        Collision { bodies, normal, contact }: &Collision,
        index: usize,
        beside: &Gd<Node3D>,
        physics: &mut Physics,
    ) -> Option<RuledSide> {
        let (key, point) = (bodies[index], vector3(contact.position));
        let outward = vector3(if index == 0 { -*normal } else { *normal });
        let node = match physics::instance(key) {
            _ if contact.sides[index].node.is_some() => return None,
            Some(_) => Some(body_of(key).filter(|_| physics.cover(key) != Cover::None)?),
            None => {
                let mut rays = Rays::new(beside.get_world_3d(), u32::MAX)?;
                let is_terrain = |node: &Gd<Node>| !physics.has_collider(physics::key(node));
                rays.hit(point + outward * SKIN, point - outward * SKIN, is_terrain)?.collider
            }
        };
        let ruling = self.ruling(node.as_ref(), Some(physics))?;
        let verdict = self.judge.verdict_at(node.as_ref(), &ruling, point, outward);
        Some(RuledSide {
            node,
            verdict,
            is_fixed: ruling.is_fixed,
            is_whole: ruling.parts.is_empty(),
        })
    }

    fn announce(&self, body: &Gd<Node3D>, speed: f32, position: Vector3, tick: &mut Tick) {
        let covers = |root: &Gd<Node>| *root == body.clone().upcast() || root.is_ancestor_of(body);
        let books = self.judge.books.iter().filter(|book| covers(&book.settings.root));
        for entry in books.filter_map(|book| self.nodes.get(book.settings.owner)) {
            let body = body.clone();
            tick.defer(&entry.node, move |rules| {
                if body.is_instance_valid() {
                    rules.signals().impacted().emit(&body, speed, position);
                }
            });
        }
    }
}

//! Gathers what the debug overlay shows: the latest contacts, the silent bodies near the listener, and the
//! level's acoustics.

use std::collections::HashMap;

use clangor_engine::{Engine, Motion, NodeId};
use clangor_physics::{BodyKey, Collision};
use godot::classes::{AudioServer, CollisionObject3D};
use godot::prelude::*;

use super::{Rules, body_of};
use crate::colliders;
use crate::convert::vector3;
use crate::geometry::Sketch;
use crate::rules::{Note, SoundRules, Verdict};
use crate::runtime::physics::{self, Physics, Sounds};
use crate::runtime::tick::Tick;
use crate::worlds;

/// A contact is shown for this long after it ends, in s.
const SHOWN: f64 = 1.5;
/// No more contacts and silent bodies than this are shown, and none of those bodies beyond this distance, in m.
const MOST_CONTACTS: usize = 10;
const MOST_SILENT: usize = 6;
const RANGE: f32 = 12.0;
/// The silent bodies are looked for once in this many ticks.
const SEARCH_TICKS: u64 = 30;

const BLOW: Color = Color::from_rgb(1.0, 0.85, 0.35);
const RUB: Color = Color::from_rgb(0.55, 0.95, 1.0);
const SILENT: Color = Color::from_rgb(1.0, 0.55, 0.55);

struct ShownSide {
    /// Its name, and its material or why it has none.
    text: String,
    node: Option<NodeId>,
    loudest_db: f32,
}

struct ShownContact {
    bodies: [BodyKey; 2],
    motion: Motion,
    position: Vector3,
    sides: [ShownSide; 2],
    until: f64,
}

#[derive(Default)]
pub struct Overlay {
    /// The node that shows it.
    shown_by: Option<Gd<SoundRules>>,
    /// The newest is last.
    contacts: Vec<ShownContact>,
    /// What the rules have given the sides of this tick's contacts.
    verdicts: HashMap<([BodyKey; 2], usize), String>,
    silent: Vec<(BodyKey, String)>,
}

fn describe(verdict: &Verdict) -> String {
    match &verdict.material {
        Some(material) => material.preset_name().unwrap_or("custom").into(),
        None if verdict.is_silenced => format!("silenced by {}", verdict.cause),
        None => format!("silent, as {}", verdict.cause),
    }
}

/// An imported body is called by its class, and its parent has the name.
fn title(body: &Gd<Node3D>) -> String {
    let is_unnamed = body.get_name().contains(&body.get_class());
    let parent = body.get_parent().filter(|parent| is_unnamed && parent.is_class("MeshInstance3D"));
    parent.map_or(body.get_name(), |parent| parent.get_name()).to_string()
}

impl Overlay {
    pub fn note_verdict(&mut self, collision: &Collision, side: usize, verdict: &Verdict) {
        if self.shown_by.is_some() {
            self.verdicts.insert((collision.bodies, side), describe(verdict));
        }
    }

    fn note(&mut self, Collision { bodies, contact, .. }: &Collision, engine: &Engine) {
        let is_blow = |motion| matches!(motion, Motion::Impact { .. });
        let old = self.contacts.extract_if(.., |old| old.bodies == *bodies).next();
        // A blow stays up for a moment, through the bounces and the slide that follow it.
        let outweighs = |old: &ShownContact| {
            is_blow(old.motion)
                && old.until > engine.time() + SHOWN / 2.0
                && !(is_blow(contact.motion) && contact.motion.speed() > old.motion.speed())
        };
        let side = |index: usize| {
            let node = contact.sides[index].node;
            let own = node
                .and_then(|id| Some(engine.body(id)?.material().preset_name().unwrap_or("custom")));
            let sound =
                own.map(String::from).or_else(|| self.verdicts.get(&(*bodies, index)).cloned());
            let name = body_of(bodies[index]).map_or("terrain".into(), |body| title(&body));
            let text = format!("{name}: {}", sound.unwrap_or_else(|| "no sound of its own".into()));
            ShownSide { text, node, loudest_db: -120.0 }
        };
        let shown = old.filter(outweighs).unwrap_or_else(|| ShownContact {
            bodies: *bodies,
            motion: contact.motion,
            position: vector3(contact.position),
            sides: [0, 1].map(side),
            until: engine.time() + SHOWN,
        });
        self.contacts.push(shown);
        self.contacts.drain(..self.contacts.len().saturating_sub(MOST_CONTACTS));
    }

    fn notes(&mut self, engine: &Engine) -> Vec<Note> {
        self.contacts.retain(|contact| contact.until > engine.time());
        let mut notes = Vec::new();
        for ShownContact { motion, position, sides, .. } in &mut self.contacts {
            let (verb, colour) = match *motion {
                Motion::Impact { .. } => ("hit", BLOW),
                Motion::Sustained { slip, roll, .. } => {
                    (if roll > slip { "rolls" } else { "slides" }, RUB)
                }
            };
            let mut text = format!("• {verb} at {:.1} m/s", motion.speed());
            for ShownSide { text: own, node, loudest_db } in sides {
                *loudest_db = node.map_or(-120.0, |id| engine.level(id)).max(*loudest_db);
                let level = node.map(|_| format!(", {loudest_db:.0} dB")).unwrap_or_default();
                text += &format!("\n{own}{level}");
            }
            notes.push(Note { position: *position, text, colour });
        }
        notes.extend(self.silent.iter().filter_map(|(key, why)| {
            let body = body_of(*key)?;
            let text = format!("• {}\n{why}", title(&body));
            Some(Note { position: body.get_global_position(), text, colour: SILENT })
        }));
        notes
    }
}

fn is_muted(bus: &StringName) -> bool {
    let server = AudioServer::singleton();
    let send = |&bus: &i32| {
        (bus > 0).then(|| server.get_bus_index(&server.get_bus_send(bus)).clamp(0, bus - 1))
    };
    std::iter::successors(Some(server.get_bus_index(bus).max(0)), send)
        .any(|bus| server.is_bus_mute(bus))
}

impl Rules {
    /// Shows this tick's contacts, if any node has the overlay on.
    pub fn show(
        &mut self,
        collisions: &[Collision],
        physics: &Physics,
        sounds: &dyn Sounds,
        tick: &mut Tick,
    ) {
        let wanted = self
            .nodes
            .iter()
            .map(|entry| &entry.node)
            .find(|node| node.bind().debug_overlay)
            .cloned();
        let id = |node: &Option<Gd<SoundRules>>| node.as_ref().map(Gd::instance_id_unchecked);
        let is_new = id(&self.overlay.shown_by) != id(&wanted);
        if is_new {
            if let Some(old) = self.overlay.shown_by.as_ref().filter(|old| old.is_instance_valid())
            {
                tick.defer(old, |old| SoundRules::show(old, &[], None, Transform3D::IDENTITY));
            }
            self.overlay = Overlay { shown_by: wanted.clone(), ..Overlay::default() };
        }
        tick.engine.set_drawing_acoustics(wanted.is_some());
        let Some(node) = wanted else { return };
        let camera = node.get_viewport().and_then(|viewport| viewport.get_camera_3d());
        let eye =
            camera.as_ref().map_or(Transform3D::IDENTITY, |camera| camera.get_global_transform());
        collisions.iter().for_each(|collision| self.overlay.note(collision, tick.engine));
        self.overlay.verdicts.clear();
        if is_new || self.ticks.is_multiple_of(SEARCH_TICKS) {
            let distance = |body: &Gd<Node3D>| body.get_global_position().distance_to(eye.origin);
            // A label on the player would be in the way for good.
            let is_player = |body: &&Gd<Node3D>| {
                camera.as_ref().is_some_and(|camera| body.is_ancestor_of(camera))
            };
            let all = physics.bodies().filter(|body| !is_player(body));
            let mut near =
                Vec::from_iter(all.map(|body| (distance(body), body)).filter(|own| own.0 < RANGE));
            near.sort_by(|a, b| a.0.total_cmp(&b.0));
            let silent = near
                .into_iter()
                .filter_map(|(_, body)| Some((physics::key(body), self.why_silent(body, sounds)?)));
            self.overlay.silent = silent.take(MOST_SILENT).collect();
        }
        let world =
            node.get_viewport().map_or(worlds::MAIN, |viewport| worlds::world_in(&viewport));
        let sketch = tick.engine.acoustics_drawing(world).map(Sketch::of).unwrap_or_default();
        let (lines, mut notes) = (sketch.mesh(), self.overlay.notes(tick.engine));
        notes.extend(sketch.notes);
        tick.defer(&node, move |node| SoundRules::show(node, &notes, lines, eye));
    }

    fn why_silent(&mut self, body: &Gd<Node3D>, sounds: &dyn Sounds) -> Option<String> {
        if let Ok(object) = body.clone().try_cast::<CollisionObject3D>() {
            if !godot::classes::PhysicsServer3D::singleton()
                .body_get_space(object.get_rid())
                .is_valid()
            {
                return Some("silent, as it is disabled".into());
            }
            if object.get_collision_layer() == 0 && object.get_collision_mask() == 0 {
                return Some("silent, as it has no collision layer or mask".into());
            }
        }
        if colliders::Shapes::of(body, glam::Vec3::ONE).is_switched_off() {
            return Some("silent, as its collision shapes are disabled".into());
        }
        if let Some(problem) = colliders::acoustic_problem(body) {
            return Some(format!("silent, as {problem}"));
        }
        if sounds.voice_of(physics::key(body)).is_some() {
            return None;
        }
        let Some(ruling) = self.ruling(Some(body), None) else {
            return Some("silent, as it is not under the parent of a SoundRules node".into());
        };
        match &*ruling.whole {
            verdict if verdict.material.is_none() => Some(describe(verdict)),
            Verdict { bus, .. } => {
                is_muted(bus).then(|| format!("silent, as the bus {bus} is muted"))
            }
        }
    }
}

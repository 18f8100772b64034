//! Plays the steps of each `FootstepWalker` on the surface under it.

use clangor_engine::{NodeId, Surface};
use clangor_interaction::Gait;
use godot::classes::{
    CharacterBody3D, PhysicsBody3D, PhysicsPointQueryParameters3D, PhysicsRayQueryParameters3D,
    XrCamera3D, XrOrigin3D,
};
use godot::prelude::*;

use super::roster::{Entry, Roster, ancestor, made};
use super::sources::Sources;
use super::tick::Tick;
use crate::classes::{FootstepSurface, FootstepWalker};
use crate::convert::{vec3, vector3};

/// The floor is looked for from this far above the walker to this far below, in m.
const ABOVE: f32 = 0.4;
const BELOW: f32 = 2.0;

struct Walker {
    feet: [NodeId; 2],
    gait: Gait,
}

#[derive(Default)]
pub struct Walkers(Roster<FootstepWalker, Walker>);

impl Walkers {
    pub fn welcome(&mut self, node: &Gd<Node>, tick: &mut Tick) {
        self.0.welcome(node, |it| {
            let mut foot = || made(node, tick.engine.add_node(vec3(it.get_global_position())));
            Some(Walker { feet: [foot()?, foot()?], gait: Gait::default() })
        });
    }

    pub fn update(&mut self, sources: &Sources, tick: &mut Tick) {
        self.0.prune(|_, entry| {
            entry.state.feet.into_iter().for_each(|foot| tick.engine.remove_node(foot))
        });
        for Entry { node, state, complaint } in self.0.iter_mut() {
            let Some(step) = state.gait.advance(tick.start(), tick.duration, vec3(place(node)))
            else {
                continue;
            };
            let Some((position, found)) = ground(node, vector3(step.position)) else { continue };
            let name = found.unwrap_or_else(|| node.bind().default_surface.clone());
            let surface = Surface::preset(&name.to_string());
            complaint.set(node, surface.as_ref().err());
            let (Ok(surface), foot) = (surface, state.feet[step.foot as usize]) else { continue };
            sources.tread(position, step.strength);
            tick.engine.place_node(foot, vec3(position));
            tick.engine.set_volume(foot, node.bind().volume_db);
            for (time, footfall) in step.footfalls() {
                let voice =
                    surface.voice(footfall, tick.engine.rate() as f32, tick.engine.random());
                tick.engine.play(foot, time, voice);
            }
            tick.afterwards(node, move |node| {
                node.signals().stepped().emit(step.foot.name(), &name, step.strength)
            });
        }
    }
}

/// Under an `XROrigin3D`, the floor below the head.
fn place(walker: &Gd<FootstepWalker>) -> Vector3 {
    let own = walker.get_global_position();
    let origin = ancestor::<XrOrigin3D>(walker);
    let head = origin.and_then(|origin| child::<XrCamera3D>(&origin));
    head.map_or(own, |head| Vector3 { y: own.y, ..head.get_global_position() })
}

fn child<T: Inherits<Node>>(parent: &Node) -> Option<Gd<T>> {
    parent.get_children().iter_shared().find_map(|child| child.try_cast().ok())
}

/// Where a foot at `place` lands, and the preset there if one is set. `None` in mid-air.
fn ground(walker: &Gd<FootstepWalker>, place: Vector3) -> Option<(Vector3, Option<GString>)> {
    let falling = |body: Gd<CharacterBody3D>| !body.is_on_floor() && body.get_velocity().y != 0.0;
    if ancestor(walker).is_some_and(falling) {
        return None;
    }
    let mut space = walker.get_world_3d()?.get_direct_space_state()?;
    let mask = walker.bind().collision_mask;
    let mut ray = PhysicsRayQueryParameters3D::create(
        place + Vector3::UP * ABOVE,
        place + Vector3::DOWN * BELOW,
    )?;
    ray.set_collision_mask(mask);
    ray.set_exclude(
        &ancestor::<PhysicsBody3D>(walker).map(|body| body.get_rid()).into_iter().collect(),
    );
    let floor = space.intersect_ray(&ray);
    let position = floor.get("position").map_or(place, |position| position.to());

    let mut point = PhysicsPointQueryParameters3D::new_gd();
    point.set_position(position + Vector3::UP * 0.01);
    point.set_collision_mask(mask);
    point.set_collide_with_areas(true);
    point.set_collide_with_bodies(false);
    let areas = space.intersect_point(&point);
    let preset = areas.iter_shared().chain([floor]).find_map(|hit| {
        let collider = hit.get("collider")?.try_to::<Gd<Node>>().ok()?;
        child::<FootstepSurface>(&collider).map(|surface| surface.bind().preset.clone())
    });
    Some((position, preset))
}

//! Casts rays at the scene's colliders.

use clangor_engine::walls::{self, Cast, Survey};
use godot::classes::{
    CsgShape3D, GridMap, PhysicsDirectSpaceState3D, PhysicsRayQueryParameters3D, StaticBody3D,
    World3D,
};
use godot::prelude::*;

use crate::convert::{vec3, vector3};
use crate::settings;

/// A ray passes through no more bodies than this.
const MOST_PASSED: usize = 256;

#[derive(Clone)]
pub struct Hit {
    pub position: Vector3,
    pub normal: Vector3,
    /// A body made through the server alone has no node.
    pub collider: Option<Gd<Node3D>>,
    pub shape: i32,
}

pub struct Rays {
    pub space: Gd<PhysicsDirectSpaceState3D>,
    query: Gd<PhysicsRayQueryParameters3D>,
    /// What has been passed through once is not hit again.
    passed: Array<Rid>,
    /// How many have been cast.
    pub count: usize,
}

/// Whether a collider is part of the building, and not something loose in it.
pub fn is_wall(collider: &Gd<Node>) -> bool {
    fn is<T: Inherits<Node>>(node: &Gd<Node>) -> bool {
        node.clone().try_cast::<T>().is_ok()
    }
    (is::<StaticBody3D>(collider) && !collider.is_class("SoundBody"))
        || is::<CsgShape3D>(collider)
        || is::<GridMap>(collider)
}

impl Rays {
    pub fn new(world: Option<Gd<World3D>>, mask: u32) -> Option<Self> {
        let mut query = PhysicsRayQueryParameters3D::new_gd();
        query.set_collision_mask(mask);
        // So a sound gets out of its own cabinet.
        query.set_hit_back_faces(false);
        Some(Self {
            space: world?.get_direct_space_state()?,
            query,
            passed: Array::new(),
            count: 0,
        })
    }

    /// Lets every ray from now on through `body`.
    pub fn pass(&mut self, body: Rid) {
        self.passed.push(body);
        self.query.set_exclude(&self.passed);
    }

    /// How many bodies the rays pass through.
    pub fn passed(&self) -> usize {
        self.passed.len()
    }

    /// Lets the rays through only the first `count` of those bodies.
    pub fn keep_passing(&mut self, count: usize) {
        self.passed.shrink(count);
        self.query.set_exclude(&self.passed);
    }

    /// Makes the inner side of a two-sided mesh stop rays too.
    pub fn with_back_faces(mut self) -> Self {
        self.query.set_hit_back_faces(true);
        self
    }

    /// These rays as the engine casts them, at the colliders that `counts` takes.
    pub fn at(&mut self, counts: impl Fn(&Gd<Node>) -> bool) -> impl Cast {
        move |from, to| {
            let hit = self.hit(vector3(from), vector3(to), &counts)?;
            Some((vec3(hit.position), vec3(hit.normal)))
        }
    }

    /// As [`Self::hit`], for the point and the normal alone.
    pub fn cast(
        &mut self,
        from: Vector3,
        to: Vector3,
        counts: impl Fn(&Gd<Node>) -> bool,
    ) -> Option<(Vector3, Vector3)> {
        self.hit(from, to, counts).map(|hit| (hit.position, hit.normal))
    }

    /// The first thing on the way that has no node, or whose node `counts`.
    pub fn hit(
        &mut self,
        from: Vector3,
        to: Vector3,
        counts: impl Fn(&Gd<Node>) -> bool,
    ) -> Option<Hit> {
        if !(from.distance_to(to) > 1e-4 && (to - from).is_finite()) {
            return None;
        }
        self.query.set_from(from);
        self.query.set_to(to);
        for _ in 0..MOST_PASSED {
            self.count += 1;
            let hit = Some(self.space.intersect_ray(&self.query)).filter(|hit| !hit.is_empty())?;
            let collider = hit.get("collider")?.try_to::<Gd<Node3D>>().ok();
            if collider.clone().is_none_or(|node| counts(&node.upcast())) {
                let (position, normal) = (hit.get("position")?.to(), hit.get("normal")?.to());
                return Some(Hit { position, normal, collider, shape: hit.get("shape")?.to() });
            }
            self.pass(hit.get("rid")?.to());
        }
        None
    }
}

/// The box of walls around `node`, along its own axes.
pub fn survey(node: &Gd<Node3D>) -> Option<Survey> {
    let world = node.is_inside_tree().then(|| node.get_world_3d())?;
    let mut rays = Rays::new(
        world,
        Some(settings::wall_layers()).filter(|&layers| layers != 0).unwrap_or(u32::MAX),
    )?;
    let Transform3D { basis, origin } = node.get_global_transform();
    let axes = basis.to_cols().map(|axis| vec3(axis).normalize_or_zero());
    walls::survey(vec3(origin), axes, rays.at(is_wall))
}

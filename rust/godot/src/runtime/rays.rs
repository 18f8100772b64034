//! Casts rays at the scene's colliders.

use godot::classes::{
    CsgShape3D, GridMap, PhysicsDirectSpaceState3D, PhysicsRayQueryParameters3D, StaticBody3D,
    World3D,
};
use godot::prelude::*;

use crate::classes::SoundBody;

/// A ray passes through no more bodies than this.
const MOST_PASSED: usize = 8;

pub struct Rays {
    space: Gd<PhysicsDirectSpaceState3D>,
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
    (is::<StaticBody3D>(collider) && !is::<SoundBody>(collider))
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

    /// The first point on the way whose collider `counts`, and the normal there.
    pub fn cast(
        &mut self,
        from: Vector3,
        to: Vector3,
        counts: impl Fn(&Gd<Node>) -> bool,
    ) -> Option<(Vector3, Vector3)> {
        if !(from.distance_to(to) > 1e-4 && (to - from).is_finite()) {
            return None;
        }
        self.query.set_from(from);
        self.query.set_to(to);
        for _ in 0..MOST_PASSED {
            self.count += 1;
            let hit = self.space.intersect_ray(&self.query);
            // A body made through the server alone has no node, and counts.
            if hit.get("collider")?.try_to().ok().is_none_or(|node| counts(&node)) {
                return Some((hit.get("position")?.to(), hit.get("normal")?.to()));
            }
            self.passed.push(hit.get("rid")?.to::<Rid>());
            self.query.set_exclude(&self.passed);
        }
        None
    }
}

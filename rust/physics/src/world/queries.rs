//! Asks the world what is near a point or a body.

use std::collections::BTreeMap;

use glam::Vec3;
use rapier3d::parry::query::{self, DefaultQueryDispatcher, PersistentQueryDispatcher};
use rapier3d::prelude::*;

use super::{World, may_touch};
use crate::{BodyKey, Bounds, TouchPoint};

/// Those shapes of a body that are near another. It holds until the world is next changed.
#[derive(Clone, Debug)]
pub struct Neighbour {
    pub body: BodyKey,
    colliders: Vec<ColliderHandle>,
}

impl World {
    /// The bodies in the layers of `mask` within `radius` of `point`, nearest first.
    pub fn near(&self, point: Vec3, radius: f32, mask: u32) -> Vec<BodyKey> {
        // The broad phase does not know of what has come since the last step.
        let mut found: Vec<_> = (self.rapier.colliders.iter())
            .filter(|(_, collider)| collider.collision_groups().memberships.bits() & mask != 0)
            .filter_map(|(_, collider)| {
                let key = collider.user_data as BodyKey;
                let (shape, pose) = (collider.shape(), self.pose(key)?);
                let pose = pose * *collider.position_wrt_parent()?;
                (Bounds::of(shape.compute_aabb(&pose)).distance(point) <= radius)
                    .then(|| (shape.distance_to_point(&pose, point, true), key))
            })
            .filter(|&(distance, _)| distance <= radius)
            .collect();
        found.sort_by(|a, b| a.0.total_cmp(&b.0));
        found.into_iter().map(|(_, key)| key).collect()
    }

    /// Whether two bodies are in one space, and neither is an exception to the other.
    pub fn may_touch(&self, pair: [BodyKey; 2]) -> bool {
        may_touch(&self.entries, pair)
    }

    /// The bodies that were within `region` at the last step and that `key` may touch, whatever
    /// their layers.
    pub fn neighbours(&self, key: BodyKey, region: Bounds) -> Vec<Neighbour> {
        let mut found = BTreeMap::<_, Vec<_>>::new();
        for (handle, collider) in
            self.rapier.intersect_aabb_conservative(region.aabb(), QueryFilter::default())
        {
            found.entry(collider.user_data as BodyKey).or_default().push(handle);
        }
        let others = found.into_iter().filter(|&(body, _)| body != key);
        others
            .filter(|&(body, _)| self.may_touch([key, body]))
            .map(|(body, colliders)| Neighbour { body, colliders })
            .collect()
    }

    /// Where `key` and `other` would be within `reach` metres of each other if they were at `poses`.
    /// The points are on the first, and the normals point toward it.
    pub fn points(
        &self,
        key: BodyKey,
        other: &Neighbour,
        poses: [Pose; 2],
        reach: f32,
    ) -> Vec<TouchPoint> {
        let placed = |handle: &ColliderHandle, pose: Pose| {
            let collider = self.rapier.colliders.get(*handle)?;
            let (shape, pose) = (collider.shape(), pose * *collider.position_wrt_parent()?);
            Some((shape, pose, Bounds::of(shape.compute_aabb(&pose))))
        };
        let own = self.body(key).map_or(&[][..], RigidBody::colliders);
        let mut points = Vec::new();
        for (shape, pose, bounds) in own.iter().filter_map(|handle| placed(handle, poses[0])) {
            let others = other.colliders.iter().filter_map(|handle| placed(handle, poses[1]));
            for (second, place, _) in others.filter(|other| other.2.overlaps(&bounds.grown(reach)))
            {
                let mut manifolds = Vec::<query::ContactManifold<(), ()>>::new();
                let relative = pose.inv_mul(&place);
                // Two shapes that cannot be tested against each other do not touch.
                let _ = DefaultQueryDispatcher.contact_manifolds(
                    &relative,
                    shape,
                    second,
                    reach,
                    &mut manifolds,
                    &mut None,
                );
                points.extend(manifolds.iter().flat_map(|manifold| {
                    manifold.points.iter().map(|point| TouchPoint {
                        position: pose.transform_point(point.local_p1),
                        normal: pose.rotation * -manifold.local_n1,
                        gap: point.dist,
                    })
                }));
            }
        }
        points.retain(|point| point.gap <= reach && point.normal.is_normalized());
        points
    }
}

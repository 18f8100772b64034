//! Measures a collider, quickly even where it is a whole level.

use clangor_engine::walls::Bulk;
use glam::Vec3;
use godot::classes::*;
use godot::prelude::*;

use crate::convert::vec3;

/// The bulk of `body`, where a metre is `scale` of the world's units. Past [`Bulk::LARGEST`], the size
/// is only a lower bound.
pub fn measure(body: &Gd<Node>, scale: f32) -> Option<Bulk> {
    let stretch = body.clone().try_cast::<Node3D>().ok()?.get_global_basis().get_scale();
    let mut bounds = Bounds::new(vec3(stretch).abs() / scale);
    let is_convex = match_class! { body.clone(),
        body @ CollisionObject3D => bounds.add_shapes(&body),
        csg @ CsgShape3D => {
            bounds.add_box(Transform3D::IDENTITY, csg.get_aabb());
            csg.is_class("CSGBox3D") && crate::tree::children::<CsgShape3D>(&csg).next().is_none()
        },
        _ => return None,
    };
    let size = bounds.size();
    size.is_finite().then_some(Bulk { size, is_convex })
}

struct Bounds {
    low: Vec3,
    high: Vec3,
    /// How many metres one unit is, along each of the body's axes.
    metres: Vec3,
}

impl Bounds {
    fn new(metres: Vec3) -> Self {
        Self { low: Vec3::INFINITY, high: Vec3::NEG_INFINITY, metres }
    }

    fn size(&self) -> Vec3 {
        (self.high - self.low) * self.metres
    }

    /// Whether more points could change no judgement.
    fn is_vast(&self) -> bool {
        self.size().with_y(0.0).max_element() > Bulk::LARGEST
    }

    fn add_points(&mut self, place: Transform3D, points: &[Vector3]) {
        for point in points.iter().map(|&point| vec3(place * point)) {
            (self.low, self.high) = (self.low.min(point), self.high.max(point));
            if self.is_vast() {
                return;
            }
        }
    }

    fn add_box(&mut self, place: Transform3D, aabb: Aabb) {
        let placed = place * aabb;
        self.add_points(Transform3D::IDENTITY, &[placed.position, placed.end()]);
    }

    /// Returns whether they are a single convex one.
    fn add_shapes(&mut self, body: &Gd<CollisionObject3D>) -> bool {
        let (owners, mut count, mut is_convex) = (body.get_shape_owners(), 0, true);
        let owners = owners.as_slice().iter().map(|&owner| owner as u32);
        for owner in owners.filter(|&owner| !body.is_shape_owner_disabled(owner)) {
            for index in 0..body.shape_owner_get_shape_count(owner) {
                if self.is_vast() {
                    return false;
                }
                let Some(shape) = body.shape_owner_get_shape(owner, index) else { continue };
                is_convex &= self.add_shape(body.shape_owner_get_transform(owner), shape);
                count += 1;
            }
        }
        is_convex && count == 1
    }

    /// Returns whether it is convex.
    fn add_shape(&mut self, place: Transform3D, shape: Gd<Shape3D>) -> bool {
        let upright = |radius: f32, height| Vector3::new(2.0 * radius, height, 2.0 * radius);
        let (size, is_convex) = match_class! { shape,
            cuboid @ BoxShape3D => (cuboid.get_size(), true),
            ball @ SphereShape3D => (Vector3::splat(2.0 * ball.get_radius()), true),
            capsule @ CapsuleShape3D => (upright(capsule.get_radius(), capsule.get_height()), true),
            drum @ CylinderShape3D => (upright(drum.get_radius(), drum.get_height()), true),
            _ @ SeparationRayShape3D => (Vector3::ZERO, true),
            hull @ ConvexPolygonShape3D => {
                self.add_points(place, hull.get_points().as_slice());
                return true;
            },
            mesh @ ConcavePolygonShape3D => {
                self.add_points(place, mesh.get_faces().as_slice());
                return false;
            },
            // A height map or a boundary is the ground.
            _ => (Vector3::splat(1e6), false),
        };
        self.add_box(place, Aabb::new(-size / 2.0, size));
        is_convex
    }
}

//! Reads the collision shapes of a body, a CSG shape or a GridMap.

use clangor_physics::{Geometry, Piece};
use glam::{Affine3A, Vec3};
use godot::classes::*;
use godot::prelude::*;

use crate::convert::{affine, vec3};

/// The enabled shapes of `node`, whose own scale in the world is `scale`.
pub fn pieces(node: &Gd<Node3D>, scale: Vec3) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut add = |shape: Option<Gd<Shape3D>>, place: Transform3D| {
        let transform = Affine3A::from_scale(scale) * affine(place);
        pieces.extend(shape.and_then(geometry).map(|geometry| Piece { geometry, transform }));
    };
    match_class! { node.clone(),
        mut body @ CollisionObject3D => {
            let owners = body.get_shape_owners();
            for owner in owners.as_slice().iter().map(|&owner| owner as u32) {
                for index in (0..body.shape_owner_get_shape_count(owner)).filter(|_| !body.is_shape_owner_disabled(owner)) {
                    add(body.shape_owner_get_shape(owner, index), body.shape_owner_get_transform(owner));
                }
            }
        },
        mut csg @ CsgShape3D => {
            // It has no mesh until the end of the frame in which it was made.
            if csg.is_using_collision() && !csg.get_meshes().is_empty() {
                add(csg.bake_collision_shape().map(Gd::upcast), Transform3D::IDENTITY);
            }
        },
        grid @ GridMap => {
            let Some(library) = grid.get_mesh_library() else { return pieces };
            let items = library.get_item_list();
            for cell in grid.get_used_cells().iter_shared().filter(|&cell| items.contains(grid.get_cell_item(cell))) {
                let basis = grid.get_cell_item_basis(cell) * grid.get_cell_scale();
                let place = Transform3D::new(basis, grid.map_to_local(cell));
                // Each shape is followed by its transform.
                let shapes: Vec<_> = library.get_item_shapes(grid.get_cell_item(cell)).iter_shared().collect();
                for [shape, offset] in shapes.as_chunks().0 {
                    add(shape.try_to().ok(), place * offset.try_to().unwrap_or(Transform3D::IDENTITY));
                }
            }
        },
        _ => {},
    }
    pieces
}

fn geometry(shape: Gd<Shape3D>) -> Option<Geometry> {
    let points = |points: PackedVector3Array| points.as_slice().iter().copied().map(vec3).collect();
    Some(match_class! { shape,
        cuboid @ BoxShape3D => Geometry::Box { size: vec3(cuboid.get_size()) },
        sphere @ SphereShape3D => Geometry::Sphere { radius: sphere.get_radius() },
        capsule @ CapsuleShape3D => Geometry::Capsule { radius: capsule.get_radius(), height: capsule.get_height() },
        cylinder @ CylinderShape3D => Geometry::Cylinder { radius: cylinder.get_radius(), height: cylinder.get_height() },
        hull @ ConvexPolygonShape3D => Geometry::Hull(points(hull.get_points())),
        mesh @ ConcavePolygonShape3D => {
            Geometry::Mesh { corners: points(mesh.get_faces()), two_sided: mesh.is_backface_collision_enabled() }
        },
        map @ HeightMapShape3D => {
            // A hole as infinity, unlike NaN, equals itself when the map is checked for changes.
            let heights = map.get_map_data().as_slice().iter().map(|height| height.min(f32::INFINITY)).collect();
            Geometry::HeightMap { width: map.get_map_width() as usize, heights }
        },
        boundary @ WorldBoundaryShape3D => Geometry::HalfSpace { normal: vec3(boundary.get_plane().normal), distance: boundary.get_plane().d },
        ray @ SeparationRayShape3D => Geometry::Ray { length: ray.get_length() },
        _ => return None,
    })
}

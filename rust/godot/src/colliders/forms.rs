//! Reads one collision shape, from its resource or from the physics server.

use std::ops::Range;
use std::rc::Rc;

use clangor_physics::{Bounds, Geometry, HeightGrid, LargeMesh, TILE_TRIANGLES, Triangles};
use glam::Vec3;
use godot::classes::physics_server_3d::ShapeType;
use godot::classes::*;
use godot::prelude::*;

use crate::convert::vec3;

#[derive(Clone, PartialEq)]
pub enum Form {
    Small(Geometry),
    Large(SharedMesh),
}

/// A large mesh that shares Godot's own array. Godot copies an array before it changes one that is
/// shared, so the array's address tells whether the mesh is still the same.
#[derive(Clone)]
pub struct SharedMesh {
    pub mesh: Rc<LargeMesh>,
    /// That address, and the width of a map or the number of sides of a mesh.
    identity: [usize; 2],
}

impl PartialEq for SharedMesh {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

struct Faces(PackedVector3Array);

impl Triangles for Faces {
    fn count(&self) -> usize {
        self.0.len() / 3
    }

    fn triangle(&self, index: usize) -> [Vec3; 3] {
        self.0.as_slice().as_chunks().0[index].map(vec3)
    }

    fn bounds(&self, range: Range<usize>) -> Bounds {
        let corners = &self.0.as_slice()[3 * range.start..3 * range.end];
        Bounds::around(corners.iter().copied().map(vec3))
    }
}

struct Heights(PackedFloat32Array);

impl AsRef<[f32]> for Heights {
    fn as_ref(&self) -> &[f32] {
        self.0.as_slice()
    }
}

fn points(points: PackedVector3Array) -> Vec<Vec3> {
    points.as_slice().iter().copied().map(vec3).collect()
}

impl Form {
    fn mesh(faces: PackedVector3Array, two_sided: bool) -> Self {
        if faces.len() <= 3 * TILE_TRIANGLES {
            return Self::Small(Geometry::Mesh { corners: points(faces), two_sided });
        }
        let identity = [faces.as_slice().as_ptr().addr(), 1 + usize::from(two_sided)];
        Self::Large(SharedMesh { mesh: Rc::new(LargeMesh::new(Faces(faces), two_sided)), identity })
    }

    fn height_map(heights: PackedFloat32Array, width: i32) -> Self {
        let width = width.max(0) as usize;
        if 2 * heights.len() <= TILE_TRIANGLES {
            // A hole as infinity, unlike NaN, equals itself when the map is checked for changes.
            let heights = heights.as_slice().iter().map(|height| height.min(f32::INFINITY));
            return Self::Small(Geometry::HeightMap { width, heights: heights.collect() });
        }
        let identity = [heights.as_slice().as_ptr().addr(), width];
        let grid = HeightGrid { width, heights: Heights(heights) };
        Self::Large(SharedMesh { mesh: Rc::new(LargeMesh::new(grid, false)), identity })
    }

    pub fn of(shape: Gd<Shape3D>) -> Option<Self> {
        Some(Self::Small(match_class! { shape,
            cuboid @ BoxShape3D => Geometry::Box { size: vec3(cuboid.get_size()) },
            sphere @ SphereShape3D => Geometry::Sphere { radius: sphere.get_radius() },
            capsule @ CapsuleShape3D => Geometry::Capsule { radius: capsule.get_radius(), height: capsule.get_height() },
            cylinder @ CylinderShape3D => Geometry::Cylinder { radius: cylinder.get_radius(), height: cylinder.get_height() },
            hull @ ConvexPolygonShape3D => Geometry::Hull(points(hull.get_points())),
            mesh @ ConcavePolygonShape3D => return Some(Self::mesh(mesh.get_faces(), mesh.is_backface_collision_enabled())),
            map @ HeightMapShape3D => return Some(Self::height_map(map.get_map_data(), map.get_map_width())),
            boundary @ WorldBoundaryShape3D => half_space(boundary.get_plane()),
            ray @ SeparationRayShape3D => Geometry::Ray { length: ray.get_length() },
            _ => return None,
        }))
    }

    /// `shape` has to be alive.
    pub fn on_server(shape: Rid) -> Option<Self> {
        fn field<T: FromGodot>(data: &Variant, name: &str) -> Option<T> {
            data.try_to::<VarDictionary>().ok()?.get(name)?.try_to_relaxed().ok()
        }
        let server = PhysicsServer3D::singleton();
        let data = &server.shape_get_data(shape);
        let round = || field(data, "radius").zip(field(data, "height"));
        Some(Self::Small(match server.shape_get_type(shape) {
            ShapeType::BOX => Geometry::Box { size: 2.0 * vec3(data.try_to().ok()?) },
            ShapeType::SPHERE => Geometry::Sphere { radius: data.try_to_relaxed().ok()? },
            ShapeType::CAPSULE => {
                round().map(|(radius, height)| Geometry::Capsule { radius, height })?
            }
            ShapeType::CYLINDER => {
                round().map(|(radius, height)| Geometry::Cylinder { radius, height })?
            }
            ShapeType::CONVEX_POLYGON => Geometry::Hull(points(data.try_to_relaxed().ok()?)),
            ShapeType::WORLD_BOUNDARY => half_space(data.try_to().ok()?),
            ShapeType::CONCAVE_POLYGON => {
                let two_sided = field(data, "backface_collision").unwrap_or(false);
                return Some(Self::mesh(field(data, "faces")?, two_sided));
            }
            ShapeType::HEIGHTMAP => {
                return Some(Self::height_map(field(data, "heights")?, field(data, "width")?));
            }
            _ => return None,
        }))
    }
}

fn half_space(plane: Plane) -> Geometry {
    Geometry::HalfSpace { normal: vec3(plane.normal), distance: plane.d }
}

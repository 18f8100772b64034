//! Collision shapes: what rapier collides, and what rings.

use clangor_engine::{Shape, acoustics};
use glam::{Affine3A, Vec3};
use rapier3d::geometry::{SharedShape, TriMeshFlags};

use crate::{Bounds, Pose};

/// A collision shape, as Godot describes it. Lengths are in m.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Box {
        size: Vec3,
    },
    Sphere {
        radius: f32,
    },
    /// A capsule along Y. The height includes the caps.
    Capsule {
        radius: f32,
        height: f32,
    },
    /// A cylinder along Y.
    Cylinder {
        radius: f32,
        height: f32,
    },
    /// The convex hull of these points.
    Hull(Vec<Vec3>),
    /// Three corners for each triangle, clockwise seen from the front.
    Mesh {
        corners: Vec<Vec3>,
        two_sided: bool,
    },
    /// Heights 1 m apart, in rows along X, centred on the origin. NaN is a hole.
    HeightMap {
        width: usize,
        heights: Vec<f32>,
    },
    /// All that lies behind a plane.
    HalfSpace {
        normal: Vec3,
        distance: f32,
    },
    /// A line from the origin along +Z.
    Ray {
        length: f32,
    },
}

/// A half-space stands in sound's way as a slab of this size, in m.
const ENDLESS_WALL: Vec3 = Vec3::new(4000.0, 20.0, 4000.0);

impl Geometry {
    /// What stands in sound's way, unless it is a mesh, a height map or a ray.
    pub fn convex_wall(&self) -> Option<acoustics::Shape> {
        use rapier3d::geometry::{Ball, Capsule, Cylinder};
        Some(acoustics::Shape::Hull(match *self {
            Self::Box { size } => return Some(acoustics::Shape::Box(size)),
            Self::Sphere { radius } => Ball::new(radius).to_trimesh(10, 6).0,
            Self::Capsule { radius, height } => {
                Capsule::new_y((height / 2.0 - radius).max(0.0), radius).to_trimesh(10, 4).0
            }
            Self::Cylinder { radius, height } => {
                Cylinder::new(height / 2.0, radius).to_trimesh(12).0
            }
            Self::Hull(ref points) => points.clone(),
            Self::HalfSpace { normal, distance } => {
                let turn = glam::Quat::from_rotation_arc(Vec3::Y, normal.try_normalize()?);
                let corners = rapier3d::geometry::Cuboid::new(ENDLESS_WALL / 2.0).to_trimesh().0;
                corners
                    .iter()
                    .map(|&corner| turn * (corner + (distance - ENDLESS_WALL.y / 2.0) * Vec3::Y))
                    .collect()
            }
            Self::Mesh { .. } | Self::HeightMap { .. } | Self::Ray { .. } => return None,
        }))
    }
}

/// Why a shape cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum GeometryError {
    #[error("it has no collision shape; add a CollisionShape3D child and give it a shape")]
    Missing,
    #[error("a collision shape has the size {0}; make every length positive")]
    Size(Vec3),
    #[error(
        "a collision shape has a scale or position that is zero or not finite; reset its transform"
    )]
    Transform,
    #[error("a collision mesh or hull has no area; give it at least one whole triangle")]
    Flat,
}

/// One of a body's shapes.
#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub geometry: Geometry,
    /// The transform into the body's frame, which has no scale. The body's own scale belongs in
    /// here.
    pub transform: Affine3A,
}

/// The size that a half-space rings with: a large floor.
const ENDLESS_FLOOR: Vec3 = Vec3::new(8.0, 0.1, 8.0);
/// A mesh with no depth rings as a plate this thick, in m.
const SHEET: f32 = 0.03;

impl Piece {
    /// How many numbers describe it, roughly.
    pub fn complexity(&self) -> usize {
        match &self.geometry {
            Geometry::Hull(points) | Geometry::Mesh { corners: points, .. } => points.len(),
            Geometry::HeightMap { heights, .. } => heights.len(),
            _ => 30,
        }
    }

    /// A box around it, in the body's frame.
    pub fn bounds(&self) -> Bounds {
        let half = match self.geometry {
            Geometry::Box { size } => size / 2.0,
            Geometry::Sphere { radius } | Geometry::Ray { length: radius } => Vec3::splat(radius),
            Geometry::Capsule { radius, height } => {
                Vec3::new(radius, radius.max(height / 2.0), radius)
            }
            Geometry::Cylinder { radius, height } => Vec3::new(radius, height / 2.0, radius),
            Geometry::HalfSpace { .. } => return Bounds::ENDLESS,
            _ => return Bounds::around(self.points()),
        };
        Bounds { low: -half, high: half }.transformed(self.transform)
    }

    /// Splits the transform, after checking it and the shape's size.
    fn placement(&self) -> Result<(Vec3, Pose), GeometryError> {
        let (scale, rotation, translation) = self.transform.to_scale_rotation_translation();
        if !(self.transform.is_finite() && scale.abs().min_element() > 1e-6 && rotation.is_finite())
        {
            return Err(GeometryError::Transform);
        }
        let size = match self.geometry {
            Geometry::Box { size } => size,
            Geometry::Sphere { radius } => Vec3::splat(2.0 * radius),
            Geometry::Capsule { radius, height } | Geometry::Cylinder { radius, height } => {
                Vec3::new(2.0 * radius, height, 2.0 * radius)
            }
            Geometry::Ray { length } => Vec3::splat(length),
            _ => Vec3::ONE,
        };
        if !(size.is_finite()
            && size.min_element() > 0.0
            && (size * scale).abs().max_element() < 1e7)
        {
            return Err(GeometryError::Size(size));
        }
        Ok((scale, Pose::from_parts(translation, rotation.normalize())))
    }

    /// The triangles of a mesh or height map in the body's frame, anticlockwise from the front.
    fn triangles(&self) -> Vec<[Vec3; 3]> {
        let mut triangles = match &self.geometry {
            Geometry::Mesh { corners, .. } => corners.as_chunks().0.to_vec(),
            Geometry::HeightMap { width: width @ 2.., heights } => {
                let depth = heights.len() / width;
                let centre = Vec3::new(*width as f32 - 1.0, 0.0, depth as f32 - 1.0) / 2.0;
                let at = |x, z| Vec3::new(x as f32, heights[z * width + x], z as f32) - centre;
                let cells = (1..depth).flat_map(|z| (1..*width).map(move |x| (x, z)));
                let halves = |(x, z)| {
                    let (right, near) = (at(x, z - 1), at(x - 1, z));
                    [[at(x - 1, z - 1), right, near], [right, at(x, z), near]]
                };
                cells.flat_map(halves).collect()
            }
            _ => Vec::new(),
        };
        triangles.retain(|corners| corners.iter().all(|corner| corner.is_finite()));
        for corners in &mut triangles {
            *corners = corners.map(|corner| self.transform.transform_point3(corner));
            if self.transform.matrix3.determinant() > 0.0 {
                corners.reverse();
            }
        }
        triangles
    }

    /// The points of a hull or mesh, in the body's frame.
    fn points(&self) -> Vec<Vec3> {
        match &self.geometry {
            Geometry::Hull(points) => (points.iter().filter(|point| point.is_finite()))
                .map(|&point| self.transform.transform_point3(point))
                .collect(),
            _ => self.triangles().into_flattened(),
        }
    }

    /// The shape for rapier, and where it sits. A body that moves freely takes a mesh's hull.
    pub(crate) fn collider(&self, dynamic: bool) -> Result<(SharedShape, Pose), GeometryError> {
        let (scale, pose) = self.placement()?;
        let (signed, scale) = (scale, scale.abs());
        let round = (scale.x - scale.z).abs() < 1e-3 * scale.x;
        let even = round && (scale.x - scale.y).abs() < 1e-3 * scale.x;
        let hull = |points: Vec<Vec3>| {
            let spread = points.iter().any(|point| !point.abs_diff_eq(points[0], 1e-6));
            let hull = (spread && points.len() > 2).then(|| SharedShape::convex_hull(&points));
            hull.flatten().ok_or(GeometryError::Flat)
        };
        // A round shape that is stretched has no exact form.
        let stretched =
            |(points, _): (Vec<Vec3>, _)| hull(points.iter().map(|&p| p * scale).collect());
        let shape = match self.geometry {
            Geometry::Box { size } => {
                let half = size * scale / 2.0;
                SharedShape::cuboid(half.x, half.y, half.z)
            }
            Geometry::Sphere { radius } if even => SharedShape::ball(radius * scale.x),
            Geometry::Sphere { radius } => {
                stretched(rapier3d::geometry::Ball::new(radius).to_trimesh(24, 16))?
            }
            Geometry::Capsule { radius, height } => {
                let half = (height / 2.0 - radius).max(0.0);
                if even {
                    SharedShape::capsule_y(half * scale.y, radius * scale.x)
                } else {
                    stretched(rapier3d::geometry::Capsule::new_y(half, radius).to_trimesh(24, 16))?
                }
            }
            Geometry::Cylinder { radius, height } if round => {
                SharedShape::cylinder(height * scale.y / 2.0, radius * scale.x)
            }
            Geometry::Cylinder { radius, height } => {
                stretched(rapier3d::geometry::Cylinder::new(height / 2.0, radius).to_trimesh(32))?
            }
            Geometry::Ray { length } => {
                SharedShape::capsule(Vec3::ZERO, Vec3::Z * length * signed.z, 1e-3)
            }
            Geometry::HalfSpace { normal, distance } => {
                let point = self.transform.transform_point3(normal.normalize() * distance);
                let normal =
                    (self.transform.matrix3.inverse().transpose() * normal).try_normalize();
                let normal =
                    normal.filter(|_| point.is_finite()).ok_or(GeometryError::Transform)?;
                return Ok((SharedShape::halfspace(normal), Pose::from_translation(point)));
            }
            Geometry::Mesh { .. } | Geometry::HeightMap { .. } if !dynamic => {
                return Ok((self.mesh()?, Pose::IDENTITY));
            }
            _ => return Ok((hull(self.points())?, Pose::IDENTITY)),
        };
        Ok((shape, pose))
    }

    fn mesh(&self) -> Result<SharedShape, GeometryError> {
        let mut triangles = self.triangles();
        triangles.retain(|[a, b, c]| (b - a).cross(c - a).length_squared() > 1e-16);
        let indices = (0..triangles.len() as u32).map(|at| [0, 1, 2].map(|i| 3 * at + i)).collect();
        let flags = match self.geometry {
            Geometry::Mesh { two_sided: true, .. } => TriMeshFlags::FIX_INTERNAL_EDGES_TWO_SIDED,
            _ => TriMeshFlags::FIX_INTERNAL_EDGES,
        };
        SharedShape::trimesh_with_flags(triangles.into_flattened(), indices, flags)
            .map_err(|_| GeometryError::Flat)
    }

    fn acoustic(&self) -> Result<Acoustic, GeometryError> {
        let (scale, pose) = self.placement()?;
        let (scale, across) = (scale.abs(), (scale.x * scale.z).abs().sqrt());
        let shape = match self.geometry {
            Geometry::Box { size } => Shape::Box { size: size * scale },
            Geometry::Sphere { radius } => {
                Shape::Sphere { radius: radius * scale.element_product().cbrt() }
            }
            Geometry::Cylinder { radius, height } => {
                Shape::Cylinder { radius: radius * across, height: height * scale.y }
            }
            // The cylinder of the same volume.
            Geometry::Capsule { radius, height } => Shape::Cylinder {
                radius: radius * across,
                height: (height.max(2.0 * radius) - radius / 1.5) * scale.y,
            },
            Geometry::Ray { length } => {
                Shape::Box { size: Vec3::new(0.02, 0.02, length * scale.z) }
            }
            Geometry::HalfSpace { .. } => Shape::Box { size: ENDLESS_FLOOR },
            _ => {
                // The box around it, along the piece's own axes.
                let points = self.points().into_iter().map(|at| pose.inverse_transform_point(at));
                let bounds = points.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
                let (low, high) =
                    bounds.filter(|(low, high)| low != high).ok_or(GeometryError::Flat)?;
                let size = Vec3::select(
                    (high - low).cmplt(Vec3::splat(1e-4)),
                    Vec3::splat(SHEET),
                    high - low,
                );
                let pose = pose * Pose::from_translation((low + high) / 2.0);
                return Ok(Acoustic { shape: Shape::Box { size }, pose });
            }
        };
        Ok(Acoustic { shape, pose })
    }
}

/// The simple shape that a body rings as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Acoustic {
    pub shape: Shape,
    /// Where the shape lies, in the body's frame.
    pub pose: Pose,
}

impl Acoustic {
    /// A body rings as the piece with the greatest volume.
    pub fn of(pieces: &[Piece]) -> Result<Self, GeometryError> {
        let all = pieces.iter().map(Piece::acoustic).collect::<Result<Vec<_>, _>>()?;
        let largest = all.into_iter().max_by(|a, b| a.shape.volume().total_cmp(&b.shape.volume()));
        largest.ok_or(GeometryError::Missing)
    }

    /// The radius of curvature where the surface has `normal`, in the shape's frame.
    pub(crate) fn radius(&self, normal: Vec3) -> f32 {
        match self.shape {
            Shape::Sphere { radius } => radius,
            Shape::Cylinder { radius, .. } if normal.y.abs() < 0.98 => radius,
            _ => f32::INFINITY,
        }
    }
}

//! A convex shape, ready for rays.

use std::collections::BTreeMap;

use glam::{Mat3, Vec3, Vec3A};
use parry3d::transformation::try_convex_hull;

use super::tree::Segment;
use super::{Crossing, MARGIN, Side};
use crate::Bounds;

/// It is larger than its shape by [`MARGIN`] all round.
pub(crate) struct Convex {
    /// The outward normal of each face, and how far along it the face lies.
    pub planes: Vec<(Vec3A, f32)>,
    pub edges: Vec<[Vec3; 2]>,
    pub bounds: Bounds,
}

fn corners() -> impl Iterator<Item = Vec3> {
    (0..8).map(|index| Vec3::from([1, 2, 4].map(|bit| if index & bit > 0 { 1.0 } else { -1.0 })))
}

impl Convex {
    pub fn cuboid(size: Vec3, stretch: Mat3) -> Option<Self> {
        let scale = Vec3::new(stretch.x_axis.x, stretch.y_axis.y, stretch.z_axis.z);
        if !stretch.abs_diff_eq(Mat3::from_diagonal(scale), 1e-3 * scale.abs().min_element()) {
            return Self::hull(&Vec::from_iter(corners().map(|sign| 0.5 * sign * size)), stretch);
        }
        let half = (0.5 * size * scale).abs() + MARGIN;
        let faces = |axis: usize| [1.0, -1.0].map(|sign| (sign * Vec3A::AXES[axis], half[axis]));
        let edges = corners().flat_map(|sign| {
            let rising = Vec3::AXES.into_iter().filter(move |axis| axis.dot(sign) < 0.0);
            rising.map(move |axis| [sign * half, (sign + 2.0 * axis) * half])
        });
        let (planes, edges) = ((0..3).flat_map(faces).collect(), edges.collect());
        Some(Self { planes, edges, bounds: Bounds { low: -half, high: half } })
    }

    /// `None` with no points.
    pub fn hull(points: &[Vec3], stretch: Mat3) -> Option<Self> {
        let points = points.iter().map(|&point| stretch * point).filter(|point| point.is_finite());
        let grown = points.flat_map(|point| corners().map(move |sign| point + MARGIN * sign));
        let (points, faces) = try_convex_hull(&Vec::from_iter(grown)).ok()?;
        let (mut planes, mut sides) = (Vec::<(Vec3A, f32)>::new(), BTreeMap::new());
        for face in faces {
            let [a, b, c] = face.map(|index| points[index as usize].as_dvec3());
            let Some(normal) = (b - a).cross(c - a).try_normalize() else { continue };
            let normal = normal.as_vec3();
            let known = planes.iter().position(|plane| plane.0.dot(normal.into()) > 0.999_99);
            let plane = known.unwrap_or_else(|| {
                let reach = points.iter().map(|point| normal.dot(*point)).fold(f32::MIN, f32::max);
                planes.push((normal.into(), reach));
                planes.len() - 1
            });
            for ends in [[face[0], face[1]], [face[1], face[2]], [face[2], face[0]]] {
                let key = [ends[0].min(ends[1]), ends[0].max(ends[1])];
                // An edge between two triangles of one face is none.
                if sides.insert(key, plane) == Some(plane) {
                    sides.remove(&key);
                }
            }
        }
        let edges = sides.keys().map(|ends| ends.map(|index| points[index as usize])).collect();
        (planes.len() > 3).then(|| Self { planes, edges, bounds: points.into_iter().collect() })
    }

    /// Where `segment` is inside it. One that starts inside enters at 0.
    #[inline]
    pub fn cross(&self, segment: &Segment) -> Option<Crossing> {
        let (mut entry, mut exit) = ((f32::MIN, Vec3A::ZERO), (f32::MAX, Vec3A::ZERO));
        for &(normal, reach) in &self.planes {
            let (depth, rate) = (reach - normal.dot(segment.from), normal.dot(segment.step));
            let at = depth / rate;
            if rate < 0.0 && at > entry.0 {
                entry = (at, normal);
            } else if rate > 0.0 && at < exit.0 {
                exit = (at, normal);
            } else if rate == 0.0 && depth < 0.0 {
                return None;
            }
        }
        (entry.0.max(0.0) < exit.0.min(1.0)).then(|| Crossing {
            at: entry.0.max(0.0),
            normal: entry.1.into(),
            side: Side::Through { exit: exit.0, normal: exit.1.into() },
        })
    }

    /// How far `point` is behind each face, with that face's normal.
    pub fn depths(&self, point: Vec3) -> impl Iterator<Item = (f32, Vec3)> {
        let point = Vec3A::from(point);
        self.planes.iter().map(move |&(normal, reach)| (reach - normal.dot(point), normal.into()))
    }
}

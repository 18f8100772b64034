//! How much of a large body rings.
//!
//! A blow on a plate meets the driving-point impedance `8·√(D·ρ·h)`, which depends on the plate's
//! thickness and material and not on its size. The energy that a floor takes up, and the sound near
//! the blow, are therefore those of any piece of it that is large enough.

use glam::Vec3;

use super::Shape;

/// The side of that piece, in m.
const SIDE: f32 = 3.0;
/// A narrow piece may be longer, up to this many metres, so that a beam or a pipe keeps its pitch.
const LONGEST: f32 = 12.0;
/// A blow that is far from the body's edges stays this share of the piece away from the piece's own.
const MARGIN: f32 = 0.25;

/// A body is a prop up to the first of these surface areas, in m², and a floor from the second.
const AREAS: [f32; 2] = [6.0, 2.0 * SIDE * SIDE];

/// From 0 for a prop to 1 for a floor.
pub fn largeness(shape: Shape) -> f32 {
    ((shape.area() - AREAS[0]) / (AREAS[1] - AREAS[0])).clamp(0.0, 1.0)
}

/// The piece of `shape` that rings, which is all of it unless it is large.
pub fn ringing_part(shape: Shape) -> Shape {
    let longest_at = |width: f32| (SIDE * SIDE / width).clamp(SIDE, LONGEST);
    match shape {
        Shape::Box { size } => {
            let middle = size.x.min(size.y).max(size.x.max(size.y).min(size.z));
            Shape::Box { size: size.min(Vec3::splat(longest_at(middle))) }
        }
        Shape::Sphere { radius } => Shape::Sphere { radius: radius.min(SIDE / 2.0) },
        Shape::Cylinder { radius, height } => Shape::Cylinder {
            radius: radius.min(SIDE / 2.0),
            height: height.min(longest_at(2.0 * radius)),
        },
    }
}

/// Where `point` of a body of size `whole` lies on its ringing `part`, from 0 to 1 along each axis.
///
/// A point near an edge is as near the part's edge. One that travels further in goes to and fro
/// across the middle of the part, so that the timbre keeps changing from place to place.
pub fn place(point: Vec3, whole: Vec3, part: Vec3) -> Vec3 {
    let along = |axis: usize| {
        if part[axis] >= whole[axis] {
            return point[axis] / whole[axis] + 0.5;
        }
        let from_edge = (whole[axis] / 2.0 - point[axis].abs()) / part[axis];
        let span = 1.0 - 2.0 * MARGIN;
        let folded = 1.0 - MARGIN - ((from_edge - MARGIN) % (2.0 * span) - span).abs();
        if from_edge < MARGIN { from_edge } else { folded }
    };
    Vec3::from_array([0, 1, 2].map(along)).clamp(Vec3::ZERO, Vec3::ONE)
}

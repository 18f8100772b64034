//! Finds the large faces around a listener, which give the first reflections and the echoes.

use std::f32::consts::PI;

use glam::Vec3;

use crate::Bounds;
use crate::level::{MARGIN, Rays};

/// A listener hears the reflections of at most this many faces.
pub const MOST_REFLECTORS: usize = 12;
/// So many rays are cast, always the same, and this far, in m.
const RAYS: usize = 384;
const HORIZON: f32 = 200.0;
/// A face needs this many of them, and this area, in m².
const LEAST_HITS: usize = 2;
const LEAST_AREA: f32 = 1.5;
/// The share of the amplitude that a real wall mirrors, and does not scatter.
const MIRRORED: f32 = 0.8;

/// A face that is flat, or nearly so.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reflector {
    /// A point of it, and its normal towards the listener.
    pub point: Vec3,
    pub normal: Vec3,
    /// The part of it that the listener sees.
    pub bounds: Bounds,
    /// The share of the amplitude that it returns.
    pub gain: f32,
}

impl Reflector {
    /// Where the sound of `source` is reflected towards `sink`, and the share of its amplitude that is.
    /// Where the mirror's place is off the face, its rim returns a little.
    pub fn reflect(&self, source: Vec3, sink: Vec3) -> Option<(Vec3, f32)> {
        let [from, to] = [source, sink].map(|end| self.normal.dot(end - self.point));
        if !(from > 0.0 && to > 0.0) {
            return None;
        }
        let mirrored =
            (source - from * self.normal).lerp(sink - to * self.normal, from / (from + to));
        let missed = (self.bounds.nearest(mirrored) - mirrored).reject_from_normalized(self.normal);
        let zone = 0.3 + (0.3 * from * to / (from + to)).sqrt();
        Some((mirrored + missed, self.gain / (1.0 + missed.length_squared() / (zone * zone))))
    }
}

/// The sums over the hits on one face.
#[derive(Default)]
struct Face {
    hits: usize,
    points: Vec3,
    normals: Vec3,
    returned: f32,
    area: f32,
    bounds: Bounds,
}

/// The directions of a Fibonacci lattice, which are spread evenly over the sphere.
fn direction(index: usize) -> Vec3 {
    let y = 1.0 - (2 * index + 1) as f32 / RAYS as f32;
    let (sine, cosine) = (index as f32 * PI * (3.0 - 5f32.sqrt())).sin_cos();
    Vec3::new(cosine, 0.0, sine) * (1.0 - y * y).sqrt() + y * Vec3::Y
}

/// Those that fill the most of the view from `point`.
pub(crate) fn find_reflectors(point: Vec3, rays: &Rays) -> Vec<Reflector> {
    let (mut faces, cone) = (Vec::<Face>::new(), 4.0 * PI / RAYS as f32);
    for hit in (0..RAYS).filter_map(|index| rays.hit(point, point + HORIZON * direction(index))) {
        let (out, distance) = (point - hit.point).normalize_and_length();
        // From far off, a rugged cliff is one face.
        let (tilt, depth) = (if distance > 15.0 { 0.75 } else { 0.94 }, 0.15 + 0.06 * distance);
        let holds = |face: &Face| {
            let normal = face.normals.normalize_or_zero();
            normal.dot(hit.normal) > tilt
                && normal.dot(hit.point - face.points / face.hits as f32).abs() < depth
        };
        let index = faces.iter().position(holds).unwrap_or(faces.len());
        faces.resize_with(faces.len().max(index + 1), Face::default);
        let face = &mut faces[index];
        (face.hits, face.points, face.normals) =
            (face.hits + 1, face.points + hit.point, face.normals + hit.normal);
        face.returned += 1.0 - hit.piece.substance.absorption.y;
        face.area += cone * distance * distance / out.dot(hit.normal).max(0.3);
        face.bounds = face
            .bounds
            .with(Bounds { low: hit.point, high: hit.point }.padded(0.6 * cone.sqrt() * distance));
    }
    rays.charge(0.3 * RAYS as f32);
    faces.retain(|face| face.hits >= LEAST_HITS && face.area >= LEAST_AREA);
    faces.sort_by_key(|face| std::cmp::Reverse(face.hits));
    let reflector = |face: &Face| {
        let (count, normal) = (face.hits as f32, face.normals.normalize_or_zero());
        let flatness = (face.normals.length() / count).powi(8);
        let gain = MIRRORED * flatness * (face.returned / count).max(0.0).sqrt();
        Reflector {
            point: face.points / count - MARGIN * normal,
            normal,
            bounds: face.bounds,
            gain,
        }
    };
    faces.iter().take(MOST_REFLECTORS).map(reflector).collect()
}

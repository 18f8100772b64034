//! Fills a body's material with the points at which its energies are integrated.
//!
//! Lengths here are in cells of the grid.

use glam::{DVec2, DVec3, Vec3};

use crate::parts::{Body, Skin};
use crate::surface::{Triangle, area_vector, centre};

/// A skin is integrated as if it were at least this thick, and as much softer as keeps its bending.
/// That keeps the spline from locking: see [`crate::element`].
const THINNEST: f64 = 0.35;
const GOLDEN: f64 = 0.618_033_988_749_895;

/// Where the grid is.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub origin: DVec3,
    /// The side of a cell, in m.
    pub cell: f64,
}

impl Frame {
    pub fn to_grid(self, point: DVec3) -> DVec3 {
        (point - self.origin) / self.cell
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub point: Vec3,
    /// The volume that it stands for in the mass, and in the stiffness.
    pub mass: f32,
    pub stiffness: f32,
    /// On the middle of a thin skin: the normal, as long as the volume that resists stretching.
    pub membrane: Vec3,
}

/// Calls `add` with samples that are about `1 / density` apart, and never over a quarter of a cell.
pub fn fill(body: &Body, frame: Frame, density: f64, add: &mut dyn FnMut(Sample)) {
    let placed = |triangle: &Triangle| triangle.map(|corner| frame.to_grid(corner));
    fill_solid(&Vec::from_iter(body.solid.iter().map(placed)), density, add);
    for skin in &body.skins {
        for triangle in skin.triangles.iter().map(placed) {
            let normal = area_vector(&triangle).normalize_or_zero();
            subdivide(triangle, (4.0 / density).min(0.35), &mut |small| {
                fill_wall(small, normal, skin, frame.cell, add);
            });
        }
    }
}

/// Halves the longest side until none is longer than `longest`.
fn subdivide(mut triangle: Triangle, longest: f64, add: &mut dyn FnMut(&Triangle)) {
    let side = |index: usize| triangle[index].distance_squared(triangle[(index + 1) % 3]);
    let widest = (0..3).max_by(|&a, &b| side(a).total_cmp(&side(b))).unwrap_or(0);
    if side(widest) <= longest * longest {
        return add(&triangle);
    }
    triangle.rotate_left(widest);
    let [a, b, c] = triangle;
    subdivide([a, a.midpoint(b), c], longest, add);
    subdivide([a.midpoint(b), b, c], longest, add);
}

fn fill_wall(
    triangle: &Triangle,
    normal: DVec3,
    skin: &Skin,
    cell: f64,
    add: &mut dyn FnMut(Sample),
) {
    let thickness = skin.thickness / cell;
    let middle = centre(triangle) + normal * skin.offset / cell;
    let volume = area_vector(triangle).length() * skin.share * thickness;
    let depth = thickness.max(THINNEST);
    let (layers, softness) = ((depth / 0.4).ceil(), (thickness / depth).powi(2));
    let mass = volume / (2.0 * layers);
    for layer in 0..layers as usize {
        for gauss in [-1.0, 1.0] {
            let height = (layer as f64 + 0.5 + gauss / 12f64.sqrt()) / layers - 0.5;
            let point = (middle + normal * height * depth).as_vec3();
            let (mass, stiffness) = (mass as f32, (mass * softness) as f32);
            add(Sample { point, mass, stiffness, ..Sample::default() });
        }
    }
    if softness < 1.0 {
        let membrane = (normal * volume * (1.0 - softness)).as_vec3();
        add(Sample { point: middle.as_vec3(), membrane, ..Sample::default() });
    }
}

/// Casts parallel rays, and integrates exactly along each where it is inside. So a thin wall keeps
/// its thickness, however coarse the grid.
fn fill_solid(triangles: &[Triangle], density: f64, add: &mut dyn FnMut(Sample)) {
    let facing = triangles.iter().map(|triangle| area_vector(triangle).abs()).sum::<DVec3>();
    let along = facing.max_position();
    let (u, v) = ((along + 1) % 3, (along + 2) % 3);
    // Each ray is somewhere else in its square, so that walls along the rays are met evenly too.
    let ray = |column: i64, row: i64| {
        let shift = |index: i64| (0.3 + index as f64 * GOLDEN).rem_euclid(1.0);
        DVec2::new(column as f64 + shift(row), row as f64 + shift(column + 7))
    };
    let mut hits = Vec::new();
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| density * DVec2::new(corner[u], corner[v]));
        let area = (b - a).perp_dot(c - a);
        let (least, most) = (a.min(b).min(c).as_i64vec2(), a.max(b).max(c).as_i64vec2());
        for column in (least.x..=most.x).filter(|_| area != 0.0) {
            for row in least.y..=most.y {
                let at = ray(column, row);
                let shares =
                    [(b, c), (c, a), (a, b)].map(|(p, q)| (p - at).perp_dot(q - at) / area);
                if shares.iter().all(|&share| share >= 0.0) {
                    let depth = (0..3).map(|index| shares[index] * triangle[index][along]).sum();
                    hits.push(((column, row), depth, -area.signum() as i32));
                }
            }
        }
    }
    hits.sort_by(|a: &(_, f64, _), b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    // A ray that passes through a hole does not come out as often as it goes in.
    let is_whole = |hits: &&[(_, f64, i32)]| hits.iter().map(|hit| hit.2).sum::<i32>() == 0;
    for hits in hits.chunk_by(|a, b| a.0 == b.0).filter(is_whole) {
        let (mut point, mut winding) = (DVec3::ZERO, 0);
        (point[u], point[v]) = (ray(hits[0].0.0, hits[0].0.1) / density).into();
        for pair in hits.windows(2) {
            winding += pair[0].2;
            let (mut from, end) = (pair[0].1, pair[1].1);
            while winding != 0 && from < end {
                let to = end.min(from.floor() + 1.0);
                for (place, weight) in GAUSS {
                    point[along] = from + place * (to - from);
                    let mass = (weight * (to - from) / (density * density)) as f32;
                    add(Sample {
                        point: point.as_vec3(),
                        mass,
                        stiffness: mass,
                        ..Sample::default()
                    });
                }
                from = to;
            }
        }
    }
}

/// Gauss's rule of four points from 0 to 1, which has one in each quarter.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_7, 0.173_927_422_568_726_9),
    (0.330_009_478_207_571_9, 0.326_072_577_431_273_1),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_1),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_9),
];

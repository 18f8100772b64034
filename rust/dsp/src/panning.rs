//! Gains for loudspeakers (Pulkki's VBAP, 1997) and for ambisonics. Directions are in the head's
//! frame: +X is right, +Y up and −Z ahead.

use glam::{Mat3, Vec3};

/// No layout has more channels than this.
pub const MAX_CHANNELS: usize = 64;

/// Vector-base amplitude panning over the triangles of a layout's hull.
#[derive(Clone, Debug)]
pub struct Vbap {
    triangles: Vec<([usize; 3], Mat3)>,
    /// For each corner, the channels that play it and their gains. A real loudspeaker has one. An
    /// imaginary one, which closes a gap, has its neighbours.
    corners: Vec<Vec<(usize, f32)>>,
}

impl Vbap {
    /// A channel with no direction, such as a subwoofer's, gets nothing.
    pub fn new(speakers: &[Option<Vec3>]) -> Self {
        let (mut points, mut corners) = (Vec::<Vec3>::new(), Vec::new());
        for (channel, direction) in speakers.iter().enumerate() {
            if let Some(direction) = direction.and_then(Vec3::try_normalize) {
                match points.iter().position(|point| point.distance(direction) < 1e-3) {
                    Some(twin) => Vec::push(&mut corners[twin], (channel, 1.0)),
                    None => {
                        points.push(direction);
                        corners.push(vec![(channel, 1.0)]);
                    }
                }
            }
        }
        let real = points.len();
        for axis in [Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z, Vec3::X, Vec3::NEG_X] {
            // The sides are filled soonest, so that a stereo pair keeps what is beside it apart.
            let enough = axis.abs().dot(Vec3::new(0.55, 0.3, 0.1));
            if points.iter().all(|point| point.dot(axis) < enough) {
                points.push(axis);
            }
        }
        let mut faces = hull(&points);
        // Any gap that is left would put the listener outside the hull.
        for _ in 0..4 {
            let Some(&(_, gap, _)) = faces.iter().find(|face| face.2 < 0.05) else { break };
            points.push(gap);
            faces = hull(&points);
        }
        for imaginary in real..points.len() {
            let mut near: Vec<_> = faces
                .iter()
                .filter(|face| face.0.contains(&imaginary))
                .flat_map(|face| face.0)
                .collect();
            near.retain(|&corner| corner < real);
            if near.is_empty() {
                near.extend(0..real);
            }
            near.sort_unstable();
            near.dedup();
            let gain = (near.len() as f32).sqrt().recip();
            let channels = near
                .iter()
                .flat_map(|&corner| &corners[corner])
                .map(|&(channel, _)| (channel, gain));
            corners.push(channels.collect());
        }
        let invert =
            |at: [usize; 3]| Mat3::from_cols(points[at[0]], points[at[1]], points[at[2]]).inverse();
        // A face that all but passes through the listener pans nothing.
        const FLATTEST: f32 = 1e5;
        let triangles = faces.into_iter().map(|(at, ..)| (at, invert(at)));
        Self {
            triangles: triangles
                .filter(|(_, inverse)| inverse.determinant().abs() < FLATTEST)
                .collect(),
            corners,
        }
    }

    /// Writes gains whose squares add up to one.
    pub fn gains(&self, direction: Vec3, gains: &mut [f32]) {
        gains.fill(0.0);
        let direction = direction.normalize_or(Vec3::NEG_Z);
        let weighed = self.triangles.iter().map(|(at, inverse)| (at, *inverse * direction));
        let best = weighed.max_by(|a, b| a.1.min_element().total_cmp(&b.1.min_element()));
        for (&corner, weight) in
            best.into_iter().flat_map(|(corners, weights)| corners.iter().zip(weights.to_array()))
        {
            for &(channel, gain) in &self.corners[corner] {
                gains[channel] += weight.max(0.0) * gain;
            }
        }
        if gains.iter().all(|&gain| gain < 1e-6) {
            // No face lies that way.
            self.corners.iter().flatten().for_each(|&(channel, _)| gains[channel] = 1.0);
        }
        let length = gains.iter().map(|gain| gain * gain).sum::<f32>().sqrt().max(1e-9);
        gains.iter_mut().for_each(|gain| *gain /= length);
    }
}

/// The faces of the hull of unit vectors: their corners, outward normal and distance from the centre.
fn hull(points: &[Vec3]) -> Vec<([usize; 3], Vec3, f32)> {
    // Unequal lengths split four corners in one plane into two triangles, and not four.
    let perturb = |(index, point): (usize, &Vec3)| {
        point.as_dvec3() * (1.0 + 1e-5 * ((index * index) as f64).sin())
    };
    let points: Vec<_> = points.iter().enumerate().map(perturb).collect();
    let triples =
        (0..points.len()).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    let mut faces = Vec::new();
    for [a, b, c] in triples {
        let normal = (points[b] - points[a]).cross(points[c] - points[a]).normalize();
        for normal in [normal, -normal] {
            let height = normal.dot(points[a]);
            if points.iter().all(|point| normal.dot(*point) <= height + 1e-12) {
                faces.push(([a, b, c], normal.as_vec3(), height as f32));
            }
        }
    }
    faces
}

/// The real spherical harmonics to the third order, as AmbiX has them: ACN order and SN3D scale.
/// A sound with no direction gets the first alone.
pub fn ambix(direction: Vec3) -> [f32; 16] {
    let Some(Vec3 { x: right, y: z, z: back }) = direction.try_normalize() else {
        return std::array::from_fn(|index| f32::from(index == 0));
    };
    let (x, y) = (-back, -right);
    let [a, b, c, d] = [3.0, 15.0, 5.0 / 8.0, 3.0 / 8.0].map(f32::sqrt);
    [
        1.0,
        y,
        z,
        x,
        a * x * y,
        a * y * z,
        (3.0 * z * z - 1.0) / 2.0,
        a * x * z,
        a * (x * x - y * y) / 2.0,
        c * y * (3.0 * x * x - y * y),
        b * x * y * z,
        d * y * (5.0 * z * z - 1.0),
        z * (5.0 * z * z - 3.0) / 2.0,
        d * x * (5.0 * z * z - 1.0),
        b * z * (x * x - y * y) / 2.0,
        c * x * (x * x - 3.0 * y * y),
    ]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::hrtf::direction;

    #[test]
    fn a_pair_follows_the_tangent_law() {
        let pair = Vbap::new(&[30.0, -30.0].map(|azimuth| Some(direction(azimuth, 0.0))));
        for azimuth in [-30f32, -12.0, 0.0, 21.0] {
            let mut gains = [0.0; 2];
            pair.gains(direction(azimuth, 0.0), &mut gains);
            let law = azimuth.to_radians().tan() / 30f32.to_radians().tan();
            assert!(((gains[0] - gains[1]) / (gains[0] + gains[1]) - law).abs() < 1e-3);
        }
    }

    #[test]
    fn in_a_cube_the_gains_point_at_the_source() {
        let corner = |bits: u32| {
            Vec3::from_array([1, 2, 4].map(|bit| if bits & bit > 0 { 1.0 } else { -1.0 }))
        };
        let cube = Vbap::new(&[0, 1, 2, 3, 4, 5, 6, 7].map(|bits| Some(corner(bits))));
        let mut last: Option<[f32; 8]> = None;
        for step in 0..3600 {
            let (source, mut gains) =
                (direction(step as f32 / 2.0, step as f32 / 20.0 - 90.0), [0.0; 8]);
            cube.gains(source, &mut gains);
            let sum: Vec3 = (0..).zip(gains).map(|(bits, gain)| gain * corner(bits)).sum();
            assert!(sum.normalize().distance(source) < 1e-3);
            let before = last.replace(gains).unwrap_or(gains);
            assert!(before.iter().zip(gains).all(|(old, new)| (old - new).abs() < 0.05));
        }
    }

    #[test]
    fn a_lopsided_pair_is_silent_in_no_direction() {
        let vbap = Vbap::new(&[Some(direction(105.0, -30.0)), Some(direction(-45.0, 30.0))]);
        for step in 0..72 * 37 {
            let mut gains = [0.0; 2];
            vbap.gains(
                direction(5.0 * (step % 72) as f32, 5.0 * (step / 72) as f32 - 90.0),
                &mut gains,
            );
            assert!((gains[0].hypot(gains[1]) - 1.0).abs() < 1e-3, "{gains:?} at {step}");
        }
    }

    proptest! {
        #[test]
        fn any_layout_keeps_the_power(
            layout in prop::collection::vec((-12..12, -3..=3), 1..12),
            (azimuth, elevation) in (-180f32..180.0, -90f32..90.0),
        ) {
            let speakers: Vec<_> =
                layout.iter().map(|angles| Some(direction(15.0 * angles.0 as f32, 30.0 * angles.1 as f32))).collect();
            let mut gains = vec![0.0; speakers.len()];
            Vbap::new(&speakers).gains(direction(azimuth, elevation), &mut gains);
            prop_assert!((gains.iter().map(|gain| gain * gain).sum::<f32>() - 1.0).abs() < 1e-3);
        }

        /// By the addition theorem, each order of two directions multiplies out to a Legendre
        /// polynomial of the cosine between them.
        #[test]
        fn the_harmonics_are_semi_normalised(angles in prop::array::uniform4(-180f32..180.0)) {
            let [one, other] = [0, 2].map(|at| direction(angles[at], angles[at + 1]));
            let x = one.dot(other);
            let legendre = [1.0, x, 1.5 * x * x - 0.5, 2.5 * x * x * x - 1.5 * x];
            for (order, expected) in legendre.into_iter().enumerate() {
                let channels = order * order..(order + 1) * (order + 1);
                let sum: f32 = channels.map(|at| ambix(one)[at] * ambix(other)[at]).sum();
                prop_assert!((sum - expected).abs() < 1e-4);
            }
        }
    }
}

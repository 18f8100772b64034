//! The lowest resonance of the air in a vessel.
//!
//! Webster's equation for a duct of changing section, which is closed at its floor and open at its
//! mouth, covers both a bottle's Helmholtz resonance and the quarter wave of a tumbler.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use crate::parts::Body;
use crate::surface::Triangle;

/// The duct is measured at so many heights, and in so many directions round its axis.
const SLICES: usize = 32;
const SECTORS: usize = 8;
/// The air outside an unflanged mouth adds this share of its radius to the duct.
const END_CORRECTION: f64 = 0.61;

/// The air in an open vessel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cavity {
    /// The wavenumber of its lowest resonance, in rad/m.
    pub wavenumber: f32,
    /// In m³.
    pub volume: f32,
    /// The area of its mouth, in m².
    pub mouth: f32,
}

/// The mean distance to the nearest wall at `depth`, if there is one all round. Z is the depth.
fn bore(triangles: &[Triangle], depth: f64) -> Option<f64> {
    let mut nearest = [f64::INFINITY; SECTORS];
    for triangle in triangles {
        let edges = (0..3).map(|index| (triangle[index], triangle[(index + 1) % 3]));
        let mut cuts = edges
            .filter(|(a, b)| (a.z < depth) != (b.z < depth))
            .map(|(a, b)| a.lerp(b, (depth - a.z) / (b.z - a.z)).truncate());
        let (Some(from), Some(to)) = (cuts.next(), cuts.next()) else { continue };
        for (sector, nearest) in nearest.iter_mut().enumerate() {
            let ray = DVec2::from_angle(0.1 + TAU * sector as f64 / SECTORS as f64);
            let distance = from.perp_dot(to) / ray.perp_dot(to - from);
            if (ray.perp_dot(from) < 0.0) != (ray.perp_dot(to) < 0.0) && distance > 0.0 {
                *nearest = nearest.min(distance);
            }
        }
    }
    Some(nearest.iter().sum::<f64>() / SECTORS as f64).filter(|radius| radius.is_finite())
}

/// How deep the axis goes before it meets a face.
fn floor(triangles: &[Triangle]) -> Option<f64> {
    let depth = |[a, b, c]: &Triangle| {
        let shares = [(b, c), (c, a), (a, b)].map(|(p, q)| p.truncate().perp_dot(q.truncate()));
        let shares = DVec3::from(shares) / shares.iter().sum::<f64>();
        (shares.min_element() >= 0.0).then(|| shares.dot(DVec3::new(a.z, b.z, c.z)))
    };
    triangles.iter().filter_map(depth).reduce(f64::min)
}

impl Cavity {
    /// The largest one that opens along an axis.
    pub(crate) fn of(body: &Body) -> Option<Self> {
        let ways = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        ways.filter_map(|down| Self::along(body, down)).max_by(|a, b| a.volume.total_cmp(&b.volume))
    }

    fn along(body: &Body, down: DVec3) -> Option<Self> {
        let (across, other) = down.any_orthonormal_pair();
        let turned = |at: DVec3| DVec3::new(at.dot(across), at.dot(other), at.dot(down));
        let mut triangles = Vec::from_iter(body.faces().map(|(face, _)| face.map(turned)));
        let [from, to] = [body.measures.least, body.measures.most].map(|corner| corner.dot(down));
        let (top, height) = (from.min(to), (to - from).abs());
        let rim = triangles.as_flattened().iter().filter(|corner| corner.z < top + 0.02 * height);
        let middle =
            rim.clone().copied().reduce(DVec3::min)?.midpoint(rim.copied().reduce(DVec3::max)?);
        triangles.as_flattened_mut().iter_mut().for_each(|corner| *corner -= middle.with_z(top));

        let step = floor(&triangles).filter(|&depth| depth > 0.2 * height)? / SLICES as f64;
        // From the floor up to the mouth.
        let slices = (0..SLICES).rev().map(|slice| bore(&triangles, (slice as f64 + 0.5) * step));
        let sections =
            slices.map(|radius| Some(PI * radius?.powi(2))).collect::<Option<Vec<_>>>()?;
        let mouth = sections[SLICES - 1];
        // Inverse iteration: the flow that a pressure drives, and the pressure that would drive that flow.
        let (mut pressures, mut growth) = ([1.0; SLICES], 1.0);
        for _ in 0..8 {
            let mut flow = 0.0;
            let flows: [f64; SLICES] = std::array::from_fn(|slice| {
                let own = pressures[slice] * sections[slice] * step;
                flow += own;
                flow - own / 2.0
            });
            let mut pressure = flow * END_CORRECTION * (mouth / PI).sqrt() / mouth;
            for slice in (0..SLICES).rev() {
                let rise = flows[slice] * step / sections[slice];
                pressures[slice] = pressure + rise / 2.0;
                pressure += rise;
            }
            growth = pressures[0];
            pressures = pressures.map(|pressure| pressure / growth);
        }
        let volume = (sections.iter().sum::<f64>() * step) as f32;
        let cavity = Self { wavenumber: growth.sqrt().recip() as f32, volume, mouth: mouth as f32 };
        cavity.wavenumber.is_normal().then_some(cavity)
    }
}

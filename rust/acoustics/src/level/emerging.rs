//! Brings a point that is inside something out into the air.

use glam::Vec3;

use super::convex::Convex;
use super::tree::Segment;
use super::{Form, MARGIN, Placed, Rays, Side};
use crate::Bounds;

/// A point is put this far clear of a surface, in m.
const CLEARANCE: f32 = 0.03;
/// A point that is this far inside, in m, is the body's own sound rather than one on its surface.
const DEEP: f32 = 0.1;
/// No point is moved further than this, in m, to get out of a mesh, or towards who hears it.
const FURTHEST_EXIT: f32 = 2.0;

impl<'a> Rays<'a> {
    fn convex_around(&self, point: Vec3) -> Option<(&'a Placed, &'a Convex)> {
        let near = self.pieces_in(Bounds { low: point, high: point });
        near.into_iter().find_map(|piece| match &*piece.form {
            Form::Convex(convex) => {
                let mut depths = convex.depths(piece.inverse.transform_point3(point));
                depths.all(|(depth, _)| depth >= 0.0).then_some((piece, convex))
            }
            Form::Mesh(_) => None,
        })
    }

    /// The nearest point in the air. From deep inside a body, it comes out on the side of `hearer`.
    pub fn emerge(&self, mut point: Vec3, hearer: Option<Vec3>) -> Vec3 {
        for _ in 0..3 {
            let Some((piece, convex)) = self.convex_around(point) else { break };
            let toward = hearer.map_or(Vec3::ZERO, |hearer| (hearer - point).normalize_or_zero());
            let local = piece.inverse.transform_point3(point);
            let mut exits = Vec::from_iter(
                convex.depths(local).map(|(depth, out)| (depth, piece.pose.transform_vector3(out))),
            );
            let effort = |(depth, out): &(f32, Vec3)| depth - MARGIN * out.dot(toward);
            exits.sort_by(|a, b| effort(a).total_cmp(&effort(b)));
            let ray = Segment::new(point, point + FURTHEST_EXIT * toward).moved(&piece.inverse);
            if let Some(Side::Through { exit: exit @ ..1.0, .. }) =
                convex.cross(&ray).map(|at| at.side)
                && exits[0].0 > DEEP
            {
                exits.insert(0, (exit * FURTHEST_EXIT, toward));
            }
            let outside = |&(depth, out): &(f32, Vec3)| point + (depth + CLEARANCE) * out;
            // Where tiles overlap, the nearest face leads into the next.
            let near = exits.iter().take(4).filter(|exit| exit.0 < exits[0].0 + 0.5);
            let free = near.map(outside).find(|&exit| self.convex_around(exit).is_none());
            point = free.unwrap_or(outside(&exits[0]));
        }
        self.leave_meshes(point, hearer)
    }

    fn leave_meshes(&self, point: Vec3, hearer: Option<Vec3>) -> Vec3 {
        let region = Bounds { low: point, high: point }.padded(CLEARANCE);
        let around = self.pieces_in(region.with(Bounds { low: point, high: point + Vec3::Y }));
        if around.iter().all(|piece| matches!(*piece.form, Form::Convex(_))) {
            return point;
        }
        let look = |out: Vec3| self.hit(point + 1e-3 * out, point + FURTHEST_EXIT * out);
        let axes = [Vec3::Y, Vec3::NEG_Y, Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z];
        let hits = axes.map(look);
        // Under a roof there is a back above and a front below. Under the ground there is no front.
        let exits = (0..6).filter_map(|index| {
            let hit = hits[index].filter(|hit| hit.is_inside)?;
            let depth = hit.point.distance(point);
            let is_enclosed = hits[index ^ 1].map_or(index == 0, |other| other.is_inside);
            (is_enclosed || depth < MARGIN).then_some((depth, hit))
        });
        let Some((depth, nearest)) = exits.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            // A point that lies on a surface belongs in front of it.
            let through = |out: &Vec3| self.hit(point + 0.01 * out, point - 0.01 * out);
            let on = axes.iter().step_by(2).find_map(through);
            let out = |hit: super::Hit| if hit.is_inside { -hit.normal } else { hit.normal };
            return point + on.map_or(Vec3::ZERO, |hit| CLEARANCE * out(hit));
        };
        let toward = hearer.filter(|_| depth > DEEP).and_then(|to| (to - point).try_normalize());
        let exit = toward.and_then(look).filter(|hit| hit.is_inside).unwrap_or(nearest);
        exit.point - CLEARANCE * exit.normal
    }
}

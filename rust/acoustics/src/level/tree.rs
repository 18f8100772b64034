//! Searches of parry's tree of boxes: along a segment, and across a triangle.

use std::cell::Cell;

use glam::{Affine3A, Mat4, Vec2, Vec3, Vec3A, Vec4};
use parry3d::bounding_volume::Aabb;
use parry3d::partitioning::{Bvh, BvhBuildStrategy, BvhNode, TraversalAction};

use crate::Bounds;

/// The points `from + t·step` for `t` from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub from: Vec3A,
    pub step: Vec3A,
    inverse: Vec3A,
}

impl Segment {
    pub fn new(from: Vec3, to: Vec3) -> Self {
        Self::along(from.into(), (to - from).into())
    }

    fn along(from: Vec3A, step: Vec3A) -> Self {
        Self { from, step, inverse: step.recip().clamp(Vec3A::splat(-1e20), Vec3A::splat(1e20)) }
    }

    pub fn moved(&self, pose: &Affine3A) -> Self {
        Self::along(pose.transform_point3a(self.from), pose.transform_vector3a(self.step))
    }

    /// Where it enters the box, if that is before `limit`.
    #[inline(always)]
    fn entry(&self, node: &BvhNode, limit: f32) -> f32 {
        let [low, high] =
            [node.mins(), node.maxs()].map(|side| (Vec3A::from(side) - self.from) * self.inverse);
        let entry = low.min(high).max_element().max(0.0);
        if entry <= low.max(high).min_element().min(limit) { entry } else { f32::MAX }
    }
}

/// The triangle that a string sweeps as its middle is let go.
pub(crate) struct Sweep {
    /// One end, the middle and the other end.
    pub corners: [Vec3; 3],
    normal: Vec3,
    /// With these, a point's offset from the first end gives its shares of the middle and the other end.
    duals: [Vec3; 2],
    /// Its normal and the outward normals of its sides, as rows, and the same with no signs.
    axes: Mat4,
    reaches: Mat4,
    bounds: [Vec3A; 2],
}

impl Sweep {
    pub fn new(corners @ [first, middle, last]: [Vec3; 3]) -> Self {
        let (out, along) = (middle - first, last - first);
        let normal = out.cross(along);
        let duals = [along.cross(normal), normal.cross(out)].map(|v| v / normal.length_squared());
        let Bounds { low, high } = corners.into_iter().collect();
        let [x, y, z, w] =
            [normal, -duals[0], -duals[1], duals[0] + duals[1]].map(|axis| axis.extend(0.0));
        let axes = Mat4::from_cols(x, y, z, w).transpose();
        Self {
            corners,
            normal,
            duals,
            axes,
            reaches: axes.abs(),
            bounds: [low.into(), high.into()],
        }
    }

    /// Where the edge between two points pierces it: the shares of the middle and the other end.
    #[inline]
    pub fn pierced(&self, ends: [Vec3; 2]) -> Option<Vec2> {
        let [from, to] = ends.map(|end| end - self.corners[0]);
        let heights = [from.dot(self.normal), to.dot(self.normal)];
        if (heights[0] > 0.0) == (heights[1] > 0.0) {
            return None;
        }
        let point = from.lerp(to, heights[0] / (heights[0] - heights[1]));
        let shares = Vec2::from(self.duals.map(|dual| dual.dot(point)));
        (shares.min_element() >= 0.0 && shares.element_sum() <= 1.0).then_some(shares)
    }

    #[inline(always)]
    fn meets(&self, Bounds { low, high }: Bounds) -> bool {
        let [low, high] = [low, high].map(Vec3A::from);
        if !(low.cmple(self.bounds[1]) & self.bounds[0].cmple(high)).all() {
            return false;
        }
        let centre = self.axes * (low.midpoint(high) - Vec3A::from(self.corners[0])).extend(0.0);
        let reach = self.reaches * (0.5 * (high - low)).extend(0.0);
        (centre.with_x(centre.x.abs()) - reach).cmple(Vec4::W).all()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Tree(Bvh);

fn aabb(bounds: Bounds) -> Aabb {
    Aabb::new(bounds.low, bounds.high)
}

impl Tree {
    pub fn new(leaves: impl Iterator<Item = (usize, Bounds)>) -> Self {
        let (leaves, mut tree) = (Vec::from_iter(leaves), Self::default());
        if leaves.len() > 2 {
            let leaves = leaves.into_iter().map(|(index, bounds)| (index, aabb(bounds)));
            return Self(Bvh::from_iter(BvhBuildStrategy::Binned, leaves));
        }
        // With so few, parry's builder panics unless they are numbered from 0.
        leaves.into_iter().for_each(|(index, bounds)| tree.insert(index, bounds));
        tree
    }

    pub fn insert(&mut self, index: usize, bounds: Bounds) {
        self.0.insert(aabb(bounds), index as u32);
    }

    pub fn remove(&mut self, index: usize) {
        self.0.remove(index as u32);
    }

    /// Visits the leaves that `segment` enters before `limit`, which the visits may lower.
    #[inline]
    pub fn along(&self, segment: &Segment, limit: &Cell<f32>, visit: impl Fn(usize)) {
        let leaf = |index: u32, _| {
            visit(index as usize);
            None::<f32>
        };
        self.0.find_best(
            f32::MAX,
            #[inline(always)]
            |node, _| segment.entry(node, limit.get()),
            leaf,
        );
    }

    pub fn across(&self, sweep: &Sweep, visit: impl FnMut(usize)) {
        self.search(
            #[inline(always)]
            |bounds| sweep.meets(bounds),
            visit,
        );
    }

    /// Visits the leaves whose boxes `is_wanted` takes.
    #[inline]
    pub fn search(&self, is_wanted: impl Fn(Bounds) -> bool, mut visit: impl FnMut(usize)) {
        self.0.traverse(
            #[inline(always)]
            |node| {
                if !is_wanted(Bounds { low: node.mins(), high: node.maxs() }) {
                    return TraversalAction::Prune;
                }
                node.leaf_data().into_iter().for_each(|index| visit(index as usize));
                TraversalAction::Continue
            },
        );
    }
}

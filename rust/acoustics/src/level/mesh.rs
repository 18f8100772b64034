//! A mesh, ready for rays. It is cut into chunks when a ray first comes near it, and so each chunk is sorted.

use std::cell::Cell;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Mat3, UVec3, Vec3, Vec3A};

use super::tree::{Segment, Sweep, Tree};
use super::{Crossing, FURTHEST, MARGIN, Side};
use crate::{Bounds, Shape};

/// A chunk has at most this many triangles.
const CHUNK: usize = 2048;
/// So many triangles share a leaf of its tree.
const LEAF: usize = 2;
/// Triangles longer than this, in m, have chunks to themselves, so that they make no other large.
const LONG: f32 = 8.0;
/// No corner moves out by more than so many margins.
const SHARPEST: f32 = 4.0;

/// What counts the work of sorting, in rays. With none there is no time for that, and what is not sorted is not there.
pub(super) type Sorting<'a> = Option<&'a Cell<f32>>;

type Triangle = [Vec3; 3];

struct Chunk {
    /// Of the mesh's `order`.
    range: Range<usize>,
    sorted: OnceLock<(Vec<Triangle>, Tree)>,
}

#[derive(Default)]
struct Chunks {
    /// The indices of the triangles, with neighbours together.
    order: Vec<u32>,
    all: Vec<Chunk>,
    tree: Tree,
}

/// Each triangle is larger than its shape's by [`MARGIN`], within its own plane.
pub(crate) struct Mesh {
    shape: Arc<Shape>,
    stretch: Mat3,
    chunks: OnceLock<Chunks>,
    pub bounds: Bounds,
    pub two_sided: bool,
}

/// The place of a cell along a Z-shaped curve, from ten bits of each coordinate.
fn z_order(cell: UVec3) -> u32 {
    let steps: [(u32, u32); 4] =
        [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    let spread = steps.iter().fold(cell, |bits, &(by, mask)| (bits | bits << by) & mask);
    spread.x | spread.y << 1 | spread.z << 2
}

/// Cuts sorted `keys` where their highest bit differs, until each part is a chunk.
fn cut(keys: &[(u32, u32)], range: Range<usize>, chunks: &mut Vec<Chunk>) {
    let own = &keys[range.clone()];
    let differing = own[0].0 ^ own[own.len() - 1].0;
    if own.len() <= CHUNK && (differing >> 30 == 0 || own.len() == keys.len()) {
        return chunks.push(Chunk { range, sorted: OnceLock::new() });
    }
    let below = |bit: u32| own.partition_point(|key| key.0 >> bit & 1 == 0);
    let middle = range.start + differing.checked_ilog2().map_or(own.len() / 2, below);
    cut(keys, range.start..middle, chunks);
    cut(keys, middle..range.end, chunks);
}

fn grown(corners: Triangle) -> Triangle {
    std::array::from_fn(|at| {
        let [one, other] = [1, 2].map(|next| (corners[at] - corners[(at + next) % 3]).normalize());
        let sine = one.cross(other).length().max(1e-6);
        corners[at] + MARGIN * ((one + other) / sine).clamp_length_max(SHARPEST)
    })
}

/// Möller and Trumbore's test.
#[inline]
fn cross_triangle(corners: &Triangle, segment: &Segment, limit: f32) -> Option<Crossing> {
    let [a, b, c] = corners.map(Vec3A::from);
    let (normal, offset) = ((b - a).cross(c - a), segment.from - a);
    let (rate, turn) = (-normal.dot(segment.step), offset.cross(segment.step));
    let [at, u, v] = [normal.dot(offset), turn.dot(c - a), -turn.dot(b - a)].map(|x| x / rate);
    (at.min(u).min(v) >= 0.0 && u + v <= 1.0 && at <= limit).then(|| Crossing {
        at,
        normal: normal.normalize().into(),
        side: if rate > 0.0 { Side::Front } else { Side::Back },
    })
}

impl Mesh {
    /// `None` unless `shape` is a mesh with a corner. It adds what that takes to `work`, in rays.
    pub fn new(shape: &Arc<Shape>, stretch: Mat3, work: &mut f32) -> Option<Self> {
        let Shape::Mesh { faces, two_sided } = &**shape else { return None };
        *work += 0.01 * faces.count() as f32;
        let (mut low, mut high) = (Vec3A::MAX, Vec3A::MIN);
        for corners in (0..faces.count()).map(|index| faces.face(index).map(Vec3A::from)) {
            if corners.iter().all(|corner| corner.abs().cmplt(Vec3A::splat(FURTHEST)).all()) {
                (low, high) = corners
                    .iter()
                    .fold((low, high), |(low, high), &own| (low.min(own), high.max(own)));
            }
        }
        let bounds = Bounds { low: low.into(), high: high.into() }
            .moved(&Affine3A::from_mat3(stretch))
            .padded(MARGIN);
        (low.x <= high.x).then(|| Self {
            shape: shape.clone(),
            stretch,
            chunks: OnceLock::new(),
            bounds,
            two_sided: *two_sided,
        })
    }

    /// Anticlockwise from the air, at its true size.
    fn triangle(&self, index: u32) -> Triangle {
        let Shape::Mesh { faces, .. } = &*self.shape else { return Triangle::default() };
        let [a, b, c] = faces.face(index as usize).map(|corner| self.stretch * corner);
        if self.stretch.determinant() < 0.0 { [a, c, b] } else { [a, b, c] }
    }

    fn chunks(&self, work: Sorting) -> Option<&Chunks> {
        let Some(work) = work else { return self.chunks.get() };
        Some(self.chunks.get_or_init(|| {
            let Shape::Mesh { faces, .. } = &*self.shape else { return Chunks::default() };
            work.set(work.get() + 0.1 * faces.count() as f32);
            let cells = 1023.0 / self.bounds.size().max_element();
            let key = |index: u32| {
                let corners @ [a, b, c] = self.triangle(index);
                let own = Bounds::from_iter(corners);
                let is_whole = (1e-14..1e30).contains(&(b - a).cross(c - a).length_squared())
                    && self.bounds.with(own) == self.bounds;
                let cell =
                    ((own.centre() - self.bounds.low) * cells).as_uvec3().min(UVec3::splat(1023));
                is_whole.then(|| {
                    (u32::from(own.size().max_element() > LONG) << 30 | z_order(cell), index)
                })
            };
            let (mut keys, mut all) =
                (Vec::from_iter((0..faces.count() as u32).filter_map(key)), Vec::new());
            keys.sort_unstable();
            if !keys.is_empty() {
                cut(&keys, 0..keys.len(), &mut all);
            }
            let order = Vec::from_iter(keys.iter().map(|key| key.1));
            let leaves = all.iter().map(|chunk| {
                Bounds::from_iter(
                    order[chunk.range.clone()].iter().flat_map(|&index| self.triangle(index)),
                )
                .padded(SHARPEST * MARGIN)
            });
            Chunks { tree: Tree::new(leaves.enumerate()), order, all }
        }))
    }

    fn chunk(&self, index: usize, work: Sorting) -> Option<&(Vec<Triangle>, Tree)> {
        let Chunks { order, all, .. } = self.chunks(work)?;
        let Some(work) = work else { return all[index].sorted.get() };
        Some(all[index].sorted.get_or_init(|| {
            let triangles = Vec::from_iter(
                order[all[index].range.clone()].iter().map(|&index| grown(self.triangle(index))),
            );
            work.set(work.get() + 0.6 * triangles.len() as f32);
            let leaves = triangles
                .chunks(LEAF)
                .map(|own| Bounds::from_iter(own.as_flattened().iter().copied()).padded(1e-4));
            let tree = Tree::new(leaves.enumerate());
            (triangles, tree)
        }))
    }

    #[inline]
    pub(super) fn cross(
        &self,
        segment: &Segment,
        limit: &Cell<f32>,
        work: Sorting,
        found: impl Fn(Crossing),
    ) {
        let Some(chunks) = self.chunks(work) else { return };
        chunks.tree.along(segment, limit, |chunk| {
            let Some((triangles, tree)) = self.chunk(chunk, work) else { return };
            tree.along(segment, limit, |index| {
                for triangle in triangles[LEAF * index..].iter().take(LEAF) {
                    cross_triangle(triangle, segment, limit.get()).map(&found);
                }
            });
        });
    }

    /// Visits the edges that may pierce `sweep`.
    pub(super) fn edges(&self, sweep: &Sweep, work: Sorting, mut visit: impl FnMut([Vec3; 2])) {
        let Some(chunks) = self.chunks(work) else { return };
        chunks.tree.across(sweep, |chunk| {
            let Some((triangles, tree)) = self.chunk(chunk, work) else { return };
            tree.across(sweep, |index| {
                for &[a, b, c] in triangles[LEAF * index..].iter().take(LEAF) {
                    visit([a, b]);
                    visit([b, c]);
                    visit([c, a]);
                }
            });
        });
    }
}

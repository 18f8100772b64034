//! Puts only those parts of a large mesh in the world that something is near.
//!
//! Building a whole terrain for rapier takes seconds, and a body on it cannot wait that long. So
//! the mesh is left where its owner keeps it, and is cut into tiles as bodies come near them.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use glam::{Affine3A, BVec3, Vec3};

use crate::{BodyKey, Bounds, Geometry, Part, Piece, World};

/// A mesh of more triangles than this is large, and a tile has no more as a rule.
pub const TILE_TRIANGLES: usize = 512;
/// This many triangles in a row share one bounding box.
const RUN: usize = 64;
/// A mesh keeps this many tiles that nothing is near.
const SPARE_TILES: usize = 128;
/// A tile's number takes three bits for each halving.
const MOST_HALVINGS: u32 = 20;

/// Triangles that are read where they are kept.
pub trait Triangles {
    fn count(&self) -> usize;

    /// The corners, clockwise seen from the front.
    fn triangle(&self, index: usize) -> [Vec3; 3];

    /// A box around those in `range`.
    fn bounds(&self, range: Range<usize>) -> Bounds;
}

/// Heights 1 m apart, in rows of `width` along X, centred on the origin. NaN is a hole.
pub struct HeightGrid<H> {
    pub width: usize,
    pub heights: H,
}

impl<H: AsRef<[f32]>> HeightGrid<H> {
    fn depth(&self) -> usize {
        self.heights.as_ref().len() / self.width.max(1)
    }

    /// The column and row of the first corner of a triangle's square.
    fn square(&self, triangle: usize) -> (usize, usize) {
        (triangle / 2 % (self.width - 1), triangle / 2 / (self.width - 1))
    }

    fn origin(&self) -> Vec3 {
        Vec3::new(self.width as f32 - 1.0, 0.0, self.depth() as f32 - 1.0) / -2.0
    }
}

impl<H: AsRef<[f32]>> Triangles for HeightGrid<H> {
    fn count(&self) -> usize {
        2 * self.width.saturating_sub(1) * self.depth().saturating_sub(1)
    }

    fn triangle(&self, index: usize) -> [Vec3; 3] {
        let ((x, z), heights, origin) = (self.square(index), self.heights.as_ref(), self.origin());
        let corners = [[(0, 0), (1, 0), (0, 1)], [(1, 0), (1, 1), (0, 1)]][index % 2];
        corners.map(|(right, near)| {
            let (x, z) = (x + right, z + near);
            origin + Vec3::new(x as f32, heights[z * self.width + x], z as f32)
        })
    }

    fn bounds(&self, range: Range<usize>) -> Bounds {
        let (first, last) = (self.square(range.start), self.square(range.end - 1));
        let [left, right] =
            if first.1 == last.1 { [first.0, last.0 + 1] } else { [0, self.width - 1] };
        let (mut low, mut high, heights) = (f32::MAX, f32::MIN, self.heights.as_ref());
        for row in first.1..=last.1 + 1 {
            for &height in &heights[row * self.width..][left..=right] {
                if height.abs() < 1e7 {
                    (low, high) = (low.min(height), high.max(height));
                }
            }
        }
        Bounds {
            low: self.origin() + Vec3::new(left as f32, low, first.1 as f32),
            high: self.origin() + Vec3::new(right as f32, high, last.1 as f32 + 1.0),
        }
    }
}

/// A mesh or height map that is too large to build at once. It is not read until it is needed.
pub struct LargeMesh {
    triangles: Box<dyn Triangles>,
    two_sided: bool,
    /// The box around each run of triangles, and around all.
    index: OnceCell<(Vec<Bounds>, Bounds)>,
}

impl LargeMesh {
    pub fn new(triangles: impl Triangles + 'static, two_sided: bool) -> Self {
        Self { triangles: Box::new(triangles), two_sided, index: OnceCell::new() }
    }

    fn run(&self, run: usize) -> Range<usize> {
        run * RUN..((run + 1) * RUN).min(self.triangles.count())
    }

    fn index(&self) -> &(Vec<Bounds>, Bounds) {
        self.index.get_or_init(|| {
            let runs = 0..self.triangles.count().div_ceil(RUN);
            let runs: Vec<_> = runs.map(|run| self.triangles.bounds(self.run(run))).collect();
            let usable = runs.iter().copied().filter(|run| Bounds::ENDLESS.contains(run));
            let all = usable.filter(|run| !run.is_empty()).fold(Bounds::EMPTY, Bounds::merged);
            (runs, all)
        })
    }

    /// The box around it. The first call reads every corner once.
    pub fn bounds(&self) -> Bounds {
        self.index().1
    }

    /// A hull through some of its corners, for a body that moves freely.
    pub fn hull(&self) -> Geometry {
        let count = self.triangles.count();
        let some = (0..count).step_by(count.div_ceil(TILE_TRIANGLES).max(1));
        Geometry::Hull(some.flat_map(|index| self.triangles.triangle(index)).collect())
    }

    /// The triangles that reach into `cell`, or `None` if it is better cut up.
    fn gather(&self, cell: &Bounds, may_cut: bool) -> Option<Vec<Vec3>> {
        let (mut corners, mut lengths) = (Vec::new(), 0.0);
        let runs = self.index().0.iter().enumerate().filter(|(_, run)| run.overlaps(cell));
        for index in runs.flat_map(|(run, _)| self.run(run)) {
            let triangle = self.triangles.triangle(index);
            let bounds = Bounds::around(triangle);
            if bounds.overlaps(cell) && Bounds::ENDLESS.contains(&bounds) {
                corners.extend(triangle);
                lengths += bounds.size().max_element();
                // Cutting is no use where the triangles are longer than the cell.
                let count = corners.len() / 3;
                if may_cut && count > TILE_TRIANGLES && lengths < cell.size().x * count as f32 {
                    return None;
                }
            }
        }
        Some(corners)
    }
}

/// A [`LargeMesh`] as one of a body's shapes, with the tiles of it that are in the world.
pub struct Terrain {
    mesh: Rc<LargeMesh>,
    transform: Affine3A,
    /// The cells of an octree that have been looked at: the box of a tile, or `None` if it is cut up.
    cells: BTreeMap<u64, Option<Bounds>>,
}

impl Terrain {
    /// `transform` leads into the body's frame, as that of a [`Piece`] does.
    pub fn new(mesh: Rc<LargeMesh>, transform: Affine3A) -> Self {
        Self { mesh, transform, cells: BTreeMap::new() }
    }

    /// Gives `body` the tiles within `wanted`, as parts of its shape number `shape`. If it has many,
    /// those that are outside `kept` go. Both are in the world's frame.
    pub fn cover(
        &mut self,
        world: &mut World,
        (body, shape): (BodyKey, u64),
        wanted: &[Bounds],
        kept: &[Bounds],
    ) {
        let (Some(pose), all) = (world.pose(body), self.mesh.bounds()) else { return };
        let place = Affine3A::from_rotation_translation(pose.rotation, pose.translation);
        let inverse = (place * self.transform).inverse();
        // The odd margin keeps a level floor off the faces between cells.
        let side = all.size().max_element();
        let low = all.low - 0.0137 * side;
        let root = Bounds { low, high: low + 1.03 * side };
        let known = self.cells.len();
        for region in wanted.iter().map(|region| region.transformed(inverse)) {
            let mut open = Vec::from_iter(region.overlaps(&all).then_some((1u64, root)));
            while let Some((tile, cell)) = open.pop() {
                let state = self.cells.entry(tile).or_insert_with(|| {
                    let corners = self.mesh.gather(&cell, tile.ilog2() < 3 * MOST_HALVINGS)?;
                    let geometry = Geometry::Mesh { corners, two_sided: self.mesh.two_sided };
                    let piece = Piece { geometry, transform: self.transform };
                    // A cell with no whole triangle in it needs no collider.
                    let _ = world.set_part(body, Part { shape, tile }, &piece);
                    Some(cell)
                });
                if state.is_none() {
                    let children = (0..8).map(|index| (tile << 3 | index, octant(&cell, index)));
                    open.extend(children.filter(|(_, child)| child.overlaps(&region)));
                }
            }
        }
        if self.cells.len() > known.max(SPARE_TILES + 8 * kept.len()) {
            let kept: Vec<_> = kept.iter().map(|region| region.transformed(inverse)).collect();
            self.cells.retain(|&tile, cell| {
                let stays = cell.is_none_or(|cell| kept.iter().any(|near| near.overlaps(&cell)));
                if !stays {
                    world.remove_part(body, Part { shape, tile });
                }
                stays
            });
        }
    }
}

fn octant(cell: &Bounds, index: u64) -> Bounds {
    let (upper, centre) = (BVec3::new(index & 1 > 0, index & 2 > 0, index & 4 > 0), cell.centre());
    Bounds {
        low: Vec3::select(upper, centre, cell.low),
        high: Vec3::select(upper, cell.high, centre),
    }
}

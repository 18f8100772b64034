//! Casts rays at a level, and counts the work.

use std::cell::{Cell, RefCell};

use glam::{Vec2, Vec3};

use super::mesh::Sorting;
use super::tree::{Segment, Sweep};
use super::{Crossing, Form, Placed, Side, Walls};
use crate::Bounds;

/// Where a ray first meets something.
#[derive(Clone, Copy)]
pub(crate) struct Hit<'a> {
    pub point: Vec3,
    /// It faces the ray.
    pub normal: Vec3,
    /// Whether it is the back of a mesh that has air only in front.
    pub is_inside: bool,
    pub piece: &'a Placed,
}

pub(crate) struct Rays<'a> {
    walls: &'a Walls,
    /// What has been done, in rays.
    work: Cell<f32>,
    is_hurried: bool,
}

impl<'a> Rays<'a> {
    pub fn new(walls: &'a Walls) -> Self {
        Self { walls, work: Cell::new(0.0), is_hurried: false }
    }

    /// These never wait, and so pass through a mesh that no other rays have come near yet.
    pub fn hurried(walls: &'a Walls) -> Self {
        Self { is_hurried: true, ..Self::new(walls) }
    }

    fn sorting(&self) -> Sorting<'_> {
        (!self.is_hurried).then_some(&self.work)
    }

    /// What has been done since the last call, in rays.
    pub fn take_work(&self) -> f32 {
        self.work.take()
    }

    /// Counts other work, in rays.
    pub fn charge(&self, work: f32) {
        self.work.set(self.work.get() + work);
    }

    /// Finds the crossings before `limit`, which `found` may lower. Normals are in the pieces' frames.
    #[inline]
    fn cross(&self, from: Vec3, to: Vec3, limit: &Cell<f32>, found: impl Fn(Crossing, &'a Placed)) {
        self.charge(1.0);
        let segment = Segment::new(from, to);
        for layer in &self.walls.0 {
            layer.tree.along(&segment, limit, |index| {
                let Some(piece) = &layer.pieces[index] else { return };
                let (own, found) = (segment.moved(&piece.inverse), |at| found(at, piece));
                match &*piece.form {
                    Form::Convex(convex) => {
                        convex.cross(&own).filter(|entry| entry.at <= limit.get()).map(found);
                    }
                    Form::Mesh(mesh) => mesh.cross(&own, limit, self.sorting(), found),
                }
            });
        }
    }

    pub fn is_clear(&self, from: Vec3, to: Vec3) -> bool {
        let limit = Cell::new(1.0);
        self.cross(from, to, &limit, |_, _| limit.set(-1.0));
        limit.get() > 0.0
    }

    /// Whether each of `points` sees the next.
    pub fn are_clear(&self, points: &[Vec3]) -> bool {
        points.windows(2).all(|leg| self.is_clear(leg[0], leg[1]))
    }

    pub fn hit(&self, from: Vec3, to: Vec3) -> Option<Hit<'a>> {
        let (limit, nearest) = (Cell::new(1.0), Cell::new(None));
        self.cross(from, to, &limit, |crossing, piece| {
            limit.set(crossing.at);
            nearest.set(Some((crossing, piece)));
        });
        let (Crossing { at, normal, side }, piece) = nearest.get()?;
        let is_back = side == Side::Back;
        Some(Hit {
            point: from.lerp(to, at),
            normal: piece.pose.transform_vector3(if is_back { -normal } else { normal }),
            is_inside: is_back && matches!(&*piece.form, Form::Mesh(mesh) if !mesh.two_sided),
            piece,
        })
    }

    /// Every crossing, in order. Normals are in the pieces' frames.
    pub(super) fn crossings(&self, from: Vec3, to: Vec3) -> Vec<(Crossing, &'a Placed)> {
        let all = RefCell::new(Vec::new());
        self.cross(from, to, &Cell::new(1.0), |at, piece| all.borrow_mut().push((at, piece)));
        let mut all = all.into_inner();
        self.charge(0.3 * all.len() as f32);
        all.sort_by(|a, b| a.0.at.total_cmp(&b.0.at));
        all
    }

    /// The pieces whose boxes reach into `region`.
    pub fn pieces_in(&self, region: Bounds) -> Vec<&'a Placed> {
        let mut found = Vec::new();
        for layer in &self.walls.0 {
            layer.tree.search(|own| own.meets(&region), |index| found.extend(&layer.pieces[index]));
        }
        found
    }

    /// The edges that pierce a triangle: for each, the point's shares of the second and the third corner,
    /// and the edge's direction.
    pub fn edges_through(&self, corners: [Vec3; 3]) -> Vec<(Vec2, Vec3)> {
        let mut found = Vec::new();
        for layer in &self.walls.0 {
            layer.tree.across(&Sweep::new(corners), |index| {
                let Some(piece) = &layer.pieces[index] else { return };
                let sweep = Sweep::new(corners.map(|at| piece.inverse.transform_point3(at)));
                let mut visit = |edge @ [from, to]: [Vec3; 2]| {
                    let direction = || piece.pose.transform_vector3(to - from);
                    found.extend(sweep.pierced(edge).map(|shares| (shares, direction())));
                };
                match &*piece.form {
                    Form::Convex(convex) => convex.edges.iter().copied().for_each(visit),
                    Form::Mesh(mesh) => mesh.edges(&sweep, self.sorting(), &mut visit),
                }
            });
        }
        self.charge(2.0 + 0.1 * found.len() as f32);
        found
    }
}

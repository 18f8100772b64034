//! What a level is made of, as its owner describes it. Lengths are in m.

use std::sync::Arc;

use glam::{Affine3A, Vec3};

use crate::Bands;

/// Triangles that are read where they are kept.
pub trait Faces: Send + Sync {
    fn count(&self) -> usize;

    /// The corners, anticlockwise seen from the air. One that is not finite is left out.
    fn face(&self, index: usize) -> [Vec3; 3];
}

impl Faces for Vec<[Vec3; 3]> {
    fn count(&self) -> usize {
        self.len()
    }

    fn face(&self, index: usize) -> [Vec3; 3] {
        self[index]
    }
}

pub enum Shape {
    /// A box of this size, centred on the origin.
    Box(Vec3),
    /// The convex hull of these points.
    Hull(Vec<Vec3>),
    /// It need not be closed. Behind a mesh that is `two_sided` there may be air too.
    Mesh { faces: Box<dyn Faces>, two_sided: bool },
}

/// What sound makes of a material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Substance {
    /// In kg/m³.
    pub density: f32,
    /// The share of the energy that does not come back from it.
    pub absorption: Bands,
    /// How thick a surface of it is taken to be, if that has no other side.
    pub sheet_thickness: f32,
    /// The most of a body's thickness that is not hollow.
    pub most_thickness: f32,
}

impl Substance {
    /// Stands in where no material is known: timber and plaster, in a room with some furniture.
    pub const PLAIN: Self = Self {
        density: 500.0,
        absorption: Bands::new(0.15, 0.15, 0.18),
        sheet_thickness: 0.2,
        most_thickness: f32::INFINITY,
    };

    /// Earth, sand, grass and snow.
    pub const SOIL: Self = Self {
        density: 1500.0,
        absorption: Bands::new(0.25, 0.5, 0.6),
        sheet_thickness: 1.0,
        ..Self::PLAIN
    };
}

/// One shape of a [`Solid`]. Pieces that share a shape share the work of preparing it.
#[derive(Clone)]
pub struct Piece {
    pub shape: Arc<Shape>,
    /// Into the solid's frame.
    pub transform: Affine3A,
    pub substance: Substance,
}

/// Something that sound does not pass freely, and that moves as one.
#[derive(Clone)]
pub struct Solid {
    /// Into the world.
    pub transform: Affine3A,
    pub pieces: Vec<Piece>,
}

impl Solid {
    /// A box between two opposite corners.
    pub fn between(from: Vec3, to: Vec3, substance: Substance) -> Self {
        let shape = Arc::new(Shape::Box((to - from).abs()));
        let pieces = vec![Piece { shape, transform: Affine3A::IDENTITY, substance }];
        Self { transform: Affine3A::from_translation(from.midpoint(to)), pieces }
    }
}

/// A change to one solid of a level.
#[derive(Clone)]
pub enum Edit {
    Set(Solid),
    /// Gives it another transform.
    Move(Affine3A),
    Remove,
}

//! A level's solids, and the copy of them that rays are cast at.

mod convex;
mod emerging;
mod gaps;
mod mesh;
mod rays;
mod spans;
mod tree;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{Affine3A, Mat3, Vec3};

use self::convex::Convex;
use self::mesh::Mesh;
pub(crate) use self::rays::{Hit, Rays};
pub(crate) use self::spans::Span;
use self::tree::Tree;
use crate::{Bounds, Edit, Piece, Shape, Solid, Substance};

/// Every shape is taken to be larger by this, in m, which seals the cracks between tiles.
pub(crate) const MARGIN: f32 = 0.02;
/// Nothing further from the origin than this, in m, is part of a level.
pub(crate) const FURTHEST: f32 = 1e6;

/// Where a segment meets a surface.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    /// The share of the way along the segment.
    pub at: f32,
    /// It points out of the solid.
    pub normal: Vec3,
    pub side: Side,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    /// Of a triangle.
    Front,
    Back,
    /// Of a convex shape, with where the segment leaves it again.
    Through {
        exit: f32,
        normal: Vec3,
    },
}

/// A shape at its true size.
pub(crate) enum Form {
    Convex(Convex),
    Mesh(Mesh),
}

impl Form {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Convex(convex) => convex.bounds,
            Self::Mesh(mesh) => mesh.bounds,
        }
    }
}

/// A piece in the world.
#[derive(Clone)]
pub(crate) struct Placed {
    pub form: Arc<Form>,
    /// These two only turn and move.
    pub pose: Affine3A,
    pub inverse: Affine3A,
    pub substance: Substance,
    pub solid: u64,
}

impl Placed {
    fn bounds(&self) -> Bounds {
        self.form.bounds().moved(&self.pose)
    }
}

#[derive(Clone, Default)]
struct Layer {
    pieces: Vec<Option<Placed>>,
    free: Vec<usize>,
    tree: Tree,
    /// How many pieces have come and gone since the tree was made anew.
    changes: usize,
}

impl Layer {
    /// Whether its tree is to be made anew, rather than mended.
    fn is_worn(&self) -> bool {
        4 * self.changes > self.pieces.len()
    }

    fn add(&mut self, piece: Placed) -> usize {
        let index = self.free.pop().unwrap_or(self.pieces.len());
        self.pieces.resize(self.pieces.len().max(index + 1), None);
        self.changes += 1;
        if !self.is_worn() {
            self.tree.insert(index, piece.bounds());
        }
        self.pieces[index] = Some(piece);
        index
    }

    fn take(&mut self, index: usize) -> Option<Placed> {
        self.free.push(index);
        self.changes += 1;
        if !self.is_worn() {
            self.tree.remove(index);
        }
        self.pieces[index].take()
    }
}

/// The level at one moment. A copy is cheap, and so is a change to what has moved before, which is
/// kept apart from the rest.
#[derive(Clone, Default)]
pub(crate) struct Walls([Arc<Layer>; 2]);

struct Entry {
    solid: Solid,
    layer: usize,
    indices: Vec<usize>,
}

/// A shape's address, and how it is stretched.
type FormKey = (usize, [i32; 9]);

#[derive(Default)]
pub(crate) struct Level {
    solids: BTreeMap<u64, Entry>,
    /// Each keeps its shape alive, so that no other gets the address.
    forms: HashMap<FormKey, (Arc<Shape>, Arc<Form>)>,
    pub walls: Walls,
}

/// The turn and the move of `transform`, and the stretch that comes before them.
fn split(transform: Affine3A) -> Option<(Affine3A, Mat3)> {
    let linear = Mat3::from(transform.matrix3);
    let x = linear.x_axis.try_normalize()?;
    let y = linear.y_axis.reject_from_normalized(x).try_normalize()?;
    let turn = Mat3::from_cols(x, y, x.cross(y));
    let pose = Affine3A::from_mat3_translation(turn, transform.translation.into());
    transform.is_finite().then(|| (pose, turn.transpose() * linear))
}

impl Level {
    /// Makes the `edits`. Returns the regions that they touch, each with whether by a move, and adds their cost in rays to `work`.
    pub fn edit(&mut self, edits: BTreeMap<u64, Edit>, work: &mut f32) -> Vec<(Bounds, bool)> {
        let (mut touched, mut has_lost_forms) = (Vec::new(), false);
        for (id, edit) in edits {
            let (old, is_move) = (self.solids.remove(&id), matches!(edit, Edit::Move(_)));
            if let Some(entry) = &old {
                let layer = Arc::make_mut(&mut self.walls.0[entry.layer]);
                let gone = entry.indices.iter().filter_map(|&index| layer.take(index));
                touched.extend(gone.map(|piece| (piece.bounds(), is_move)));
                has_lost_forms |= !is_move;
            }
            let (solid, layer) = match (edit, old) {
                (Edit::Set(solid), old) => (solid, old.map_or(0, |entry| entry.layer)),
                (Edit::Move(transform), Some(old)) => (Solid { transform, ..old.solid }, 1),
                _ => continue,
            };
            let mut indices = Vec::new();
            for piece in &solid.pieces {
                let Some(placed) = self.place(id, piece, solid.transform, work) else { continue };
                touched.push((placed.bounds(), is_move));
                indices.push(Arc::make_mut(&mut self.walls.0[layer]).add(placed));
            }
            self.solids.insert(id, Entry { solid, layer, indices });
        }
        for layer in self.walls.0.iter_mut().filter(|layer| layer.is_worn()) {
            let Layer { pieces, tree, changes, .. } = Arc::make_mut(layer);
            let leaves = pieces.iter().enumerate();
            *tree = Tree::new(leaves.filter_map(|(at, own)| Some((at, own.as_ref()?.bounds()))));
            (*changes, *work) = (0, *work + pieces.len() as f32);
        }
        if has_lost_forms || self.forms.len() > 64 + 2 * self.piece_count() {
            self.forms.retain(|_, (_, form)| Arc::strong_count(form) > 1);
        }
        *work += touched.len() as f32;
        touched
    }

    fn piece_count(&self) -> usize {
        self.walls.0.iter().map(|layer| layer.pieces.len() - layer.free.len()).sum()
    }

    fn place(&mut self, solid: u64, piece: &Piece, to: Affine3A, work: &mut f32) -> Option<Placed> {
        let (pose, stretch) = split(to * piece.transform)?;
        // A hundredth of a percent is less than the margin in all but the largest shapes.
        let rounded = stretch.to_cols_array().map(|entry| (entry * 1e4).round() as i32);
        let key = (Arc::as_ptr(&piece.shape).addr(), rounded);
        let form = match self.forms.get(&key) {
            Some((_, form)) => form.clone(),
            None => {
                let form = Arc::new(match &*piece.shape {
                    Shape::Box(size) => Form::Convex(Convex::cuboid(*size, stretch)?),
                    Shape::Hull(points) => Form::Convex(Convex::hull(points, stretch)?),
                    Shape::Mesh { .. } => Form::Mesh(Mesh::new(&piece.shape, stretch, work)?),
                });
                if let Form::Convex(convex) = &*form {
                    *work += 0.2 * (convex.edges.len() as f32).powf(1.3);
                }
                self.forms.insert(key, (piece.shape.clone(), form.clone()));
                form
            }
        };
        let placed =
            Placed { form, pose, inverse: pose.inverse(), substance: piece.substance, solid };
        let Bounds { low, high } = placed.bounds();
        (low.abs().cmplt(Vec3::splat(FURTHEST)) & high.abs().cmplt(Vec3::splat(FURTHEST)))
            .all()
            .then_some(placed)
    }
}

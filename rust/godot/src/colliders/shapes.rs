//! Reads the collision shapes of a body, a CSG shape or a GridMap.

use clangor_physics::{Acoustic, Bounds, Geometry, GeometryError, Piece};
use glam::{Affine3A, Vec3};
use godot::classes::*;
use godot::prelude::*;

use super::forms::{Form, SharedMesh};
use crate::convert::{affine, vec3};

/// No more of a GridMap's cells than this are looked at.
const MOST_CELLS: usize = 256;

#[derive(Default, PartialEq)]
pub struct Shapes {
    pub pieces: Vec<Piece>,
    /// Each with its transform, as a piece has.
    pub large: Vec<(SharedMesh, Affine3A)>,
    /// A body whose shapes are all disabled still rings as they are.
    disabled: Vec<Piece>,
}

impl Shapes {
    /// The enabled shapes of `node`, whose own scale in the world is `scale`.
    ///
    /// For a CSG shape or a GridMap these are only enough to tell what it rings as. What collides is
    /// the bodies that it makes on the physics server.
    pub fn of(node: &Gd<Node3D>, scale: Vec3) -> Self {
        let (mut shapes, mut disabled) = (Self::default(), Vec::new());
        let mut add = |form: Option<Form>, place: Transform3D| {
            let transform = Affine3A::from_scale(scale) * affine(place);
            match form {
                Some(Form::Small(geometry)) => shapes.pieces.push(Piece { geometry, transform }),
                Some(Form::Large(mesh)) => shapes.large.push((mesh, transform)),
                None => {}
            }
        };
        match_class! { node.clone(),
            mut body @ CollisionObject3D => {
                let owners = body.get_shape_owners();
                for owner in owners.as_slice().iter().map(|&owner| owner as u32) {
                    let place = body.shape_owner_get_transform(owner);
                    for index in 0..body.shape_owner_get_shape_count(owner) {
                        match body.shape_owner_get_shape(owner, index).and_then(Form::of) {
                            form if !body.is_shape_owner_disabled(owner) => add(form, place),
                            Some(Form::Small(geometry)) => {
                                disabled.push(Piece { geometry, transform: Affine3A::from_scale(scale) * affine(place) });
                            }
                            _ => {}
                        }
                    }
                }
            },
            csg @ CsgShape3D => {
                // It has no mesh until the end of the frame in which it was made.
                if csg.is_using_collision() && !csg.get_meshes().is_empty() {
                    let ends = [csg.get_aabb().position, csg.get_aabb().end()].map(vec3);
                    add(Some(Form::Small(outline(Bounds::around(ends)))), Transform3D::IDENTITY);
                }
            },
            grid @ GridMap => add_cells(&grid, add),
            _ => {},
        }
        Self { disabled, ..shapes }
    }

    /// Whether it has shapes, and all are disabled.
    pub fn is_switched_off(&self) -> bool {
        self.is_empty() && !self.disabled.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.large.is_empty()
    }

    /// Takes over what `old` has already worked out about the meshes that both have.
    pub fn inherit(&mut self, old: &Self) {
        for (mesh, _) in &mut self.large {
            if let Some((known, _)) = old.large.iter().find(|(known, _)| known == mesh) {
                *mesh = known.clone();
            }
        }
    }

    /// The pieces, and one that is made by `stand_in` for each large mesh.
    pub fn with(&self, stand_in: impl Fn(&SharedMesh) -> Geometry) -> Vec<Piece> {
        let large = (self.large.iter())
            .map(|(mesh, transform)| Piece { geometry: stand_in(mesh), transform: *transform });
        self.pieces.iter().cloned().chain(large).collect()
    }

    pub fn acoustic(&self) -> Result<Acoustic, GeometryError> {
        if self.is_empty() {
            return Acoustic::of(&self.disabled);
        }
        Acoustic::of(&self.with(|large| outline(large.mesh.bounds())))
    }

    /// The box around them, in the body's frame.
    pub fn bounds(&self) -> Bounds {
        let large = self.large.iter().map(|(large, place)| large.mesh.bounds().transformed(*place));
        self.pieces.iter().map(Piece::bounds).chain(large).fold(Bounds::EMPTY, Bounds::merged)
    }
}

/// The corners of a box, which may be flat.
fn outline(Bounds { low, high }: Bounds) -> Geometry {
    let corner = |index: u8| Vec3::select([1, 2, 4].map(|bit| index & bit > 0).into(), high, low);
    Geometry::Hull((0..8).map(corner).collect())
}

/// Adds one cell of each item.
fn add_cells(grid: &Gd<GridMap>, mut add: impl FnMut(Option<Form>, Transform3D)) {
    let Some(library) = grid.get_mesh_library() else { return };
    let (mut items, cells) = (library.get_item_list().to_vec(), grid.get_used_cells());
    for index in (0..cells.len()).step_by(cells.len().div_ceil(MOST_CELLS).max(1)) {
        let cell = cells.at(index);
        let item = grid.get_cell_item(cell);
        if items.extract_if(.., |unseen| *unseen == item).count() == 0 {
            continue;
        }
        for (shape, offset) in item_shapes(&library, item) {
            add(Form::of(shape), cell_transform(grid, cell) * offset);
        }
    }
}

/// From a cell's item into the GridMap's frame.
pub fn cell_transform(grid: &Gd<GridMap>, cell: Vector3i) -> Transform3D {
    Transform3D::new(
        grid.get_cell_item_basis(cell) * grid.get_cell_scale(),
        grid.map_to_local(cell),
    )
}

/// The shapes of an item that `library` has, each with its transform.
pub fn item_shapes(library: &Gd<MeshLibrary>, item: i32) -> Vec<(Gd<Shape3D>, Transform3D)> {
    let listed: Vec<_> = library.get_item_shapes(item).iter_shared().collect();
    let placed = |[shape, offset]: &[Variant; 2]| {
        Some((shape.try_to().ok()?, offset.try_to().unwrap_or(Transform3D::IDENTITY)))
    };
    listed.as_chunks().0.iter().filter_map(placed).collect()
}

//! The parts that a body is watched in. Each is one solid, and is cheap to check for a change.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use clangor_engine::acoustics::{Piece, Shape, Substance};
use glam::Affine3A;
use godot::classes::{
    CollisionObject3D, CollisionShape3D, CsgShape3D, GridMap, Mesh, PhysicsBody3D, PhysicsServer3D,
    Shape3D,
};
use godot::prelude::*;

use super::lining::{Lining, Surface};
use super::outlines::{self, Outlines};
use crate::convert::affine;
use crate::rays::is_wall;
use crate::{bulk, colliders};

/// A GridMap is watched in blocks of this many cells along each side.
const BLOCK: i32 = 4;

/// Whether `body` is part of the building, or something loose that is as large and flat as a door.
pub fn stands_in_the_way(body: &Gd<Node>, scale: f32) -> bool {
    let is_loose =
        || body.clone().try_cast::<PhysicsBody3D>().is_ok() && !body.is_class("CharacterBody3D");
    (is_wall(body) && colliders::is_body(body))
        || (is_loose() && bulk::measure(body, scale).is_some_and(|bulk| bulk.is_door_sized()))
}

/// Whether `body` collides, on one of `layers`.
pub fn is_on_layers(body: &Gd<Node3D>, layers: u32) -> bool {
    let own = match_class! { body.clone(),
        object @ CollisionObject3D => {
            object.get_collision_layer() * u32::from(PhysicsServer3D::singleton().body_get_space(object.get_rid()).is_valid())
        },
        grid @ GridMap => grid.get_collision_layer(),
        csg @ CsgShape3D => csg.get_collision_layer() * u32::from(csg.is_using_collision() && csg.is_root_shape()),
        _ => 0,
    };
    own & layers != 0
}

type Outline = (Arc<Shape>, Transform3D);

/// Each has what it was last read as.
pub enum Part {
    Shape(Gd<CollisionShape3D>, Option<Arc<Shape>>),
    /// The shapes of a body that are not those of a CollisionShape3D.
    Others(Gd<CollisionObject3D>, Vec<Outline>),
    Csg(Gd<CsgShape3D>, Option<Gd<Mesh>>),
    /// The block with this first cell, and the item and the orientation of each cell that is used.
    Cells(Gd<GridMap>, Vector3i, Vec<(Vector3i, i32, i32)>),
}

fn owners(body: &Gd<CollisionObject3D>) -> Vec<(u32, Option<Gd<CollisionShape3D>>)> {
    let node = |owner| body.shape_owner_get_owner(owner)?.try_cast().ok();
    body.get_shape_owners()
        .as_slice()
        .iter()
        .map(|&owner| (owner as u32, node(owner as u32)))
        .collect()
}

fn face_count(shape: &Shape) -> usize {
    if let Shape::Mesh { faces, .. } = shape { faces.count() } else { 0 }
}

/// The visible surfaces that have as many triangles as a collider, and so are what it was made from.
fn visible_twin(count: usize, frame: Transform3D, lining: &Lining) -> Option<Vec<Piece>> {
    let piece = |Surface { node, mesh, index, substance }| {
        let transform = affine(frame).inverse() * affine(node.get_global_transform());
        Some((
            node.instance_id(),
            Piece { shape: outlines::of_surface(mesh, index)?, transform, substance },
        ))
    };
    let all = Vec::from_iter(lining.surfaces().filter(|_| count > 0).filter_map(piece));
    let is_twin = |own: &&[(InstanceId, Piece)]| {
        own.iter().map(|own| face_count(&own.1.shape)).sum::<usize>() == count
    };
    let distance = |own: &&[(InstanceId, Piece)]| own[0].1.transform.translation.length().to_bits();
    let twins = all
        .chunk_by(|a, b| a.0 == b.0)
        .chain([&all[..]])
        .filter(|own| !own.is_empty())
        .filter(is_twin);
    Some(twins.min_by_key(distance)?.iter().map(|own| own.1.clone()).collect())
}

impl Part {
    /// Those that `body` has now. They have yet to be read.
    pub fn all(body: &Gd<Node3D>) -> Vec<Self> {
        match_class! { body.clone(),
            object @ CollisionObject3D => {
                let owners = owners(&object);
                let others = owners.iter().any(|owner| owner.1.is_none()) || owners.is_empty();
                let shapes = owners.into_iter().filter_map(|owner| Some(Self::Shape(owner.1?, None)));
                shapes.chain(others.then(|| Self::Others(object, Vec::new()))).collect()
            },
            csg @ CsgShape3D => vec![Self::Csg(csg, None)],
            grid @ GridMap => {
                let first = |cell: Vector3i| cell.to_array().map(|at| at - at.rem_euclid(BLOCK));
                let blocks = BTreeSet::from_iter(grid.get_used_cells().iter_shared().map(first));
                blocks.into_iter().map(|first| Self::Cells(grid.clone(), Vector3i::from_array(first), Vec::new())).collect()
            },
            _ => Vec::new(),
        }
    }

    /// Its own node, if it has one.
    pub fn node(&self) -> Option<InstanceId> {
        if let Self::Shape(node, _) = self { Some(node.instance_id_unchecked()) } else { None }
    }

    /// What tells it from the other parts of its body.
    pub fn name(&self) -> (i64, [i32; 3]) {
        match self {
            Self::Shape(node, _) => (node.instance_id_unchecked().to_i64(), [0; 3]),
            Self::Cells(_, first, _) => (0, first.to_array()),
            Self::Others(..) | Self::Csg(..) => (0, [0; 3]),
        }
    }

    /// What checking it takes, where a shape takes 1.
    pub fn effort(&self) -> usize {
        match self {
            Self::Shape(..) => 1,
            Self::Others(_, known) => 3 + known.len(),
            Self::Csg(..) => 3,
            Self::Cells(..) => 12,
        }
    }

    /// Its frame, and its middle. Its body has to be in the tree. `None` once it has left that body.
    pub fn place(&self) -> Option<(Transform3D, Vector3)> {
        let frame = match self {
            Self::Shape(node, _) => {
                crate::tree::is_present(node).then(|| node.get_global_transform())?
            }
            Self::Others(body, _) => body.get_global_transform(),
            Self::Csg(csg, _) => csg.get_global_transform(),
            Self::Cells(grid, first, _) => {
                let frame = grid.get_global_transform();
                return Some((
                    frame,
                    frame * grid.map_to_local(*first + Vector3i::splat(BLOCK / 2)),
                ));
            }
        };
        Some((frame, frame.origin))
    }

    /// Reads it, and returns whether it has changed.
    pub fn refresh(&mut self, outlines: &mut Outlines) -> bool {
        match self {
            Self::Shape(node, known) => {
                let new = node
                    .get_shape()
                    .filter(|_| !node.is_disabled())
                    .and_then(|shape| outlines.of(&shape));
                let has_changed = new.map(Arc::as_ptr) != known.as_ref().map(Arc::as_ptr);
                if has_changed {
                    *known = new.cloned();
                }
                has_changed
            }
            Self::Others(body, known) => {
                let mut new = Vec::new();
                for (owner, _) in owners(body)
                    .into_iter()
                    .filter(|own| own.1.is_none() && !body.is_shape_owner_disabled(own.0))
                {
                    let shapes = (0..body.shape_owner_get_shape_count(owner))
                        .filter_map(|at| body.shape_owner_get_shape(owner, at));
                    new.extend(shapes.filter_map(|shape| {
                        Some((outlines.of(&shape)?.clone(), body.shape_owner_get_transform(owner)))
                    }));
                }
                let stamp = |(shape, place): &Outline| (Arc::as_ptr(shape), *place);
                !std::mem::replace(known, new).iter().map(stamp).eq(known.iter().map(stamp))
            }
            Self::Csg(csg, known) => {
                let new = csg.get_meshes().get(1).and_then(|mesh| mesh.try_to().ok());
                std::mem::replace(known, new) != *known
            }
            Self::Cells(grid, first, known) => {
                let cells = (0..BLOCK.pow(3)).map(|at| {
                    *first + Vector3i::new(at % BLOCK, at / BLOCK % BLOCK, at / BLOCK / BLOCK)
                });
                let used = cells
                    .map(|cell| (cell, grid.get_cell_item(cell)))
                    .filter(|own| own.1 != GridMap::INVALID_CELL_ITEM);
                let new = used
                    .map(|(cell, item)| (cell, item, grid.get_cell_item_orientation(cell)))
                    .collect();
                std::mem::replace(known, new) != *known
            }
        }
    }

    /// What it was last read as, in its `frame`.
    pub fn pieces(
        &self,
        frame: Transform3D,
        lining: &Lining,
        outlines: &mut Outlines,
    ) -> Vec<Piece> {
        let whole = |shape, substance| Piece { shape, transform: Affine3A::IDENTITY, substance };
        match self {
            Self::Shape(_, None) | Self::Csg(_, None) => Vec::new(),
            Self::Shape(node, Some(shape)) => visible_twin(face_count(shape), frame, lining)
                .unwrap_or_else(|| {
                    let mut substance = if face_count(shape) > 0 {
                        lining.whole
                    } else {
                        lining.around(frame.origin)
                    };
                    if node.get_shape().is_some_and(|shape| shape.is_class("HeightMapShape3D")) {
                        substance.sheet_thickness = Substance::SOIL.sheet_thickness;
                    }
                    vec![whole(shape.clone(), substance)]
                }),
            Self::Others(_, known) => Vec::from_iter(known.iter().map(|(shape, place)| Piece {
                transform: affine(*place),
                ..whole(shape.clone(), lining.whole)
            })),
            Self::Csg(_, Some(mesh)) => {
                let substance = |index| {
                    lining
                        .surfaces()
                        .find(|own| own.index == index)
                        .map_or(lining.whole, |own| own.substance)
                };
                let surfaces = 0..mesh.get_surface_count() as usize;
                surfaces
                    .filter_map(|index| {
                        Some(whole(outlines::of_surface(mesh, index)?, substance(index)))
                    })
                    .collect()
            }
            Self::Cells(grid, _, known) => cells(grid, known, lining, outlines),
        }
    }
}

fn cells(
    grid: &Gd<GridMap>,
    used: &[(Vector3i, i32, i32)],
    lining: &Lining,
    outlines: &mut Outlines,
) -> Vec<Piece> {
    let Some(library) = grid.get_mesh_library() else { return Vec::new() };
    let (items, mut read, mut pieces) = (library.get_item_list(), HashMap::new(), Vec::new());
    for &(cell, item, _) in used.iter().filter(|own| items.contains(own.1)) {
        let own = read.entry(item).or_insert_with(|| {
            let shapes = colliders::item_shapes(&library, item).into_iter();
            let piece = |(shape, offset): (Gd<Shape3D>, _)| {
                Some(Piece {
                    shape: outlines.of(&shape)?.clone(),
                    transform: affine(offset),
                    substance: lining.of_item(item),
                })
            };
            Vec::from_iter(shapes.filter_map(piece))
        });
        let place = affine(colliders::cell_transform(grid, cell));
        pieces.extend(
            own.iter().map(|piece| Piece { transform: place * piece.transform, ..piece.clone() }),
        );
    }
    pieces
}

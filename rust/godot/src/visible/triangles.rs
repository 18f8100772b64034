//! Fetches a mesh's triangles from the renderer, which may have to wait for the GPU.

use std::sync::Arc;

use clangor_engine::mesh_library::{MeshRequest, Triangles};
use clangor_engine::modes::Walls;
use glam::{Affine3A, Vec3};
use godot::classes::mesh::{ArrayType, PrimitiveType};
use godot::classes::{ArrayMesh, Mesh};
use godot::prelude::*;

use crate::convert::vec3;

/// The corners and triangles of one surface, unless it is made of lines or points.
pub fn surface_triangles(mesh: &Gd<Mesh>, index: i32) -> Option<(Vec<Vec3>, Vec<[u32; 3]>)> {
    let is_lines =
        |mesh: Gd<ArrayMesh>| mesh.surface_get_primitive_type(index) != PrimitiveType::TRIANGLES;
    if index >= mesh.get_surface_count() || mesh.clone().try_cast().is_ok_and(is_lines) {
        return None;
    }
    let arrays = mesh.surface_get_arrays(index);
    let corners: PackedVector3Array =
        arrays.get(ArrayType::VERTEX.ord() as usize)?.try_to().ok()?;
    let listed = arrays.get(ArrayType::INDEX.ord() as usize)?.try_to::<PackedInt32Array>();
    let indices: Vec<_> = match listed.ok().filter(|listed| !listed.is_empty()) {
        Some(listed) => listed.as_slice().iter().map(|&index| index as u32).collect(),
        None => (0..corners.len() as u32).collect(),
    };
    Some((corners.as_slice().iter().copied().map(vec3).collect(), indices.as_chunks().0.to_vec()))
}

/// Every surface of every one of `meshes`.
pub fn request(meshes: &[(Gd<Mesh>, Affine3A)], walls: Walls) -> MeshRequest {
    let parts = meshes.iter().flat_map(|(mesh, place)| {
        let surfaces =
            (0..mesh.get_surface_count()).filter_map(|index| surface_triangles(mesh, index));
        surfaces.map(|(corners, indices)| (Arc::new(Triangles { corners, indices }), *place))
    });
    MeshRequest { parts: parts.collect(), walls }
}

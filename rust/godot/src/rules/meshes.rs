//! Keeps the triangles of the visible meshes that show more than one thing.

use std::collections::HashMap;

use clangor_engine::Job;
use clangor_physics::Skin;
use godot::classes::Mesh;
use godot::prelude::*;

use crate::convert::{vec3, vector3};
use crate::visible::surface_triangles;

/// A surface with more triangles than this is sorted for searching by the worker.
const MOST_AT_ONCE: usize = 1000;

struct Surface {
    area: f32,
    skin: Option<Skin>,
    job: Option<Job<Option<Skin>>>,
}

#[derive(Default)]
pub struct Meshes {
    surfaces: HashMap<(InstanceId, usize), Surface>,
    /// The engine's, which cannot be asked for within a tick.
    pub worker: Option<clangor_engine::Worker>,
    /// How many surfaces have been fetched from the renderer, which may have to wait for the GPU.
    pub fetched: usize,
}

impl Meshes {
    fn surface(&mut self, mesh: &Gd<Mesh>, index: usize) -> &mut Surface {
        let key = (mesh.instance_id(), index);
        if !self.surfaces.contains_key(&key) {
            self.surfaces.retain(|(mesh, _), _| mesh.lookup_validity());
            self.fetched += 1;
        }
        self.surfaces.entry(key).or_insert_with(|| {
            let (corners, triangles) = surface_triangles(mesh, index as i32).unwrap_or_default();
            let (area, is_small) =
                (Skin::area(&corners, &triangles), triangles.len() <= MOST_AT_ONCE);
            let sort = move || Skin::new(corners, triangles);
            match &self.worker {
                _ if is_small => Surface { area, skin: sort(), job: None },
                Some(worker) => Surface { area, skin: None, job: Some(worker.spawn(sort)) },
                None => Surface { area, skin: None, job: None },
            }
        })
    }

    /// In the mesh's own units. That of a mesh with one surface is taken from its box.
    pub fn area(&mut self, mesh: &Gd<Mesh>, index: usize) -> f32 {
        let size = mesh.get_aabb().size;
        match mesh.get_surface_count() {
            1 => 2.0 * (size.x * size.y + size.y * size.z + size.z * size.x),
            _ => self.surface(mesh, index).area,
        }
    }

    /// The nearest point of a surface, in the mesh's frame. There is none until the worker is done.
    pub fn nearest(&mut self, mesh: &Gd<Mesh>, index: usize, point: Vector3) -> Option<Vector3> {
        let surface = self.surface(mesh, index);
        if let Some(Ok(skin)) = Job::take_from(&mut surface.job) {
            surface.skin = skin;
        }
        Some(vector3(surface.skin.as_ref()?.nearest(vec3(point))))
    }
}

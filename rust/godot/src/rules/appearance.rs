//! Finds what a body looks like: its visible parts, and the names of what they show.

use std::collections::HashMap;
use std::rc::Rc;

use godot::classes::base_material_3d::TextureParam;
use godot::classes::{
    BaseMaterial3D, CsgShape3D, GridMap, Material, Mesh, MeshInstance3D, ShaderMaterial,
};
use godot::prelude::*;

use crate::colliders::{self, Shapes};
use crate::convert::{pose_and_scale, transform, vector3};
use crate::tree::{children, is_present};
use crate::visible::add_meshes;

/// A shader's texture with one of these in its parameter's name does not show what the thing is.
const UNTELLING: [&str; 8] =
    ["normal", "rough", "metallic", "orm", "noise", "mask", "height", "emiss"];
/// A mesh that has no body belongs to a collider that it comes this close to, in m.
const NEARBY: f32 = 0.1;

/// Where a part is.
#[derive(Clone)]
pub enum Place {
    /// One surface of the mesh that a node shows.
    Surface { node: Gd<Node3D>, mesh: Gd<Mesh>, index: usize },
    /// The cells of a GridMap that have this item.
    Item(i32),
}

/// What a visible material is called.
#[derive(Clone, Default)]
pub struct Look {
    /// Those of the material and its textures, the most telling first.
    pub names: Vec<String>,
    /// Those of the folders that their files are in.
    pub folders: Vec<String>,
}

pub struct Part {
    pub place: Place,
    pub look: Rc<Look>,
    /// The names of its node and its mesh.
    pub names: Vec<String>,
}

/// Reads parts, and remembers what many bodies share.
#[derive(Default)]
pub struct Appearances {
    looks: HashMap<InstanceId, Rc<Look>>,
    /// Under each root, the meshes that belong to no body, each with its box in the world.
    loose: HashMap<InstanceId, Vec<(Gd<MeshInstance3D>, Aabb)>>,
}

/// A resource's own name, and that of its file if it has one to itself.
pub fn names_of(resource: &Resource) -> impl Iterator<Item = String> + use<> {
    let path = resource.get_path();
    let file = (!path.contains("::")).then(|| path.get_file().get_basename());
    [resource.get_name()].into_iter().chain(file).filter(|name| !name.is_empty()).map(String::from)
}

impl Look {
    fn add(&mut self, resource: &Resource) {
        self.names.extend(names_of(resource));
        let path = resource.get_path();
        if !path.is_empty() && !path.contains("::") {
            self.folders.push(path.get_base_dir().get_file().into());
        }
    }

    fn of(material: &Gd<Material>) -> Self {
        let mut look = Self::default();
        look.add(material);
        match_class! { material.clone(),
            plain @ BaseMaterial3D => {
                let texture = plain.get_texture(TextureParam::ALBEDO).or_else(|| plain.get_texture(TextureParam::NORMAL));
                texture.iter().for_each(|texture| look.add(texture));
            },
            custom @ ShaderMaterial => {
                let Some(shader) = custom.get_shader().filter(|shader| !shader.get_code().is_empty()) else { return look };
                for uniform in shader.get_shader_uniform_list().iter_shared() {
                    let name = uniform.try_to::<VarDictionary>().ok().and_then(|uniform| uniform.get("name"));
                    let name = name.unwrap_or_default().to_string();
                    let is_telling = !name.to_lowercase().split('_').any(|word| UNTELLING.iter().any(|start| word.starts_with(start)));
                    let texture = custom.get_shader_parameter(&name).try_to::<Gd<Resource>>();
                    texture.iter().filter(|_| is_telling).for_each(|texture| look.add(texture));
                }
                look.names.extend(names_of(&shader));
            },
            _ => {},
        }
        look
    }
}

/// The box that a body's shapes fill, in the world.
fn extent(body: &Gd<Node3D>) -> Aabb {
    let (pose, scale) = pose_and_scale(body.get_global_transform());
    let bounds = Shapes::of(body, scale).bounds();
    transform(pose, glam::Vec3::ONE) * Aabb::new(vector3(bounds.low), vector3(bounds.size()))
}

impl Appearances {
    /// Has materials read again.
    pub fn forget_looks(&mut self) {
        self.looks.clear();
    }

    /// Has the meshes that belong to no body looked for again.
    pub fn forget_loose_meshes(&mut self) {
        self.loose.clear();
    }

    fn look(&mut self, material: Option<Gd<Material>>) -> Rc<Look> {
        let Some(material) = material else { return Rc::default() };
        let known = self.looks.entry(material.instance_id());
        known.or_insert_with(|| Rc::new(Look::of(&material))).clone()
    }

    /// The parts of `body`, which is under `root`. One that never moves may be drawn by any mesh there.
    pub fn parts(&mut self, body: &Gd<Node3D>, root: &Gd<Node>, is_fixed: bool) -> Vec<Part> {
        match_class! { body.clone(),
            grid @ GridMap => self.items(&grid),
            csg @ CsgShape3D => {
                let Some(mesh) = csg.get_meshes().get(1).and_then(|mesh| mesh.try_to::<Gd<Mesh>>().ok()) else {
                    return Vec::new();
                };
                let material = |index| csg.get_material_override().or_else(|| mesh.surface_get_material(index));
                self.surfaces(body, &mesh, material)
            },
            _ => {
                let mut parts = Vec::new();
                for node in self.meshes(body, root, is_fixed) {
                    let Some(mesh) = node.get_mesh() else { continue };
                    let material = |index| node.get_active_material(index);
                    parts.extend(self.surfaces(&node.clone().upcast(), &mesh, material));
                }
                parts
            },
        }
    }

    fn surfaces(
        &mut self,
        node: &Gd<Node3D>,
        mesh: &Gd<Mesh>,
        material: impl Fn(i32) -> Option<Gd<Material>>,
    ) -> Vec<Part> {
        let names = Vec::from_iter([node.get_name().to_string()].into_iter().chain(names_of(mesh)));
        let part = |index| Part {
            place: Place::Surface { node: node.clone(), mesh: mesh.clone(), index: index as usize },
            look: self.look(material(index)),
            names: names.clone(),
        };
        (0..mesh.get_surface_count()).map(part).collect()
    }

    fn items(&mut self, grid: &Gd<GridMap>) -> Vec<Part> {
        let Some(library) = grid.get_mesh_library() else { return Vec::new() };
        let part = |&item: &i32| {
            let mut look =
                Look { names: vec![library.get_item_name(item).into()], folders: Vec::new() };
            let mesh = library.get_item_mesh(item);
            for (mesh, index) in mesh
                .iter()
                .flat_map(|mesh| (0..mesh.get_surface_count()).map(move |index| (mesh, index)))
            {
                let own = self.look(mesh.surface_get_material(index));
                look.names.extend(own.names.iter().cloned());
                look.folders.extend(own.folders.iter().cloned());
            }
            Part { place: Place::Item(item), look: Rc::new(look), names: Vec::new() }
        };
        library.get_item_list().as_slice().iter().map(part).collect()
    }

    /// Those under it; or else the one that it is under, as in an imported model; or else those in its place.
    fn meshes(
        &mut self,
        body: &Gd<Node3D>,
        root: &Gd<Node>,
        is_fixed: bool,
    ) -> Vec<Gd<MeshInstance3D>> {
        let mut found = Vec::new();
        add_meshes(&body.clone().upcast(), &mut found);
        let parent = body.get_parent().filter(|_| found.is_empty());
        found.extend(parent.and_then(|parent| parent.try_cast().ok()));
        if !found.is_empty() || !is_fixed {
            return found;
        }
        let loose = self.loose.entry(root.instance_id()).or_insert_with(|| {
            add_meshes(root, &mut found);
            found.retain(|mesh| !children::<Node>(mesh).any(|child| colliders::is_body(&child)));
            let placed = |mesh: Gd<MeshInstance3D>| {
                let extent = mesh.get_global_transform() * mesh.get_aabb();
                (mesh, extent)
            };
            found.drain(..).map(placed).collect()
        });
        if loose.is_empty() {
            return found;
        }
        let own = extent(body).grow(NEARBY);
        let near =
            loose.iter().filter(|(mesh, extent)| own.intersects(*extent) && is_present(mesh));
        near.map(|(mesh, _)| mesh.clone()).collect()
    }
}

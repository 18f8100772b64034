//! Between a scene file's walls and static bodies.

use clangor_engine::scene::Wall;
use glam::Vec3;
use godot::classes::{BoxShape3D, CollisionShape3D, ConcavePolygonShape3D, Shape3D, StaticBody3D};
use godot::prelude::*;

use crate::classes::{SoundMaterial, SoundNode};
use crate::convert::vector3;

/// A body that was made from a wall keeps it under this name, as TOML, so that it can be saved again.
const WALL: &str = "clangor_wall";

/// The triangles of a wall's mesh, and where Godot finds that file.
pub type WallMesh = (Vec<[Vec3; 3]>, GString);

pub fn body(wall: &Wall, (triangles, file): WallMesh) -> Gd<StaticBody3D> {
    let shape: Gd<Shape3D> = match wall.size {
        Some(size) => {
            let mut cuboid = BoxShape3D::new_gd();
            cuboid.set_size(Vector3::from_array(size) * wall.scale);
            cuboid.upcast()
        }
        None => {
            let corners = triangles.into_iter().flat_map(|[a, b, c]| [a, c, b]);
            let mut mesh = ConcavePolygonShape3D::new_gd();
            mesh.set_faces(&corners.map(|corner| vector3(corner * wall.scale)).collect());
            mesh.set_backface_collision_enabled(true);
            mesh.upcast()
        }
    };
    let (mut body, mut holder) = (StaticBody3D::new_alloc(), CollisionShape3D::new_alloc());
    holder.set_shape(&shape);
    body.add_child_ex(&holder).force_readable_name(true).done();
    if let Ok(Some(material)) = wall.material() {
        let mut voice = SoundNode::new_alloc();
        voice.bind_mut().material = Some(SoundMaterial::of(&material));
        body.add_child_ex(&voice).force_readable_name(true).done();
    }
    let kept = toml::to_string(&Wall { mesh: file.to_string(), ..wall.clone() });
    body.set_meta(WALL, &kept.unwrap_or_default().to_variant());
    body
}

/// The wall that `node` was made from.
pub fn wall_of(node: &Gd<Node>) -> Option<Wall> {
    toml::from_str(&node.has_meta(WALL).then(|| node.get_meta(WALL))?.to_string()).ok()
}

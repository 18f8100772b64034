//! The pieces that displays are made of.

use godot::classes::base_material_3d::{CullMode, Flags, ShadingMode, Transparency};
use godot::classes::geometry_instance_3d::ShadowCastingSetting;
use godot::classes::mesh::PrimitiveType;
use godot::classes::node::{AutoTranslateMode, InternalMode, PhysicsInterpolationMode};
use godot::classes::{
    CylinderMesh, ImmediateMesh, Label3D, Mesh, MeshInstance3D, StandardMaterial3D,
};
use godot::prelude::*;

/// A child that scripts, the scene dock and saving do not see. Dropping this frees it.
pub struct HiddenChild<T: Inherits<Node>>(Option<Gd<T>>);

impl<T: Inherits<Node>> Default for HiddenChild<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Inherits<Node>> HiddenChild<T> {
    pub fn is_made(&self) -> bool {
        self.0.is_some()
    }

    pub fn get(&mut self) -> Option<&mut Gd<T>> {
        self.0.as_mut().filter(|child| child.is_instance_valid())
    }

    /// The child while it is `wanted`. It is made when first needed.
    pub fn keep(
        &mut self,
        parent: &Gd<impl Inherits<Node>>,
        wanted: bool,
        make: impl FnOnce() -> Gd<T>,
    ) -> Option<&mut Gd<T>> {
        if !wanted || self.0.as_ref().is_some_and(|child| !child.is_instance_valid()) {
            *self = Self(None);
        }
        if wanted && self.0.is_none() {
            let child = self.0.insert(make()).clone().upcast::<Node>();
            parent
                .clone()
                .upcast::<Node>()
                .add_child_ex(&child)
                .internal(InternalMode::BACK)
                .done();
        }
        self.0.as_mut()
    }
}

impl<T: Inherits<Node>> Drop for HiddenChild<T> {
    fn drop(&mut self) {
        if let Some(mut node) = self.0.take().filter(Gd::is_instance_valid) {
            node.upcast_mut().queue_free();
        }
    }
}

/// Unlit and translucent, and tinted by any colours of the mesh's own.
pub fn glowing(colour: Color) -> Gd<StandardMaterial3D> {
    let mut material = StandardMaterial3D::new_gd();
    material.set_shading_mode(ShadingMode::UNSHADED);
    material.set_transparency(Transparency::ALPHA);
    material.set_cull_mode(CullMode::DISABLED);
    material.set_flag(Flags::ALBEDO_FROM_VERTEX_COLOR, true);
    material.set_flag(Flags::SRGB_VERTEX_COLOR, true);
    material.set_albedo(colour);
    material
}

/// It is placed in the world, whatever its parent's scale.
pub fn instance(mesh: Option<&Gd<Mesh>>, material: &Gd<StandardMaterial3D>) -> Gd<MeshInstance3D> {
    let mut instance = MeshInstance3D::new_alloc();
    mesh.inspect(|mesh| instance.set_mesh(*mesh));
    instance.set_material_override(material);
    instance.set_cast_shadows_setting(ShadowCastingSetting::OFF);
    instance.set_as_top_level(true);
    instance
}

/// Drawn over the scene, and over overlays of a lower `priority`.
pub fn overlay(priority: i32) -> Gd<MeshInstance3D> {
    let mut material = glowing(Color::WHITE);
    material.set_flag(Flags::DISABLE_DEPTH_TEST, true);
    material.set_flag(Flags::DISABLE_FOG, true);
    material.set_render_priority(priority);
    let mut instance = instance(None, &material);
    instance.set_physics_interpolation_mode(PhysicsInterpolationMode::OFF);
    instance
}

/// Outlined text, each `pixel` of which is so many metres.
pub fn label(pixel: f32) -> Gd<Label3D> {
    let mut label = Label3D::new_alloc();
    label.set_auto_translate_mode(AutoTranslateMode::DISABLED);
    label.set_font_size(64);
    label.set_outline_size(16);
    label.set_pixel_size(pixel);
    label
}

pub type Corners = Vec<(Vector3, Color)>;

/// One metre long, along Y and about the origin.
pub fn rod(bottom_radius: f32, top_radius: f32) -> Gd<Mesh> {
    let mut mesh = CylinderMesh::new_gd();
    mesh.set_height(1.0);
    mesh.set_bottom_radius(bottom_radius);
    mesh.set_top_radius(top_radius);
    mesh.set_radial_segments(12);
    mesh.set_rings(0);
    mesh.upcast()
}

/// Lays a [`rod`] between two points.
pub fn stretch(rod: &mut Gd<MeshInstance3D>, from: Vector3, to: Vector3) {
    let along = glam::Vec3::from((to - from).to_array());
    let axis = along.try_normalize();
    rod.set_visible(axis.is_some());
    if let Some(axis) = axis {
        let (one, other) = axis.any_orthonormal_pair();
        let [x, y, z] = [other, along, one].map(crate::convert::vector3);
        rod.set_transform(Transform3D::from_cols(x, y, z, from.lerp(to, 0.5)));
    }
}

pub fn mesh(kind: PrimitiveType, corners: impl IntoIterator<Item = (Vector3, Color)>) -> Gd<Mesh> {
    let mut mesh = ImmediateMesh::new_gd();
    mesh.surface_begin(kind);
    for (corner, colour) in corners {
        mesh.surface_set_color(colour);
        mesh.surface_add_vertex(corner);
    }
    mesh.surface_end();
    mesh.upcast()
}

pub fn tint(instance: &Gd<MeshInstance3D>, colour: Color) {
    if let Some(Ok(mut material)) =
        instance.get_material_override().map(Gd::try_cast::<StandardMaterial3D>)
    {
        material.set_albedo(colour);
    }
}

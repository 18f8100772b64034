//! What a player sees of a body, which is what it should ring as.

use std::f32::consts::TAU;
use std::sync::Arc;

use clangor_dsp::SPEED_OF_SOUND;
use clangor_dsp::modal::ModeShapes;
use clangor_dsp::shape::{Air, ModalModel, Shape, Solid, Solved, SolvedMode};
use clangor_modes::{Cavity, MeshMode, MeshModes};
use glam::{Affine3A, Vec3};

/// A primitive, whose modes have a closed form, or a mesh that has been solved.
#[derive(Clone, Debug)]
pub enum VisibleForm {
    Primitive(Shape),
    Mesh(Arc<MeshModes>),
}

/// Meshes are the same if they are one solution, which instances share.
impl PartialEq for VisibleForm {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Primitive(own), Self::Primitive(other)) => own == other,
            (Self::Mesh(own), Self::Mesh(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl VisibleForm {
    /// The primitive, or a box of the mesh's size.
    pub fn outline(&self) -> Shape {
        match self {
            Self::Primitive(shape) => *shape,
            Self::Mesh(mesh) => {
                Shape::Box { size: (mesh.bounds[1] - mesh.bounds[0]).max(Vec3::splat(1e-3)) }
            }
        }
    }

    pub(super) fn mesh(&self) -> Option<&MeshModes> {
        if let Self::Mesh(mesh) = self { Some(mesh) } else { None }
    }
}

/// A [`VisibleForm`], and where it is on its body.
#[derive(Clone, Debug, PartialEq)]
pub struct VisibleShape {
    pub form: VisibleForm,
    /// From the frame of the shape that the body collides as, to the form's. It has no scale.
    pub from_collider: Affine3A,
}

pub(super) fn model(mesh: &MeshModes, solid: &Solid) -> ModalModel {
    let mode = |mode: &MeshMode| {
        let frequency = mode.frequency(solid.youngs_modulus, solid.density);
        let radiation = mode.radiation(TAU * frequency / SPEED_OF_SOUND, solid.density);
        SolvedMode {
            frequency,
            radiation,
            motion: (mode.normal_motion(solid.density) / mesh.area).sqrt(),
        }
    };
    let air =
        mesh.cavity.map(|Cavity { wavenumber, volume, mouth }| Air { wavenumber, volume, mouth });
    let size = (mesh.bounds[1] - mesh.bounds[0]).max(Vec3::splat(1e-3));
    let modes = mesh.modes.iter().map(mode).collect();
    ModalModel::from_solved(
        &Solved { modes, size, volume: mesh.volume, area: mesh.area, air },
        solid,
    )
}

impl VisibleShape {
    /// A collider only stands for the mesh, so a contact acts on the nearest point of that.
    pub(super) fn shapes_at(
        &self,
        model: &ModalModel,
        density: f32,
        point: Vec3,
        normal: Vec3,
    ) -> ModeShapes {
        let (point, normal) = (
            self.from_collider.transform_point3(point),
            self.from_collider.transform_vector3(normal),
        );
        let Some(mesh) = self.form.mesh() else { return model.shapes_at(point, normal) };
        let (nearest, [least, most]) = (mesh.nearest(point), mesh.bounds);
        let mut shapes = model.shapes_at(point - least.midpoint(most), normal);
        for (shape, mode) in shapes.iter_mut().zip(&mesh.modes[model.solved_numbers()]) {
            *shape = mode.motion(nearest, density).dot(normal);
        }
        shapes
    }
}

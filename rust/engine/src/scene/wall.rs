//! The geometry of a scene file: boxes and meshes that sound goes round, through and off.

use std::collections::HashMap;
use std::sync::Arc;

use clangor_acoustics::{DEFAULT_BUDGET, Edit, Piece, Shape, Solid, Substance};
use glam::{Affine3A, Vec3};
use serde::{Deserialize, Serialize};

use super::{Entry, Place, Scene};
use crate::{Engine, Error, Material};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Wall {
    /// Of a box that is centred on its position, in m.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<[f32; 3]>,
    /// An OBJ, glTF or STL file, in place of a box.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub mesh: String,
    /// How many metres one of the mesh's units is.
    pub scale: f32,
    /// A preset. With none it is a plain wall.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub material: String,
}

impl Default for Wall {
    fn default() -> Self {
        Self { size: None, mesh: String::new(), scale: 1.0, material: String::new() }
    }
}

impl Wall {
    /// # Errors
    /// Lists the presets, if it names none of them.
    pub fn material(&self) -> Result<Option<Material>, Error> {
        (!self.material.is_empty()).then(|| Material::preset(&self.material)).transpose()
    }
}

impl Scene {
    pub(super) fn check_wall(
        &self,
        Entry { head, body, lines }: &Entry<Place, Wall>,
    ) -> Result<(), Error> {
        if body.size.is_some() != body.mesh.is_empty() {
            return Err(self.fault(lines, "mesh", "give a wall either a size or a mesh"));
        }
        let numbers: [(_, &[f32], _); 4] = [
            ("size", body.size.as_ref().map_or(&[], |size| size), 1e-4..=1e5),
            ("scale", &[body.scale], 1e-6..=1e6),
            ("position", &head.position, -1e5..=1e5),
            ("rotation_degrees", &head.rotation_degrees, -1e9..=1e9),
        ];
        for (key, numbers, range) in numbers {
            let outcome = numbers
                .iter()
                .try_for_each(|&number| Error::check(key, number, range.clone()).map(drop));
            outcome.map_err(|cause| self.fault(lines, key, cause))?;
        }
        body.material().map(drop).map_err(|cause| self.fault(lines, "material", cause))
    }
}

/// The walls that the engine has, by their places in the scene, each with its transform.
#[derive(Default)]
pub(super) struct Walls(Vec<(Wall, Affine3A)>);

impl Walls {
    /// Tells the engine what has changed. A scene that has walls has acoustics.
    pub fn update<'a>(
        &mut self,
        walls: impl ExactSizeIterator<Item = (&'a Wall, Affine3A)>,
        meshes: &HashMap<String, Arc<Shape>>,
        engine: &mut Engine,
    ) -> Result<(), Error> {
        let count = walls.len();
        if self.0.is_empty() != (count == 0) {
            engine.set_acoustics((count > 0).then_some(DEFAULT_BUDGET))?;
        }
        (count..self.0.len()).for_each(|number| engine.edit_solid(0, number as u64, Edit::Remove));
        self.0.truncate(count);
        for (number, (wall, transform)) in walls.enumerate() {
            let edit = match self.0.get(number).filter(|known| known.0 == *wall) {
                Some(known) if known.1 == transform => continue,
                Some(_) => Edit::Move(transform),
                None => {
                    let shape = wall
                        .size
                        .map(|size| Arc::new(Shape::Box(size.into())))
                        .or(meshes.get(&wall.mesh).cloned());
                    let substance =
                        wall.material()?.map_or(Substance::PLAIN, |material| material.substance());
                    let piece = |shape| Piece {
                        shape,
                        transform: Affine3A::from_scale(Vec3::splat(wall.scale)),
                        substance,
                    };
                    Edit::Set(Solid { transform, pieces: shape.into_iter().map(piece).collect() })
                }
            };
            engine.edit_solid(0, number as u64, edit);
            self.0.splice(number..self.0.len().min(number + 1), [(wall.clone(), transform)]);
        }
        engine.take_acoustics_error().map_or(Ok(()), Err)
    }
}

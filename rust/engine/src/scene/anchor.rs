//! What ties a scene to the Godot level in which a player saved it. Nothing else reads this.

use serde::{Deserialize, Serialize};

use crate::{Error, FloorSpec, Material};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Anchor {
    /// Of the node, listener, room or connection. A surface has none.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// From the top of the level.
    pub path: String,
    /// Whether it is part of the player, and so is found there and never made.
    pub worn: bool,
    /// Of the node, and of the loose body that it is on: three axes, and then the origin.
    pub transform: Option<[f32; 12]>,
    pub body: Option<[f32; 12]>,
    /// A floor's preset, and its blend.
    pub surface: Option<(String, f32)>,
    /// The rest of a floor. Where a file lacks one of these, the floor keeps what it has.
    pub blend_preset: Option<String>,
    pub grid_items: Option<Vec<String>>,
    pub material: Option<Material>,
}

impl Anchor {
    /// The anchor of the floor at `path`.
    pub fn of_floor(path: String, floor: FloorSpec) -> Self {
        let FloorSpec { preset, blend_preset, blend, grid_items } = floor;
        let (blend_preset, grid_items) = (Some(blend_preset), Some(grid_items));
        Self { path, surface: Some((preset, blend)), blend_preset, grid_items, ..Self::default() }
    }

    /// What a floor that is now `current` becomes, if this is a floor's anchor.
    pub fn floor(&self, current: FloorSpec) -> Option<FloorSpec> {
        let (preset, blend) = self.surface.clone()?;
        let blend_preset = self.blend_preset.clone().unwrap_or(current.blend_preset);
        let grid_items = self.grid_items.clone().unwrap_or(current.grid_items);
        Some(FloorSpec { preset, blend_preset, blend, grid_items })
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        for &number in self.transform.iter().chain(&self.body).flatten() {
            Error::check("a number of the transform", number, -1e9..=1e9)?;
        }
        Error::check("the length of the path", self.path.len(), 1..=4096)?;
        self.material.as_ref().map_or(Ok(()), Material::check)
    }
}

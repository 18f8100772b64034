//! Gives a body its shapes a few at a time, so that a large one need not be whole.

use rapier3d::prelude::*;

use super::{BodySettings, Entry, World, is_finite};
use crate::{BodyKey, GeometryError, Piece};

/// The caller's own number for a piece that is added to a body by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub shape: u64,
    /// Which part of that shape it is.
    pub tile: u64,
}

impl World {
    /// Adds a body with no shapes, unless there is one with this key.
    pub fn insert_bare(&mut self, key: BodyKey, pose: Pose, settings: BodySettings) {
        if is_finite(&pose) && !self.contains(key) {
            let body = RigidBodyBuilder::fixed().pose(pose).soft_ccd_prediction(super::LOOK_AHEAD);
            let handle = self.rapier.insert_body(body.user_data(key.into()));
            self.entries.insert(key, Entry::new(handle, settings));
            self.apply_settings(key);
        }
    }

    /// Adds `piece` to a body that the world does not move, in place of any with the same number.
    ///
    /// # Errors
    /// If the shape is unusable.
    pub fn set_part(
        &mut self,
        key: BodyKey,
        part: Part,
        piece: &Piece,
    ) -> Result<(), GeometryError> {
        self.remove_part(key, part);
        let (shape, place) = piece.collider(false)?;
        if let Some(entry) = self.entries.get_mut(&key) {
            let collider = ColliderBuilder::new(shape).position(place).user_data(key.into());
            let mut collider = collider.density(0.0).build();
            entry.dress(&mut collider);
            entry.parts.insert(part, self.rapier.insert_collider(collider, Some(entry.handle)));
        }
        Ok(())
    }

    pub fn remove_part(&mut self, key: BodyKey, part: Part) {
        if let Some(old) = self.entries.get_mut(&key).and_then(|entry| entry.parts.remove(&part)) {
            self.rapier.remove_collider(old);
        }
    }

    /// Removes every part of one shape.
    pub fn remove_shape(&mut self, key: BodyKey, shape: u64) {
        let Some(entry) = self.entries.get(&key) else { return };
        let parts = entry.parts.range(Part { shape, tile: 0 }..=Part { shape, tile: u64::MAX });
        for part in Vec::from_iter(parts.map(|(&part, _)| part)) {
            self.remove_part(key, part);
        }
    }
}

//! Crushes the nodes that have a `SoundCrumple`.

use clangor_physics::BodyKey;
use godot::prelude::*;

use super::Sources;
use crate::registry::Entry;

/// A foot crushes what lies this close to it along the floor, and no higher than this, in m.
const UNDERFOOT: f32 = 0.25;

impl Sources {
    /// Presses on the nodes under `body` hard enough to crush them by `amount`.
    pub fn squeeze(&self, body: BodyKey, amount: f32) {
        self.under(body).for_each(|entry| entry.node.clone().bind_mut().crush(amount));
    }

    /// Puts a foot of `strength` down at `place`.
    pub fn tread(&self, place: Vector3, strength: f32) {
        for Entry { node, .. } in
            self.registry.iter().filter(|entry| entry.state.spec.crumple.is_some())
        {
            let offset = node.get_global_position() - place;
            if offset.x.hypot(offset.z) < UNDERFOOT && offset.y.abs() < UNDERFOOT {
                node.clone().bind_mut().crush(strength);
            }
        }
    }

    /// The amplitude of the strongest crack of `body` in this tick, up to 1.
    pub fn cracking(&self, body: BodyKey) -> f32 {
        self.under(body).fold(0.0, |most, entry| entry.state.cracking.max(most))
    }
}

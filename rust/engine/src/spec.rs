//! The descriptions of a node and of a listener. Their fields come from the property tables.

use clangor_macros::description;
use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use crate::{
    Attenuation, AttenuationModel, CrumpleSpec, Directivity, EffectSettings, Error, Format, Layout,
    Material,
};

/// All of a `SoundNode` that makes a difference to its sound, but for where it is.
#[description(SOUND_NODE)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct NodeSpec {}

fn directivity(direction: Vec3, factor: f32, rolloff: &[f32]) -> Directivity {
    Directivity { direction, factor, rolloff: rolloff.into() }
}

impl NodeSpec {
    pub fn attenuation(&self) -> Attenuation {
        let Self { attenuation_model: model, unit_size, max_db, max_distance, .. } = *self;
        Attenuation { model, unit_size, max_db, max_distance }
    }

    /// Its radiation and its sensitivity, when it is turned by `rotation`.
    pub fn directivities(&self, rotation: Quat) -> [Directivity; 2] {
        [
            directivity(
                rotation * Vec3::from(self.radiation_direction),
                self.radiation_factor,
                &self.radiation_rolloff,
            ),
            directivity(
                rotation * Vec3::from(self.sensitivity_direction),
                self.sensitivity_factor,
                &self.sensitivity_rolloff,
            ),
        ]
    }
}

/// All of a `SoundListener`, but for where it is.
#[description(SOUND_LISTENER)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ListenerSpec {}

impl ListenerSpec {
    /// Its channels, without its own SOFA file.
    pub fn layout(&self) -> Result<Layout, Error> {
        Layout::new(self.format, &self.directions, self.microphone_factor, self.ambisonic_order)
    }

    pub fn sensitivity(&self) -> Directivity {
        directivity(
            self.sensitivity_direction.into(),
            self.sensitivity_factor,
            &self.sensitivity_rolloff,
        )
    }
}

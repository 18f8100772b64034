//! How a node's sound falls off with distance.

use std::f32::consts::LN_10;

use clangor_dsp::decibels_to_gain;
use serde::{Deserialize, Serialize};

/// Godot adds this to the relative distance, which keeps its models finite at none.
const EPSILON: f32 = 1e-5;
/// No model amplifies by more than this (100 dB).
const MOST_GAIN: f32 = 1e5;

/// The gain at a distance of `x` unit sizes. The first four are those of Godot's `AudioStreamPlayer3D`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AttenuationModel {
    /// `1 / x`.
    InverseDistance,
    /// `1 / x²`.
    InverseSquareDistance,
    /// `−20·ln x` dB.
    Logarithmic,
    /// 1 at any distance.
    Disabled,
    /// `1 / (1 + x)`, with the distance in the listener's metres whatever the world's scale.
    #[default]
    Natural,
}

/// How a node's sound falls off on every connection from it. Lengths are in the world's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attenuation {
    pub model: AttenuationModel,
    /// The distance that the model takes for 1.
    pub unit_size: f32,
    /// The most that the node's volume and the model's gain come to together, in dB.
    pub max_db: f32,
    /// The sound also fades linearly, to silence at this distance. 0 is for no such fade.
    pub max_distance: f32,
}

impl Default for Attenuation {
    fn default() -> Self {
        Self { model: AttenuationModel::Natural, unit_size: 1.0, max_db: 48.0, max_distance: 0.0 }
    }
}

impl Attenuation {
    pub(crate) fn is_valid(&self) -> bool {
        [self.unit_size, self.max_db, self.max_distance].iter().all(|number| number.is_finite())
            && self.unit_size > 0.0
            && self.max_distance >= 0.0
    }

    /// What `max_db` leaves for the model, of a node whose volume is a gain of `volume`.
    fn ceiling(&self, volume: f32) -> f32 {
        (decibels_to_gain(self.max_db) / volume.max(1e-20)).min(MOST_GAIN)
    }

    fn model_gain(&self, distance: f32, metres: f32) -> f32 {
        let x = distance / self.unit_size;
        match self.model {
            AttenuationModel::InverseDistance => (x + EPSILON).recip(),
            AttenuationModel::InverseSquareDistance => (x * x + EPSILON).recip(),
            AttenuationModel::Logarithmic => (x + EPSILON).powf(-LN_10),
            AttenuationModel::Disabled => 1.0,
            AttenuationModel::Natural => (1.0 + x * metres).recip(),
        }
    }

    /// The gain of the direct sound at `distance`, and that of what it sends to a room that it is in.
    /// One of the world's units is `metres` long, and `power` scales the decibels of both.
    ///
    /// A room is as loud everywhere, so the send follows how loud the node is from close by. It falls
    /// only where the direct sound falls faster than nature's, and with the fade to `max_distance`.
    pub(crate) fn gains(&self, distance: f32, metres: f32, volume: f32, power: f32) -> [f32; 2] {
        let ceiling = self.ceiling(volume);
        let at = |distance: f32| self.model_gain(distance, metres).min(ceiling);
        let fade = match self.max_distance {
            0.0 => 1.0,
            furthest => (1.0 - distance / furthest).max(0.0),
        };
        let direct = at(distance);
        let send = (direct * (1.0 + distance * metres)).min(2.0 * at(metres.recip())).min(at(0.0));
        [direct, send].map(|gain| match power {
            1.0 => gain * fade,
            _ => (gain * fade).powf(power).min(ceiling.max(1.0)),
        })
    }
}

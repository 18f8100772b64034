//! How sound travels from a source to a sink (Wozniewski, section 6.4).

use clangor_dsp::filter::Colour;
use clangor_dsp::{SPEED_OF_SOUND, decibels_to_gain};
use clangor_macros::description;
use clangor_properties::Description;
use serde::{Deserialize, Serialize};

use crate::{Error, ListenerId, NodeId};

/// Where a connection ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sink {
    Node(NodeId),
    /// This replaces the automatic connection between the two.
    Listener(ListenerId),
}

/// The features of a connection, each in percent. The default is nature.
#[description(SOUND_CONNECTION)]
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Propagation {}

/// Air takes about `1.6e-9 f²` dB a metre (ISO 9613-1), as a low-pass at this over `√distance` does.
const AIR_CUTOFF: f32 = 52_000.0;
/// The cut-offs straight behind a node and behind a wall, in Hz, and the level there in dB.
const SHADOW_CUTOFF: f32 = 1500.0;
const WALL_CUTOFF: f32 = 500.0;
const WALL_DB: f32 = -15.0;
/// The proximity effect begins at this distance, in m, and at none it doubles the bass.
const CLOSE: f32 = 0.5;

impl Propagation {
    /// Every feature at zero.
    pub const COPY: Self = Self {
        distance_decay: 0.0,
        angular_rolloff: 0.0,
        doppler: 0.0,
        proximity: 0.0,
        absorption: 0.0,
        incidence: 0.0,
        reverb: 0.0,
    };

    /// Seven of its features, each with its name and range.
    #[deprecated = "use Description::numbers_mut, which gives every feature"]
    pub fn numbers(&mut self) -> [(&'static str, &mut f32, [f32; 2]); 7] {
        self.numbers_at([
            "distance_decay",
            "angular_rolloff",
            "doppler",
            "proximity",
            "absorption",
            "incidence",
            "reverb",
        ])
    }

    /// Names the first feature that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Ok(self.check_ranges()?)
    }

    /// The dullness after `distance` metres.
    pub(crate) fn air(&self, distance: f32, rate: f32) -> f32 {
        self.absorption / 100.0 * distance.min(1e4) * Colour::dullness(AIR_CUTOFF, rate)
    }

    /// The gain and the dullness behind walls that are `blocking` the way, from 0 to 1.
    pub(crate) fn walls(&self, blocking: f32, rate: f32) -> (f32, f32) {
        if blocking == 0.0 {
            return (1.0, 0.0);
        }
        let amount = blocking * self.absorption / 100.0;
        (
            decibels_to_gain(amount * WALL_DB),
            amount.powi(4).min(amount) * Colour::dullness(WALL_CUTOFF, rate),
        )
    }

    /// The dullness at an angle with this `cosine` from a node's direction.
    pub(crate) fn shadow(&self, cosine: f32, rate: f32) -> f32 {
        self.incidence / 100.0
            * ((1.0 - cosine) / 2.0).powi(2)
            * Colour::dullness(SHADOW_CUTOFF, rate)
    }

    /// The gain of the bass at `distance` metres, less one.
    pub(crate) fn warmth(&self, distance: f32) -> f32 {
        self.proximity / 100.0 * (1.0 - distance / CLOSE).max(0.0)
    }

    /// The amplitude left after `distance` metres: `(1 + d)^(−β/50)`, his eq. 6.2.
    pub fn gain(&self, distance: f32) -> f32 {
        if self.distance_decay == 50.0 {
            (1.0 + distance).recip()
        } else {
            (1.0 + distance).powf(-self.distance_decay / 50.0)
        }
    }

    /// The time that `distance` metres take, in s.
    pub fn delay(&self, distance: f32) -> f32 {
        self.doppler / 100.0 * distance / SPEED_OF_SOUND
    }

    /// Moves every feature `share` of the way to `wanted`, and all the way once it is close.
    pub(crate) fn approach(&mut self, wanted: &Self, share: f32) {
        for ((_, feature, _), (_, &mut wanted, _)) in
            self.numbers_mut().zip({ *wanted }.numbers_mut())
        {
            let gap = wanted - *feature;
            *feature = if gap.abs() < 1e-3 { wanted } else { *feature + share * gap };
        }
    }
}

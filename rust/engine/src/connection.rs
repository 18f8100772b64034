//! How sound travels from a source to a sink (Wozniewski, section 6.4).

use clangor_dsp::SPEED_OF_SOUND;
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
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Propagation {
    /// `β` in the gain `(1 + d)^(−β/50)`, his eq. 6.2.
    pub distance_decay: f32,
    /// How much of the travel time applies, and with it of the Doppler shift.
    pub doppler: f32,
}

impl Default for Propagation {
    fn default() -> Self {
        Self { distance_decay: 50.0, doppler: 100.0 }
    }
}

impl Propagation {
    /// Names the first feature that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check("distance_decay", self.distance_decay, 0.0..=1000.0)?;
        Error::check("doppler", self.doppler, 0.0..=1000.0)?;
        Ok(())
    }

    /// The amplitude left after `distance` metres.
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
        for (feature, wanted) in
            [(&mut self.distance_decay, wanted.distance_decay), (&mut self.doppler, wanted.doppler)]
        {
            let gap = wanted - *feature;
            *feature = if gap.abs() < 1e-3 { wanted } else { *feature + share * gap };
        }
    }
}

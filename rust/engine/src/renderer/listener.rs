//! The audio half of a listener: a head with two ears.

use std::sync::Arc;

use clangor_dsp::binaural::Binaural;
use clangor_dsp::hrtf::Hrtf;
use glam::{Quat, Vec3};

use super::track::Track;
use super::{FADE_BLOCKS, Frame};

pub(crate) struct Listener {
    pub(super) track: Track,
    pub(super) jumped: bool,
    /// The head turns as soon as the news arrives, without the events' delay.
    pub(super) wanted_rotation: Option<Quat>,
    pub(super) rotation: Quat,
    pub(super) binaural: Binaural,
    /// Blocks left until a removed listener's routes have faded.
    leaving: Option<u32>,
}

impl Listener {
    pub fn new(position: Vec3, hrtf: Arc<Hrtf>) -> Box<Self> {
        Box::new(Self {
            track: Track::new(position),
            jumped: false,
            wanted_rotation: None,
            rotation: Quat::IDENTITY,
            binaural: Binaural::new(hrtf),
            leaving: None,
        })
    }

    pub(super) fn turn(&mut self, rotation: Quat) {
        if self.wanted_rotation.replace(rotation).is_none() {
            self.rotation = rotation;
        }
    }

    pub(super) fn leave(&mut self) {
        self.leaving = Some(FADE_BLOCKS + 3);
    }

    pub(super) fn has_left(&self) -> bool {
        self.leaving == Some(0)
    }

    pub(super) fn advance(&mut self, frame: &Frame) {
        self.jumped = self.track.advance(frame.time, frame.smoothing);
        if let Some(wanted) = self.wanted_rotation {
            self.rotation = self.rotation.lerp(wanted, frame.smoothing);
        }
        self.leaving = self.leaving.map(|blocks| blocks.saturating_sub(1));
    }
}

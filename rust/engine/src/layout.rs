//! What a listener's channels are.

use std::sync::Arc;

use clangor_dsp::hrtf::{Hrtf, direction};
use clangor_dsp::panning::MAX_CHANNELS;
use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::{Directivity, Error};

/// The layouts by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    #[default]
    Binaural,
    Stereo,
    Quad,
    #[serde(rename = "5.1")]
    FiveOne,
    #[serde(rename = "7.1")]
    SevenOne,
    Speakers,
    Microphones,
    Ambisonic,
}

#[derive(Clone, Debug)]
pub enum Layout {
    /// Two ears. With no responses of its own, those of MIT KEMAR.
    Binaural(Option<Arc<Hrtf>>),
    /// Panned by VBAP. A subwoofer has no direction. The mask names the channels in a WAV file.
    Speakers { directions: Vec<Option<Vec3>>, mask: u32 },
    /// In one place, each with its own direction (Wozniewski, section 8.2).
    Microphones(Vec<Directivity>),
    /// AmbiX of this order.
    Ambisonic(usize),
}

impl Layout {
    /// `directions` holds the azimuth and elevation of each loudspeaker or microphone, in degrees.
    pub fn new(
        format: Format,
        directions: &[[f32; 2]],
        microphone_factor: f32,
        order: usize,
    ) -> Result<Self, Error> {
        let ring = |azimuths: &[f32], mask| Self::Speakers {
            directions: azimuths
                .iter()
                .map(|&azimuth| (!azimuth.is_nan()).then(|| direction(azimuth, 0.0)))
                .collect(),
            mask,
        };
        let own = || {
            Error::check("the number of directions", directions.len(), 1..=MAX_CHANNELS)?;
            let checked = directions.iter().map(|&[azimuth, elevation]| {
                let azimuth = Error::check("an azimuth in directions", azimuth, -360.0..=360.0)?;
                Ok(direction(
                    azimuth,
                    Error::check("an elevation in directions", elevation, -90.0..=90.0)?,
                ))
            });
            checked.collect::<Result<Vec<_>, Error>>()
        };
        const BASS: f32 = f32::NAN;
        Ok(match format {
            Format::Binaural => Self::Binaural(None),
            Format::Stereo => ring(&[30.0, -30.0], 0x3),
            Format::Quad => ring(&[45.0, -45.0, 135.0, -135.0], 0x33),
            Format::FiveOne => ring(&[30.0, -30.0, 0.0, BASS, 110.0, -110.0], 0x3f),
            Format::SevenOne => ring(&[30.0, -30.0, 0.0, BASS, 150.0, -150.0, 90.0, -90.0], 0x63f),
            Format::Speakers => {
                Self::Speakers { directions: own()?.into_iter().map(Some).collect(), mask: 0 }
            }
            Format::Microphones => {
                let factor = Error::check("microphone_factor", microphone_factor, 0.0..=1000.0)?;
                let aimed = |direction| Directivity { direction, factor, rolloff: Vec::new() };
                Self::Microphones(own()?.into_iter().map(aimed).collect())
            }
            Format::Ambisonic => Self::Ambisonic(Error::check("ambisonic_order", order, 1..=3)?),
        })
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Binaural(_) => 2,
            Self::Speakers { directions, .. } => directions.len(),
            Self::Microphones(microphones) => microphones.len(),
            Self::Ambisonic(order) => (order + 1).pow(2),
        }
    }

    /// Which loudspeakers the channels are for, as a WAV file says it. Zero is none in particular.
    pub fn channel_mask(&self) -> u32 {
        match self {
            Self::Binaural(_) => 0x3,
            Self::Speakers { mask, .. } => *mask,
            Self::Microphones(_) | Self::Ambisonic(_) => 0,
        }
    }
}

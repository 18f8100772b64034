//! Rooms: how long a box rings, from its size and what lines it.

use std::f32::consts::PI;
use std::sync::{Arc, LazyLock};

use clangor_dsp::convolution::Convolver;
use clangor_dsp::{SPEED_OF_SOUND, decibels_to_gain};
use clangor_macros::description;
use clangor_properties::Description;
use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::presets::Presets;

static LININGS: LazyLock<Presets<[f32; 3]>> =
    LazyLock::new(|| Presets::parse("lining", include_str!("../presets/linings.toml")));

/// What air takes from the energy in each band, per metre (ISO 9613-1, at 20 °C and 50%).
const AIR: [f32; 3] = [0.0001, 0.0011, 0.0068];

/// A box that reflects and reverberates.
#[description(SOUND_ROOM)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Room {}

impl Room {
    pub fn lining_names() -> impl Iterator<Item = &'static str> {
        LININGS.names()
    }

    /// The share of bass, middle and treble that the lining `name` absorbs.
    pub fn lining(name: &str) -> Result<&'static [f32; 3], Error> {
        LININGS.get(name)
    }

    /// Eleven of its numbers, each with its name and range.
    #[deprecated = "use Description::numbers_mut, which gives every number"]
    pub fn numbers(&mut self) -> [(&'static str, &mut f32, [f32; 2]); 11] {
        self.numbers_at([
            "size:x",
            "size:y",
            "size:z",
            "openness",
            "furnishing",
            "decay_time",
            "decay_time_low",
            "decay_time_high",
            "reflections_db",
            "reverb_db",
            "blend_distance",
        ])
    }

    /// Works out how it sounds with its centre at `position`.
    ///
    /// # Errors
    /// Names a number that is out of range, or an unknown lining.
    pub fn acoustics(&self, position: Vec3, rotation: Quat) -> Result<Acoustics, Error> {
        self.check_ranges()?;
        let size @ Vec3 { x, y, z } = Vec3::from(self.size);
        let areas = [2.0 * y * (x + z), x * z, x * z];
        let (surface, left) =
            (areas.iter().sum::<f32>(), (1.0 - self.openness) * (1.0 - self.furnishing));
        let [walls, floor, ceiling] =
            [&self.walls, &self.floor, &self.ceiling].map(|name| Self::lining(name));
        let kept =
            [walls?, floor?, ceiling?].map(|bands| bands.map(|absorbed| (1.0 - absorbed) * left));
        let mean = [0, 1, 2].map(|band| {
            (areas.iter().zip(kept).map(|(area, bands)| area * bands[band]).sum::<f32>() / surface)
                .max(1e-4)
        });
        // Eyring's formula: sound loses so much at each reflection, a mean free path apart.
        let path = 4.0 * x * y * z / surface;
        let fall = 1e6f32.ln() * path / SPEED_OF_SOUND;
        let natural = [0, 1, 2].map(|band| fall / (AIR[band] * path - mean[band].ln()));
        let mut decay = [self.decay_time_low, self.decay_time, self.decay_time_high];
        for (time, natural) in decay.iter_mut().zip(natural).filter(|band| *band.0 == 0.0) {
            *time = if self.decay_time > 0.0 { self.decay_time } else { natural };
        }
        // A decay time that was set implies other linings.
        let power = natural[1] / decay[1];
        let returned = mean[1].powf(power);
        let critical_distance = (surface * (1.0 - returned) / (16.0 * PI)).sqrt();
        Ok(Acoustics {
            position: if position.is_finite() { position } else { Vec3::ZERO },
            rotation: if rotation.length().is_normal() {
                rotation.normalize()
            } else {
                Quat::IDENTITY
            },
            size,
            blend: self.blend_distance.max(0.01),
            decay,
            spacing: path / SPEED_OF_SOUND,
            reflectance: kept.map(|bands| bands[1].powf(power / 2.0)),
            reflections: decibels_to_gain(self.reflections_db),
            reverb: decibels_to_gain(self.reverb_db),
            // The first two reflections are heard by themselves.
            late: returned / (1.0 + critical_distance),
            normalize: self.normalize,
        })
    }
}

/// A [`Room`] in its place, as the renderer needs it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Acoustics {
    pub(crate) position: Vec3,
    pub(crate) rotation: Quat,
    pub(crate) size: Vec3,
    blend: f32,
    pub(crate) decay: [f32; 3],
    /// The mean time between reflections, in s.
    pub(crate) spacing: f32,
    /// The amplitude that the walls, the floor and the ceiling return.
    pub(crate) reflectance: [f32; 3],
    pub(crate) reflections: f32,
    pub(crate) reverb: f32,
    pub(crate) late: f32,
    pub(crate) normalize: bool,
}

impl Acoustics {
    /// The times in which bass, middle and treble fall by 60 dB, in s.
    pub fn decay_times(&self) -> [f32; 3] {
        self.decay
    }

    pub(crate) fn local(&self, point: Vec3) -> Vec3 {
        self.rotation.conjugate() * (point - self.position)
    }

    /// How far `point` is beyond where the room can be heard, in m. Negative within.
    pub(crate) fn beyond(&self, point: Vec3) -> f32 {
        (self.local(point).abs() - self.size / 2.0).max(Vec3::ZERO).length() - self.blend
    }

    /// One inside, falling smoothly to zero outside.
    pub(crate) fn membership(&self, point: Vec3) -> f32 {
        let share = (-self.beyond(point) / self.blend).clamp(0.0, 1.0);
        share * share * (3.0 - 2.0 * share)
    }
}

/// A recorded room, at the engine's rate. Clones are cheap, and equal.
#[derive(Clone, Debug)]
pub struct ImpulseResponse(pub(crate) Arc<(Vec<Convolver>, f32)>);

impl PartialEq for ImpulseResponse {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl ImpulseResponse {
    /// The longest, in s.
    pub const LONGEST: f32 = 30.0;

    /// From a left and a right channel, which may be the same.
    pub fn new([left, right]: [&[f32]; 2], rate: u32) -> Result<Self, Error> {
        let seconds = left.len().max(right.len()) as f32 / rate as f32;
        Error::check("the impulse response's length, in seconds,", seconds, 0.0..=Self::LONGEST)?;
        let energy = left.iter().chain(right).map(|sample| sample * sample).sum::<f32>() / 2.0;
        Error::check("the impulse response's energy", energy, 1e-12..=1e12)?;
        let channels = if left == right { vec![left] } else { vec![left, right] };
        Ok(Self(Arc::new((channels.into_iter().map(Convolver::new).collect(), energy.sqrt()))))
    }
}

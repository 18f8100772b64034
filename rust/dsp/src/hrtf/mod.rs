//! Measured head-related impulse responses, compiled into the form that [`crate::binaural`] plays.
//!
//! Each response is split into a delay and a minimum-phase filter (`spectra`). The filters are
//! reduced to weights on a few shared ones (`basis`), and the weights and delays are laid out on a
//! regular grid of directions (`grid`).

mod basis;
mod grid;
mod spectra;

use glam::Vec3;

use crate::delay::SHORTEST_DELAY;

/// How many shared filters stand in for all the measured ones.
pub const RANK: usize = 24;

/// How late a sound from straight ahead reaches the ears, in s, so that the near ear can lead.
pub const HEAD_DELAY: f32 = 0.0005;

/// The length of the filters, in s: 128 taps at 48 kHz.
const FILTER_LENGTH: f32 = 128.0 / 48_000.0;

/// The pair of responses to one direction.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// The direction from the head to the source: +X is right, +Y up and −Z ahead.
    pub direction: Vec3,
    /// The impulse response of the left ear, and then of the right.
    pub responses: [Vec<f32>; 2],
    /// Delay that was cut from the start of each response, in samples.
    pub delays: [f32; 2],
}

/// What to take out of every response.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equalisation {
    /// Divide by the spectrum's mean over all directions, and make the bass flat.
    DiffuseField,
    /// Divide by the mean level alone, and keep the set's own colour.
    LevelOnly,
}

/// How the two ears hear one direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ears {
    /// For each ear, the weight of each shared filter.
    pub weights: [[f32; RANK]; 2],
    /// The delay at each ear, in samples.
    pub delays: [f32; 2],
}

impl Ears {
    /// Adds `share` of `other`.
    #[inline]
    fn blend(&mut self, other: &Self, share: f32) {
        let ours = self.weights.as_flattened_mut();
        for (sum, weight) in ours.iter_mut().zip(other.weights.as_flattened()) {
            *sum += share * weight;
        }
        self.delays = [0, 1].map(|ear| self.delays[ear] + share * other.delays[ear]);
    }
}

/// A head's responses to every direction, at one sample rate.
#[derive(Clone, Debug)]
pub struct Hrtf {
    /// [`RANK`] filters, one after another.
    filters: Vec<f32>,
    grid: grid::Grid,
}

impl Hrtf {
    /// Compiles responses measured at `measured_rate` for playing at `rate`.
    ///
    /// # Errors
    /// Names what makes the set unusable.
    pub fn new(
        measurements: &[Measurement],
        measured_rate: f32,
        rate: f32,
        equalisation: Equalisation,
    ) -> Result<Self, String> {
        if !(4_000.0..=768_000.0).contains(&measured_rate) {
            return Err(format!("its sample rate is {measured_rate} Hz"));
        }
        if measurements.is_empty() {
            return Err("it holds no measurements".into());
        }
        for (number, measurement) in (1..).zip(measurements) {
            let peaks = measurement.responses.each_ref().map(|response| crate::peak(response));
            if !peaks.iter().all(|peak| peak.is_normal()) {
                return Err(format!("measurement {number} is silent or not finite"));
            }
            let delays_are_finite = crate::peak(&measurement.delays).is_finite();
            if measurement.direction.try_normalize().is_none() || !delays_are_finite {
                return Err(format!("measurement {number} has no valid direction or delay"));
            }
        }
        let taps = (FILTER_LENGTH * rate).round() as usize;
        let split = spectra::split(measurements, measured_rate, rate, taps, equalisation);
        let (filters, weights) = basis::reduce(&split.filters, taps, rate);
        let ears: Vec<_> = (weights.chunks(2).zip(split.interaural_delays))
            .map(|(weights, lag)| Ears {
                weights: [weights[0], weights[1]],
                delays: [-lag, lag].map(|lag| ((HEAD_DELAY + lag / 2.0) * rate).max(0.0)),
            })
            .map(|ears| Ears { delays: ears.delays.map(|delay| delay + SHORTEST_DELAY), ..ears })
            .collect();
        let directions: Vec<_> = measurements.iter().map(|m| m.direction.normalize()).collect();
        Ok(Self { filters, grid: grid::Grid::new(&directions, &ears) })
    }

    /// The length of each shared filter.
    pub fn taps(&self) -> usize {
        self.filters.len() / RANK
    }

    /// The shared filters.
    pub fn filters(&self) -> impl Iterator<Item = &[f32]> {
        self.filters.chunks_exact(self.taps())
    }

    /// The response to `direction`, in the head's frame and of any length.
    pub fn ears(&self, direction: Vec3) -> Ears {
        let mut ears = Ears::default();
        self.grid.look_up(direction, &mut ears);
        ears
    }

    /// The response to a sound that has no direction: the mean of ahead and behind.
    pub fn centre(&self) -> &Ears {
        self.grid.centre()
    }

    /// Sets `ears` to [`Self::ears_near`].
    #[inline]
    pub fn aim(&self, offset: Vec3, ears: &mut Ears) {
        if offset.length_squared() >= 1.0 {
            self.grid.look_up(offset, ears)
        } else {
            *ears = self.ears_near(offset)
        }
    }

    /// As [`Self::ears`], for an `offset` in m. Within a metre each ear has its own direction and
    /// distance to the source. Inside the head the response fades to [`Self::centre`], so that a
    /// source can pass through the listener without its direction flipping.
    pub fn ears_near(&self, offset: Vec3) -> Ears {
        const HEAD_RADIUS: f32 = 0.0875;
        let (distance, mut near) = (offset.length(), self.ears(offset));
        if distance >= 1.0 {
            return near;
        }
        let heading = offset.normalize_or(Vec3::NEG_Z);
        let reach = distance.max(1.7 * HEAD_RADIUS);
        for (ear, place) in [Vec3::NEG_X, Vec3::X].map(|side| side * HEAD_RADIUS).iter().enumerate()
        {
            // The measurement that fits is where the line from the ear meets a sphere of 1 m.
            let (ray, length) = (reach * heading - place).normalize_and_length();
            let along = place.dot(ray);
            let travel = (along * along + 1.0 - HEAD_RADIUS * HEAD_RADIUS).sqrt() - along;
            let gain = reach / length * (heading - place).length();
            near.weights[ear] =
                self.ears(place + travel * ray).weights[ear].map(|weight| gain * weight);
        }
        let (outside, mut ears) = ((distance / HEAD_RADIUS).min(1.0), Ears::default());
        ears.blend(&near, outside);
        ears.blend(self.centre(), 1.0 - outside);
        ears
    }
}

/// The direction at an azimuth (positive to the left, as in SOFA) and elevation, in degrees.
pub fn direction(azimuth: f32, elevation: f32) -> Vec3 {
    let (left, ahead) = azimuth.to_radians().sin_cos();
    let (up, level) = elevation.to_radians().sin_cos();
    Vec3::new(-left * level, up, -ahead * level)
}

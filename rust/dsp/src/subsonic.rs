//! Keeps the slow part of a blow out of the sound.
//!
//! Besides ringing, a modal bank's output follows the force on it a little, which is the thud of a
//! soft blow on a stiff body. That part reaches down to 0 Hz. Air slips round a body that is much
//! smaller than the wavelength, so nothing radiates there, and the pressure falls as `f²`.

use std::f32::consts::FRAC_1_SQRT_2;

use crate::SILENCE;
use crate::filter::{StateVariable, Tuning};

/// The corner of the roll-off, in Hz, which is also where a body's modes begin.
const CUTOFF: f32 = 35.0;

/// Works on the thud alone, so that a body which only rings pays nothing for it.
#[derive(Clone, Debug)]
pub(crate) struct SubsonicFilter {
    tuning: Tuning,
    filter: StateVariable,
}

impl SubsonicFilter {
    pub fn new(rate: f32) -> Self {
        let tuning = Tuning::high_pass(CUTOFF, FRAC_1_SQRT_2, rate);
        Self { tuning, filter: StateVariable::default() }
    }

    /// What to add to a sample that contains `thud`, for that to be high-passed.
    #[inline]
    pub fn correction(&mut self, thud: f32) -> f32 {
        self.filter.step(&self.tuning, thud) - thud
    }

    /// Adds what is left of the correction after a blow.
    pub fn finish(&mut self, output: &mut [f32]) {
        if self.is_active() {
            output.iter_mut().for_each(|sample| *sample += self.correction(0.0));
        }
    }

    pub fn is_active(&self) -> bool {
        self.filter.amplitude() > SILENCE
    }

    pub fn reset(&mut self) {
        self.filter = StateVariable::default();
    }
}

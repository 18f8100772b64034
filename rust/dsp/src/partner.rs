//! The other body of a blow, as the struck one feels it.
//!
//! Avanzini and Crosato solve the force against the modes of both bodies. Here each body is a voice of
//! its own, so each solves it against its own modes and a summary of the other's. A tin that lands on
//! stone then gives the stone a soft blow, since its wall gives way.

use std::array::from_fn;
use std::f32::consts::TAU;

use crate::modal::{Mode, ModeShapes};

/// The other body's modes are gathered into so many bands, from this frequency up, in Hz.
const BANDS: usize = 8;
const LOWEST: f32 = 35.0;
const BANDS_PER_OCTAVE: f32 = 0.88;
/// A body that gives way by less than this share of what the bare mass does is as good as rigid.
const AUDIBLE: f32 = 0.2;

/// For each band: `ω`, `σ`, and the sum of `φ²` at the contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partner([[f32; 3]; BANDS]);

impl Partner {
    /// The summary of `modes` at the point `shapes`, if it would be heard in a blow of `mass` kg that
    /// lasts `duration` seconds.
    pub fn of(modes: &[Mode], shapes: &ModeShapes, mass: f32, duration: f32) -> Option<Self> {
        let own = || modes.iter().zip(shapes).map(|(mode, shape)| (mode, shape * shape));
        let give =
            own().map(|(mode, square)| square / (1.0 + (2.0 * mode.frequency * duration).powi(2)));
        if give.sum::<f32>() * mass < AUDIBLE {
            return None;
        }
        let mut sums = [[0.0; 3]; BANDS];
        for (mode, square) in own() {
            let band = (BANDS_PER_OCTAVE * (mode.frequency / LOWEST).log2()) as usize;
            let [compliance, decay, total] = &mut sums[band.min(BANDS - 1)];
            *compliance += square / (TAU * mode.frequency).powi(2);
            *decay += square * mode.decay;
            *total += square;
        }
        // One mode with the band's mass and stiffness.
        Some(Self(sums.map(|[compliance, decay, total]| {
            if compliance > 1e-25 {
                [(total / compliance).sqrt(), decay / total, total]
            } else {
                [1.0, 0.0, 0.0]
            }
        })))
    }

    pub(crate) fn is_physical(&self) -> bool {
        self.0
            .iter()
            .all(|band| band[0] > 0.0 && band.iter().all(|value| (0.0..1e12).contains(value)))
    }
}

/// A [`Partner`] during a blow. Each band is a complex number, as in a modal bank.
#[derive(Clone, Debug)]
pub(crate) struct Yielding {
    state: [[f32; BANDS]; 2],
    pole: [[f32; BANDS]; 2],
    /// `φ² / ω`.
    weights: [f32; BANDS],
}

impl Yielding {
    /// For steps of `step` seconds.
    pub fn new(Partner(bands): &Partner, step: f32) -> Self {
        let part = |turn: fn(f32) -> f32| {
            bands.map(|[frequency, decay, _]| (-decay * step).exp() * turn(frequency * step))
        };
        // What turns by more than a quarter in a step cannot be followed, and is stiff.
        let weights = bands
            .map(|[frequency, _, square]| f32::from(frequency * step < 1.5) * square / frequency);
        Self { state: Default::default(), pole: [part(f32::cos), part(f32::sin)], weights }
    }

    /// How far it has moved one step after a unit impulse, in m/(N·s).
    pub fn compliance(&self) -> f32 {
        self.weights.iter().zip(self.pole[1]).map(|(weight, sine)| weight * sine).sum()
    }

    /// How far it will have given way after the next step if no force acts, in m.
    #[inline(always)]
    pub fn next_displacement(&self) -> f32 {
        let ([re, im], [cosine, sine]) = (&self.state, &self.pole);
        let terms: [f32; BANDS] =
            from_fn(|at| self.weights[at] * (re[at] * sine[at] + im[at] * cosine[at]));
        let halves: [f32; 4] = from_fn(|at| terms[at] + terms[at + 4]);
        (halves[0] + halves[2]) + (halves[1] + halves[3])
    }

    /// Takes `impulse` N·s, and moves on by a step.
    #[inline(always)]
    pub fn advance(&mut self, impulse: f32) {
        let ([re, im], [cosine, sine]) = (self.state, &self.pole);
        self.state = [
            from_fn(|at| (re[at] + impulse) * cosine[at] - im[at] * sine[at]),
            from_fn(|at| (re[at] + impulse) * sine[at] + im[at] * cosine[at]),
        ];
    }
}

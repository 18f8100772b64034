//! Clangor's sound models and filters: samples in, samples out.
//!
//! Use this crate to run a model in an audio callback of your own. Nothing here knows a scene, a
//! thread or a file; `clangor-engine` adds those. Constructors may allocate; nothing that renders
//! does. Units are SI, and sound is rendered one [`Block`] at a time.
//!
//! | To | Use |
//! |---|---|
//! | make a body ring | [`resonator`], which runs a [`modal`] bank whose modes come from a [`shape`] or a [`fit`] |
//! | strike it, or slide and roll on it | [`impact`], [`rubbing`], [`friction`], [`roughness`] |
//! | shake gravel, or crush a can | [`phism`], [`crumple`] |
//! | sound a footstep | [`footfall`] for the force, and [`ground`] for what is under the foot |
//! | place a sound | [`hrtf`], [`binaural`], [`panning`], [`delay`] |
//! | process it | [`filter`], [`effects`], [`reverb`], [`convolution`], [`resampler`], [`limiter`] |
//! | make the sonar's grains, draw a spectrum, or seed a model | [`sonar`], [`spectrum`], [`random`] |
//!
//! # Example
//!
//! A hammer strikes the end of a steel bar, which rings at the pitch that beam theory gives.
//!
//! ```
//! use clangor_dsp::impact::{ContactLaw, Strike};
//! use clangor_dsp::random::Random;
//! use clangor_dsp::resonator::{Excitation, Resonator};
//! use clangor_dsp::shape::{ModalModel, Shape, Solid};
//! use clangor_dsp::{BLOCK, peak};
//! use glam::Vec3;
//!
//! let steel =
//!     Solid { density: 7850.0, youngs_modulus: 200e9, loss_factor: 1e-3, support_decay: 1.0 };
//! let bar = ModalModel::new(Shape::Box { size: Vec3::new(0.3, 0.01, 0.03) }, 0.0, &steel);
//! // A free bar's lowest mode is at 1.028 · thickness / length² · √(E / ρ).
//! assert!((bar.modes[0].frequency - 577.0).abs() < 6.0);
//!
//! let strike = Strike {
//!     mass: 0.05,
//!     speed: 1.0,
//!     law: ContactLaw { stiffness: 1e9, exponent: 1.5, dissipation: 0.5 },
//!     grit: 0.0,
//!     shapes: bar.shapes_at(Vec3::new(0.15, 0.005, 0.0), Vec3::Y),
//! };
//! let mut resonator = Resonator::new(&bar.modes, 48_000.0, Random::new(0));
//! resonator.excite(0, Excitation::Strike(strike, None));
//!
//! let mut samples = vec![0.0; 375 * BLOCK]; // One second, as the pressure at 1 m in Pa.
//! for block in samples.as_chunks_mut().0 {
//!     resonator.render(block);
//! }
//! let (attack, tail) = (peak(&samples[..4800]), peak(&samples[43_200..]));
//! assert!(tail > 0.0 && tail < attack / 10.0);
//! ```

pub mod binaural;
mod block;
pub mod burst;
mod cache;
pub mod clatter;
pub mod convolution;
pub mod cracking;
pub mod crumple;
pub mod delay;
pub mod effects;
pub mod filter;
pub mod fit;
pub mod footfall;
pub mod friction;
pub mod grains;
pub mod ground;
pub mod hrtf;
pub mod impact;
pub mod limiter;
pub mod modal;
pub mod panning;
pub mod partner;
pub mod phism;
pub mod random;
pub mod resampler;
pub mod resonator;
pub mod reverb;
pub mod roughness;
pub mod rubbing;
pub mod shade;
pub mod shape;
mod simd;
pub mod sonar;
pub mod spectrum;
mod subsonic;

pub use self::block::{Offset, fade_and_clip, mix, mix_ramped, peak, ramp};
pub use self::cache::prefetch;
pub use self::simd::instruction_set;

/// Frames rendered at a time. Gains, delays and filters glide linearly across one block.
pub const BLOCK: usize = 128;

/// One block of mono samples.
pub type Block = [f32; BLOCK];

/// The speed of sound in air, in m/s.
pub const SPEED_OF_SOUND: f32 = 343.0;

/// Amplitudes under this (−120 dBFS) count as silence.
pub const SILENCE: f32 = 1e-6;

/// The amplitude ratio of a level in dB.
pub fn decibels_to_gain(decibels: f32) -> f32 {
    10f32.powf(decibels / 20.0)
}

/// The Catmull-Rom curve through four points, at `x` from the second (0) to the third (1).
#[inline]
pub fn cubic([a, b, c, d]: [f32; 4], x: f32) -> f32 {
    b + 0.5 * x * (c - a + x * (2.0 * a - 5.0 * b + 4.0 * c - d + x * (3.0 * (b - c) + d - a)))
}

/// The share of the way to its target that a one-pole smoother covers in `step` seconds.
pub fn smoothing(step: f32, time_constant: f32) -> f32 {
    -(-step / time_constant).exp_m1()
}

/// Zero for values so small that they would soon be denormal, and slow.
#[inline]
fn flush(value: f32) -> f32 {
    if value.abs() < 1e-15 { 0.0 } else { value }
}

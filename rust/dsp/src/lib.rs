//! Clangor's sound models and filters: samples in, samples out.
//!
//! Nothing here knows a scene, a thread or a file. Constructors may allocate; nothing that renders
//! does. Units are SI.

pub mod binaural;
mod block;
mod cache;
pub mod convolution;
pub mod crumple;
pub mod delay;
pub mod effects;
pub mod filter;
pub mod fit;
pub mod footfall;
pub mod friction;
pub mod ground;
pub mod hrtf;
pub mod impact;
pub mod limiter;
pub mod modal;
pub mod panning;
pub mod phism;
pub mod random;
pub mod resampler;
pub mod resonator;
pub mod reverb;
pub mod roughness;
pub mod rubbing;
pub mod shape;
mod simd;
pub mod sonar;
pub mod spectrum;

pub use self::block::{Offset, fade_and_clip, mix, mix_ramped, peak, ramp};
pub use self::cache::prefetch;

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

//! Fits Clangor's sounds to recordings: a measure of likeness, and a search for the figures that come
//! nearest by it.

pub mod figures;
pub mod likeness;
pub mod recordings;
pub mod search;
pub mod steps;

/// Everything is compared at this sample rate, in Hz.
pub const RATE: u32 = 48_000;

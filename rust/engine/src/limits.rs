//! The sizes of the tables that the renderer allocates once, and the limits that both threads keep to.

pub(crate) const MAX_NODES: usize = 32_768;
pub(crate) const MAX_LISTENERS: usize = 64;
pub(crate) const MAX_BUSES: usize = 128;

/// A released node sounds for at most this long, in s, and fades over the last part of it.
pub(crate) const LONGEST_TAIL: f32 = 15.0;
pub(crate) const TAIL_FADE: f32 = 3.0;

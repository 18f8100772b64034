//! The sizes of the tables that the renderer allocates once.

pub(crate) const MAX_NODES: usize = 32_768;
pub(crate) const MAX_LISTENERS: usize = 64;

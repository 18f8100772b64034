//! The scene's nodes, as other programs see them.

pub mod osc;
pub mod presence;
mod values;

//! The scene's nodes, as other programs see them.

mod error;
pub mod osc;
pub mod presence;
mod values;

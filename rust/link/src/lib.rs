//! Clangor and other programs: OSC, shared sessions, and live voice.
//!
//! Whatever comes from a network can reach only what [`parameters`] lists.

pub mod osc;
pub mod parameters;
pub mod session;
pub mod voice;

//! Clangor in real Godot, under a real OpenXR runtime and into a real sound server.
//!
//! `cargo xtask test` picks these by their modules' names.

mod e2e_abroad;
mod e2e_audio;
mod e2e_godot;
mod e2e_link;
mod e2e_xr;

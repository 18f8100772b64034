//! The two ends of a way.

use glam::Vec3;

/// Something that hears.
#[derive(Clone, Copy, Debug)]
pub struct Sink {
    pub position: Vec3,
    /// A listener hears further, with echoes and the rooms next door. Any other sink has only its own room.
    pub is_listener: bool,
    pub has_reverb: bool,
}

/// Something that one sink hears.
#[derive(Clone, Copy, Debug)]
pub struct Source {
    pub sink: u64,
    pub position: Vec3,
    /// Its amplitude. When time is short, the quietest wait.
    pub level: f32,
}

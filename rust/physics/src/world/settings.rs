//! How a body moves and collides.

use glam::Vec3;

/// What makes a body move by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dynamics {
    /// The body's mass, in kg.
    pub mass: f32,
    /// Its own acceleration in free fall, in m/s².
    pub gravity: Vec3,
    /// How fast its motion and its spin die away, in 1/s.
    pub linear_damping: f32,
    pub angular_damping: f32,
}

/// How a body collides. Layers, friction and bounce combine as they do in Godot.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodySettings {
    /// What moves the body. With none, it goes only where it is put.
    pub dynamics: Option<Dynamics>,
    pub layer: u32,
    pub mask: u32,
    /// The friction coefficient. The lower of two counts, or the higher if either body is `rough`.
    pub friction: f32,
    pub rough: bool,
    /// The restitution. Those of two bodies add up, and a negative one absorbs.
    pub bounce: f32,
    /// The caller's number for the space that it is in. Bodies in different spaces never meet.
    pub space: u64,
    /// The linear and angular velocity of its surface while it stands still, as a conveyor's.
    pub belt: [Vec3; 2],
    /// Whether it is part of the player, so that driven bodies pass through it.
    pub is_player: bool,
}

impl Default for BodySettings {
    fn default() -> Self {
        Self {
            dynamics: None,
            layer: 1,
            mask: 1,
            friction: 1.0,
            rough: false,
            bounce: 0.0,
            space: 0,
            belt: [Vec3::ZERO; 2],
            is_player: false,
        }
    }
}

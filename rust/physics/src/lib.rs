//! From bodies that touch to [`Contact`](clangor_engine::Contact) events.
//!
//! [`World`] simulates bodies with rapier and reports [`Touch`]es. Any other physics engine can
//! report them too. [`Tracker`] then decides what in them is an impact, a slide or a roll.

mod follower;
mod geometry;
mod kinetics;
mod seams;
mod touch;
mod tracker;
mod world;

pub use rapier3d::math::Pose;

pub use self::follower::Follower;
pub use self::geometry::{Acoustic, Geometry, GeometryError, Piece};
pub use self::kinetics::{Kinetics, Stride};
pub use self::touch::{Touch, TouchPoint};
pub use self::tracker::{Collision, Tracker, Voicing};
pub use self::world::{BodySettings, Dynamics, World};

/// The caller's own number for a body.
pub type BodyKey = u64;

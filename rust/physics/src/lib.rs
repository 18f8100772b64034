//! Turns bodies that touch into the [`Contact`](clangor_engine::Contact) events that Clangor's
//! engine sounds.
//!
//! [`World`] simulates bodies with rapier and reports [`Touch`]es. Any other physics engine can
//! report them too. [`Tracker`] then decides what in them is an impact, a slide or a roll.
//!
//! | To | Use |
//! |---|---|
//! | describe a body's collision shapes, and the shape that it rings as | [`Geometry`], [`Piece`], [`Acoustic`] |
//! | simulate bodies | [`World`], [`BodySettings`], [`Dynamics`], [`Joint`] |
//! | collide with a mesh that is too large to build at once | [`LargeMesh`], [`Terrain`] |
//! | find the touches that no engine reports | [`Passage`], [`Wheel`], [`Stops`] |
//! | report another engine's contacts | [`Touch`], [`TouchPoint`], [`Kinetics`] |
//! | turn touches into sound events | [`Tracker`], [`Voicing`], [`Collision`] |
//! | follow something that is known only by its poses, such as a hand | [`Stride`], [`Follower`], [`Grip`] |
//!
//! # Example
//!
//! A ball falls one metre. Its impact has the time and the speed of free fall, between two ticks.
//!
//! ```
//! use clangor_engine::Motion;
//! use clangor_physics::{BodySettings, Dynamics, Geometry, Piece, Pose, Tracker, Voicing, World};
//! use glam::{Affine3A, Vec3};
//!
//! let pieces = |geometry| [Piece { geometry, transform: Affine3A::IDENTITY }];
//! let floor = pieces(Geometry::HalfSpace { normal: Vec3::Y, distance: 0.0 });
//! let ball = pieces(Geometry::Sphere { radius: 0.1 });
//! let gravity = Vec3::NEG_Y * 9.8;
//! let dynamics = Dynamics { mass: 1.0, gravity, linear_damping: 0.0, angular_damping: 0.0 };
//! let falling = BodySettings { dynamics: Some(dynamics), ..BodySettings::default() };
//!
//! let (mut world, mut tracker) = (World::default(), Tracker::default());
//! world.insert(0, Pose::IDENTITY, BodySettings::default(), &floor)?;
//! world.insert(1, Pose::from_translation(Vec3::Y * 1.1), falling, &ball)?;
//!
//! let mut collisions = Vec::new();
//! for tick in 0..60 {
//!     let (time, duration) = (f64::from(tick) / 60.0, 1.0 / 60.0);
//!     let touches = world.step(duration);
//!     // A game gives each body's node in its `Voicing`, and each contact to `Engine::contact`.
//!     collisions.extend(tracker.listen(time, duration, &touches, |_| Voicing::PLAIN));
//! }
//!
//! let contact = collisions[0].contact;
//! assert!((contact.time - 0.452).abs() < 0.004);
//! assert!(matches!(contact.motion, Motion::Impact { speed: 4.3..4.55, .. }));
//! # Ok::<(), clangor_physics::GeometryError>(())
//! ```

mod bounds;
mod follower;
mod geometry;
mod grip;
mod jitter;
mod joint;
mod kinetics;
mod order;
mod resting;
mod seams;
mod settling;
mod skin;
mod sweep;
mod terrain;
mod touch;
mod tracker;
mod wheel;
mod world;

pub use rapier3d::math::Pose;

pub use self::bounds::{Bounds, Regions};
pub use self::follower::Follower;
pub use self::geometry::{Acoustic, Geometry, GeometryError, Piece};
pub use self::grip::Grip;
pub use self::joint::{Drive, Freedom, Joint, Stops};
pub use self::kinetics::{Kinetics, Stride};
pub use self::resting::Resting;
pub use self::skin::Skin;
pub use self::sweep::Passage;
pub use self::terrain::{HeightGrid, LargeMesh, TILE_TRIANGLES, Terrain, Triangles};
pub use self::touch::{Touch, TouchPoint};
pub use self::tracker::{Collision, Tracker, Voicing};
pub use self::wheel::Wheel;
pub use self::world::{BodySettings, Dynamics, Neighbour, Part, World};

/// The caller's own number for a body.
pub type BodyKey = u64;

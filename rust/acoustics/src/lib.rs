//! Works out what a level does to sound, from its colliders alone and while it changes: the ways round
//! corners, what walls let through, how rooms ring, and what echoes. Geometry goes in and numbers come out.
//!
//! A [`Solver`] is given a [`Request`] some twenty times a second, on any one thread, and keeps to a budget.
//! Lengths are in metres, and Y is up.
//!
//! A screen stands 1.5 m above the line between a source and a listener:
//!
//! ```
//! use clangor_acoustics::{DEFAULT_BUDGET, Edit, Request, Sink, Solid, Solver, Source, Substance};
//! use glam::Vec3;
//!
//! let stone = Substance { density: 2600.0, ..Substance::PLAIN };
//! let screen = Solid::between(Vec3::new(-30.0, -30.0, 0.0), Vec3::new(30.0, 1.5, 0.1), stone);
//! let listener = Sink { position: 4.0 * Vec3::Z, is_listener: true, has_reverb: true };
//! let request = Request {
//!     budget: DEFAULT_BUDGET,
//!     edits: [(0, Edit::Set(screen))].into(),
//!     sinks: [(0, listener)].into(),
//!     sources: [(7, Source { sink: 0, position: -4.0 * Vec3::Z, level: 1.0 })].into(),
//!     ..Request::default()
//! };
//! let way = Solver::default().settle(request).findings[&7].way;
//! assert!((way.bends.unwrap().last.y - 1.5).abs() < 0.05);
//! assert!((20.0 * way.gains.y.log10() + 18.0).abs() < 1.5);
//! ```

mod air;
mod bands;
mod bounds;
mod budget;
mod drawing;
mod ends;
mod hearer;
mod hearing;
mod level;
mod paths;
mod rooms;
mod solid;
mod solver;

pub use self::bands::{Bands, FREQUENCIES};
pub use self::bounds::Bounds;
pub use self::drawing::{Drawing, DrawnOpening, DrawnPath, DrawnRoom};
pub use self::ends::{Sink, Source};
pub use self::hearing::{Finding, Hearing};
pub use self::paths::{Bends, Way};
pub use self::rooms::{MOST_REFLECTORS, Override, Reflector, Sends, TAILS, Tail};
pub use self::solid::{Edit, Faces, Piece, Shape, Solid, Substance};
pub use self::solver::{BUDGETS, DEFAULT_BUDGET, Report, Request, Solver};

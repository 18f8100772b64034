//! Finds what a player's body means: poses and forces in; steps, travel, choices and the shapes of
//! displays out. Nothing here makes a sound or knows a tracking system.
//!
//! Every detector is causal, and the same one serves live tracking and files. A step may be dated up
//! to [`HINDSIGHT`] before the sample that revealed it, which the engine's event delay makes good.
//!
//! | To | Use |
//! |---|---|
//! | detect [`Step`]s | [`Shoes`], [`Insoles`], [`Microphones`], [`GivenForce`], [`HeadBob`] |
//! | make up steps from the distance travelled | [`Gait`] |
//! | take steps from the best source that is present | [`Walker`] |
//! | move the player's rig | [`Joystick`], [`Carriage`] |
//! | read a hand | [`Hand`], [`Glove`], [`Joints`], [`Latch`] |
//! | point at, grasp and move things | [`Manipulator`], [`selection`], [`manipulation`] |
//! | show the radial menu and a node's displays | [`pieglass`], [`menu`], [`display`] |
//!
//! # Example
//!
//! A character moves at 1.4 m/s for ten seconds, and so takes about 112 steps a minute.
//!
//! ```
//! use clangor_interaction::{Gait, Travel};
//! use glam::Vec3;
//!
//! let (mut gait, mut steps) = (Gait::default(), Vec::new());
//! for tick in 0..600 {
//!     let (time, duration) = (f64::from(tick) / 60.0, 1.0 / 60.0);
//!     let travel = Travel { displacement: Vec3::NEG_Z * 1.4 * duration, ..Travel::default() };
//!     steps.extend(gait.advance(time, duration, travel));
//! }
//!
//! assert_eq!(steps.len(), 19);
//! assert!(steps.windows(2).all(|pair| pair[1].foot == pair[0].foot.other()));
//!
//! // Each step sounds as two footfalls: the heel, and then the toe.
//! assert_eq!(steps[0].footfalls(1.0, 0).len(), 2);
//! ```

mod carriage;
pub mod display;
mod force;
mod gait;
mod hand;
mod hand_source;
mod head;
mod insoles;
mod joystick;
pub mod manipulation;
mod manipulator;
pub mod menu;
mod microphones;
pub mod pieglass;
mod position_history;
pub mod selection;
mod shoes;
mod step;
mod walker;

pub use self::carriage::Carriage;
pub use self::force::GivenForce;
pub use self::gait::{Gait, Travel, final_retard};
pub use self::hand::{CLOSES, Glove, Hand, Joints, Latch, OPENS, Ray, Side, Stance};
pub use self::hand_source::JointSource;
pub use self::head::HeadBob;
pub use self::insoles::Insoles;
pub use self::joystick::{Joystick, Leaning};
pub use self::manipulator::{Confirmation, Manipulator, Manner};
pub use self::microphones::{Heard, Microphones};
pub use self::shoes::{Shoes, Tracked};
pub use self::step::{Foot, Landing, Step};
pub use self::walker::{Senses, Source, Walker};

/// A step is dated at most this long before the sample that revealed it, in s.
pub const HINDSIGHT: f64 = 0.02;

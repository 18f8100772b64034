//! Poses and forces in; steps, travel, choices and the shapes of displays out.
//!
//! Every detector is causal, and the same one serves live tracking and files. A step may be dated up
//! to [`HINDSIGHT`] before the sample that revealed it, which the engine's event delay makes good.

mod carriage;
pub mod display;
mod force;
mod gait;
mod hand;
mod head;
mod insoles;
mod joystick;
pub mod manipulation;
mod manipulator;
pub mod menu;
mod microphones;
pub mod pieglass;
pub mod selection;
mod shoes;
mod step;
mod trail;
mod walker;

pub use self::carriage::Carriage;
pub use self::force::GivenForce;
pub use self::gait::{Gait, Travel, final_retard};
pub use self::hand::{CLOSES, Glove, Hand, Joints, Latch, OPENS, Ray, Side, Stance};
pub use self::head::HeadBob;
pub use self::insoles::Insoles;
pub use self::joystick::{Joystick, Leaning};
pub use self::manipulator::{Confirmation, Manipulator, Manner};
pub use self::microphones::{Heard, Microphones};
pub use self::shoes::{Shoes, Tracked};
pub use self::step::{Foot, Landing, Step};
pub use self::walker::{Senses, Source, Walker};

/// In s.
pub const HINDSIGHT: f64 = 0.02;

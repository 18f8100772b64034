//! Poses in, decisions out: when a foot comes down.

mod gait;
mod step;

pub use self::gait::Gait;
pub use self::step::{Foot, Step};

//! Reads a level's colliders as the solids that shape its sound, and draws what is found in them.

mod lining;
mod outlines;
mod parts;
mod preview;
mod sketch;

pub use self::lining::Lining;
pub use self::outlines::Outlines;
pub use self::parts::{Part, is_on_layers, stands_in_the_way};
pub use self::preview::preview;
pub use self::sketch::Sketch;

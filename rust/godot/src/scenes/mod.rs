//! Between scene files and Godot's nodes.

mod load;
mod save;

pub use self::load::load;
pub use self::save::save;

/// A stream that was loaded from a scene file keeps the path of its own file in this metadata.
const ORIGIN: &str = "clangor_file";

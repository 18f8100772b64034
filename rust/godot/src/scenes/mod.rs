//! Between scene files and Godot's nodes.

mod level;
mod load;
mod save;

pub use self::level::{LOADED, contents, restore, save_level};
pub use self::load::{filled, load};
pub use self::save::save;

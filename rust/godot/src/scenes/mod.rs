//! Between scene files and Godot's nodes. Each direction has a part that reads or makes nodes, and a
//! part that takes long and can be done on the worker.

mod attachment;
mod load;
mod read;
mod save;
mod walls;

pub use self::load::{Loaded, build};
pub use self::read::{SceneFiles, read};
pub use self::save::{Snapshot, members, snapshot};

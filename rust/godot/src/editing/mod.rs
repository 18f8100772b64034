//! Changing the graph while it plays: by hand, by mouse and by menu.

pub mod actions;
mod feedback;
pub mod grabbing;
pub mod history;
pub mod menuing;
mod mouse;
pub mod rig;
pub mod targets;

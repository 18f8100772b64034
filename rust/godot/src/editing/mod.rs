//! Changing the graph while it plays: by hand, by mouse and by menu.

pub mod actions;
mod feedback;
pub mod file_job;
pub mod grabbing;
pub mod history;
pub mod level;
pub mod menu_state;
mod mouse;
pub mod refusal;
pub mod targets;
pub mod wiring;

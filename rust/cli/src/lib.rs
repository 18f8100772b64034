//! What the `clangor` command reads that the engine does not.

pub mod mesh_file;
pub mod table;

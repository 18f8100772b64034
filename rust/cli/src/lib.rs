//! What the `clangor` command reads that the engine does not.

pub mod table;

//! Scenes played offline.

mod demo;
mod drop;
mod graph;
mod walk;

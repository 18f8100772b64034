//! Finds what a player sees of a body, which is what it rings as.

mod solver;
mod store;
mod survey;
mod triangles;

pub use self::solver::{Appearance, Solver, on_body};
pub use self::store::library;
pub use self::survey::{Wish, add_meshes, scale_of, survey};
pub use self::triangles::{request, surface_triangles};

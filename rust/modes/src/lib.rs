//! The modes of vibration of a triangle mesh: geometry in, numbers out.
//!
//! This is the finite cell method (Parvizian, Düster and Rank). The displacement is a quadratic spline
//! on a grid that covers the body, and the energies are integrated over the material alone. So a mesh
//! has only to say where its material is: it may be open, split, overlapping or of any density.
//!
//! ```
//! use clangor_modes::{Mesh, Walls};
//! use glam::Vec3;
//!
//! // A square of sheet steel, 30 cm across and 2 mm thick.
//! let corner = |x: f32, z: f32| 0.3 * Vec3::new(x, 0.0, z);
//! let [a, b, c, d] = [corner(0., 0.), corner(1., 0.), corner(1., 1.), corner(0., 1.)];
//! let sheet = Mesh { triangles: vec![[a, b, c], [a, c, d]] }.solve(Walls::Thickness(0.002))?;
//! let lowest = sheet.modes[0].frequency(200e9, 7850.0);
//! assert!((70.0..76.0).contains(&lowest));
//! # Ok::<(), clangor_modes::SolveError>(())
//! ```

mod assembly;
mod cavity;
mod eigen;
mod element;
mod grid;
mod parts;
mod radiation;
mod sampling;
mod sets;
mod solution;
mod surface;
mod vessel;

use glam::Vec3;
use serde::Serialize;

pub use self::cavity::Cavity;
pub use self::solution::{MeshMode, MeshModes};

/// Rises whenever the same mesh would give other results, so that stored ones are solved again.
pub const VERSION: u32 = 1;
/// How many modes are looked for.
const MODES: usize = 40;

/// Triangles, in metres. They need not share corners, and may face either way.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub triangles: Vec<[Vec3; 3]>,
}

/// What is behind a surface that does not show it. Walls that are modelled with both faces are
/// always taken as they are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Walls {
    /// Closed parts are solid, and open ones are thick slabs, as with wood or stone.
    Solid,
    /// Open parts are thin, and a closed one is hollow if it has the outline of a cup, a bottle or a bell.
    Guessed,
    /// Open parts are this thick, in m, and so are the walls of closed parts that have room for them.
    Thickness(f32),
}

/// Why a mesh has no modes.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    #[error("it has no triangle with any area")]
    Empty,
    #[error("one of its corners is not a finite number")]
    NotFinite,
    #[error("it is {0} m across, and has to be from 1 mm to 100 m")]
    Size(f32),
    #[error("it is a cloud of small parts that do not touch")]
    Scattered,
    #[error("it is too thin or too intricate for its size")]
    Intricate,
}

impl Mesh {
    /// The least and the greatest corner of the box around it.
    pub fn bounds(&self) -> [Vec3; 2] {
        let corners = self.triangles.as_flattened().iter();
        corners.fold([Vec3::INFINITY, Vec3::NEG_INFINITY], |[least, most], &corner| {
            [least.min(corner), most.max(corner)]
        })
    }

    /// Finds its lowest modes, which takes about a second.
    ///
    /// # Errors
    /// Says what about the mesh stands in the way.
    pub fn solve(&self, walls: Walls) -> Result<MeshModes, SolveError> {
        if !self.triangles.as_flattened().iter().all(|corner| corner.is_finite()) {
            return Err(SolveError::NotFinite);
        }
        let [least, most] = self.bounds();
        let size = (most - least).max_element();
        if size > 0.0 && !(0.001..=100.0).contains(&size) {
            return Err(SolveError::Size(size));
        }
        let body = parts::Body::of(self, walls)?;
        let grid = grid::Grid::over(&body)?;
        let system = assembly::assemble(&grid);
        let vibrations = eigen::lowest(&system, MODES)?;
        Ok(MeshModes::new(&body, &grid, &vibrations))
    }
}

//! Adds the pieces' elements up to the matrices of the whole body.

use glam::{DMat3, DVec3};

use crate::element::Element;
use crate::grid::Grid;

/// What joins one function to another.
#[derive(Clone, Copy)]
pub struct Coupling {
    pub row: usize,
    pub stiffness: DMat3,
    pub mass: f64,
}

pub struct System {
    /// For each function, its couplings with itself and the later ones, in order.
    pub columns: Vec<Vec<Coupling>>,
    /// The six ways in which each loose part moves without bending.
    pub rigid: Vec<Vec<DVec3>>,
}

pub fn assemble(grid: &Grid) -> System {
    let mut columns = vec![Vec::<Coupling>::new(); grid.functions.len()];
    for piece in &grid.pieces {
        let element = Element::of(piece);
        for (j, &column) in piece.functions.iter().enumerate() {
            let couplings = &mut columns[column];
            for (i, &row) in piece.functions.iter().enumerate().filter(|(_, row)| **row >= column) {
                let at = couplings.partition_point(|coupling| coupling.row < row);
                if couplings.get(at).is_none_or(|coupling| coupling.row != row) {
                    couplings.insert(at, Coupling { row, stiffness: DMat3::ZERO, mass: 0.0 });
                }
                couplings[at].stiffness += element.stiffness[i][j];
                couplings[at].mass += element.mass[i][j];
            }
        }
    }
    let parts = grid.functions.iter().map(|function| function.part + 1).max().unwrap_or(0);
    let motion = |number: usize| {
        let axis = DVec3::AXES[number % 3];
        Vec::from_iter(grid.functions.iter().map(|function| match number % 6 {
            _ if function.part != number / 6 => DVec3::ZERO,
            0..3 => axis,
            _ => axis.cross(function.centre),
        }))
    };
    System { columns, rigid: (0..6 * parts).map(motion).collect() }
}

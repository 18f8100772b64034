//! Finds the stretches of a line that are inside something, and how heavy each is.

use glam::Vec3;

use super::{Form, MARGIN, Placed, Rays, Side};
use crate::Bands;
use crate::bands::transmission;

/// The two faces of a mesh that are at most this far apart, in m, are one wall.
const THICKEST_WALL: f32 = 0.6;
/// Like faces of a mesh that are this close, in m, are one.
const SAME_FACE: f32 = 2.5 * MARGIN;
/// Walls that are this close, in m, pass sound as one wall of both their masses.
const ONE_WALL: f32 = 0.1;

/// One end of a [`Span`].
#[derive(Clone, Copy)]
pub(crate) struct Face {
    /// From the start of the line, in m.
    pub at: f32,
    /// The cosine of its normal's angle to the line.
    pub cosine: f32,
    pub absorption: Bands,
    /// How far behind it the true surface is, in m.
    pub margin: f32,
    /// Whether it is seen from the back of a mesh that has air only in front.
    pub is_inside: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub faces: [Face; 2],
    /// In kg/m².
    pub mass: f32,
}

/// A span while it is being put together.
struct Open<'a> {
    span: Span,
    piece: &'a Placed,
    /// The sides of a mesh that it begins and ends with.
    sides: [Side; 2],
}

impl Open<'_> {
    fn weighed(&self) -> Span {
        let ([entry, exit], substance) = (self.span.faces, self.piece.substance);
        let is_sheet = self.sides[0] == self.sides[1] && entry.margin == 0.0;
        let depth = (exit.at - entry.at) * entry.cosine.max(exit.cosine) - 2.0 * entry.margin;
        let thickness = if is_sheet { substance.sheet_thickness } else { depth.max(0.001) };
        let is_solid = matches!(&*self.piece.form, Form::Mesh(mesh) if !mesh.two_sided);
        let faces = [(entry, self.sides[0] == Side::Back), (exit, self.sides[1] == Side::Front)];
        let faces = faces.map(|(face, is_back)| Face { is_inside: is_solid && is_back, ..face });
        Span { faces, mass: substance.density * thickness.min(substance.most_thickness) }
    }
}

impl Rays<'_> {
    /// In the order in which they begin. They may overlap.
    pub fn spans(&self, from: Vec3, to: Vec3) -> Vec<Span> {
        let (direction, length) = (to - from).normalize_and_length();
        let mut all: Vec<Open> = Vec::new();
        for (crossing, piece) in self.crossings(from, to) {
            let along = piece.inverse.transform_vector3(direction);
            let face = |at: f32, normal: Vec3, margin| Face {
                at: at.min(2.0) * length,
                cosine: normal.dot(along).abs(),
                absorption: piece.substance.absorption,
                margin,
                is_inside: false,
            };
            let (side, own) = (crossing.side, face(crossing.at, crossing.normal, 0.0));
            let faces = match side {
                Side::Through { exit, normal } => {
                    [Face { margin: MARGIN, ..own }, face(exit, normal, MARGIN)]
                }
                _ => [own; 2],
            };
            let is_same_mesh = |open: &&mut Open| {
                open.piece.solid == piece.solid
                    && open.span.faces[0].margin + faces[0].margin == 0.0
            };
            let goes_on = |open: &&mut Open| {
                let gap = own.at - open.span.faces[1].at;
                match (open.sides[1], side) {
                    (Side::Front, Side::Back) => gap * own.cosine <= THICKEST_WALL,
                    (last, _) => last == side && gap <= SAME_FACE,
                }
            };
            match all.iter_mut().rev().take(4).find(is_same_mesh).filter(goes_on) {
                Some(open) => {
                    (open.span.faces[1], open.sides[1]) = (own, side);
                    // A stone wall is stone, whatever hangs on one side of it.
                    if piece.substance.density > open.piece.substance.density {
                        open.piece = piece;
                    }
                }
                None => all.push(Open { span: Span { faces, mass: 0.0 }, piece, sides: [side; 2] }),
            }
        }
        all.iter().map(Open::weighed).collect()
    }

    /// The share of the power that passes all that is between two points.
    pub fn transmission(&self, from: Vec3, to: Vec3) -> Bands {
        let (mut passed, mut mass, mut end) = (Bands::ONE, 0.0, f32::MIN);
        for Span { faces: [entry, exit], mass: own } in self.spans(from, to) {
            if entry.at > end + ONE_WALL {
                passed =
                    (passed * transmission(std::mem::take(&mut mass))).max(Bands::splat(1e-12));
            }
            // Two tiles that the line passes at their seam are one wall.
            mass = if exit.at < end + 0.5 * MARGIN { mass.max(own) } else { mass + own };
            end = end.max(exit.at);
        }
        passed * transmission(mass)
    }
}

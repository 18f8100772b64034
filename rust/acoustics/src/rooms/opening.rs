//! The doorways, windows and light walls between rooms.

use std::f32::consts::PI;

use glam::Vec3;

use super::SOLID;
use crate::air::{CELL, Graph, Portal};
use crate::bands::transmission;
use crate::level::{MARGIN, Rays};
use crate::{Bands, Bounds};

/// A doorway up to this wide, in m, is measured between its real edges, since the cells are too coarse for it.
const MEASURED: f32 = 2.2;

pub(crate) struct Opening {
    pub rooms: [u32; 2],
    pub centre: Vec3,
    /// From the first room to the second. It is zero for one that faces every way, as a booth's walls do.
    normal: Vec3,
    /// From its centre to two of its sides.
    pub halves: [Vec3; 2],
    /// Its area, times the share of the power that passes, in m².
    pub passage: Bands,
    pub is_open: bool,
    /// On each side, a cell next to it and the space of that cell.
    pub sides: [(u32, Vec3); 2],
}

/// A portal, and whether it leads from the second room to the first.
type Part<'a> = (&'a Portal, bool);

fn extent(portal: &Portal) -> Bounds {
    let (middle, pad) = (portal.middle(), 0.5 * CELL * (Vec3::ONE - Vec3::AXES[portal.axis]));
    Bounds { low: middle.low - pad, high: middle.high + pad }
}

impl Opening {
    fn new(rooms: [u32; 2], parts: &[Part]) -> Self {
        let (mut whole, mut facing, mut passage, mut centre) =
            (0.0, Vec3::ZERO, Bands::ZERO, Vec3::ZERO);
        for &(portal, is_reversed) in parts {
            let area = portal.area();
            (whole, centre) = (whole + area, centre + area * extent(portal).centre());
            facing[portal.axis] += if is_reversed { -area } else { area };
            passage += area * transmission(portal.mass);
        }
        // The steps of a slanted doorway add up to more than its area, and their directions to its normal.
        let is_flat = facing.length() > whole * if parts[0].0.mass == 0.0 { 0.15 } else { 0.5 };
        let (area, normal) =
            if is_flat { (facing.length(), facing.normalize()) } else { (0.8 * whole, Vec3::ZERO) };
        let bounds = parts.iter().map(|part| extent(part.0)).fold(Bounds::default(), Bounds::with);
        let (centre, level) = (centre / whole, normal.cross(Vec3::Y).normalize_or(Vec3::X));
        let up = level.cross(normal).normalize_or(Vec3::Y);
        let height = up.abs().dot(bounds.size()).clamp(CELL, area.max(CELL) / CELL);
        let distance =
            |part: &&Part| part.0.cells.nearest(centre).distance_squared(centre).to_bits();
        let &(portal, is_reversed) = parts.iter().min_by_key(distance).unwrap_or(&parts[0]);
        let cell = portal.cells.nearest(centre);
        let mut sides = [
            (portal.spaces[0], cell),
            (portal.spaces[1], cell + portal.depth * Vec3::AXES[portal.axis]),
        ];
        sides.rotate_left(usize::from(is_reversed));
        let halves = [0.5 * area / height * level, 0.5 * height * up];
        Self {
            rooms,
            centre,
            normal,
            halves,
            passage: passage * area / whole,
            is_open: portal.mass == 0.0,
            sides,
        }
    }

    /// All of them, between the `rooms` of the graph's spaces.
    pub(super) fn all(graph: &Graph, rooms: &[u32], rays: &Rays) -> Vec<Self> {
        let mut parts = Vec::from_iter(graph.portals.iter().filter_map(|portal| {
            let [a, b] = portal.spaces.map(|space| rooms[space as usize]);
            (a != b && a != SOLID && b != SOLID)
                .then_some((([a.min(b), a.max(b)], portal.mass > 0.0), (portal, a > b)))
        }));
        parts.sort_by_key(|part| part.0);
        let mut all = Vec::new();
        // The open ones come first, so that a door which is seen to be open is not also taken to leak.
        let mut open: Vec<([u32; 2], Bounds)> = Vec::new();
        for between in parts.chunk_by(|a, b| a.0 == b.0) {
            let mut groups: Vec<(Bounds, Vec<Part>)> = Vec::new();
            for &(_, part) in between {
                let (mut bounds, mut own) = (extent(part.0), Vec::new());
                let reach = bounds.padded(0.2 * CELL);
                for (other, mut parts) in groups.extract_if(.., |group| group.0.meets(&reach)) {
                    parts.append(&mut own);
                    (bounds, own) = (bounds.with(other), parts);
                }
                own.push(part);
                groups.push((bounds, own));
            }
            for (bounds, parts) in groups {
                let (mut opening, reach) = (Self::new(between[0].0.0, &parts), bounds.padded(CELL));
                open.retain(|known| known.0 == opening.rooms);
                if opening.is_open {
                    opening.measure(rays);
                    open.push((opening.rooms, bounds));
                } else if !open.iter().any(|known| known.1.meets(&reach)) {
                    let leaves = rays.pieces_in(bounds.padded(0.5 * CELL)).into_iter();
                    let leak: f32 = leaves.map(|piece| rays.leak(piece, CELL)).sum();
                    opening.passage = (opening.passage + leak).min(Bands::splat(opening.area()));
                }
                all.push(opening);
            }
        }
        all
    }

    /// Gives a doorway its true width.
    fn measure(&mut self, rays: &Rays) {
        let (level, half) = self.halves[0].normalize_and_length();
        if self.normal == Vec3::ZERO || 2.0 * half > MEASURED {
            return;
        }
        let (from, reach) = (self.sides[0].1.midpoint(self.sides[1].1), 2.0 * half + CELL);
        let [left, right] =
            [-level, level].map(|out| rays.clearance(from, self.normal, out, reach));
        if left.max(right) < reach {
            let width = (left + right + 2.0 * MARGIN)
                .clamp(2.0 * half - CELL, 2.0 * half + CELL)
                .max(MARGIN);
            (self.halves[0], self.passage) =
                (0.5 * width * level, self.passage * width / (2.0 * half));
        }
    }

    /// In m².
    pub fn area(&self) -> f32 {
        4.0 * self.halves[0].length() * self.halves[1].length()
    }

    /// The share of all directions that it fills from `distance` metres straight before it.
    pub fn share_ahead(&self, distance: f32) -> f32 {
        0.5 * (1.0 - distance / (distance * distance + self.area() / PI).sqrt())
    }

    /// The share of all directions that it fills from `point`. That is a half in the doorway itself, so that
    /// one room takes over smoothly from the other. From the side, it is what sound bends round.
    pub fn share_from(&self, point: Vec3) -> f32 {
        let offset = point - self.centre;
        let ahead = self.share_ahead(offset.length());
        if self.normal == Vec3::ZERO {
            return 0.25 * ahead;
        }
        let depth = offset.dot(self.normal).abs().max(1e-3);
        let [across, up] = self
            .halves
            .map(|half| [-1.0, 1.0].map(|sign| (sign * half - offset).dot(half.normalize())));
        let corner =
            |x: f32, y: f32| (x * y / (depth * (x * x + y * y + depth * depth).sqrt())).atan();
        let strip = |x: f32| corner(x, up[1]) - corner(x, up[0]);
        ((strip(across[1]) - strip(across[0])) / (4.0 * PI)).max(0.25 * ahead)
    }
}

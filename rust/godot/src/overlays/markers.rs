//! Highlights what is targeted and selected, and draws the hands' rays.

use std::f32::consts::TAU;

use clangor_interaction::pieglass::Glass;
use clangor_interaction::selection::Candidate;
use glam::Vec3;
use godot::classes::MeshInstance3D;
use godot::classes::mesh::PrimitiveType;
use godot::prelude::*;

use super::glass::band;
use crate::convert::{placed, vector3};
use crate::parts::{self, Corners, HiddenChild, overlay};
use crate::rig::Rig;

const PALE: Color = Color::from_rgba(0.75, 0.92, 1.0, 0.9);
const GOLD: Color = Color::from_rgb(1.0, 0.75, 0.25);
/// Of those that are merely there, only so many are shown, the nearest first.
const MOST: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Present,
    /// With the share of the dwell that has passed.
    Targeted(f32),
    Selected,
}

#[derive(Default)]
pub struct Markers(HiddenChild<MeshInstance3D>);

impl Markers {
    /// All is in the frame of `rig`.
    pub fn show(
        &mut self,
        parent: &Gd<Node3D>,
        rig: &Rig,
        marks: impl Iterator<Item = (Candidate, Mark)>,
        lines: &[[Vec3; 2]],
    ) {
        let (eye, mut corners, mut marks) =
            (rig.head.position, Corners::new(), Vec::from_iter(marks));
        let rank = |(candidate, mark): &(Candidate, Mark)| {
            (*mark == Mark::Present, candidate.position.distance(eye).to_bits())
        };
        marks.sort_by_key(rank);
        for (index, (thing, mark)) in marks.into_iter().enumerate() {
            let (toward, distance) = (thing.position - eye).normalize_and_length();
            // Lines keep their width in the view, however far off they are.
            let (width, radius) = (0.004 * distance, (1.1 * thing.radius).max(0.02 * distance));
            let ring = [radius, radius + width];
            let own = match mark {
                Mark::Present if index >= MOST => break,
                Mark::Present => {
                    vec![band([width, 2.0 * width], [0.0, TAU], 0.0, PALE.with_alpha(0.6))]
                }
                Mark::Selected => vec![
                    band(ring, [0.0, TAU], 0.0, GOLD),
                    band([0.0, radius], [0.0, TAU], 0.0, GOLD.with_alpha(0.08)),
                ],
                Mark::Targeted(dwelt) => (0..4u8)
                    .map(|quarter| {
                        band(
                            ring,
                            [0.06, 0.19].map(|end| TAU * (end + f32::from(quarter) / 4.0)),
                            0.0,
                            PALE,
                        )
                    })
                    .chain([band(
                        ring.map(|edge| edge + 1.5 * width),
                        [0.0, TAU * dwelt.min(1.0)],
                        0.0,
                        GOLD,
                    )])
                    .collect(),
            };
            let facing = placed(Glass::along(rig.head, toward, distance).0);
            corners.extend(
                own.into_iter().flatten().map(|(corner, colour)| (facing * corner, colour)),
            );
        }
        for &[from, to] in lines {
            let side = |end: Vec3| {
                (to - from).cross(end - eye).normalize_or_zero() * 0.002 * end.distance(eye)
            };
            let quad = [(from, -1.0), (from, 1.0), (to, 1.0), (from, -1.0), (to, 1.0), (to, -1.0)];
            corners.extend(
                quad.map(|(end, sign)| (vector3(end + sign * side(end)), PALE.with_alpha(0.5))),
            );
        }
        corners.retain(|corner| corner.0.is_finite());
        let is_wanted = !corners.is_empty() && corners.len() % 3 == 0;
        if let Some(all) = self.0.keep(parent, is_wanted, || overlay(99)) {
            all.set_transform(rig.space);
            all.set_mesh(&parts::mesh(PrimitiveType::TRIANGLES, corners));
        }
    }
}

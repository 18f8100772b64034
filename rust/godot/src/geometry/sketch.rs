//! Turns the paths, openings and rooms that have been found into a mesh and some notes.

use clangor_engine::acoustics::{Bounds, Drawing};
use glam::Vec3;
use godot::classes::Mesh;
use godot::classes::mesh::PrimitiveType;
use godot::prelude::*;

use crate::convert::vector3;
use crate::parts;
use crate::rules::Note;

/// The shortest so many paths are drawn, and fewer of them and of the rooms have a note.
const MOST_PATHS: usize = 24;
const MOST_NOTES: usize = 4;
/// Half the width of a line, in m.
const RADIUS: f32 = 0.012;
/// A path starts this far under the listener's eyes and this far along, in m, or it would fill the view.
const DROP: f32 = 0.5;
const LEAD: f32 = 0.9;
/// A path has its last colour at this loss, in dB.
const FAINT: f32 = 45.0;

const CLEAR: Color = Color::from_rgb(0.45, 1.0, 0.55);
const MUFFLED: Color = Color::from_rgb(1.0, 0.35, 0.3);
const OPEN: Color = Color::from_rgb(0.3, 0.85, 1.0);
const SHUT: Color = Color::from_rgb(1.0, 0.7, 0.25);
const ROOM: Color = Color::from_rgb(0.78, 0.6, 1.0);

#[derive(Default)]
pub struct Sketch {
    corners: parts::Corners,
    pub notes: Vec<Note>,
}

impl Sketch {
    pub fn of(Drawing { paths, openings, rooms }: &Drawing) -> Self {
        let (mut sketch, mut paths) = (Self::default(), Vec::from_iter(paths));
        let length =
            |points: &[Vec3]| points.windows(2).map(|leg| leg[0].distance(leg[1])).sum::<f32>();
        paths.retain(|path| length(&path.points) > 1.0);
        paths.sort_by_cached_key(|path| length(&path.points).to_bits());
        for (rank, path) in paths.into_iter().take(MOST_PATHS).enumerate() {
            let (mut points, colour) =
                (path.points.clone(), CLEAR.lerp(MUFFLED, f64::from((path.loss / FAINT).min(1.0))));
            points[0] = (points[0] - DROP * Vec3::Y).move_towards(points[1], LEAD);
            sketch.line(&points, colour);
            let text =
                format!("• {:.1} m, {:.0} dB less", length(&path.points), path.loss.max(0.0));
            sketch.notes.extend((rank < MOST_NOTES).then(|| Note {
                position: vector3(points[points.len() - 1]),
                text,
                colour,
            }));
        }
        for opening in openings {
            sketch.line(
                &[0, 1, 2, 3, 0].map(|at| opening.corners[at]),
                if opening.is_open { OPEN } else { SHUT },
            );
        }
        for (rank, room) in rooms.iter().enumerate() {
            let Bounds { low, high } = room.bounds;
            let corner = |index: u8| {
                Vec3::select([1, 2, 4].map(|bit| index & bit > 0).into(), high - 0.1, low + 0.1)
            };
            let edges = (0..8).flat_map(|index| [1, 2, 4].map(|bit| [index, index | bit]));
            edges
                .filter(|[from, to]| from != to)
                .for_each(|ends| sketch.line(&ends.map(corner), ROOM));
            let text = format!("• {:.0} m³, rings for {:.1} s", room.volume, room.decay);
            let position = vector3(room.bounds.centre().with_y(high.y - 0.3));
            sketch.notes.extend((rank < MOST_NOTES).then_some(Note {
                position,
                text,
                colour: ROOM,
            }));
        }
        sketch
    }

    /// Two crossed ribbons, since a headset hardly shows a line of one pixel.
    fn line(&mut self, points: &[Vec3], colour: Color) {
        for leg in points.windows(2) {
            let sides = (leg[1] - leg[0]).normalize_or(Vec3::Y).any_orthonormal_pair();
            for side in [RADIUS * sides.0, RADIUS * sides.1] {
                let quad = [leg[0] - side, leg[0] + side, leg[1] + side, leg[1] - side];
                self.corners.extend([0, 1, 2, 0, 2, 3].map(|at| (vector3(quad[at]), colour)));
            }
        }
    }

    /// In the world's frame. `None` if there is nothing to draw.
    pub fn mesh(&self) -> Option<Gd<Mesh>> {
        (!self.corners.is_empty())
            .then(|| parts::mesh(PrimitiveType::TRIANGLES, self.corners.iter().copied()))
    }
}

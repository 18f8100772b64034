//! The first and second reflections in a box, by mirror images of the source.

use clangor_dsp::SPEED_OF_SOUND;
use clangor_dsp::delay::DelayLine;
use glam::{IVec3, Vec3};

use super::images::{Image, Images, STEP};
use super::sink_input::SinkInput;
use crate::Acoustics;

#[derive(Default)]
pub(super) struct Reflections {
    images: Images,
    /// What the newest were made for.
    placed: Option<(Acoustics, [Vec3; 2])>,
}

impl Reflections {
    /// Makes the next images start at once.
    pub fn reset(&mut self) {
        self.placed = None;
    }

    /// Keeps the images for a room that has gone to `position` with both ends.
    pub fn shift_to(&mut self, position: Vec3) {
        if let Some((room, ends)) = &mut self.placed {
            let by = position - std::mem::replace(&mut room.position, position);
            *ends = ends.map(|end| end + by);
        }
    }

    /// `line` holds the direct sound as it reaches the sink. `ends` are the source and the sink.
    pub fn render(
        &mut self,
        room: &Acoustics,
        ends: [Vec3; 2],
        line: &DelayLine,
        gain: f32,
        rate: f32,
        sink: &mut impl SinkInput,
    ) {
        let is_current = |(old, at): &(Acoustics, [Vec3; 2])| {
            old == room && at.iter().zip(ends).all(|(old, new)| old.distance(new) < STEP)
        };
        let fresh = self.placed.is_none();
        if fresh || (self.images.is_steady() && !self.placed.as_ref().is_some_and(is_current)) {
            self.images.place(images(room, ends, rate), fresh);
            self.placed = Some((*room, ends));
        }
        self.images.render(line, gain, fresh, rate, sink);
    }
}

fn images(room: &Acoustics, ends: [Vec3; 2], rate: f32) -> impl Iterator<Item = Image> {
    let half = room.size / 2.0;
    let [source, sink] = ends.map(|end| room.local(end).clamp(-half, half));
    let cells = (0..125).map(|at| IVec3::new(at % 5, at / 5 % 5, at / 25) - 2);
    cells.filter(|cell| (1..=2).contains(&cell.abs().element_sum())).map(move |cell| {
        let mirror = 1 - 2 * (cell & 1);
        let offset = cell.as_vec3() * room.size + mirror.as_vec3() * source - sink;
        let [walls, floor, ceiling] = room.reflectance;
        let vertical =
            [floor * ceiling, floor, 1.0, ceiling, floor * ceiling][(cell.y + 2) as usize];
        Image {
            offset: room.rotation * offset,
            delay: ((offset.length() - source.distance(sink)) / SPEED_OF_SOUND * rate).round(),
            gain: walls.powi(cell.x.abs() + cell.z.abs()) * vertical / (1.0 + offset.length()),
            dullness: 0.0,
        }
    })
}

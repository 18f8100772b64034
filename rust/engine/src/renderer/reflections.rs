//! The first and second reflections in a box, by mirror images of the source.

use clangor_dsp::SPEED_OF_SOUND;
use clangor_dsp::delay::DelayLine;
use glam::{IVec3, Vec3};

use super::sink_input::{DelayTap, SinkInput, TapRamp};
use crate::Acoustics;

/// Six of the first order and eighteen of the second.
const IMAGES: usize = 24;
/// The images are placed anew once an end has moved this far, in m.
const STEP: f32 = 0.1;
/// New images take over from the old in this many blocks. Gliding would shift every source's pitch.
const FADE_BLOCKS: u32 = 16;

#[derive(Clone, Copy, Default)]
struct Image {
    offset: Vec3,
    /// After the direct sound, in samples.
    delay: f32,
    gain: f32,
    last: DelayTap,
}

#[derive(Default)]
pub(super) struct Reflections {
    /// Those that fade out, and those that fade in.
    sets: [[Image; IMAGES]; 2],
    fade: u32,
    /// What the newer set was made for.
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
        if fresh || (self.fade == FADE_BLOCKS && !self.placed.as_ref().is_some_and(is_current)) {
            self.sets =
                [if fresh { Default::default() } else { self.sets[1] }, images(room, ends, rate)];
            (self.placed, self.fade) = (Some((*room, ends)), if fresh { FADE_BLOCKS } else { 0 });
        }
        self.fade = FADE_BLOCKS.min(self.fade + 1);
        let share = self.fade as f32 / FADE_BLOCKS as f32;
        for (set, share) in self.sets.iter_mut().zip([1.0 - share, share]) {
            for image in set
                .iter_mut()
                .filter(|image| image.gain * gain * share + image.last.arrival.gain > 1e-5)
            {
                let mut to = sink.aim(image.offset);
                (to.arrival.delay, to.arrival.gain) = (image.delay, image.gain * gain * share);
                let from = if image.last.arrival.gain > 0.0 {
                    image.last
                } else {
                    to.scaled(f32::from(fresh))
                };
                sink.add(TapRamp { line, from: &from, to: &to, rate }, &mut Default::default());
                image.last = to;
            }
        }
    }
}

fn images(room: &Acoustics, ends: [Vec3; 2], rate: f32) -> [Image; IMAGES] {
    let half = room.size / 2.0;
    let [source, sink] = ends.map(|end| room.local(end).clamp(-half, half));
    let cells = (0..125).map(|at| IVec3::new(at % 5, at / 5 % 5, at / 25) - 2);
    let mut images = [Image::default(); IMAGES];
    for (image, cell) in
        images.iter_mut().zip(cells.filter(|cell| (1..=2).contains(&cell.abs().element_sum())))
    {
        let mirror = 1 - 2 * (cell & 1);
        let offset = cell.as_vec3() * room.size + mirror.as_vec3() * source - sink;
        let [walls, floor, ceiling] = room.reflectance;
        let vertical =
            [floor * ceiling, floor, 1.0, ceiling, floor * ceiling][(cell.y + 2) as usize];
        image.offset = room.rotation * offset;
        image.delay = ((offset.length() - source.distance(sink)) / SPEED_OF_SOUND * rate).round();
        image.gain = walls.powi(cell.x.abs() + cell.z.abs()) * vertical / (1.0 + offset.length());
    }
    images
}

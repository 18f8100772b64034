//! The reflections from the level's large faces. All sources share them, so they are exact for one source, and
//! for several are those of their centre of energy, as the listener hears it.

use clangor_acoustics::Reflector;
use clangor_dsp::delay::DelayLine;
use clangor_dsp::{BLOCK, Block, SILENCE, SPEED_OF_SOUND, mix_ramped, peak};
use glam::Vec3;

use super::context::BlockContext;
use super::images::{Image, Images, STEP};
use super::sink_input::SinkInput;
use crate::Propagation;

/// The latest echo comes this long after the direct sound, in s.
const LATEST: f32 = 1.25;

pub(crate) struct Faces {
    pub reflectors: Vec<Reflector>,
    /// How much of them the listener is to hear.
    pub weight: f32,
}

pub(crate) struct Echoes {
    bus: DelayLine,
    send: Block,
    /// Where the sources seem to be, weighted by their energy, and that energy, over the last 0.1 s or so.
    centre: (Vec3, f32),
    faces: Box<Faces>,
    images: Images,
    /// The source and the sink that the images were made for, unless the faces have changed since.
    placed: Option<[Vec3; 2]>,
    /// How long it goes on with no input, in s.
    ringing: f32,
}

impl Echoes {
    pub fn new(rate: f32) -> Box<Self> {
        let (bus, faces) = (
            DelayLine::new((LATEST * rate) as usize),
            Box::new(Faces { reflectors: Vec::new(), weight: 0.0 }),
        );
        let (centre, images, placed, ringing) = Default::default();
        Box::new(Self { bus, send: [0.0; BLOCK], centre, faces, images, placed, ringing })
    }

    /// Returns those that it had.
    pub(super) fn set_faces(&mut self, faces: Box<Faces>) -> Box<Faces> {
        self.placed = None;
        std::mem::replace(&mut self.faces, faces)
    }

    /// `block` comes in with a gain that glides. It seems to be at `offset`.
    #[inline]
    pub(super) fn add_send(&mut self, block: &Block, [from, to]: [f32; 2], offset: Vec3) {
        let energy = (peak(block) * to).powi(2);
        self.centre = (self.centre.0 + energy * offset, self.centre.1 + energy);
        mix_ramped(&mut self.send, block, from, to);
    }

    pub(super) fn render(
        &mut self,
        place: Vec3,
        sink: &mut impl SinkInput,
        context: &BlockContext,
    ) {
        let (send, was_silent) =
            (std::mem::replace(&mut self.send, [0.0; BLOCK]), self.ringing <= 0.0);
        let (&BlockContext { rate, metres, .. }, is_fed) = (context, peak(&send) > SILENCE);
        if was_silent && !is_fed {
            return self.centre = Default::default();
        }
        self.ringing = if is_fed {
            self.bus.longest() as f32 / rate + 0.01
        } else {
            self.ringing - BLOCK as f32 / rate
        };
        let ends @ [source, _] = [place + self.centre.0 / self.centre.1.max(1e-20), place];
        if is_fed {
            self.centre = (0.97 * self.centre.0, 0.97 * self.centre.1);
        }
        self.bus.push(&send);
        let is_current =
            |at: [Vec3; 2]| at.iter().zip(ends).all(|(old, new)| old.distance(new) < STEP);
        if was_silent || (self.images.is_steady() && !self.placed.is_some_and(is_current)) {
            let direct = metres * source.distance(place);
            let images = self.faces.reflectors.iter().filter_map(|face| {
                let (point, gain) = face.reflect(source, place)?;
                let length = metres * (source.distance(point) + point.distance(place));
                let delay = ((length - direct) / SPEED_OF_SOUND * rate).round();
                (delay < LATEST * rate).then(|| Image {
                    offset: (point - place).normalize_or_zero() * length,
                    delay,
                    gain: self.faces.weight * gain * (1.0 + direct) / (1.0 + length),
                    dullness: Propagation::default().air(length, rate),
                })
            });
            self.images.place(images, was_silent);
            self.placed = Some(ends);
        }
        self.images.render(&self.bus, 1.0, was_silent, rate, sink);
    }
}

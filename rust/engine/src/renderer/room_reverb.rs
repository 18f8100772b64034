//! One room as one sink hears it. All sources share it, so its cost does not grow with them.

use clangor_dsp::convolution::Convolver;
use clangor_dsp::delay::DelayLine;
use clangor_dsp::filter::{Colour, ColourFilter};
use clangor_dsp::reverb::{OUTPUTS, Reverb};
use clangor_dsp::{BLOCK, Block, SILENCE, SPEED_OF_SOUND, mix_ramped, peak, ramp};
use glam::Vec3;

use super::context::BlockContext;
use super::reflections::Reflections;
use super::sink_input::{DelayTap, SinkInput, TapRamp};
use crate::{Acoustics, ImpulseResponse};

/// Reflections lose what lies above this, in Hz.
const BRIGHTEST_REFLECTION: f32 = 7000.0;

/// Where one of a reverb's outputs comes from, in m.
pub(super) fn corner(index: usize) -> Vec3 {
    Vec3::from([1, 2, 4].map(|bit| if index & bit > 0 { 1.0 } else { -1.0 }))
        * Vec3::new(2.0, 1.0, 1.5)
}

struct Model {
    bus: DelayLine,
    filter: ColourFilter,
    reflections: Reflections,
    reverb: Reverb,
    /// Each of the reverb's outputs comes from a corner of a cube.
    corners: [(DelayLine, DelayTap); OUTPUTS],
}

enum Response {
    Modelled(Box<Model>),
    /// One or two channels, and their root energy.
    Recorded(Vec<Convolver>, f32),
}

pub(crate) struct RoomReverb {
    pub id: u64,
    pub(super) room: Acoustics,
    response: Response,
    send: Block,
    /// The sources' positions weighted by their energy, and that energy, over the last 0.1 s or so.
    centre: (Vec3, f32),
    /// How much of it the sink is to hear. With `None` it fades out for good.
    pub(super) weight: Option<f32>,
    /// Of the reflections and of the reverb.
    gains: [f32; 2],
    /// How long it goes on with no input, in s.
    ringing: f32,
}

impl RoomReverb {
    pub fn new(
        id: u64,
        room: Acoustics,
        recorded: Option<&ImpulseResponse>,
        weight: f32,
        rate: f32,
    ) -> Self {
        let response = match recorded {
            Some(ImpulseResponse(shared)) => Response::Recorded(shared.0.clone(), shared.1),
            None => Response::Modelled(Box::new(Model {
                // With room for the size to grow until the engine makes a new reverb.
                bus: DelayLine::new(
                    ((4.0 * room.size.max_element() / SPEED_OF_SOUND).min(6.0) * rate) as usize,
                ),
                filter: ColourFilter::default(),
                reflections: Reflections::default(),
                reverb: Reverb::new(room.spacing, room.decay, rate),
                corners: std::array::from_fn(|_| {
                    (DelayLine::new((0.002 * rate) as usize), DelayTap::default())
                }),
            })),
        };
        let (send, centre) = ([0.0; BLOCK], Default::default());
        Self {
            id,
            room,
            response,
            send,
            centre,
            weight: Some(weight),
            gains: [0.0; 2],
            ringing: 0.0,
        }
    }

    /// Moves the room to `position`, with all that is in it.
    pub(super) fn shift_to(&mut self, position: Vec3) {
        self.room.position = position;
        if let Response::Modelled(model) = &mut self.response {
            model.reflections.shift_to(position);
        }
    }

    /// `block` has a peak of `loudest`, and comes in with a gain that glides.
    pub(super) fn add_send(
        &mut self,
        block: &Block,
        loudest: f32,
        [from, to]: [f32; 2],
        source: Vec3,
    ) {
        let energy = (loudest * to).powi(2);
        self.centre =
            (self.centre.0 + energy * (source - self.room.position), self.centre.1 + energy);
        mix_ramped(&mut self.send, block, from, to);
    }

    /// Returns whether it is still wanted.
    pub(super) fn render(
        &mut self,
        place: Vec3,
        sink: &mut impl SinkInput,
        context: &BlockContext,
    ) -> bool {
        let (mut send, was_silent) =
            (std::mem::replace(&mut self.send, [0.0; BLOCK]), self.ringing <= 0.0);
        let (room, rate, fed) = (&self.room, context.rate, peak(&send) > SILENCE);
        if was_silent && !fed {
            return self.weight.is_some();
        }
        let (late, tail) = match &self.response {
            Response::Modelled(model) => {
                (room.late, model.reverb.tail() + model.bus.longest() as f32 / rate)
            }
            Response::Recorded(channels, level) => (
                if room.normalize { room.late / level } else { 1.0 },
                channels[0].tail() as f32 / rate,
            ),
        };
        self.ringing = if fed { tail } else { self.ringing - BLOCK as f32 / rate };
        let wanted =
            [room.reflections, room.reverb * late].map(|gain| gain * self.weight.unwrap_or(0.0));
        let from = if was_silent { wanted } else { self.gains };
        self.gains = [0, 1].map(|at| from[at] + 0.3 * context.smoothing * (wanted[at] - from[at]));
        let source = room.position + self.centre.0 / self.centre.1.max(1e-20);
        if fed {
            self.centre = (0.97 * self.centre.0, 0.97 * self.centre.1);
        }
        match &mut self.response {
            Response::Recorded(channels, _) => {
                let left = channels[0].process(&send);
                let mut sides =
                    [left, channels.get_mut(1).map_or(left, |right| right.process(&send))];
                sides.iter_mut().for_each(|side| ramp(side, from[1], self.gains[1]));
                sink.add_stereo(&sides);
            }
            Response::Modelled(model) => {
                model.reverb.set_decay(room.decay);
                let outputs = model.reverb.process(&send);
                for (index, ((line, last), output)) in
                    model.corners.iter_mut().zip(&outputs).enumerate()
                {
                    let mut to = sink.aim(corner(index));
                    to.arrival.gain = self.gains[1];
                    line.push(output);
                    let from = if was_silent { &to } else { &*last };
                    sink.add(TapRamp { line, from, to: &to, rate }, &mut Default::default());
                    *last = to;
                }
                let dull = Colour {
                    dullness: Colour::dullness(BRIGHTEST_REFLECTION, rate),
                    ..Colour::default()
                };
                model.filter.process(&dull, &dull, rate, &mut send);
                model.bus.push(&send);
                if was_silent {
                    model.reflections.reset();
                }
                model.reflections.render(
                    room,
                    [source, place],
                    &model.bus,
                    self.gains[0],
                    rate,
                    sink,
                );
            }
        }
        self.weight.is_some() || self.gains[0] + self.gains[1] > 1e-4
    }
}

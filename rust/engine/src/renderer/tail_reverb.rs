//! The late reverberation of one of the level's own rooms, as one sink hears it: from all round, and from the
//! room's opening.

use clangor_acoustics::TAILS;
use clangor_dsp::delay::DelayLine;
use clangor_dsp::reverb::{OUTPUTS, Reverb};
use clangor_dsp::shade::Shade;
use clangor_dsp::{BLOCK, Block, SILENCE, mix_ramped, peak, ramp};
use glam::Vec3;

use super::context::BlockContext;
use super::room_reverb::corner;
use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};

/// Its levels, its direction and its decay glide with this time constant, in s.
const GLIDE: f32 = 0.04;
const GATE_STEP: f32 = 0.15;
/// The opening is taken to be no nearer than this, in m, since it is wide.
const NEAREST: f32 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TailSetting {
    /// In s.
    pub decay: Vec3,
    pub around: Shade,
    pub beam: Shade,
    /// From the sink, in the world's frame.
    pub opening: Vec3,
}

pub(crate) struct TailReverb {
    pub id: u64,
    /// Which of a source's sends is its own.
    slot: usize,
    now: TailSetting,
    /// With `None` it fades out for good.
    pub(super) wanted: Option<TailSetting>,
    reverb: Reverb,
    send: Block,
    /// Its input opens and shuts over a few blocks, since it may come and go in the middle of a sound.
    gate: f32,
    lines: [DelayLine; OUTPUTS],
    /// One for each output, and one more on the first for the opening.
    taps: [(DelayTap, PathFilters); OUTPUTS + 1],
    /// How long it goes on with no input, in s.
    ringing: f32,
}

impl TailReverb {
    /// `spacing` is the mean time between the room's reflections, in s.
    pub fn new(id: u64, slot: usize, spacing: f32, setting: TailSetting, rate: f32) -> Self {
        Self {
            id,
            slot,
            now: setting,
            wanted: Some(setting),
            reverb: Reverb::new(spacing, setting.decay.into(), rate),
            send: [0.0; BLOCK],
            gate: 0.0,
            lines: std::array::from_fn(|_| DelayLine::new((0.002 * rate) as usize)),
            taps: Default::default(),
            ringing: 0.0,
        }
    }

    /// `sends` are those of a source at the start and the end of the block.
    #[inline]
    pub(super) fn add_send(&mut self, block: &Block, sends: [&[f32; TAILS]; 2]) {
        let [from, to] = sends.map(|own| own[self.slot]);
        if from + to > 0.0 {
            mix_ramped(&mut self.send, block, from, to);
        }
    }

    /// Returns whether it is still wanted.
    pub(super) fn render(
        &mut self,
        sink: &mut impl SinkInput,
        &BlockContext { rate, .. }: &BlockContext,
    ) -> bool {
        let (mut send, was_silent) =
            (std::mem::replace(&mut self.send, [0.0; BLOCK]), self.ringing <= 0.0);
        let before = self.gate;
        self.gate =
            (before + if self.wanted.is_some() { GATE_STEP } else { -GATE_STEP }).clamp(0.0, 1.0);
        ramp(&mut send, before, self.gate);
        let (duration, is_fed) = (BLOCK as f32 / rate, peak(&send) > SILENCE);
        if was_silent && !is_fed {
            return self.wanted.is_some();
        }
        let (now, share) = (&mut self.now, if was_silent { 1.0 } else { duration / GLIDE });
        let wanted = self.wanted.unwrap_or(TailSetting {
            around: Shade::default(),
            beam: Shade::default(),
            ..*now
        });
        now.around.approach(wanted.around, share);
        now.beam.approach(wanted.beam, share);
        for (own, wanted) in [(&mut now.opening, wanted.opening), (&mut now.decay, wanted.decay)] {
            *own = if own.abs_diff_eq(wanted, 1e-3) { wanted } else { own.lerp(wanted, share) };
        }
        let level = self.reverb.level();
        self.reverb.set_decay(now.decay.into());
        self.ringing = if is_fed { self.reverb.tail() } else { self.ringing - duration };
        for (line, mut output) in self.lines.iter_mut().zip(self.reverb.process(&send)) {
            ramp(&mut output, level / self.reverb.level(), 1.0);
            line.push(&output);
        }
        let (direction, distance) = now.opening.normalize_and_length();
        let beam = (direction * distance.max(NEAREST), Shade(now.beam.0 * (OUTPUTS as f32).sqrt()));
        let places = (0..OUTPUTS).map(|index| (corner(index), now.around)).chain([beam]);
        for (((offset, shade), (last, filters)), line) in
            places.zip(&mut self.taps).zip(self.lines.iter().cycle())
        {
            if shade.gain() + last.arrival.gain > 0.0 {
                let mut to = sink.aim(offset);
                (to.arrival.gain, to.arrival.colour.shade) = (shade.gain(), shade.shares());
                let from = if was_silent {
                    to
                } else if last.arrival.gain > 0.0 {
                    *last
                } else {
                    to.scaled(0.0)
                };
                sink.add(TapRamp { line, from: &from, to: &to, rate }, filters);
                *last = to;
            }
        }
        self.wanted.is_some() || now.around.gain() + now.beam.gain() > 1e-5
    }
}

//! What one listener hears of one bus. Each bus has its own decoder and its own reverbs, so that its
//! gain and its diversion take in the rooms' answer to its nodes.

use clangor_dsp::{BLOCK, Block, peak, ramp};
use glam::{Quat, Vec3};

use super::context::{BlockContext, countdown};
use super::decoder::Decoder;
use super::garbage::GarbageQueue;
use super::recording::{RecordingTap, interleave};
use super::reverbs::Reverbs;
use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};

/// A new decoder's filters fill for this many blocks before it fades in.
const WARM_UP: u32 = 3;
const CROSSFADE_BLOCKS: u32 = 20;

/// A decoder, and the first of the output's channels that it plays on.
type ListenerOutput = (Box<Decoder>, Option<usize>);

pub(super) struct Head {
    pub rotation: Quat,
    output: ListenerOutput,
    /// The output that it had before, and the blocks until that has faded.
    old: Option<(ListenerOutput, u32)>,
}

impl SinkInput for Head {
    #[inline]
    fn turn(&self, offset: Vec3, tap: &mut DelayTap) {
        self.output.0.turn(self.rotation.conjugate() * offset, tap);
    }

    fn add(&mut self, tap_ramp: TapRamp, filters: &mut PathFilters) {
        let Some(((decoder, _), _)) = &mut self.old else {
            return self.output.0.add(tap_ramp, filters);
        };
        let before = *filters;
        self.output.0.add(tap_ramp, filters);
        let [from, to] = [tap_ramp.from, tap_ramp.to].map(|tap| {
            let mut own = *tap;
            own.arrival.ears = decoder.aim(tap.offset).arrival.ears;
            own
        });
        let mut own = before;
        decoder.add(TapRamp { from: &from, to: &to, ..tap_ramp }, &mut own);
        // It keeps the filters that the new decoder has no use for.
        filters.0 = if filters.0 == before.0 { own.0 } else { filters.0 };
        filters.1 = if filters.1 == before.1 { own.1 } else { filters.1 };
    }

    fn add_stereo(&mut self, sides: &[Block; 2]) {
        self.old.iter_mut().for_each(|((decoder, _), _)| decoder.add_stereo(sides));
        self.output.0.add_stereo(sides);
    }
}

pub(crate) struct ListenerMix {
    pub(super) head: Head,
    pub(super) reverbs: Reverbs,
}

/// Where a block of a [`ListenerMix`] goes.
pub(super) struct MixTarget<'a> {
    /// Interleaved. They get it without the bus's gain.
    pub frames: &'a mut [f32],
    pub recording: Option<&'a mut RecordingTap>,
    pub bus_gain: [f32; 2],
    /// The gain of a listener that fades out.
    pub staying: [f32; 2],
}

impl ListenerMix {
    /// It plays on the output's channels from `first` on.
    pub fn new(decoder: Box<Decoder>, first: Option<usize>) -> Box<Self> {
        let head = Head { rotation: Quat::IDENTITY, output: (decoder, first), old: None };
        Box::new(Self { head, reverbs: Reverbs::default() })
    }

    /// Discards at most one thing.
    pub(super) fn set_output(
        &mut self,
        output: ListenerOutput,
        crossfades: bool,
        garbage: &mut GarbageQueue,
    ) {
        let old = std::mem::replace(&mut self.head.output, output);
        let unused = if crossfades {
            self.head.old.replace((old, CROSSFADE_BLOCKS + WARM_UP)).map(|replaced| replaced.0)
        } else {
            Some(old)
        };
        garbage.discard(unused.map(|(decoder, _)| decoder));
    }

    /// Hands on what it has heard at `place` in this block, and returns whether that was anything.
    pub(super) fn render(
        &mut self,
        place: Vec3,
        MixTarget { frames, mut recording, bus_gain, staying }: MixTarget,
        context: &BlockContext,
        garbage: &mut GarbageQueue,
    ) -> bool {
        self.reverbs.render(place, &mut self.head, context, garbage);
        let fading = self
            .head
            .old
            .as_mut()
            .map_or([0.0; 2], |(_, blocks)| countdown(blocks, CROSSFADE_BLOCKS));
        let old = self.head.old.as_mut().map(|(output, _)| (output, fading));
        let mut is_heard = false;
        for ((decoder, first), [from, to]) in
            old.into_iter().chain([(&mut self.head.output, fading.map(|gain| 1.0 - gain))])
        {
            decoder.finish();
            let channels = &mut decoder.channels;
            if peak(channels.as_flattened()) == 0.0 {
                continue;
            }
            is_heard = true;
            channels.iter_mut().for_each(|own| ramp(own, from * staying[0], to * staying[1]));
            first.inspect(|&first| interleave(channels, first, frames));
            if let Some(recording) = &mut recording {
                channels.iter_mut().for_each(|own| ramp(own, bus_gain[0], bus_gain[1]));
                recording.mix(channels);
            }
            channels.fill([0.0; BLOCK]);
        }
        let unused = self.head.old.take_if(|(_, blocks)| *blocks == 0 && garbage.has_room());
        garbage.discard(unused.map(|((decoder, _), _)| decoder));
        is_heard
    }
}

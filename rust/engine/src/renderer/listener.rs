//! The audio half of a listener.

use clangor_dsp::{BLOCK, Block, ramp};
use glam::{Quat, Vec3};

use super::context::{BlockContext, FADE_BLOCKS};
use super::decoder::Decoder;
use super::garbage::GarbageQueue;
use super::recording::{RecordingTap, interleave};
use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};
use super::sink_state::{SinkCommand, SinkState};
use super::trajectory::{PathSegment, Trajectory};

pub(crate) enum ListenerCommand {
    Move(PathSegment),
    Turn(Quat),
    /// With the first of the output's channels that it plays on.
    SetOutput(Box<Decoder>, Option<usize>),
    Sink(SinkCommand),
    Record(Option<Box<RecordingTap>>),
    Remove,
}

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

pub(crate) struct Listener {
    pub(super) trajectory: Trajectory,
    pub(super) jumped: bool,
    /// The head turns as soon as the news arrives, without the events' delay.
    wanted_rotation: Option<Quat>,
    pub(super) head: Head,
    pub(super) sink_state: SinkState,
    recording: Option<Box<RecordingTap>>,
    /// Whether it has rendered anything yet.
    started: bool,
    /// Blocks left until a removed listener has faded.
    leaving: Option<u32>,
}

/// A new decoder's filters fill for this many blocks before it fades in.
const WARM_UP: u32 = 3;
const CROSSFADE_BLOCKS: u32 = 20;
const LEAVING_BLOCKS: u32 = FADE_BLOCKS + 3;

impl Listener {
    pub fn new(position: Vec3, decoder: Box<Decoder>) -> Box<Self> {
        Box::new(Self {
            trajectory: Trajectory::new(position),
            jumped: false,
            wanted_rotation: None,
            head: Head { rotation: Quat::IDENTITY, output: (decoder, Some(0)), old: None },
            sink_state: SinkState::default(),
            recording: None,
            started: false,
            leaving: None,
        })
    }

    /// Discards at most one thing.
    pub(super) fn apply(&mut self, command: ListenerCommand, garbage: &mut GarbageQueue) {
        match command {
            ListenerCommand::Move(segment) => self.trajectory.push(segment),
            ListenerCommand::Turn(rotation) => {
                if self.wanted_rotation.replace(rotation).is_none() {
                    self.head.rotation = rotation;
                }
            }
            ListenerCommand::SetOutput(decoder, first) => {
                let old = std::mem::replace(&mut self.head.output, (decoder, first));
                let unused = if self.started {
                    self.head
                        .old
                        .replace((old, CROSSFADE_BLOCKS + WARM_UP))
                        .map(|replaced| replaced.0)
                } else {
                    Some(old)
                };
                garbage.discard(unused.map(|(decoder, _)| decoder));
            }
            ListenerCommand::Sink(command) => self.sink_state.apply(command, garbage),
            ListenerCommand::Record(recording) => {
                garbage.discard(std::mem::replace(&mut self.recording, recording))
            }
            ListenerCommand::Remove => self.leaving = Some(LEAVING_BLOCKS),
        }
    }

    pub(super) fn has_faded_out(&self) -> bool {
        self.leaving == Some(0)
    }

    pub(super) fn advance(&mut self, context: &BlockContext) {
        self.jumped = self.trajectory.advance(context.time, context.smoothing);
        if let Some(wanted) = self.wanted_rotation {
            self.head.rotation = self.head.rotation.lerp(wanted, context.smoothing);
        }
        self.sink_state.sensitivity.advance(if self.started { context.smoothing } else { 1.0 });
        self.started = true;
    }

    /// Adds what it has heard in this block to the interleaved `frames`.
    pub(super) fn render(
        &mut self,
        frames: &mut [f32],
        context: &BlockContext,
        garbage: &mut GarbageQueue,
    ) {
        self.sink_state.reverberate(self.trajectory.position(), &mut self.head, context, garbage);
        let countdown = |blocks: &mut u32, length: u32| {
            let from = std::mem::replace(blocks, blocks.saturating_sub(1));
            [from, *blocks]
                .map(|left| (left as f32 / length as f32).min(1.0))
                .map(|share| share * share * (3.0 - 2.0 * share))
        };
        let staying =
            self.leaving.as_mut().map_or([1.0; 2], |blocks| countdown(blocks, FADE_BLOCKS));
        let fading = self
            .head
            .old
            .as_mut()
            .map_or([0.0; 2], |(_, blocks)| countdown(blocks, CROSSFADE_BLOCKS));
        let old = self.head.old.as_mut().map(|(output, _)| (output, fading));
        for ((decoder, first), [from, to]) in
            old.into_iter().chain([(&mut self.head.output, fading.map(|gain| 1.0 - gain))])
        {
            decoder.finish();
            decoder
                .channels
                .iter_mut()
                .for_each(|channel| ramp(channel, from * staying[0], to * staying[1]));
            first.inspect(|&first| interleave(&decoder.channels, first, frames));
            self.recording.iter_mut().for_each(|recording| recording.mix(&decoder.channels));
            decoder.channels.fill([0.0; BLOCK]);
        }
        self.recording.iter_mut().for_each(|recording| recording.finish_block());
        let unused = self.head.old.take_if(|(_, blocks)| *blocks == 0 && garbage.has_room());
        garbage.discard(unused.map(|((decoder, _), _)| decoder));
    }
}

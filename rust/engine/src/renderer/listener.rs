//! The audio half of a listener.

use glam::{Quat, Vec3};

use super::context::{BlockContext, FADE_BLOCKS, countdown};
use super::decoder::Decoder;
use super::garbage::GarbageQueue;
use super::listener_mix::{ListenerMix, MixTarget};
use super::polar_pattern::{PatternCommand, PolarPattern};
use super::recording::RecordingTap;
use super::reverbs::ReverbCommand;
use super::trajectory::{PathSegment, Trajectory};
use crate::limits::MAX_BUSES;

/// Buses go by their slot.
pub(crate) enum ListenerCommand {
    Move(PathSegment),
    Turn(Quat),
    AddMix(usize, Box<ListenerMix>),
    /// For one bus, with the first of the output's channels that it plays on.
    SetOutput(usize, Box<Decoder>, Option<usize>),
    Sensitivity(PatternCommand),
    Reverb(usize, ReverbCommand),
    Record(Option<Box<RecordingTap>>),
    Remove,
}

pub(crate) struct Listener {
    pub(super) trajectory: Trajectory,
    pub(super) jumped: bool,
    rotation: Quat,
    /// The head turns as soon as the news arrives, without the events' delay.
    wanted_rotation: Option<Quat>,
    pub(super) sensitivity: PolarPattern,
    /// By the slot of each bus that has had a node. None is at `used` or beyond.
    pub(super) mixes: [Option<Box<ListenerMix>>; MAX_BUSES],
    used: usize,
    recording: Option<Box<RecordingTap>>,
    /// Whether it has rendered anything yet.
    started: bool,
    /// Blocks left until a removed listener has faded, and its gain in this one.
    leaving: Option<u32>,
    staying: [f32; 2],
}

const LEAVING_BLOCKS: u32 = FADE_BLOCKS + 3;

impl Listener {
    pub fn new(position: Vec3) -> Box<Self> {
        Box::new(Self {
            trajectory: Trajectory::new(position),
            jumped: false,
            rotation: Quat::IDENTITY,
            wanted_rotation: None,
            sensitivity: PolarPattern::default(),
            mixes: [const { None }; MAX_BUSES],
            used: 0,
            recording: None,
            started: false,
            leaving: None,
            staying: [1.0; 2],
        })
    }

    /// Discards at most one thing. The engine sends nothing for a bus before its mix.
    pub(super) fn apply(&mut self, command: ListenerCommand, garbage: &mut GarbageQueue) {
        match command {
            ListenerCommand::Move(segment) => self.trajectory.push(segment),
            ListenerCommand::Turn(rotation) => {
                if self.wanted_rotation.replace(rotation).is_none() {
                    self.rotation = rotation;
                }
            }
            ListenerCommand::AddMix(bus, mix) => {
                self.used = self.used.max(bus + 1);
                garbage.discard(self.mixes[bus].replace(mix));
            }
            ListenerCommand::SetOutput(bus, decoder, first) => match &mut self.mixes[bus] {
                Some(mix) => mix.set_output((decoder, first), self.started, garbage),
                None => garbage.discard(Some(decoder)),
            },
            ListenerCommand::Sensitivity(command) => self.sensitivity.apply(command, garbage),
            ListenerCommand::Reverb(bus, command) => match &mut self.mixes[bus] {
                Some(mix) => mix.reverbs.apply(command, garbage),
                None => std::mem::forget(command),
            },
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
            self.rotation = self.rotation.lerp(wanted, context.smoothing);
        }
        let mixes = self.mixes[..self.used].iter_mut().flatten();
        mixes.for_each(|mix| mix.head.rotation = self.rotation);
        self.sensitivity.advance(if self.started { context.smoothing } else { 1.0 });
        self.staying =
            self.leaving.as_mut().map_or([1.0; 2], |blocks| countdown(blocks, FADE_BLOCKS));
        self.started = true;
    }

    /// Adds what it has heard of a bus in this block to the interleaved `frames`, and at `bus_gain` to
    /// its recording. Returns whether that was anything.
    pub(super) fn render(
        &mut self,
        bus: usize,
        bus_gain: [f32; 2],
        frames: &mut [f32],
        context: &BlockContext,
        garbage: &mut GarbageQueue,
    ) -> bool {
        let Some(mix) = &mut self.mixes[bus] else { return false };
        let recording = self.recording.as_deref_mut();
        let target = MixTarget { frames, recording, bus_gain, staying: self.staying };
        mix.render(self.trajectory.position(), target, context, garbage)
    }

    /// Ends the block, once every bus has been rendered.
    pub(super) fn finish_block(&mut self) {
        self.recording.iter_mut().for_each(|recording| recording.finish_block());
    }
}

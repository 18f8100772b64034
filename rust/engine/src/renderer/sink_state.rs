//! What nodes and listeners have in common as sinks: a polar pattern, and the rooms around them.

use glam::Vec3;

use super::context::BlockContext;
use super::garbage::GarbageQueue;
use super::list::{LinkedList, ListEntry};
use super::polar_pattern::{PatternCommand, PolarPattern};
use super::room_reverb::RoomReverb;
use super::sink_input::SinkInput;
use crate::Acoustics;

pub(crate) enum SinkCommand {
    Sensitivity(PatternCommand),
    AddReverb(Box<ListEntry<RoomReverb>>),
    /// With no weight, it is closed.
    SetReverb(u64, Acoustics, Option<f32>),
}

/// What every sink has, be it a node or a listener.
#[derive(Default)]
pub(super) struct SinkState {
    pub sensitivity: PolarPattern,
    pub reverbs: LinkedList<RoomReverb>,
}

impl SinkState {
    pub fn apply(&mut self, command: SinkCommand, garbage: &mut GarbageQueue) {
        match command {
            SinkCommand::Sensitivity(command) => self.sensitivity.apply(command, garbage),
            SinkCommand::AddReverb(reverb) => self.reverbs.push(reverb),
            SinkCommand::SetReverb(id, room, weight) => self.reverbs.for_each(|reverb| {
                if reverb.id == id {
                    (reverb.room, reverb.weight) = (room, weight);
                }
            }),
        }
    }

    /// Adds the rooms' answer to all that they have heard in this block.
    pub fn reverberate(
        &mut self,
        place: Vec3,
        sink: &mut impl SinkInput,
        context: &BlockContext,
        garbage: &mut GarbageQueue,
    ) {
        self.reverbs.retain(garbage, |reverb| reverb.render(place, sink, context));
    }
}

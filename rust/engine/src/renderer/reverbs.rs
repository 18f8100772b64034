//! The rooms around a sink, be it a node or a listener.

use glam::Vec3;

use super::context::BlockContext;
use super::garbage::GarbageQueue;
use super::list::{LinkedList, ListEntry};
use super::room_reverb::RoomReverb;
use super::sink_input::SinkInput;
use crate::Acoustics;

pub(crate) enum ReverbCommand {
    Add(Box<ListEntry<RoomReverb>>),
    /// With no weight, it is closed.
    Set(u64, Acoustics, Option<f32>),
}

#[derive(Default)]
pub(super) struct Reverbs(pub LinkedList<RoomReverb>);

impl Reverbs {
    pub fn apply(&mut self, command: ReverbCommand) {
        match command {
            ReverbCommand::Add(reverb) => self.0.push(reverb),
            ReverbCommand::Set(id, room, weight) => self.0.for_each(|reverb| {
                if reverb.id == id {
                    (reverb.room, reverb.weight) = (room, weight);
                }
            }),
        }
    }

    /// Moves the rooms of the reverbs whose numbers are among the sorted `numbers`.
    pub fn shift(&mut self, numbers: &[u64], by: Vec3) {
        self.0.for_each(|reverb| {
            if numbers.binary_search(&reverb.id).is_ok() {
                reverb.room.position += by;
            }
        });
    }

    /// Adds the rooms' answer to all that they have heard in this block.
    pub fn render(
        &mut self,
        place: Vec3,
        sink: &mut impl SinkInput,
        context: &BlockContext,
        garbage: &mut GarbageQueue,
    ) {
        self.0.retain(garbage, |reverb| reverb.render(place, sink, context));
    }
}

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

    /// Moves the rooms of the reverbs that are among `places`, which is sorted by their numbers.
    pub fn shift(&mut self, places: &[(u64, Vec3)]) {
        self.0.for_each(|reverb| {
            if let Ok(at) = places.binary_search_by_key(&reverb.id, |&(number, _)| number) {
                reverb.shift_to(places[at].1);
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

//! The rooms around a sink, be it a node or a listener.

use glam::Vec3;

use super::context::BlockContext;
use super::echoes::{Echoes, Faces};
use super::garbage::GarbageQueue;
use super::list::{LinkedList, ListEntry};
use super::room_reverb::RoomReverb;
use super::sink_input::SinkInput;
use super::tail_reverb::{TailReverb, TailSetting};
use crate::Acoustics;

pub(crate) enum ReverbCommand {
    Add(Box<ListEntry<RoomReverb>>),
    /// With no weight, it is closed.
    Set(u64, Acoustics, Option<f32>),
    AddTail(Box<ListEntry<TailReverb>>),
    /// With no setting, it is closed.
    SetTail(u64, Option<TailSetting>),
    AddEchoes(Box<Echoes>),
    SetFaces(Box<Faces>),
}

#[derive(Default)]
pub(super) struct Reverbs {
    /// Those that have been placed by hand.
    pub rooms: LinkedList<RoomReverb>,
    /// Those that the level's geometry makes.
    pub tails: LinkedList<TailReverb>,
    pub echoes: Option<Box<Echoes>>,
}

impl Reverbs {
    pub fn is_empty(&self) -> bool {
        self.rooms.is_empty() && self.tails.is_empty()
    }

    /// Discards at most one thing.
    pub fn apply(&mut self, command: ReverbCommand, garbage: &mut GarbageQueue) {
        match command {
            ReverbCommand::Add(reverb) => self.rooms.push(reverb),
            ReverbCommand::Set(id, room, weight) => self.rooms.for_each(|reverb| {
                if reverb.id == id {
                    (reverb.room, reverb.weight) = (room, weight);
                }
            }),
            ReverbCommand::AddTail(tail) => self.tails.push(tail),
            ReverbCommand::SetTail(id, setting) => self.tails.for_each(|tail| {
                if tail.id == id {
                    tail.wanted = setting;
                }
            }),
            ReverbCommand::AddEchoes(echoes) => garbage.discard(self.echoes.replace(echoes)),
            ReverbCommand::SetFaces(faces) => garbage.discard(Some(match &mut self.echoes {
                Some(echoes) => echoes.set_faces(faces),
                None => faces,
            })),
        }
    }

    /// Moves the rooms of the reverbs that are among `places`, which is sorted by their numbers.
    pub fn shift(&mut self, places: &[(u64, Vec3)]) {
        self.rooms.for_each(|reverb| {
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
        self.rooms.retain(garbage, |reverb| reverb.render(place, sink, context));
        self.tails.retain(garbage, |tail| tail.render(sink, context));
        self.echoes.iter_mut().for_each(|echoes| echoes.render(place, sink, context));
    }
}

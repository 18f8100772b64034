//! Gives each sink a reverb for every room that it is in or near.

use std::collections::BTreeMap;

use super::Engine;
use crate::renderer::{ListEntry, ListenerCommand, NodeCommand, RoomReverb, SinkCommand};
use crate::{Acoustics, ImpulseResponse, RoomId, Sink};

/// A reverb is made this far, in m, before it can be heard, and dropped at twice that.
const MARGIN: f32 = 1.0;
/// A room that has grown or shrunk by this factor needs other delays, and so a new reverb.
const RESIZED: f32 = 1.5;

/// What the renderer has.
struct SentReverb {
    number: u64,
    built_for: (f32, Option<ImpulseResponse>),
    room: Acoustics,
    weight: f32,
}

#[derive(Default)]
pub(super) struct Rooms {
    all: BTreeMap<RoomId, (Acoustics, Option<ImpulseResponse>)>,
    reverbs: BTreeMap<(Sink, RoomId), SentReverb>,
    numbers: u64,
}

impl Engine {
    /// A `response` takes the place of the reflections and the reverb.
    pub fn add_room(&mut self, room: Acoustics, response: Option<ImpulseResponse>) -> RoomId {
        self.rooms.numbers += 1;
        self.rooms.all.insert(RoomId(self.rooms.numbers), (room, response));
        RoomId(self.rooms.numbers)
    }

    pub fn set_room(&mut self, id: RoomId, room: Acoustics, response: Option<ImpulseResponse>) {
        self.rooms.all.entry(id).and_modify(|entry| *entry = (room, response));
    }

    pub fn remove_room(&mut self, id: RoomId) {
        self.rooms.all.remove(&id);
    }

    pub(super) fn update_rooms(&mut self) {
        // Where rooms overlap, the smaller is heard first.
        let mut rooms: Vec<_> = self.rooms.all.iter().collect();
        rooms.sort_by(|a, b| a.1.0.size.element_product().total_cmp(&b.1.0.size.element_product()));
        let (mut old, mut commands) = (std::mem::take(&mut self.rooms.reverbs), Vec::new());
        for &sink in &self.routing.reverberant {
            let (Some(place), mut left) = (self.position_of(sink), 1.0) else { continue };
            for &(&id, (room, response)) in &rooms {
                let (share, extent) = (left * room.membership(place), room.size.max_element());
                let (weight, had) = (share.sqrt(), old.get(&(sink, id)));
                left -= share;
                if room.beyond(place) > if had.is_some() { 2.0 * MARGIN } else { MARGIN } {
                    continue;
                }
                let fits = |SentReverb { built_for: (size, recorded), .. }: &SentReverb| {
                    recorded == response && (size / RESIZED..size * RESIZED).contains(&extent)
                };
                let kept = had.is_some_and(fits).then(|| old.remove(&(sink, id))).flatten();
                let mut sent = kept.unwrap_or_else(|| {
                    self.rooms.numbers += 1;
                    let number = self.rooms.numbers;
                    let reverb = RoomReverb::new(
                        number,
                        *room,
                        response.as_ref(),
                        weight,
                        self.settings.rate as f32,
                    );
                    commands.push((sink, SinkCommand::AddReverb(ListEntry::new(reverb))));
                    SentReverb {
                        number,
                        built_for: (extent, response.clone()),
                        room: *room,
                        weight,
                    }
                });
                if (sent.room, sent.weight) != (*room, weight) {
                    (sent.room, sent.weight) = (*room, weight);
                    commands.push((sink, SinkCommand::SetReverb(sent.number, *room, Some(weight))));
                }
                self.rooms.reverbs.insert((sink, id), sent);
            }
        }
        let closed = old
            .into_iter()
            .map(|((sink, _), sent)| (sink, SinkCommand::SetReverb(sent.number, sent.room, None)));
        for (sink, command) in commands.into_iter().chain(closed) {
            match sink {
                Sink::Node(id) => self.send_to_node(id, NodeCommand::Sink(command)),
                Sink::Listener(id) => self.send_to_listener(id, ListenerCommand::Sink(command)),
            }
        }
    }
}

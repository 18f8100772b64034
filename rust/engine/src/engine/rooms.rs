//! Gives each sink a reverb for every room that it is in or near. A listener has one for each bus.

use std::collections::BTreeMap;

use clangor_acoustics::Override;
use glam::{Affine3A, Vec3};

use super::Engine;
use crate::renderer::{ListEntry, ListenerCommand, NodeCommand, ReverbCommand, RoomReverb};
use crate::{Acoustics, ImpulseResponse, NodeId, RoomId, Sink};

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

struct RoomEntry {
    room: Acoustics,
    response: Option<ImpulseResponse>,
    world: u64,
    /// Where the renderer has it.
    sent: Vec3,
}

/// A sink, with the slot of a bus if it is a listener, and otherwise 0.
pub(super) type Hearer = (Sink, usize);

#[derive(Default)]
pub(super) struct Rooms {
    all: BTreeMap<RoomId, RoomEntry>,
    reverbs: BTreeMap<(Hearer, RoomId), SentReverb>,
    numbers: u64,
}

impl Rooms {
    /// A number that no other reverb has.
    pub fn next_number(&mut self) -> u64 {
        self.numbers += 1;
        self.numbers
    }

    fn of(&self, world: u64) -> impl Iterator<Item = &Acoustics> {
        self.all.values().filter(move |entry| entry.world == world).map(|entry| &entry.room)
    }

    /// How much the rooms leave at `place` for the level's own reverberation.
    pub fn share_outside(&self, world: u64, place: Vec3) -> f32 {
        self.of(world).map(|room| 1.0 - room.membership(place)).product()
    }

    pub fn overrides(&self, world: u64) -> Vec<Override> {
        let cube = |room: &Acoustics| {
            Affine3A::from_scale_rotation_translation(room.size / 2.0, room.rotation, room.position)
        };
        self.of(world)
            .map(|room| Override { into_cube: cube(room).inverse(), decay: room.decay.into() })
            .collect()
    }

    /// Gives the reverbs of the node `old` to `new`.
    pub fn rename(&mut self, old: NodeId, new: NodeId) {
        let own = self.reverbs.extract_if(.., |((sink, _), _), _| *sink == Sink::Node(old));
        for (((_, bus), room), sent) in Vec::from_iter(own) {
            self.reverbs.insert(((Sink::Node(new), bus), room), sent);
        }
    }

    /// The rooms of a world whose move in this tick `goes_along` with a shift, and how many others it has.
    pub fn take_along(
        &mut self,
        world: u64,
        goes_along: impl Fn(Vec3) -> bool,
    ) -> (Vec<RoomId>, usize) {
        let (mut along, mut others) = (Vec::new(), 0);
        for (&id, entry) in self.all.iter_mut().filter(|(_, entry)| entry.world == world) {
            if goes_along(entry.room.position - entry.sent) {
                entry.sent = entry.room.position;
                along.push(id);
            } else {
                others += 1;
            }
        }
        (along, others)
    }

    /// The numbers of the reverbs of `rooms`, sorted, with where those rooms are.
    pub fn reverbs_of(&self, rooms: &[RoomId]) -> Vec<(u64, Vec3)> {
        let own = self.reverbs.iter().filter(|((_, room), _)| rooms.contains(room));
        let mut places = Vec::from_iter(own.filter_map(|((_, room), sent)| {
            Some((sent.number, self.all.get(room)?.room.position))
        }));
        places.sort_unstable_by_key(|&(number, _)| number);
        places
    }
}

impl Engine {
    /// A `response` takes the place of the reflections and the reverb.
    pub fn add_room(&mut self, room: Acoustics, response: Option<ImpulseResponse>) -> RoomId {
        self.rooms.numbers += 1;
        let entry = RoomEntry { room, response, world: 0, sent: room.position };
        self.rooms.all.insert(RoomId(self.rooms.numbers), entry);
        RoomId(self.rooms.numbers)
    }

    pub fn set_room(&mut self, id: RoomId, room: Acoustics, response: Option<ImpulseResponse>) {
        self.rooms
            .all
            .entry(id)
            .and_modify(|entry| (entry.room, entry.response) = (room, response));
    }

    /// As [`Self::set_node_world`].
    pub fn set_room_world(&mut self, id: RoomId, world: u64) {
        self.rooms.all.entry(id).and_modify(|entry| entry.world = world);
    }

    pub fn remove_room(&mut self, id: RoomId) {
        self.rooms.all.remove(&id);
    }

    pub(super) fn update_rooms(&mut self) {
        self.rooms.all.values_mut().for_each(|entry| entry.sent = entry.room.position);
        // Where rooms overlap, the smaller is heard first.
        let mut rooms: Vec<_> = self.rooms.all.iter().collect();
        rooms.sort_by(|a, b| {
            a.1.room.size.element_product().total_cmp(&b.1.room.size.element_product())
        });
        let (mut old, mut commands) = (std::mem::take(&mut self.rooms.reverbs), Vec::new());
        for hearer @ (sink, _) in self.hearers() {
            let (Some(place), mut left) = (self.position_of(sink), 1.0) else { continue };
            let world = self.world_of(sink);
            let near = rooms.iter().filter(|(_, entry)| entry.world == world);
            for &(&id, RoomEntry { room, response, .. }) in near {
                let (share, extent) = (left * room.membership(place), room.size.max_element());
                let (weight, had) = (share.sqrt(), old.get(&(hearer, id)));
                left -= share;
                if room.beyond(place) > if had.is_some() { 2.0 * MARGIN } else { MARGIN } {
                    continue;
                }
                let fits = |SentReverb { built_for: (size, recorded), .. }: &SentReverb| {
                    recorded == response && (size / RESIZED..size * RESIZED).contains(&extent)
                };
                let kept = had.is_some_and(fits).then(|| old.remove(&(hearer, id))).flatten();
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
                    commands.push((hearer, ReverbCommand::Add(ListEntry::new(reverb))));
                    SentReverb {
                        number,
                        built_for: (extent, response.clone()),
                        room: *room,
                        weight,
                    }
                });
                if (sent.room, sent.weight) != (*room, weight) {
                    (sent.room, sent.weight) = (*room, weight);
                    commands.push((hearer, ReverbCommand::Set(sent.number, *room, Some(weight))));
                }
                self.rooms.reverbs.insert((hearer, id), sent);
            }
        }
        let closed = old
            .into_iter()
            .map(|((hearer, _), sent)| (hearer, ReverbCommand::Set(sent.number, sent.room, None)));
        commands
            .into_iter()
            .chain(closed)
            .for_each(|(hearer, command)| self.send_to_reverbs(hearer, command));
    }

    /// Those that some route sends reverb to.
    pub(super) fn hearers(&self) -> Vec<Hearer> {
        let buses = Vec::from_iter(self.buses.used());
        let hearers = self.routing.reverberant.iter().flat_map(|&sink| {
            let own = if matches!(sink, Sink::Listener(_)) { &buses[..] } else { &[0] };
            own.iter().map(move |&bus| (sink, bus))
        });
        hearers.collect()
    }

    pub(super) fn send_to_reverbs(&mut self, (sink, bus): Hearer, command: ReverbCommand) {
        match sink {
            Sink::Node(id) => self.send_to_node(id, NodeCommand::Reverb(command)),
            Sink::Listener(id) => self.send_to_listener(id, ListenerCommand::Reverb(bus, command)),
        }
    }
}

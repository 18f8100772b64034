//! Chooses the few rooms whose reverberation a sink hears, and works out how loud and from where.

use std::collections::BTreeMap;
use std::f32::consts::PI;
use std::sync::Arc;

use glam::Vec3;

use super::sends::{Feed, Feeds, TAILS};
use super::{Balance, OUTDOORS, Opening, Rooms};
use crate::Bands;
use crate::bands::{SPEED_OF_SOUND, power};
use crate::paths::{Search, Tracker};

/// A room smaller than this, in m³, is a nook that does not ring.
const SMALLEST: f32 = 1.5;
/// A room that is heard keeps its place until another is this much louder.
const LOYALTY: f32 = 3.0;
/// A room is left out if less than this share of its power reaches the sink (70 dB).
const FAINTEST: f32 = 1e-7;
/// A better way to an opening is looked for each time that the sink has gone this far, in m.
const STRIDE: f32 = 0.5;
/// Sound from outdoors comes in by the greatest so many openings.
const INLETS: usize = 6;

/// One room's reverberation, as one sink hears it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tail {
    /// It stays the same for as long as this is the same room.
    pub number: u64,
    /// Whether the sink is in it.
    pub is_own: bool,
    /// The times in which it falls by 60 dB, in s.
    pub decay: Bands,
    /// The mean time between its reflections, in s.
    pub spacing: f32,
    /// Its amplitude from all round, where a direct sound has `1 / (1 + distance)`.
    pub around: Bands,
    /// Its amplitude from its `opening`.
    pub beam: Bands,
    pub opening: Vec3,
}

struct Slot {
    number: u64,
    room: u32,
    anchor: Vec3,
    /// Follows the way to its opening.
    tracker: Tracker,
    target: Vec3,
    /// The sink's place when it last looked for a better way.
    looked: Vec3,
}

/// What one sink keeps from one choice to the next.
#[derive(Default)]
pub(crate) struct Chooser {
    slots: [Option<Slot>; TAILS],
    numbers: u64,
    balances: BTreeMap<u32, Arc<Balance>>,
}

/// The opening by which a room is heard best, with which of its sides the sink is on, and about what share of
/// the room's power that brings.
type Entrance<'a> = (&'a Opening, usize, f32);

fn entrances<'a>(rooms: &'a Rooms, search: &Search) -> BTreeMap<u32, Entrance<'a>> {
    let mut best = BTreeMap::<u32, Entrance>::new();
    let Some(flood) = search.flood else { return best };
    for (opening, side) in rooms.openings.iter().flat_map(|opening| [(opening, 0), (opening, 1)]) {
        let [near, far] =
            [side, 1 - side].map(|side| flood.reach(opening.sides[side].0, opening.sides[side].1));
        let (Some((length, loss)), Some(far)) = (near, far) else { continue };
        let passed = opening.passage.x / opening.area() * power(Bands::splat(loss)).x;
        let (share, room) = (opening.share_ahead(length) * passed, opening.rooms[1 - side]);
        if length + loss <= far.0 + far.1 + 0.5
            && best.get(&room).is_none_or(|known| known.2 < share)
        {
            best.insert(room, (opening, side, share));
        }
    }
    search.rays.charge(0.1 * rooms.openings.len() as f32);
    best
}

impl Chooser {
    /// Finds its rooms again among new ones.
    pub fn renumber(&mut self, rooms: &Rooms, search: &Search) {
        self.balances.clear();
        let mut taken = vec![OUTDOORS];
        for slot in &mut self.slots {
            let found = slot.as_ref().and_then(|slot| rooms.graph.locate(slot.anchor, search.rays));
            let room = found
                .map(|(space, _)| rooms.of_space[space as usize])
                .filter(|room| !taken.contains(room));
            taken.extend(room);
            *slot = slot.take().zip(room).map(|(slot, room)| Slot {
                room,
                anchor: rooms.all[room as usize].anchor,
                ..slot
            });
        }
    }

    fn balance(&mut self, rooms: &Rooms, room: u32, search: &Search) -> Arc<Balance> {
        let solve = || {
            let balance = Balance::new(rooms, room);
            search.rays.charge(0.05 * balance.steps as f32 + 0.01 * rooms.all.len() as f32);
            Arc::new(balance)
        };
        self.balances.entry(room).or_insert_with(solve).clone()
    }

    /// The tails for a sink at `point` in the room `own`. `loudness` is the power of the sources in each room.
    /// With no flood in the `search`, only its own room is heard.
    pub fn choose(
        &mut self,
        rooms: &Rooms,
        (own, point): (u32, Vec3),
        loudness: &BTreeMap<u32, f32>,
        search: &Search,
    ) -> ([Option<Tail>; TAILS], Feeds) {
        let rings = |room: u32| room != OUTDOORS && rooms.all[room as usize].volume >= SMALLEST;
        let (home, entrances) =
            (rings(own).then(|| self.balance(rooms, own, search)), entrances(rooms, search));
        // A room with nothing in it counts a little, for the sound that is yet to start there.
        let all = loudness.values().sum::<f32>().max(1e-12);
        let others = entrances.iter().filter(|(room, _)| **room != own && rings(**room));
        let mut ranked = Vec::from_iter(others.filter_map(|(&room, &(_, _, share))| {
            let (entry, coupled) = (
                &rooms.all[room as usize],
                home.as_ref().map(|home| home.energies[room as usize].x),
            );
            let reaching = share + coupled.unwrap_or(0.0) * entry.loss.x;
            let is_held = self.slots.iter().flatten().any(|slot| slot.room == room);
            let weight = (0.02 + loudness.get(&room).unwrap_or(&0.0) / all) * entry.volume
                / entry.loss.y.powi(2);
            (reaching > FAINTEST)
                .then_some((reaching * weight * if is_held { LOYALTY } else { 1.0 }, room))
        }));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let chosen = Vec::from_iter(
            rings(own).then_some(own).into_iter().chain(ranked.iter().map(|own| own.1)).take(TAILS),
        );
        self.seat(rooms, &chosen);

        let (mut tails, mut feeds) = ([None; TAILS], Feeds { room: own, ..Feeds::default() });
        for (at, tail) in tails.iter_mut().enumerate() {
            let Some(room) = self.slots[at].as_ref().map(|slot| slot.room) else { continue };
            let (balance, entry) = (self.balance(rooms, room, search), &rooms.all[room as usize]);
            let Some(slot) = &mut self.slots[at] else { continue };
            let (mut around, mut beam, mut opening, mut coupling) =
                (Bands::ZERO, Bands::ZERO, point, 0.0);
            let filled = balance.energies[room as usize];
            if room == own {
                let openings =
                    entry.openings.iter().map(|&number| &rooms.openings[number as usize]);
                let open: f32 =
                    openings.filter(|own| own.is_open).map(|own| own.share_from(point)).sum();
                (around, feeds.own) = (Bands::splat((1.0 - open).max(0.3)), Some(at));
            } else {
                (beam, opening) = slot.listen(entrances[&room], point, search);
            }
            if let Some(home) = home.as_ref().filter(|_| room != own) {
                // What comes in and fills the sink's room dies away as the slower of the two does.
                let slower = 1.0 / (1.0 + (home.decay.y / balance.decay.y).powi(4));
                let returned = rooms.all[own as usize].returned / entry.returned;
                around = slower * returned * balance.energies[own as usize] / filled;
                coupling = around.y / (returned * returned);
            }
            // The first reflections are heard by themselves. The rest equals the direct sound at the critical distance.
            let level = entry.returned / (1.0 + (16.0 * PI * filled.y).sqrt().recip());
            let [around, beam] = [around, beam].map(|share| level * share.map(f32::sqrt));
            let (decay, spacing) = (balance.decay, entry.free_path / SPEED_OF_SOUND);
            *tail = Some(Tail {
                number: slot.number,
                is_own: room == own,
                decay,
                spacing,
                around,
                beam,
                opening,
            });
            let place = entry.bounds.nearest(opening);
            feeds.all[at] =
                Some(Feed { room, place, inlets: inlets(rooms, &balance), balance, coupling });
        }
        (tails, feeds)
    }

    /// Gives each of the `chosen` rooms a slot. One that has a slot keeps it.
    fn seat(&mut self, rooms: &Rooms, chosen: &[u32]) {
        self.slots
            .iter_mut()
            .for_each(|slot| drop(slot.take_if(|slot| !chosen.contains(&slot.room))));
        self.balances.retain(|room, _| chosen.contains(room));
        for &room in chosen {
            let is_seated = self.slots.iter().flatten().any(|slot| slot.room == room);
            if let Some(free) = self.slots.iter_mut().find(|slot| slot.is_none() && !is_seated) {
                self.numbers += 1;
                let anchor = rooms.all[room as usize].anchor;
                *free = Some(Slot {
                    number: self.numbers,
                    room,
                    anchor,
                    tracker: Tracker::default(),
                    target: anchor,
                    looked: Vec3::MAX,
                });
            }
        }
    }
}

impl Slot {
    /// The share of a room's power that comes straight from its opening, and from where.
    fn listen(
        &mut self,
        (opening, side, _): Entrance,
        point: Vec3,
        search: &Search,
    ) -> (Bands, Vec3) {
        let target = opening.sides[side].1;
        if std::mem::replace(&mut self.target, target).distance(target) > 1.0 {
            self.tracker = Tracker::default();
        }
        let looks = self.looked.distance(point) > STRIDE;
        self.looked = if looks { point } else { self.looked };
        let way = self.tracker.follow([point, target], looks, search);
        let further = opening.share_ahead(way.length(target, point))
            / opening.share_ahead(target.distance(point));
        let share = opening.share_from(point) * further * opening.passage / opening.area();
        (share * way.gains * way.gains, way.bends.map_or(opening.centre, |bends| bends.opening))
    }
}

fn inlets(rooms: &Rooms, balance: &Balance) -> Vec<(u32, Bands)> {
    let mut all = Vec::from_iter(rooms.all[OUTDOORS as usize].openings.iter().map(|&number| {
        let opening = &rooms.openings[number as usize];
        (number, balance.energies[opening.rooms[1] as usize] * opening.passage / opening.area())
    }));
    let weight =
        |&(number, energy): &(u32, Bands)| energy.x * rooms.openings[number as usize].area();
    all.retain(|inlet| weight(inlet) > 0.0);
    all.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    all.truncate(INLETS);
    all
}

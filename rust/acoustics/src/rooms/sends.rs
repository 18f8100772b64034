//! How much a source excites each room that a sink hears.

use std::sync::Arc;

use glam::Vec3;

use super::{Balance, OUTDOORS, Rooms};
use crate::Bands;
use crate::bands::SPEED_OF_SOUND;

/// A sink hears this many rooms at once: its own, and the loudest of the others.
pub const TAILS: usize = 4;
/// A source that is within this of a doorway, in m, gives some of its sound straight to the next room.
const THRESHOLD: f32 = 3.0;

/// One of the rooms that are heard.
#[derive(Clone)]
pub(super) struct Feed {
    pub room: u32,
    pub balance: Arc<Balance>,
    /// Where it is heard at: the sink, or the room's opening.
    pub place: Vec3,
    /// The share of the room's energy that is heard from all round in the sink's own room.
    pub coupling: f32,
    /// The openings to the outdoors, each with the energy that a source in it gives this room.
    pub inlets: Vec<(u32, Bands)>,
}

/// What a source gives the rooms that a sink hears.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sends {
    /// The amplitude for each of the sink's [`tails`](crate::Hearing::tails).
    pub tails: [f32; TAILS],
    /// How much of the treble is left in those, from 0 to 1.
    pub treble: f32,
    /// How far its sound fills the sink's own room, as an amplitude. It is 1 if it is in that room.
    pub own_room: f32,
}

#[derive(Clone, Default)]
pub(crate) struct Feeds {
    pub(super) all: [Option<Feed>; TAILS],
    /// The sink's own room, and which feed that is.
    pub(super) room: u32,
    pub(super) own: Option<usize>,
}

impl Feed {
    /// The energy that a source at `point` in `room` gives it.
    fn energy(&self, rooms: &Rooms, room: u32, point: Vec3) -> Bands {
        if room == OUTDOORS {
            return self
                .inlets
                .iter()
                .map(|&(at, energy)| energy * rooms.openings[at as usize].share_from(point))
                .sum();
        }
        // The first reflection is in the source's own room.
        let [first, own] = [room, self.room].map(|room| rooms.all[room as usize].returned);
        self.balance.energies[room as usize] * (first / own).min(2.0)
    }

    /// The share that is left at its place. Reverberation cannot come before the direct sound, and has decayed by
    /// then: Barron and Lee, "Energy relations in concert auditoriums", 1988.
    fn left(&self, rooms: &Rooms, source_room: u32, point: Vec3) -> f32 {
        let room = &rooms.all[self.room as usize];
        let entry = if source_room == self.room { point } else { room.bounds.nearest(point) };
        let beyond = (entry.distance(self.place) - room.free_path).max(0.0);
        (-1e6f32.ln() * beyond / (SPEED_OF_SOUND * self.balance.decay.y)).exp()
    }
}

impl Feeds {
    /// For a source at `point` in `room`.
    pub fn sends(&self, rooms: &Rooms, room: u32, point: Vec3) -> Sends {
        let given = |room| {
            self.all.each_ref().map(|feed| {
                feed.as_ref().map_or(Bands::ZERO, |feed| feed.energy(rooms, room, point))
            })
        };
        let (within, openings) =
            (given(room), rooms.all[room as usize].openings.iter().filter(|_| room != OUTDOORS));
        let mut energies = within;
        for opening in
            openings.map(|&number| &rooms.openings[number as usize]).filter(|own| own.is_open)
        {
            let nearness =
                1.0 - opening.centre.distance(point) / (THRESHOLD + opening.halves[0].length());
            let next = opening.rooms[usize::from(opening.rooms[0] == room)];
            if nearness > 0.0 {
                let (share, beyond) = (
                    (2.0 * nearness).min(1.0) * opening.share_from(point),
                    if next == OUTDOORS { Default::default() } else { given(next) },
                );
                (0..TAILS).for_each(|at| {
                    energies[at] =
                        (energies[at] + share * (beyond[at] - within[at])).max(Bands::ZERO)
                });
            }
        }
        let filled = |at: usize, energy: Bands| {
            let own = self.all[at].as_ref().map(|feed| {
                feed.left(rooms, room, point)
                    * (energy / feed.balance.energies[feed.room as usize]).min(Bands::ONE)
            });
            own.unwrap_or_default()
        };
        let own_room = if room == self.room {
            1.0
        } else {
            self.own.map_or(0.0, |own| filled(own, energies[own]).y.sqrt())
        };
        // What the other tails bring into the sink's room is not sent to its own as well.
        if let Some(own) = self.own {
            let couplings =
                self.all.iter().map(|feed| feed.as_ref().map_or(0.0, |feed| feed.coupling));
            let brought: f32 =
                couplings.zip(energies).map(|(coupling, energy)| coupling * energy.y).sum();
            let whole = energies[own];
            energies = energies.map(|energy| energy * (whole.y / brought.max(1e-30)).min(1.0));
            energies[own] = whole * (1.0 - brought / whole.y.max(1e-30)).max(0.0);
        }
        let shares: [Bands; TAILS] = std::array::from_fn(|at| filled(at, energies[at]));
        let all = shares.iter().sum::<Bands>() + 1e-20;
        Sends {
            tails: shares.map(|share| share.x.sqrt()),
            treble: (all.z / all.x).sqrt().min(1.0),
            own_room,
        }
    }
}

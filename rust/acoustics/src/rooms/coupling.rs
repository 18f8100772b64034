//! The balance of energy between rooms: what comes into each is absorbed there, or leaves by its openings.
//! See Kuttruff, "Room Acoustics", on coupled rooms.

use std::collections::VecDeque;

use super::{OUTDOORS, Room, Rooms};
use crate::Bands;
use crate::bands::SPEED_OF_SOUND;

/// Power under this share is followed no further.
const NEGLIGIBLE: f32 = 1e-8;
/// The balance takes at most this many steps.
const MOST_STEPS: usize = 4000;
/// No room rings for less or for longer than these, in s.
const DECAY_TIMES: [f32; 2] = [0.1, 30.0];

/// How a steady source in one room fills them all.
pub(crate) struct Balance {
    /// For each room, the energy as one over an absorbing area, in 1/m². It is the same with the two rooms
    /// changed round.
    pub energies: Vec<Bands>,
    /// The times in which the source's room falls by 60 dB, in s.
    pub decay: Bands,
    pub steps: usize,
}

impl Balance {
    pub fn new(Rooms { all, openings, .. }: &Rooms, source: u32) -> Self {
        let (mut energies, mut waiting) =
            (vec![Bands::ZERO; all.len()], vec![Bands::ZERO; all.len()]);
        let (mut queue, mut steps) = (VecDeque::from([source]), 0);
        waiting[source as usize] = Bands::ONE;
        while let Some(at) = queue.pop_front().filter(|_| steps < MOST_STEPS) {
            let room = &all[at as usize];
            let energy = std::mem::take(&mut waiting[at as usize]) / room.loss;
            energies[at as usize] += energy;
            for opening in room.openings.iter().map(|&number| &openings[number as usize]) {
                let next = opening.rooms[usize::from(opening.rooms[0] == at)];
                let was_queued = waiting[next as usize].max_element() > NEGLIGIBLE;
                waiting[next as usize] += energy * opening.passage;
                if next != OUTDOORS
                    && !was_queued
                    && waiting[next as usize].max_element() > NEGLIGIBLE
                {
                    queue.push_back(next);
                }
            }
            steps += 1;
        }
        // Rayleigh's quotient. What goes out by a door and comes back is not lost, so a corridor in two parts
        // rings as the whole does.
        // A room that rings far longer has a tail of its own, and so counts for less.
        let (own, time) =
            (energies[source as usize], |room: &Room| room.volume / room.loss.y.max(1e-6));
        let weight = |room: &Room| {
            room.volume * (time(&all[source as usize]) / time(room).max(1e-6)).min(1.0)
        };
        let filled = all
            .iter()
            .zip(&energies)
            .map(|(room, &energy)| weight(room) * (energy / own) * (energy / own));
        let decay = 1e6f32.ln() * 4.0 / SPEED_OF_SOUND * filled.sum::<Bands>() * own;
        Self {
            energies,
            decay: decay.map(|time| time.clamp(DECAY_TIMES[0], DECAY_TIMES[1])),
            steps,
        }
    }
}

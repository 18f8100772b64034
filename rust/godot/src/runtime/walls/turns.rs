//! Decides which of a level's parts are checked in each tick.

use std::collections::{BTreeMap, HashMap};

use godot::prelude::*;

/// What a tick spends on each queue, where a shape is 1: on the parts that are new, that move, that are nearest,
/// and on all the others.
const EFFORTS: [usize; 4] = [600, 60, 80, 30];
/// The nearest parts are as many as can be checked in this many ticks.
const NEAR_TICKS: usize = 6;
/// A part counts as moving for this many ticks after it last has.
const MOVING_TICKS: u64 = 30;
/// The parts are sorted again once a listener has gone this far, in m, and no more often than this, in ticks.
const STRIDE: f32 = 4.0;
const SORTING_TICKS: u64 = 10;
/// So many new or changed parts are many.
const MANY: usize = 32;
/// If a fixed part leaps this far, in m, the whole level may have been shifted, and all of it is checked at once.
const LEAP: f32 = 16.0;
/// A body that is made to move counts as this much nearer.
const MOVABLE: f32 = 0.25;

struct Entry {
    middle: Vector3,
    effort: usize,
    may_move: bool,
}

/// It sorts the nearest first.
fn rank(entries: &HashMap<u64, Entry>, number: u64, heads: &[Vector3]) -> (u32, u64) {
    let Some(entry) = entries.get(&number) else { return (u32::MAX, number) };
    let nearest = heads.iter().map(|head| head.distance_to(entry.middle)).fold(1e9, f32::min);
    ((if entry.may_move { MOVABLE } else { 1.0 } * nearest).to_bits(), number)
}

#[derive(Default)]
pub struct Turns {
    entries: HashMap<u64, Entry>,
    /// New, moving, nearest and other. Each has the place that it has got to.
    queues: [(Vec<u64>, usize); 4],
    /// What is left in this tick of each one's effort, and of its entries.
    left: [(usize, usize); 4],
    /// Until when each part counts as moving.
    moving: BTreeMap<u64, u64>,
    /// Where the listeners were when the nearest were chosen, and how many parts have come or gone since.
    heads: Vec<Vector3>,
    changes: usize,
    /// Whether the new parts have yet to be sorted.
    has_additions: bool,
    ticks: u64,
}

impl Turns {
    pub fn add(&mut self, number: u64, middle: Vector3, effort: usize, may_move: bool) {
        self.entries.insert(number, Entry { middle, effort, may_move });
        // Until the nearest are chosen again, it is among them.
        [0, 2, 3].into_iter().for_each(|queue| self.queues[queue].0.push(number));
        (self.changes, self.has_additions) = (self.changes + 1, true);
    }

    pub fn remove(&mut self, number: u64) {
        self.entries.remove(&number);
        self.changes += 1;
    }

    pub fn note_move(&mut self, number: u64, middle: Vector3) {
        let Some(entry) = self.entries.get_mut(&number) else { return };
        let has_leapt = std::mem::replace(&mut entry.middle, middle).distance_to(middle) > LEAP;
        self.changes += usize::from(has_leapt);
        if has_leapt && !entry.may_move && self.queues[0].0.is_empty() {
            (self.queues[0].0, self.has_additions) = (self.queues[3].0.clone(), true);
        } else if !has_leapt {
            entry.may_move = true;
            self.moving.insert(number, self.ticks + MOVING_TICKS);
        }
    }

    /// Whether so many parts are new that a level is being loaded.
    pub fn is_loading(&self) -> bool {
        self.queues[0].0.len() >= MANY
    }

    pub fn begin_tick(&mut self, heads: impl Fn() -> Vec<Vector3>) {
        self.ticks += 1;
        self.moving.retain(|_, until| *until > self.ticks);
        let [(new, taken), (moving, _), ..] = &mut self.queues;
        new.drain(..std::mem::take(taken));
        moving.clear();
        moving.extend(self.moving.keys());
        if std::mem::take(&mut self.has_additions) && new.len() > EFFORTS[0] {
            let heads = heads();
            new.sort_by_cached_key(|&number| rank(&self.entries, number, &heads));
        }
        if self.ticks.is_multiple_of(SORTING_TICKS) {
            self.choose_nearest(heads());
        }
        self.left = std::array::from_fn(|at| (EFFORTS[at], self.queues[at].0.len()));
    }

    fn choose_nearest(&mut self, heads: Vec<Vector3>) {
        let is_close = |(old, new): (&Vector3, &Vector3)| old.distance_to(*new) < STRIDE;
        if self.changes < MANY
            && self.heads.len() == heads.len()
            && self.heads.iter().zip(&heads).all(is_close)
        {
            return;
        }
        let [.., (near, _), (others, _)] = &mut self.queues;
        others.retain(|number| self.entries.contains_key(number));
        let (mut all, most) = (
            Vec::from_iter(others.iter().map(|&number| rank(&self.entries, number, &heads))),
            NEAR_TICKS * EFFORTS[2],
        );
        if all.len() > most {
            all.select_nth_unstable(most);
            all.truncate(most);
        }
        all.sort_unstable();
        let mut room = most;
        let fits = |number: &u64| {
            room.checked_sub(self.entries[number].effort).map(|left| room = left).is_some()
        };
        *near = all.into_iter().map(|own| own.1).take_while(fits).collect();
        (self.heads, self.changes) = (heads, 0);
    }

    /// The next part to check in this tick.
    pub fn next(&mut self) -> Option<u64> {
        let is_whole = self.queues[2].0.len() == self.queues[3].0.len();
        let at =
            (0..4 - usize::from(is_whole)).find(|&at| self.left[at].0.min(self.left[at].1) > 0)?;
        let ((queue, place), (effort, count)) = (&mut self.queues[at], &mut self.left[at]);
        *place %= queue.len();
        let number = queue[*place];
        (*place, *count) = (*place + 1, *count - 1);
        *effort = effort.saturating_sub(self.entries.get(&number).map_or(1, |entry| entry.effort));
        Some(number)
    }
}

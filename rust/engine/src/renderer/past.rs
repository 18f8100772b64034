//! What a node has emitted and where it was: the sound that is still on its way.

use clangor_dsp::delay::DelayLine;
use clangor_dsp::{BLOCK, Block};
use glam::Vec3;

pub(crate) struct Past {
    pub(super) line: DelayLine,
    /// The position at the end of each block, in a ring.
    places: Box<[Vec3]>,
    newest: usize,
    /// How many of the places since the last jump are known.
    known: usize,
}

impl Past {
    /// Holds at least `longest` samples.
    pub fn new(longest: usize) -> Box<Self> {
        let line = DelayLine::new(longest);
        let places = vec![Vec3::ZERO; (line.longest() / BLOCK + 2).next_power_of_two()].into();
        Box::new(Self { line, places, newest: 0, known: 0 })
    }

    /// In samples.
    pub fn longest(&self) -> usize {
        self.line.longest()
    }

    pub(super) fn prefetch(&self, delay: Option<f32>) {
        self.line.prefetch(None);
        self.line.prefetch(delay);
        clangor_dsp::prefetch(&self.places[..self.places.len().min(32)]);
    }

    pub(super) fn inherit(&mut self, older: &Self) {
        self.line.inherit(&older.line);
        (0..older.known).rev().for_each(|age| self.push_place(older.place(age)));
    }

    pub(super) fn push(&mut self, block: &Block, place: Vec3, jumped: bool) {
        self.line.push(block);
        if jumped {
            self.known = 0;
        }
        self.push_place(place);
    }

    fn push_place(&mut self, place: Vec3) {
        self.newest = (self.newest + 1) & (self.places.len() - 1);
        self.places[self.newest] = place;
        self.known = self.places.len().min(self.known + 1);
    }

    fn place(&self, age: usize) -> Vec3 {
        let age = age.min(self.known.saturating_sub(1));
        self.places[self.newest.wrapping_sub(age) & (self.places.len() - 1)]
    }

    /// Where the node was `delay` samples before the end of the newest block.
    pub(super) fn place_before(&self, delay: f32) -> Vec3 {
        let age = (delay / BLOCK as f32).min(self.known as i32 as f32);
        let (newer, older) = (self.place(age as i32 as usize), self.place(age as i32 as usize + 1));
        newer + (older - newer) * (age - age as i32 as f32)
    }
}

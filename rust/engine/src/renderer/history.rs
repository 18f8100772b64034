//! What a node has emitted and where it was: the sound that is still on its way.

use clangor_dsp::delay::DelayLine;
use clangor_dsp::{BLOCK, Block};
use glam::Vec3;

pub(crate) struct SampleHistory {
    pub(super) line: DelayLine,
    /// The position at the end of each block, in a ring.
    positions: Box<[Vec3]>,
    /// The node's gain at the same times. It is kept up only for a node with an attenuation of its own.
    volumes: Box<[f32]>,
    newest: usize,
    /// How many of the positions since the last jump are known.
    known: usize,
}

impl SampleHistory {
    /// Holds at least `longest` samples.
    pub fn new(longest: usize) -> Box<Self> {
        let line = DelayLine::new(longest);
        let blocks = (line.longest() / BLOCK + 2).next_power_of_two();
        let (positions, volumes) = (vec![Vec3::ZERO; blocks].into(), vec![1.0; blocks].into());
        Box::new(Self { line, positions, volumes, newest: 0, known: 0 })
    }

    /// In samples.
    pub fn longest(&self) -> usize {
        self.line.longest()
    }

    pub(super) fn prefetch(&self, delay: Option<f32>) {
        self.line.prefetch(None);
        self.line.prefetch(delay);
        clangor_dsp::prefetch(&self.positions[..self.positions.len().min(32)]);
    }

    pub(super) fn inherit(&mut self, older: &Self) {
        self.line.inherit(&older.line);
        for age in (0..older.known).rev() {
            self.push_position(older.position(age));
            self.volumes[self.newest] = older.volumes[older.index(age)];
        }
    }

    pub(super) fn push(
        &mut self,
        block: &Block,
        position: Vec3,
        volume: Option<f32>,
        jumped: bool,
    ) {
        self.line.push(block);
        if jumped {
            self.known = 0;
        }
        self.push_position(position);
        if let Some(volume) = volume {
            self.volumes[self.newest] = volume;
        }
    }

    /// As [`Self::push`], at the last position and volume.
    pub(super) fn push_in_place(&mut self, block: &Block) {
        self.push(block, self.position(0), Some(self.volumes[self.newest]), false);
    }

    pub(super) fn fill_volumes(&mut self, volume: f32) {
        self.volumes.fill(volume);
    }

    pub(super) fn shift(&mut self, by: Vec3) {
        self.positions.iter_mut().for_each(|position| *position += by);
    }

    fn push_position(&mut self, position: Vec3) {
        self.newest = (self.newest + 1) & (self.positions.len() - 1);
        self.positions[self.newest] = position;
        self.known = self.positions.len().min(self.known + 1);
    }

    fn index(&self, age: usize) -> usize {
        self.newest.wrapping_sub(age.min(self.known.saturating_sub(1))) & (self.positions.len() - 1)
    }

    fn position(&self, age: usize) -> Vec3 {
        self.positions[self.index(age)]
    }

    /// The node's gain `delay` samples before the end of the newest block.
    pub(super) fn volume_before(&self, delay: f32) -> f32 {
        let age = (delay / BLOCK as f32).min(self.known as f32);
        let [newer, older] = [0, 1].map(|more| self.volumes[self.index(age as usize + more)]);
        newer + (older - newer) * age.fract()
    }

    /// Where the node was `delay` samples before the end of the newest block.
    pub(super) fn position_before(&self, delay: f32) -> Vec3 {
        let age = (delay / BLOCK as f32).min(self.known as i32 as f32);
        let (newer, older) =
            (self.position(age as i32 as usize), self.position(age as i32 as usize + 1));
        newer + (older - newer) * (age - age as i32 as f32)
    }
}

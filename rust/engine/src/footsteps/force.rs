//! The force that drives a ground: a shape that is known beforehand, or a measured one.

use clangor_dsp::footfall::ForceShape;
use clangor_dsp::ground::Ground;
use clangor_dsp::phism::CONTROL;
use clangor_dsp::{BLOCK, Block};
use rtrb::{Consumer, Producer, RingBuffer};

use crate::Voice;

/// How often a measured force is sampled, in Hz.
pub const FORCE_RATE: f32 = 1000.0;
/// How much of it can wait to be played, in s.
const LONGEST: f32 = 2.0;
/// While no value arrives, each that is missing is this share of the last.
const FADE: f32 = 0.95;

/// Feeds one step's force to its voice. Dropping it ends the step.
#[derive(Debug)]
pub struct ForceWriter(Producer<f32>);

impl ForceWriter {
    /// Appends one value, from 0 to 1. Returns false if there was no room for it.
    pub fn write(&mut self, force: f32) -> bool {
        self.0.push(if force > 0.0 { force.min(4.0) } else { 0.0 }).is_ok()
    }
}

pub(super) enum Force {
    Shape(ForceShape),
    Live { values: Consumer<f32>, taken: f32, last: f32 },
}

impl Force {
    pub fn live() -> (ForceWriter, Self) {
        let (producer, values) = RingBuffer::new((LONGEST * FORCE_RATE) as usize);
        (ForceWriter(producer), Self::Live { values, taken: 0.0, last: 0.0 })
    }

    /// Times have to rise from call to call.
    fn at(&mut self, time: f32) -> f32 {
        match self {
            Self::Shape(shape) => shape.force(time),
            Self::Live { values, taken, last } => {
                while *taken < time * FORCE_RATE {
                    let fading = if *last > 1e-4 { FADE * *last } else { 0.0 };
                    (*last, *taken) = (values.pop().unwrap_or(fading), *taken + 1.0);
                }
                *last
            }
        }
    }

    fn is_over(&self, time: f32) -> bool {
        match self {
            Self::Shape(shape) => time >= shape.duration(),
            Self::Live { values, last, .. } => {
                values.is_abandoned() && values.is_empty() && *last == 0.0
            }
        }
    }
}

pub(super) struct GroundVoice {
    ground: Ground,
    force: Force,
    frames: usize,
    rate: f32,
}

impl GroundVoice {
    pub fn new(ground: Ground, force: Force, rate: f32) -> Self {
        Self { ground, force, frames: 0, rate }
    }
}

impl Voice for GroundVoice {
    fn render(&mut self, output: &mut Block) -> bool {
        let time = |period: usize| (self.frames + (period + 1) * CONTROL) as f32 / self.rate;
        self.ground.render(&std::array::from_fn(|period| self.force.at(time(period))), output);
        self.frames += BLOCK;
        !(self.force.is_over(self.frames as f32 / self.rate) && self.ground.is_silent())
    }
}

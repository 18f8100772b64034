//! Where sound ends up: a node's one channel, or a listener's several.

use clangor_dsp::binaural::Arrival;
use clangor_dsp::delay::DelayLine;
use clangor_dsp::filter::ColourFilter;
use clangor_dsp::{BLOCK, Block, mix_ramped};
use glam::Vec3;

/// How a sound reaches a sink at one instant.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DelayTap {
    pub arrival: Arrival,
    /// From the sink to the source, in the sink's frame.
    pub offset: Vec3,
}

impl DelayTap {
    pub fn scaled(mut self, gain: f32) -> Self {
        self.arrival.gain *= gain;
        self
    }
}

/// One block of a sound, gliding between two taps on `line`.
#[derive(Clone, Copy)]
pub(super) struct TapRamp<'a> {
    pub line: &'a DelayLine,
    pub from: &'a DelayTap,
    pub to: &'a DelayTap,
    pub rate: f32,
}

impl TapRamp<'_> {
    /// Delayed and coloured, but without its gain.
    pub fn read(&self, filter: &mut ColourFilter) -> Block {
        let mut block = [0.0; BLOCK];
        self.line.read(self.from.arrival.delay, self.to.arrival.delay, &mut block);
        filter.process(&self.from.arrival.colour, &self.to.arrival.colour, self.rate, &mut block);
        block
    }
}

/// The filters on the way to the left ear, to the right, and to any other kind of sink.
pub(super) type PathFilters = ([ColourFilter; 2], ColourFilter);

/// Mixes sounds that arrive from a direction.
pub(super) trait SinkInput {
    /// Makes `tap` come from `offset` in the world.
    fn turn(&self, offset: Vec3, tap: &mut DelayTap);

    /// A silent tap from there.
    fn aim(&self, offset: Vec3) -> DelayTap {
        let mut tap = DelayTap::default();
        self.turn(offset, &mut tap);
        tap
    }

    fn add(&mut self, tap_ramp: TapRamp, filters: &mut PathFilters);

    /// Adds what already has a left and a right, and no direction.
    fn add_stereo(&mut self, sides: &[Block; 2]);
}

impl SinkInput for Block {
    fn turn(&self, offset: Vec3, tap: &mut DelayTap) {
        tap.offset = offset;
    }

    fn add(&mut self, tap_ramp: TapRamp, (_, filter): &mut PathFilters) {
        mix_ramped(
            self,
            &tap_ramp.read(filter),
            tap_ramp.from.arrival.gain,
            tap_ramp.to.arrival.gain,
        );
    }

    fn add_stereo(&mut self, sides: &[Block; 2]) {
        sides.iter().for_each(|side| mix_ramped(self, side, 0.5, 0.5));
    }
}

//! Where sound ends up: a node's one channel, or a listener's several.

use std::sync::Arc;

use clangor_dsp::binaural::{Arrival, Binaural};
use clangor_dsp::delay::DelayLine;
use clangor_dsp::filter::Tint;
use clangor_dsp::hrtf::{Hrtf, direction};
use clangor_dsp::panning::{MAX_CHANNELS, Vbap, ambix};
use clangor_dsp::{BLOCK, Block, mix, mix_ramped};
use glam::Vec3;

use crate::{Directivity, Layout};

/// How a sound reaches a sink at one instant.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tap {
    pub arrival: Arrival,
    /// From the sink to the source, in the sink's frame.
    pub offset: Vec3,
}

impl Tap {
    pub fn scaled(mut self, gain: f32) -> Self {
        self.arrival.gain *= gain;
        self
    }
}

/// One block of a sound, gliding between two taps on `line`.
#[derive(Clone, Copy)]
pub(super) struct Glide<'a> {
    pub line: &'a DelayLine,
    pub from: &'a Tap,
    pub to: &'a Tap,
    pub rate: f32,
}

impl Glide<'_> {
    /// Delayed and coloured, but without its gain.
    pub fn read(&self, tint: &mut Tint) -> Block {
        let mut block = [0.0; BLOCK];
        self.line.read(self.from.arrival.delay, self.to.arrival.delay, &mut block);
        tint.process(&self.from.arrival.colour, &self.to.arrival.colour, self.rate, &mut block);
        block
    }
}

/// The filters on the way to the left ear, to the right, and to any other kind of sink.
pub(super) type Tints = ([Tint; 2], Tint);

pub(super) trait Intake {
    /// Makes `tap` come from `offset` in the world.
    fn turn(&self, offset: Vec3, tap: &mut Tap);

    /// A silent tap from there.
    fn aim(&self, offset: Vec3) -> Tap {
        let mut tap = Tap::default();
        self.turn(offset, &mut tap);
        tap
    }

    fn add(&mut self, glide: Glide, tints: &mut Tints);

    /// Adds what already has a left and a right, and no direction.
    fn add_stereo(&mut self, sides: &[Block; 2]);
}

impl Intake for Block {
    fn turn(&self, offset: Vec3, tap: &mut Tap) {
        tap.offset = offset;
    }

    fn add(&mut self, glide: Glide, (_, tint): &mut Tints) {
        mix_ramped(self, &glide.read(tint), glide.from.arrival.gain, glide.to.arrival.gain);
    }

    fn add_stereo(&mut self, sides: &[Block; 2]) {
        sides.iter().for_each(|side| mix_ramped(self, side, 0.5, 0.5));
    }
}

enum Panner {
    Ears(Binaural),
    Speakers(Vbap),
    Microphones(Vec<Directivity>),
    Ambisonic,
}

/// Turns sounds from directions into the channels of a [`Layout`].
pub(crate) struct Decoder {
    panner: Panner,
    pub(super) channels: Box<[Block]>,
}

impl Decoder {
    pub fn new(layout: &Layout, default: &Arc<Hrtf>) -> Box<Self> {
        let panner = match layout {
            Layout::Binaural(own) => {
                Panner::Ears(Binaural::new(own.as_ref().unwrap_or(default).clone()))
            }
            Layout::Speakers { directions, .. } => Panner::Speakers(Vbap::new(directions)),
            Layout::Microphones(microphones) => Panner::Microphones(microphones.clone()),
            Layout::Ambisonic(_) => Panner::Ambisonic,
        };
        Box::new(Self { panner, channels: vec![[0.0; BLOCK]; layout.channels()].into() })
    }

    fn gains(&self, offset: Vec3) -> [f32; MAX_CHANNELS] {
        let mut gains = [0.0; MAX_CHANNELS];
        match &self.panner {
            Panner::Ears(_) => {}
            Panner::Speakers(vbap) => vbap.gains(offset, &mut gains[..self.channels.len()]),
            Panner::Microphones(all) => {
                gains.iter_mut().zip(all).for_each(|(gain, it)| *gain = it.gain(offset))
            }
            Panner::Ambisonic => gains[..16].copy_from_slice(&ambix(offset)),
        }
        gains
    }

    /// Completes `channels` for this block.
    pub(super) fn finish(&mut self) {
        if let Panner::Ears(binaural) = &mut self.panner {
            let mut frames = [[0.0; 2]; BLOCK];
            binaural.render(&mut frames);
            for (ear, channel) in self.channels.iter_mut().enumerate() {
                mix(channel, &frames.map(|frame| frame[ear]));
            }
        }
    }
}

/// Here an offset is in the listener's own frame.
impl Intake for Decoder {
    #[inline]
    fn turn(&self, offset: Vec3, tap: &mut Tap) {
        tap.offset = offset;
        if let Panner::Ears(binaural) = &self.panner {
            binaural.hrtf().aim(offset, &mut tap.arrival.ears);
        }
    }

    fn add(&mut self, glide @ Glide { line, from, to, rate }: Glide, tints: &mut Tints) {
        if let Panner::Ears(binaural) = &mut self.panner {
            return binaural.add(line, [&from.arrival, &to.arrival], &mut tints.0, rate);
        }
        let (block, gains) = (glide.read(&mut tints.1), [from, to].map(|it| self.gains(it.offset)));
        for ((channel, old), new) in self.channels.iter_mut().zip(gains[0]).zip(gains[1]) {
            if old != 0.0 || new != 0.0 {
                mix_ramped(channel, &block, old * from.arrival.gain, new * to.arrival.gain);
            }
        }
    }

    fn add_stereo(&mut self, sides: &[Block; 2]) {
        let is_pair = matches!(self.panner, Panner::Ears(_) | Panner::Speakers(_))
            && self.channels.len() == 2;
        for (index, (side, azimuth)) in sides.iter().zip([70.0, -70.0]).enumerate() {
            if is_pair {
                mix(&mut self.channels[index], side);
            } else {
                let gains = self.gains(direction(azimuth, 0.0));
                self.channels
                    .iter_mut()
                    .zip(gains)
                    .for_each(|(it, gain)| mix_ramped(it, side, gain, gain));
            }
        }
    }
}

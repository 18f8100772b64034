//! Turns sounds from directions into a listener's channels.

use std::sync::Arc;

use clangor_dsp::binaural::Binaural;
use clangor_dsp::hrtf::{Hrtf, direction};
use clangor_dsp::panning::{MAX_CHANNELS, Vbap, ambix};
use clangor_dsp::{BLOCK, Block, mix, mix_ramped};
use glam::Vec3;

use super::sink_input::{DelayTap, PathFilters, SinkInput, TapRamp};
use crate::{Directivity, Layout};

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
            Panner::Microphones(all) => gains
                .iter_mut()
                .zip(all)
                .for_each(|(gain, microphone)| *gain = microphone.gain(offset)),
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
impl SinkInput for Decoder {
    #[inline]
    fn turn(&self, offset: Vec3, tap: &mut DelayTap) {
        tap.offset = offset;
        if let Panner::Ears(binaural) = &self.panner {
            binaural.hrtf().aim(offset, &mut tap.arrival.ears);
        }
    }

    fn add(
        &mut self,
        tap_ramp @ TapRamp { line, from, to, rate }: TapRamp,
        filters: &mut PathFilters,
    ) {
        if let Panner::Ears(binaural) = &mut self.panner {
            return binaural.add(line, [&from.arrival, &to.arrival], &mut filters.0, rate);
        }
        let (block, gains) =
            (tap_ramp.read(&mut filters.1), [from, to].map(|tap| self.gains(tap.offset)));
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
                    .for_each(|(channel, gain)| mix_ramped(channel, side, gain, gain));
            }
        }
    }
}

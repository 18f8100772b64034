//! Plays a renderer on a device that takes another rate than its own.

use std::collections::VecDeque;

use clangor_dsp::BLOCK;
use clangor_dsp::resampler::Resampler;

use crate::Renderer;

/// Interpolation can overshoot the limiter's ceiling of −1 dBFS.
const CEILING: f32 = 0.89;

pub(super) struct RateConverter {
    /// The renderer's rate over the device's.
    step: f32,
    block: Vec<f32>,
    /// For each channel, with what it has made and the device has not yet taken.
    lanes: Vec<(Resampler, VecDeque<f32>)>,
}

impl RateConverter {
    pub fn new(from: u32, to: u32, width: usize) -> Self {
        let step = from as f32 / to as f32;
        let lane =
            |_| (Resampler::default(), VecDeque::with_capacity((BLOCK as f32 / step) as usize + 4));
        Self { step, block: vec![0.0; BLOCK * width], lanes: (0..width).map(lane).collect() }
    }

    /// As [`Renderer::render_interleaved`].
    pub fn render(&mut self, renderer: &mut Renderer, output: &mut [f32]) {
        let width = self.lanes.len();
        if self.step == 1.0 {
            return renderer.render_interleaved(output, width);
        }
        for frame in output.chunks_mut(width) {
            while self.lanes[0].1.is_empty() {
                renderer.render_interleaved(&mut self.block, width);
                for (channel, (resampler, made)) in self.lanes.iter_mut().enumerate() {
                    let own = self.block.iter().copied().skip(channel).step_by(width);
                    resampler.process(own, self.step, |sample| {
                        made.push_back(sample.clamp(-CEILING, CEILING))
                    });
                }
            }
            for (slot, (_, made)) in frame.iter_mut().zip(&mut self.lanes) {
                *slot = made.pop_front().unwrap_or(0.0);
            }
        }
    }
}

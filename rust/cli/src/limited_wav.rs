//! A WAV file behind the limiter, without the limiter's delay.

use std::path::Path;

use anyhow::Result;
use clangor_dsp::limiter::Limiter;
use clangor_engine::files::Staged;
use clangor_engine::files::wav::WavFile;

pub struct LimitedWav {
    file: WavFile,
    channels: usize,
    limiter: Limiter,
    /// Frames still to be left out at the start.
    skip: usize,
}

impl LimitedWav {
    /// With one channel, only the left of each frame is kept.
    pub fn create(path: &Path, channels: u16, rate: u32) -> Result<Self> {
        let (file, limiter) =
            (WavFile::create(path, channels, 0, rate)?, Limiter::new(2, rate as f32));
        Ok(Self { file, channels: channels.into(), skip: limiter.latency(), limiter })
    }

    pub fn write(&mut self, frames: &mut [[f32; 2]]) -> Result<()> {
        self.limiter.process(frames.as_flattened_mut());
        let skipped = self.skip.min(frames.len());
        self.skip -= skipped;
        Ok(frames[skipped..]
            .iter()
            .try_for_each(|frame| self.file.write(&frame[..self.channels]))?)
    }

    pub fn finish(mut self) -> Result<Staged> {
        self.write(&mut vec![[0.0; 2]; self.limiter.latency()])?;
        Ok(self.file.finish()?)
    }
}

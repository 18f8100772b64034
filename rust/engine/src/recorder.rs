//! Writes what the renderer plays to a WAV file, away from the audio thread.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use hound::WavWriter;
use rtrb::{Consumer, RingBuffer};

use crate::Error;
use crate::files::wav;
use crate::renderer::RecordingTap;

/// The game thread may stall this long, in s, before any sound is missing from the file.
const RESERVE: usize = 10;

pub(crate) struct Recorder {
    samples: Consumer<f32>,
    writer: WavWriter<BufWriter<File>>,
    path: PathBuf,
    /// Frames that were played and never arrived.
    missing: Arc<AtomicU64>,
    /// Frames written since the header was last brought up to date.
    unflushed: u32,
}

impl Recorder {
    pub fn create(
        path: &Path,
        channels: usize,
        mask: u32,
        rate: u32,
    ) -> Result<(Self, Box<RecordingTap>), Error> {
        let file = File::create(path).map_err(|cause| Error::file(path, cause))?;
        let writer =
            wav::begin(file, channels as u16, mask, rate).map_err(|e| Error::file(path, e))?;
        let ((ring, samples), missing) =
            (RingBuffer::new(RESERVE * rate as usize * channels), Arc::default());
        let recording = RecordingTap::new(ring, channels, Arc::clone(&missing), rate as f32);
        Ok((Self { samples, writer, path: path.into(), missing, unflushed: 0 }, recording))
    }

    /// Writes what has arrived. The file is made whole every second, so a crash loses little.
    pub fn drain(&mut self) -> Result<(), Error> {
        let arrived = self.samples.read_chunk(self.samples.slots()).into_iter().flatten();
        let (samples, spec) = (Vec::from_iter(arrived), self.writer.spec());
        wav::append(&mut self.writer, &samples).map_err(|cause| Error::file(&self.path, cause))?;
        self.unflushed += samples.len() as u32 / u32::from(spec.channels);
        if self.unflushed >= spec.sample_rate {
            self.unflushed = 0;
            self.writer.flush().map_err(|cause| Error::file(&self.path, cause))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), Error> {
        self.drain()?;
        self.writer.finalize().map_err(|cause| Error::file(&self.path, cause))?;
        match self.missing.load(Relaxed) {
            0 => Ok(()),
            missing => Err(Error::file(
                &self.path,
                format!("{missing} frames are missing: the game stalled for over {RESERVE} s"),
            )),
        }
    }
}

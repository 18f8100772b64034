//! Writes what the renderer plays to a WAV file, away from the audio thread.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};

use hound::WavWriter;
use rtrb::{Consumer, Producer, RingBuffer};

use crate::Error;
use crate::files::wav;

/// The game thread may stall this long, in s, before any sound is missing from the file.
const RESERVE: usize = 10;

pub(crate) struct Recorder {
    frames: Consumer<[f32; 2]>,
    writer: WavWriter<BufWriter<File>>,
    path: PathBuf,
    /// Frames written since the header was last brought up to date.
    unflushed: u32,
}

impl Recorder {
    pub fn create(path: &Path, rate: u32) -> Result<(Self, Producer<[f32; 2]>), Error> {
        let writer =
            WavWriter::create(path, wav::spec(2, rate)).map_err(|e| Error::file(path, e))?;
        let (producer, frames) = RingBuffer::new(RESERVE * rate as usize);
        Ok((Self { frames, writer, path: path.into(), unflushed: 0 }, producer))
    }

    /// Writes what has arrived. The file is made whole every second, so a crash loses little.
    pub fn drain(&mut self) -> Result<(), Error> {
        while let Ok(frame) = self.frames.pop() {
            wav::append(&mut self.writer, &frame)
                .map_err(|cause| Error::file(&self.path, cause))?;
            self.unflushed += 1;
        }
        if self.unflushed >= self.writer.spec().sample_rate {
            self.unflushed = 0;
            self.writer.flush().map_err(|cause| Error::file(&self.path, cause))?;
        }
        Ok(())
    }

    /// `missing` frames were played and never arrived.
    pub fn finish(mut self, missing: u64) -> Result<(), Error> {
        self.drain()?;
        self.writer.finalize().map_err(|cause| Error::file(&self.path, cause))?;
        if missing > 0 {
            let cause =
                format!("{missing} frames are missing: the game stalled for over {RESERVE} s");
            return Err(Error::file(&self.path, cause));
        }
        Ok(())
    }
}

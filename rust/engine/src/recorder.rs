//! Writes what the renderer plays to a WAV file, away from the audio thread.
//!
//! In real time each recorder has a thread, so that a slow disk cannot stall the game. Offline the
//! tick does the writing, so that the renderer cannot outrun it.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use hound::WavWriter;
use rtrb::{Consumer, RingBuffer};

use crate::files::wav;
use crate::renderer::RecordingTap;
use crate::{Error, Settings};

/// Writing may stall this long, in s, before any sound is missing from the file.
const RESERVE: usize = 10;
/// How often a recorder's thread writes.
const WRITE_INTERVAL: Duration = Duration::from_millis(10);

pub(crate) struct Recorder {
    path: PathBuf,
    mode: Mode,
}

enum Mode {
    Offline(Box<FileWriter>),
    /// The thread completes the file once the sender is dropped, and ends sooner if it fails.
    RealTime {
        running: Sender<()>,
        thread: JoinHandle<Result<(), Error>>,
    },
}

impl Recorder {
    /// Returns the audio thread's end as well.
    pub fn create(
        path: &Path,
        channels: usize,
        mask: u32,
        settings: &Settings,
    ) -> Result<(Self, Box<RecordingTap>), Error> {
        let (writer, tap) = FileWriter::create(path, channels, mask, settings.rate)?;
        Ok((Self::start(writer, settings.real_time)?, tap))
    }

    fn start(mut writer: FileWriter, real_time: bool) -> Result<Self, Error> {
        let path = writer.path.clone();
        if !real_time {
            return Ok(Self { path, mode: Mode::Offline(Box::new(writer)) });
        }
        let (running, stop) = mpsc::channel();
        let write = move || {
            while stop.recv_timeout(WRITE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                writer.drain()?;
            }
            writer.finish()
        };
        let thread = std::thread::Builder::new().name("clangor record".into()).spawn(write);
        let thread = thread.map_err(|cause| Error::file(&path, cause))?;
        Ok(Self { path, mode: Mode::RealTime { running, thread } })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Call this in every tick. In real time it neither waits nor touches the file. A recorder that
    /// has failed is taken out of `slot`.
    pub fn update(slot: &mut Option<Self>) -> Result<(), Error> {
        match slot.as_mut().map(|recorder| &mut recorder.mode) {
            Some(Mode::Offline(writer)) => writer.drain().inspect_err(|_| *slot = None),
            Some(Mode::RealTime { thread, .. }) if thread.is_finished() => {
                slot.take().map_or(Ok(()), Self::finish)
            }
            _ => Ok(()),
        }
    }

    /// Waits until the file is complete.
    pub fn finish(self) -> Result<(), Error> {
        match self.mode {
            Mode::Offline(writer) => writer.finish(),
            Mode::RealTime { running, thread } => {
                drop(running);
                thread.join().unwrap_or_else(|_| Err(Error::Panic("a recorder has failed".into())))
            }
        }
    }
}

/// Takes samples from the ring to the file.
struct FileWriter {
    samples: Consumer<f32>,
    writer: WavWriter<BufWriter<File>>,
    path: PathBuf,
    /// Frames that were played and never arrived.
    missing: Arc<AtomicU64>,
    /// Frames written since the header was last brought up to date.
    unflushed: u32,
}

impl FileWriter {
    fn create(
        path: &Path,
        channels: usize,
        mask: u32,
        rate: u32,
    ) -> Result<(Self, Box<RecordingTap>), Error> {
        let file = File::create(path).map_err(|cause| Error::file(path, cause))?;
        let writer = wav::begin(file, channels as u16, mask, rate)
            .map_err(|cause| Error::file(path, cause))?;
        let ((ring, samples), missing) =
            (RingBuffer::new(RESERVE * rate as usize * channels), Arc::default());
        let tap = RecordingTap::new(ring, channels, Arc::clone(&missing), rate as f32);
        Ok((Self { samples, writer, path: path.into(), missing, unflushed: 0 }, tap))
    }

    /// Writes what has arrived. The file is made whole every second, so a crash loses little.
    fn drain(&mut self) -> Result<(), Error> {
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

    fn finish(mut self) -> Result<(), Error> {
        self.drain()?;
        self.writer.finalize().map_err(|cause| Error::file(&self.path, cause))?;
        match self.missing.load(Relaxed) {
            0 => Ok(()),
            missing => Err(Error::file(
                &self.path,
                format!("{missing} frames are missing: nothing was written for over {RESERVE} s"),
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_is_reported_once_by_a_tick() {
        for real_time in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("full.wav");
            let (mut writer, mut tap) = FileWriter::create(&path, 4, 0, 48_000).unwrap();
            // The header ends with the length of the samples, which is made all that fits.
            let mut header = std::fs::read(&path).unwrap();
            header.truncate(header.len() - 4);
            header.extend((u32::MAX - 1039).to_le_bytes());
            std::fs::write(folder.path().join("long.wav"), header).unwrap();
            writer.writer = WavWriter::append(folder.path().join("long.wav")).unwrap();
            tap.write(&[0.0; 64]);

            let mut slot = Some(Recorder::start(writer, real_time).unwrap());
            let error = (0..6000).find_map(|_| {
                std::thread::sleep(WRITE_INTERVAL);
                Recorder::update(&mut slot).err()
            });
            assert!(error.unwrap().to_string().contains("full.wav: it has reached 4 GB"));
            assert!(slot.is_none() && Recorder::update(&mut slot).is_ok());
        }
    }
}

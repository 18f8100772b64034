//! Sound devices, through cpal. Each has a thread that opens it, and opens it again when it fails.

mod converter;
mod input;
mod live;
mod output;
mod pace;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use cpal::ErrorKind;

pub use self::input::{Format, Input};
pub use self::live::LiveInput;
pub use self::output::{BUFFERS, Device, preferred_rate};
use crate::Error;

const POLL: Duration = Duration::from_millis(10);
const RETRY: Duration = Duration::from_millis(500);
/// A stream that does not call for this long is dead.
const SILENT_DEATH: Duration = Duration::from_secs(3);
/// After an error it gets only this long. Some pass: PulseAudio gives one as a stream starts.
const RECOVERY: Duration = Duration::from_millis(200);

/// A change in whether a device works. Each is told once.
#[derive(Debug)]
pub enum Notice {
    Lost(Error),
    Restored,
}

fn failure(cause: impl ToString) -> Error {
    Error::Device(cause.to_string())
}

/// Stops ALSA printing a screenful at every failed attempt on this thread.
fn quiet_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

/// What a stream's callbacks tell its supervisor.
#[derive(Default)]
struct Health {
    calls: AtomicU64,
    /// Whether there has been an error since the last call.
    troubled: AtomicBool,
    /// Whether the driver has reported an underrun since the last call.
    starved: AtomicBool,
    /// Whether the stream should make way for one with a larger buffer.
    outgrown: AtomicBool,
    /// The first error. Only the stream sets it, so setting it never waits.
    failure: OnceLock<cpal::Error>,
}

impl Health {
    fn called(&self) {
        self.calls.fetch_add(1, Relaxed);
        self.troubled.store(false, Relaxed);
    }

    /// This runs on the audio thread, thousands of times a second once a server has died.
    fn report(&self, error: cpal::Error) {
        match error.kind() {
            ErrorKind::Xrun => self.starved.store(true, Relaxed),
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            _ => {
                self.troubled.store(true, Relaxed);
                let _ = self.failure.set(error);
            }
        }
    }
}

/// Why a stream was closed.
enum End {
    Failed(Error),
    Outgrown,
}

/// A supervising thread, as its owner sees it. Dropping this ends the thread.
struct Supervisor {
    running: Option<Sender<()>>,
    notices: Receiver<Notice>,
    thread: Option<JoinHandle<()>>,
}

impl Supervisor {
    /// `work` returns `None` once it is told to stop.
    fn start(work: impl FnOnce(Watch) -> Option<()> + Send + 'static) -> Result<Self, Error> {
        let ((running, stop), (tell, notices)) = (mpsc::channel(), mpsc::channel());
        let builder = std::thread::Builder::new().name("clangor device".into());
        let thread = builder.spawn(move || work(Watch { stop, tell, lost: false }).unwrap_or(()));
        Ok(Self { running: Some(running), notices, thread: Some(thread.map_err(failure)?) })
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.running = None;
        // A panic there has been printed already.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// The supervising thread's own side. Its methods return `None` when it is time to stop.
struct Watch {
    stop: Receiver<()>,
    tell: Sender<Notice>,
    lost: bool,
}

impl Watch {
    fn pause(&self) -> Option<()> {
        (self.stop.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout)).then_some(())
    }

    /// Keeps the stream that `open` makes until it fails or is outgrown. Returns whether it failed.
    fn keep(
        &mut self,
        open: impl FnOnce(&Arc<Health>) -> Result<cpal::Stream, Error>,
    ) -> Option<bool> {
        quiet_alsa();
        let health = Arc::new(Health::default());
        let end = match open(&health) {
            Ok(_stream) => self.watch(&health)?,
            Err(cause) => End::Failed(cause),
        };
        let End::Failed(cause) = end else { return Some(false) };
        if !std::mem::replace(&mut self.lost, true) {
            let _ = self.tell.send(Notice::Lost(cause));
        }
        Some(true)
    }

    fn watch(&mut self, health: &Health) -> Option<End> {
        let (mut calls, mut called_at, opened) = (0, Instant::now(), Instant::now());
        loop {
            self.pause()?;
            if std::mem::replace(&mut calls, health.calls.load(Relaxed)) != calls {
                called_at = Instant::now();
                // Only a stream that lasts is news, or a flapping one would fill the log.
                if opened.elapsed() > RETRY && std::mem::take(&mut self.lost) {
                    let _ = self.tell.send(Notice::Restored);
                }
            }
            if health.outgrown.load(Relaxed) {
                return Some(End::Outgrown);
            }
            let patience = if health.troubled.load(Relaxed) { RECOVERY } else { SILENT_DEATH };
            if called_at.elapsed() > patience {
                let cause = health.failure.get().map_or_else(|| failure("it has stopped"), failure);
                return Some(End::Failed(cause));
            }
        }
    }

    /// Waits before the next attempt, and calls `meanwhile` often with the time so far.
    fn wait(&self, mut meanwhile: impl FnMut(Duration)) -> Option<()> {
        let since = Instant::now();
        while since.elapsed() < RETRY {
            self.pause()?;
            meanwhile(since.elapsed());
        }
        Some(())
    }
}

//! The thread that opens a stream, notices when it fails, and says so.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use cpal::ErrorKind;

use super::priority::{self, Priority};
use super::system;
use crate::Error;

const POLL: Duration = Duration::from_millis(10);
const RETRY: Duration = Duration::from_millis(500);
/// A stream that does not call for this long is dead.
const STALL_TIMEOUT: Duration = Duration::from_secs(3);
/// After an error it gets only this long. Some pass: PulseAudio gives one as a stream starts.
const ERROR_TIMEOUT: Duration = Duration::from_millis(200);

static IS_ASLEEP: AtomicBool = AtomicBool::new(false);

/// A stream that runs until this is dropped.
pub(super) type Stream = Box<dyn std::any::Any>;

/// A change in whether a device works. Each is told once.
#[derive(Debug)]
pub enum Notice {
    Lost(Error),
    Restored,
}

pub(super) fn failure(cause: impl ToString) -> Error {
    Error::Device(cause.to_string())
}

/// Closes every device of this process, or lets them open again. Call it as a headset sleeps and
/// wakes. Sound goes on from where it was.
pub fn set_asleep(is_asleep: bool) {
    IS_ASLEEP.store(is_asleep, Relaxed);
}

/// What a stream's callbacks tell its supervisor.
#[derive(Default)]
pub(super) struct StreamHealth {
    calls: AtomicU64,
    /// The frames of the latest call.
    pub call: AtomicU32,
    /// The frames that the stream really keeps ahead, or 0 if that is not known.
    pub buffer: AtomicU32,
    priority: AtomicU8,
    /// Whether its thread may wait for a sound server by spinning.
    pub may_spin: AtomicBool,
    /// Whether there has been an error since the last call.
    has_error: AtomicBool,
    /// Whether the driver has reported an underrun since the last call.
    pub has_underrun: AtomicBool,
    /// Whether the stream should make way for one with a larger buffer.
    pub needs_larger_buffer: AtomicBool,
    /// The first error. Only the stream sets it, so setting it never waits.
    failure: OnceLock<cpal::Error>,
}

impl StreamHealth {
    pub fn priority(&self) -> Priority {
        Priority::ALL[usize::from(self.priority.load(Relaxed))]
    }

    /// The audio thread says that it has been called for so many `frames`.
    pub fn called(&self, frames: usize) {
        // Android grants priority some time after a stream has begun.
        let calls = self.calls.fetch_add(1, Relaxed);
        if calls == 0 || cfg!(target_os = "android") && calls == 200 {
            self.priority
                .store(priority::raise_this_thread(self.may_spin.load(Relaxed)) as u8, Relaxed);
        }
        self.call.store(frames as u32, Relaxed);
        self.has_error.store(false, Relaxed);
    }

    /// This runs on the audio thread, thousands of times a second once a server has died.
    pub fn report(&self, error: cpal::Error) {
        match error.kind() {
            ErrorKind::Xrun => self.has_underrun.store(true, Relaxed),
            ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
            _ => {
                self.has_error.store(true, Relaxed);
                let _ = self.failure.set(error);
            }
        }
    }
}

/// Why a stream was closed.
pub(super) enum CloseReason {
    Failed(Error),
    NeedsLargerBuffer,
    /// Another device is to play, or the program is going to sleep.
    Outdated,
}

/// A supervising thread, as its owner sees it. Dropping this ends the thread.
pub(super) struct Supervisor {
    running: Option<Sender<()>>,
    pub notices: Receiver<Notice>,
    thread: Option<JoinHandle<()>>,
}

impl Supervisor {
    /// `work` returns `None` once it is told to stop.
    pub fn start(
        work: impl FnOnce(Watchdog) -> Option<()> + Send + 'static,
    ) -> Result<Self, Error> {
        let ((running, stop), (sender, notices)) = (mpsc::channel(), mpsc::channel());
        let builder = std::thread::Builder::new().name("clangor device".into());
        let thread = builder.spawn(move || {
            system::prepare_thread();
            work(Watchdog { stop, sender, lost: false });
        });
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
pub(super) struct Watchdog {
    stop: Receiver<()>,
    sender: Sender<Notice>,
    lost: bool,
}

impl Watchdog {
    pub fn is_asleep(&self) -> bool {
        IS_ASLEEP.load(Relaxed)
    }

    pub fn wait_until_awake(&self) -> Option<()> {
        self.poll(|| (!self.is_asleep()).then_some(()))
    }

    fn pause(&self) -> Option<()> {
        (self.stop.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout)).then_some(())
    }

    /// Repeats `attempt` until it gives something.
    pub fn poll<T>(&self, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
        loop {
            match attempt() {
                None => self.pause()?,
                result => return result,
            }
        }
    }

    fn tell(&self, notice: Notice) {
        let _ = self.sender.send(notice);
    }

    /// Keeps the stream that `open` makes until it fails, needs a larger buffer or `is_outdated`.
    pub fn run_stream(
        &mut self,
        open: impl FnOnce(&Arc<StreamHealth>) -> Result<Stream, Error>,
        is_outdated: impl FnMut() -> bool,
    ) -> Option<CloseReason> {
        self.wait_until_awake()?;
        let health = Arc::new(StreamHealth::default());
        // A driver that panics has failed like any other.
        let end = match crate::panics::catch(|| open(&health)).flatten() {
            Ok(_stream) => self.monitor(&health, is_outdated)?,
            Err(cause) => CloseReason::Failed(cause),
        };
        if let CloseReason::Failed(cause) = &end
            && !std::mem::replace(&mut self.lost, true)
        {
            self.tell(Notice::Lost(cause.clone()));
        }
        Some(end)
    }

    fn monitor(
        &mut self,
        health: &StreamHealth,
        mut is_outdated: impl FnMut() -> bool,
    ) -> Option<CloseReason> {
        let (mut calls, mut called_at, opened) = (0, Instant::now(), Instant::now());
        loop {
            self.pause()?;
            if std::mem::replace(&mut calls, health.calls.load(Relaxed)) != calls {
                called_at = Instant::now();
                // Only a stream that lasts is news, or a flapping one would fill the log.
                if opened.elapsed() > RETRY && std::mem::take(&mut self.lost) {
                    self.tell(Notice::Restored);
                }
            }
            if health.needs_larger_buffer.load(Relaxed) {
                return Some(CloseReason::NeedsLargerBuffer);
            }
            let timeout =
                if health.has_error.load(Relaxed) { ERROR_TIMEOUT } else { STALL_TIMEOUT };
            if called_at.elapsed() > timeout {
                let cause = health.failure.get().map_or_else(|| failure("it has stopped"), failure);
                return Some(CloseReason::Failed(cause));
            }
            if self.is_asleep() || is_outdated() {
                return Some(CloseReason::Outdated);
            }
        }
    }

    /// Waits before the next attempt, and calls `meanwhile` often with the time so far.
    pub fn wait(&self, mut meanwhile: impl FnMut(Duration)) -> Option<()> {
        let since = Instant::now();
        while since.elapsed() < RETRY {
            self.pause()?;
            meanwhile(since.elapsed());
        }
        Some(())
    }
}

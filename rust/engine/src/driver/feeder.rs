//! Decodes streams a little ahead of the ear.
//!
//! Decoding allocates, so the audio thread cannot do it. A thread of its own does, which also keeps
//! streams going while the game stalls.

use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::stream::{self, StreamWriter};
use crate::sync::lock;
use crate::{Engine, Voice};

/// How far ahead of the ear a stream is read, in s.
const READ_AHEAD: f32 = 0.12;
const PERIOD: Duration = Duration::from_millis(10);

/// A stream that a front end decodes. It is called from any thread, but from one at a time.
pub trait Decoder: Send {
    /// The next `frames` samples at `rate`, mono, finite and sped up by `pitch`. Fewer come if it has no
    /// more now.
    fn decode(&mut self, frames: usize, pitch: f32, rate: u32) -> Vec<f32>;

    /// How far it has been read, in s.
    fn position(&self) -> f64;

    /// Its length in s, if it has one.
    fn length(&self) -> Option<f64>;

    /// Whether no more will ever come.
    fn has_ended(&self) -> bool;
}

/// All of a stream, or its first `longest` seconds.
pub(super) fn decode_all(decoder: &mut dyn Decoder, longest: f64, rate: u32) -> Vec<f32> {
    let seconds = decoder.length().map_or(longest, |length| length.min(longest));
    decoder.decode((seconds * f64::from(rate)).round() as usize, 1.0, rate)
}

struct Pipe {
    /// Gone once the stream has ended.
    decoder: Option<Box<dyn Decoder>>,
    writer: Option<StreamWriter>,
    pitch: f32,
    /// How far the stream has been read, in s.
    read_to: f64,
    rate: u32,
}

impl Pipe {
    fn fill(&mut self) {
        let (Some(decoder), Some(writer)) = (&mut self.decoder, &mut self.writer) else { return };
        let room = writer.room();
        if room > 0 {
            let samples = decoder.decode(room, self.pitch, self.rate);
            let count = samples.len();
            // One that has ended may say that it is at its start.
            self.read_to = if count == room {
                decoder.position()
            } else {
                self.read_to + count as f64 * f64::from(self.pitch / self.rate as f32)
            };
            writer.write(samples);
            self.decoder.take_if(|decoder| count < room && decoder.has_ended());
        }
    }
}

/// One stream that is playing. Dropping it fades the stream out.
pub(super) struct Feed(Arc<Mutex<Pipe>>);

#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// In s.
    pub position: f64,
    pub has_ended: bool,
}

impl Feed {
    /// Pauses or resumes the stream, and sets its pitch. While the feeder has it this returns `None`,
    /// and the next tick will do.
    pub fn poll(&self, is_paused: bool, pitch: f32) -> Option<Progress> {
        let mut pipe = self.0.try_lock().ok()?;
        pipe.pitch = pitch;
        let writer = pipe.writer.as_ref()?;
        writer.set_paused(is_paused);
        let ahead = writer.waiting() as f64 * f64::from(pitch / pipe.rate as f32);
        Some(Progress {
            position: (pipe.read_to - ahead).max(0.0),
            has_ended: pipe.decoder.is_none() && writer.is_drained(),
        })
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        let mut pipe = lock(&self.0);
        pipe.decoder = None;
        if let Some(writer) = pipe.writer.take() {
            writer.stop();
        }
    }
}

type Pipes = Mutex<Vec<Weak<Mutex<Pipe>>>>;

/// Keeps every [`Decoder`] of one engine read ahead.
pub struct Feeder {
    pipes: Arc<Pipes>,
    /// It starts with the first stream. Offline there is none.
    thread: OnceLock<Option<JoinHandle<()>>>,
    is_real_time: bool,
    rate: u32,
}

impl Feeder {
    pub fn new(engine: &Engine) -> Self {
        let (pipes, thread) = Default::default();
        Self { pipes, thread, is_real_time: engine.is_real_time(), rate: engine.rate() }
    }

    /// `tick` is the length of a physics tick, in s.
    pub(super) fn start(
        &self,
        decoder: Box<dyn Decoder>,
        pitch: f32,
        tick: f32,
    ) -> (Feed, Box<dyn Voice>) {
        self.thread
            .get_or_init(|| self.is_real_time.then(|| spawn(Arc::downgrade(&self.pipes)))?);
        let (read_to, rate) = (decoder.position(), self.rate);
        let (writer, voice) = stream::stream((READ_AHEAD.max(2.0 * tick) * rate as f32) as usize);
        let mut pipe = Pipe { decoder: Some(decoder), writer: Some(writer), pitch, read_to, rate };
        pipe.fill();
        let feed = Feed(Arc::new(Mutex::new(pipe)));
        lock(&self.pipes).push(Arc::downgrade(&feed.0));
        (feed, voice)
    }

    /// Call this in every tick, after the nodes are updated. Offline it does the thread's work.
    pub fn tick(&self) {
        if let Some(None) = self.thread.get() {
            fill(&self.pipes);
        }
    }
}

fn spawn(pipes: Weak<Pipes>) -> Option<JoinHandle<()>> {
    let work = move || {
        while pipes.upgrade().map(|pipes| fill(&pipes)).is_some() {
            std::thread::park_timeout(PERIOD);
        }
    };
    std::thread::Builder::new().name("clangor streams".into()).spawn(work).ok()
}

fn fill(pipes: &Pipes) {
    let mut live = Vec::new();
    lock(pipes).retain(|pipe| pipe.upgrade().map(|pipe| live.push(pipe)).is_some());
    live.iter().for_each(|pipe| lock(pipe).fill());
}

impl Drop for Feeder {
    fn drop(&mut self) {
        self.pipes = Arc::default();
        if let Some(thread) = self.thread.take().flatten() {
            thread.thread().unpark();
            // A panic there has been printed already.
            let _ = thread.join();
        }
    }
}

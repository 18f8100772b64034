//! Pulls samples from Godot's audio streams into the engine's.
//!
//! `AudioStreamPlayback.mix_audio()` allocates, so the audio thread cannot call it. A thread of its
//! own does, which also keeps streams going while the game stalls.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

use clangor_engine::stream::{self, StreamWriter};
use clangor_engine::{Engine, Voice};
use godot::classes::{AudioServer, AudioStreamPlayback};
use godot::prelude::*;

/// How far ahead of the ear a stream is read, in s.
const READ_AHEAD: f32 = 0.12;
const PERIOD: Duration = Duration::from_millis(10);

struct Playback(Gd<AudioStreamPlayback>);

// SAFETY: Godot's own mixer calls playbacks from another thread in just this way. Their reference
// counts are atomic, and the mutex around each feed lets one thread at a time mix it.
unsafe impl Send for Playback {}

struct Pipe {
    /// Gone once the stream has ended.
    playback: Option<Playback>,
    writer: Option<StreamWriter>,
    /// Godot's mix rate over the engine's.
    speed: f32,
    pitch: f32,
    /// How far the stream has been read, in s.
    read_to: f64,
    rate: f32,
}

impl Pipe {
    fn fill(&mut self) {
        let (Some(Playback(playback)), Some(writer)) = (&mut self.playback, &mut self.writer)
        else {
            return;
        };
        let room = writer.room();
        if room > 0 {
            let frames = playback.mix_audio(self.speed * self.pitch, room as i32);
            // One that has ended may say that it is at its start.
            self.read_to = if frames.len() == room {
                playback.get_playback_position()
            } else {
                self.read_to + frames.len() as f64 * f64::from(self.pitch / self.rate)
            };
            writer.write(frames.as_slice().iter().map(|frame| (frame.x + frame.y) / 2.0));
            if frames.len() < room && !playback.is_playing() {
                self.playback = None;
            }
        }
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One stream that is playing. Dropping it fades the stream out.
pub struct Feed(Arc<Mutex<Pipe>>);

#[derive(Clone, Copy)]
pub struct Progress {
    /// In s.
    pub position: f64,
    pub ended: bool,
}

impl Feed {
    /// Pauses or resumes the stream, and sets its pitch. While the feeder has it this returns `None`,
    /// and the next tick will do.
    pub fn poll(&self, paused: bool, pitch: f32) -> Option<Progress> {
        let mut pipe = self.0.try_lock().ok()?;
        pipe.pitch = pitch;
        let writer = pipe.writer.as_ref()?;
        writer.set_paused(paused);
        let ahead = writer.waiting() as f64 * f64::from(pitch / pipe.rate);
        Some(Progress {
            position: (pipe.read_to - ahead).max(0.0),
            ended: pipe.playback.is_none() && writer.is_drained(),
        })
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        let mut pipe = lock(&self.0);
        pipe.playback = None;
        if let Some(writer) = pipe.writer.take() {
            writer.stop();
        }
    }
}

type Pipes = Mutex<Vec<Weak<Mutex<Pipe>>>>;

pub struct Feeder {
    pipes: Arc<Pipes>,
    thread: Option<JoinHandle<()>>,
    rate: f32,
}

impl Feeder {
    /// Offline there is no thread, and [`Feeder::tick`] does the work.
    pub fn new(engine: &Engine) -> Self {
        let pipes = Arc::<Pipes>::default();
        let weak = Arc::downgrade(&pipes);
        let work = move || {
            while weak.upgrade().map(|pipes| fill(&pipes)).is_some() {
                std::thread::park_timeout(PERIOD);
            }
        };
        let builder = std::thread::Builder::new().name("clangor streams".into());
        let thread = engine.is_real_time().then(|| builder.spawn(work).ok()).flatten();
        Self { pipes, thread, rate: engine.rate() as f32 }
    }

    /// `tick` is the length of a physics tick, in s.
    pub fn start(
        &self,
        playback: Gd<AudioStreamPlayback>,
        pitch: f32,
        tick: f32,
    ) -> (Feed, Box<dyn Voice>) {
        let (writer, voice) = stream::stream((READ_AHEAD.max(2.0 * tick) * self.rate) as usize);
        let speed = AudioServer::singleton().get_mix_rate() / self.rate;
        let (read_to, rate) = (playback.get_playback_position(), self.rate);
        let mut pipe = Pipe {
            playback: Some(Playback(playback)),
            writer: Some(writer),
            speed,
            pitch,
            read_to,
            rate,
        };
        pipe.fill();
        let feed = Feed(Arc::new(Mutex::new(pipe)));
        lock(&self.pipes).push(Arc::downgrade(&feed.0));
        (feed, voice)
    }

    pub fn tick(&self) {
        if self.thread.is_none() {
            fill(&self.pipes);
        }
    }
}

fn fill(pipes: &Pipes) {
    let mut live = Vec::new();
    lock(pipes).retain(|pipe| pipe.upgrade().map(|pipe| live.push(pipe)).is_some());
    live.iter().for_each(|pipe| lock(pipe).fill());
}

impl Drop for Feeder {
    fn drop(&mut self) {
        self.pipes = Arc::default();
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            // A panic there has been printed already.
            let _ = thread.join();
        }
    }
}

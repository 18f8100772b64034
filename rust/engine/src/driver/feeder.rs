//! Decodes streams a little ahead of the ear.
//!
//! Decoding allocates, so the audio thread cannot do it. A thread of its own does, which also keeps
//! streams going while the game stalls. The game's thread shares only atomics with it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use clangor_dsp::BLOCK;
use rtrb::{Producer, RingBuffer};

use super::fed_voice::{Controls, FedVoice, Piece};
use crate::sync::lock;
use crate::{Engine, Voice};

/// How far ahead of the ear a stream is read unless it is live, in s.
const READ_AHEAD: f32 = 0.12;
/// How long the thread rests, without and with a live stream.
const RESTS: [Duration; 2] = [Duration::from_millis(10), Duration::from_millis(2)];
/// What a live stream has in hand beyond the longest recent wait for the thread, in s.
const MARGIN: f32 = 0.008;
/// How long it takes for a long wait to count for half, in s.
const HALF_LIFE: f32 = 10.0;
/// The fewest and the most frames that are decoded at a time.
const PIECE: [usize; 2] = [BLOCK / 2, 1024];

/// What a [`Decoder`] gives.
pub struct Decoded {
    /// Mono and finite.
    pub samples: Vec<f32>,
    /// Where in the stream they end, in s.
    pub position: f64,
    /// Whether no more will ever come.
    pub has_ended: bool,
}

/// A stream that a front end decodes. It is called from any thread, but from one at a time.
pub trait Decoder: Send {
    /// The next `frames` samples at `rate`, sped up by `pitch`. Fewer come if it has no more now.
    fn decode(&mut self, frames: usize, pitch: f32, rate: u32) -> Decoded;

    /// Where in the stream it was started, in s.
    fn start(&self) -> f64;

    /// Its length in s, if it has one.
    fn length(&self) -> Option<f64>;

    /// Whether the game changes what it gives while it plays. Such a stream is read as late as is safe.
    fn is_live(&self) -> bool;
}

/// All of a stream, or its first `longest` seconds.
pub(super) fn decode_all(decoder: &mut dyn Decoder, longest: f64, rate: u32) -> Vec<f32> {
    let seconds = decoder.length().map_or(longest, |length| length.min(longest));
    decoder.decode((seconds * f64::from(rate)).round() as usize, 1.0, rate).samples
}

/// The feeder's end of one stream.
struct Pipe {
    decoder: Box<dyn Decoder>,
    samples: Producer<f32>,
    pieces: Producer<Piece>,
    controls: Arc<Controls>,
    /// The most frames to have waiting.
    longest: usize,
    /// As [`Controls::played`], for what has been decoded.
    written: f64,
    /// How far the stream has been read, in s.
    position: f64,
    rate: u32,
}

impl Pipe {
    /// Decodes until enough is waiting, which for a live stream is `live_ahead` frames. Returns
    /// whether there is more to do later.
    fn fill(&mut self, live_ahead: usize) -> bool {
        let ahead =
            if self.decoder.is_live() { live_ahead.min(self.longest) } else { self.longest };
        let pitch = self.controls.pitch.get();
        let waiting = (self.written - self.controls.played.get()) / pitch;
        let mut room = ahead.saturating_sub(waiting as usize).min(self.samples.slots());
        if self.controls.switches.stopped.load(Ordering::Relaxed) || self.samples.is_abandoned() {
            return false;
        }
        while room >= PIECE[0] && !self.pieces.is_full() {
            let frames = room.min(PIECE[1]);
            let mut decoded = self.decoder.decode(frames, pitch as f32, self.rate);
            decoded.samples.truncate(frames);
            self.write(&decoded, pitch);
            if decoded.has_ended {
                self.controls.is_complete.store(true, Ordering::Release);
                return false;
            }
            room = if decoded.samples.len() < frames { 0 } else { room - frames };
        }
        true
    }

    fn write(&mut self, Decoded { samples, position, has_ended }: &Decoded, pitch: f64) {
        let (frames, start) = (samples.len(), self.position);
        let duration = frames as f64 * pitch / f64::from(self.rate);
        // One that has ended may say that it is at its start.
        self.position = if *has_ended { start + duration } else { *position };
        let is_steady = (self.position - start).abs() <= 2.0 * duration + 0.01;
        let span = match self.decoder.length() {
            _ if is_steady => [start, self.position],
            // It has looped or jumped, somewhere within this piece.
            Some(length) => [start, (start + duration).min(length.max(start))],
            None => [start, start + duration],
        };
        self.written += frames as f64 * pitch;
        if let (1.., Ok(chunk)) = (frames, self.samples.write_chunk_uninit(frames)) {
            chunk.fill_from_iter(samples.iter().copied());
            // There was room for it before it was decoded.
            let _ = self.pieces.push(Piece { frames, pitch: pitch as f32, span });
        }
    }
}

/// One stream that is playing. Dropping it fades the stream out.
pub(super) struct Feed(Arc<Controls>);

impl Feed {
    pub fn steer(&self, is_paused: bool, pitch: f32) {
        self.0.switches.paused.store(is_paused, Ordering::Relaxed);
        self.0.pitch.set(pitch.into());
    }

    pub fn pause(&self) {
        self.0.switches.paused.store(true, Ordering::Relaxed);
    }

    /// In s.
    pub fn position(&self) -> f64 {
        self.0.position.get()
    }

    pub fn has_ended(&self) -> bool {
        self.0.is_over.load(Ordering::Relaxed)
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.0.switches.stopped.store(true, Ordering::Relaxed);
    }
}

/// Keeps every [`Decoder`] of one engine read ahead.
pub struct Feeder {
    /// It starts with the first stream. Offline there is none, and the pipes are kept here.
    thread: OnceLock<Option<(mpsc::Sender<Pipe>, JoinHandle<()>)>>,
    own_pipes: Mutex<Vec<Pipe>>,
    /// The most frames that the renderer takes at once, and how many more are kept for safety.
    reserve: Arc<[AtomicUsize; 2]>,
    is_real_time: bool,
    rate: u32,
}

fn live_ahead(reserve: &[AtomicUsize; 2]) -> usize {
    reserve.iter().map(|frames| frames.load(Ordering::Relaxed)).sum()
}

impl Feeder {
    pub fn new(engine: &Engine) -> Self {
        let (thread, own_pipes) = Default::default();
        let (is_real_time, rate) = (engine.is_real_time(), engine.rate());
        let margin = if is_real_time { 2.0 * MARGIN * rate as f32 } else { 0.0 };
        let reserve = Arc::new([0, margin as usize].map(AtomicUsize::new));
        Self { thread, own_pipes, reserve, is_real_time, rate }
    }

    pub(super) fn start(
        &self,
        engine: &Engine,
        decoder: Box<dyn Decoder>,
        pitch: f32,
    ) -> (Feed, Box<dyn Voice>) {
        let thread = self.thread.get_or_init(|| self.is_real_time.then(|| self.spawn())?);
        let burst = self.note_burst(engine);
        let longest = ((READ_AHEAD * self.rate as f32) as usize).max(burst + burst / 2);
        // When the pitch rises, what is waiting lasts less long and more has to fit behind it.
        let (samples, waiting) = RingBuffer::new(2 * longest);
        let (pieces, announced) = RingBuffer::new(longest / PIECE[0]);
        let (controls, position) = (Arc::new(Controls::default()), decoder.start());
        controls.pitch.set(pitch.into());
        controls.position.set(position);
        let voice = FedVoice::new(waiting, announced, controls.clone());
        let (feed, rate, written) = (Feed(controls.clone()), self.rate, 0.0);
        let mut pipe =
            Pipe { decoder, samples, pieces, controls, longest, written, position, rate };
        match (pipe.fill(live_ahead(&self.reserve)), thread) {
            (true, Some((sender, _))) => drop(sender.send(pipe)),
            (true, None) => lock(&self.own_pipes).push(pipe),
            (false, _) => {}
        }
        (feed, Box::new(voice))
    }

    /// Call this in every tick, after the nodes are updated. Offline it does the thread's work.
    pub fn tick(&self, engine: &Engine) {
        self.note_burst(engine);
        lock(&self.own_pipes).retain_mut(|pipe| pipe.fill(live_ahead(&self.reserve)));
    }

    /// Finds how many frames the renderer may take between two fills.
    fn note_burst(&self, engine: &Engine) -> usize {
        let tick = (engine.time() - engine.tick_start()) * f64::from(self.rate);
        let has_thread = matches!(self.thread.get(), Some(Some(_)));
        let burst = if has_thread { engine.stats().burst as usize } else { tick as usize };
        self.reserve[0].store(burst + 2 * BLOCK, Ordering::Relaxed);
        burst
    }

    fn spawn(&self) -> Option<(mpsc::Sender<Pipe>, JoinHandle<()>)> {
        let ((sender, arrivals), reserve, rate) =
            (mpsc::channel(), self.reserve.clone(), self.rate);
        let builder = std::thread::Builder::new().name("clangor streams".into());
        Some((sender, builder.spawn(move || feed(&arrivals, &reserve, rate)).ok()?))
    }
}

/// Keeps the pipes full until the feeder is dropped.
fn feed(arrivals: &mpsc::Receiver<Pipe>, reserve: &[AtomicUsize; 2], rate: u32) {
    let (mut pipes, mut longest_wait) = (Vec::<Pipe>::new(), MARGIN);
    loop {
        let (started, is_live) = (Instant::now(), pipes.iter().any(|pipe| pipe.decoder.is_live()));
        match arrivals.recv_timeout(RESTS[usize::from(is_live)]) {
            Err(mpsc::RecvTimeoutError::Disconnected) => return,
            first => pipes.extend(first.into_iter().chain(arrivals.try_iter())),
        }
        // A decoder that panics loses its own stream, and no other.
        pipes.retain_mut(|pipe| {
            let outcome = crate::panics::catch(|| pipe.fill(live_ahead(reserve)));
            pipe.controls.is_complete.fetch_or(outcome.is_err(), Ordering::Release);
            outcome.unwrap_or(false)
        });
        if is_live {
            let wait = started.elapsed().as_secs_f32();
            longest_wait = (longest_wait * (-wait / HALF_LIFE).exp2()).max(wait.min(READ_AHEAD));
            reserve[1].store(((MARGIN + longest_wait) * rate as f32) as usize, Ordering::Relaxed);
        }
    }
}

impl Drop for Feeder {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.thread.take().flatten() {
            drop(sender);
            // A panic there has been printed already.
            let _ = thread.join();
        }
    }
}

//! Decodes one of Godot's audio streams, on any thread.

use std::mem::ManuallyDrop;
use std::sync::Mutex;
use std::time::Duration;

use clangor_dsp::resampler::Resampler;
use clangor_engine::driver::{Decoded, Decoder};
use clangor_engine::sync::lock;
use godot::classes::{AudioServer, AudioStream, AudioStreamPlayback, AudioStreamRandomizer};
use godot::prelude::*;
use godot::sys::is_main_thread;

/// The most frames that are mixed under one hold of the audio server's lock.
const LONGEST_HOLD: usize = 4096;

/// Godot's object, on its way between threads.
struct Handle(Gd<AudioStreamPlayback>);

// SAFETY: Godot's own mixer calls playbacks from another thread in just this way. Their reference
// counts are atomic, and mixing needs `&mut self`, so one thread at a time does it.
unsafe impl Send for Handle {}

/// The playbacks that other threads are done with. One that is freed takes itself off a list in its
/// stream, with no lock, so the main thread has to free it.
static SPENT: Mutex<Vec<Handle>> = Mutex::new(Vec::new());

/// Call this from the main thread, now and then.
pub fn free_spent_playbacks() {
    let spent = SPENT.try_lock().map(|mut spent| std::mem::take(&mut *spent));
    drop(spent);
}

pub struct Playback {
    handle: ManuallyDrop<Handle>,
    /// Where it was started, and the length of its stream, in s.
    start: f64,
    length: Option<f64>,
    is_live: bool,
    /// The rate that Godot's streams take themselves to be mixed at, in Hz.
    mix_rate: f32,
    /// For the left and the right of a stream that cannot change its own speed, and what they have
    /// made beyond what was asked for.
    resamplers: Option<[(Resampler, Vec<f32>); 2]>,
}

/// Whether it plays a recording, which it can speed up and which no script steers.
fn is_recording(stream: &Gd<AudioStream>, depth: u32) -> bool {
    let Ok(pool) = stream.clone().try_cast::<AudioStreamRandomizer>() else {
        let class = stream.get_class();
        return ["AudioStreamWAV", "AudioStreamOggVorbis", "AudioStreamMP3"]
            .iter()
            .any(|name| class == *name);
    };
    let mut members = (0..pool.get_streams_count()).filter_map(|index| pool.get_stream(index));
    depth < 4 && members.all(|member| is_recording(&member, depth + 1))
}

/// Whether a script can change what it plays through its playback.
pub fn is_steered(stream: &Gd<AudioStream>) -> bool {
    !is_recording(stream, 0) && !stream.is_class("AudioStreamPlaylist")
}

/// Runs `work` while no script edits a stream, which Godot does under the audio server's lock. On the
/// main thread no script runs meanwhile, and the game's tick must not wait for the mixer.
fn exclusively<R>(work: impl FnOnce() -> R) -> R {
    struct Hold(Gd<AudioServer>);

    impl Drop for Hold {
        fn drop(&mut self) {
            self.0.unlock();
        }
    }

    let _hold = (!is_main_thread()).then(|| {
        let mut server = AudioServer::singleton();
        server.lock();
        Hold(server)
    });
    work()
}

impl Playback {
    /// Starts `stream` so many seconds in.
    pub fn start(stream: &Gd<AudioStream>, from: f64) -> Option<Self> {
        Self::start_with(stream, from, |_| {})
    }

    /// As [`Self::start`], after `prepare` has had Godot's object.
    pub fn start_with(
        stream: &Gd<AudioStream>,
        from: f64,
        prepare: impl FnOnce(&mut Gd<AudioStreamPlayback>),
    ) -> Option<Self> {
        let mut playback = stream.clone().instantiate_playback()?;
        prepare(&mut playback);
        playback.start_ex().from_pos(from).done();
        let is_recording = is_recording(stream, 0);
        let keeps_speed = !is_recording && !playback.is_class("AudioStreamPlaybackResampled");
        Some(Self {
            handle: ManuallyDrop::new(Handle(playback)),
            start: from,
            length: Some(stream.get_length()).filter(|&length| length > 0.0),
            is_live: is_steered(stream),
            mix_rate: AudioServer::singleton().get_mix_rate(),
            resamplers: keeps_speed.then(Default::default),
        })
    }

    /// Godot's own object, for scripts.
    pub fn object(&self) -> Gd<AudioStreamPlayback> {
        self.handle.0.clone()
    }

    /// Has Godot mix `frames` frames, and gives them to `take`. Returns where they end in the stream,
    /// and whether that has ended.
    fn pull(
        handle: &mut Handle,
        mut frames: usize,
        speed: f32,
        mut take: impl FnMut(&[Vector2]),
    ) -> (f64, bool) {
        loop {
            let (playback, count) = (&mut handle.0, frames.min(LONGEST_HOLD));
            let (mixed, position, is_playing) = exclusively(|| {
                let mixed = (count > 0).then(|| playback.mix_audio(speed, count as i32));
                (mixed.unwrap_or_default(), playback.get_playback_position(), playback.is_playing())
            });
            take(mixed.as_slice());
            frames -= count;
            if frames == 0 || mixed.len() < count {
                return (position, mixed.len() < count && !is_playing);
            }
            // The lock is not fair, so Godot's mixer needs a moment in which to take it.
            if !is_main_thread() {
                std::thread::sleep(Duration::from_micros(100));
            }
        }
    }

    /// As [`Self::pull`], at another rate and pitch.
    fn mix(
        &mut self,
        frames: usize,
        pitch: f32,
        rate: u32,
        mut take: impl FnMut(&[Vector2]),
    ) -> (f64, bool) {
        let speed = self.mix_rate / rate as f32 * pitch;
        let Some([left, right]) = &mut self.resamplers else {
            return Self::pull(&mut self.handle, frames, speed, take);
        };
        let lacking = (frames + 1).saturating_sub(left.1.len());
        let needed = (lacking as f64 * f64::from(speed)).ceil() as usize;
        let (position, has_ended) = Self::pull(&mut self.handle, needed, 1.0, |mixed| {
            for (channel, (resampler, made)) in [&mut *left, &mut *right].into_iter().enumerate() {
                let samples = mixed.iter().map(|frame| frame.to_array()[channel]);
                resampler.process(samples, speed, |sample| made.push(sample));
            }
        });
        let count = frames.min(left.1.len());
        let pairs = left.1.drain(..count).zip(right.1.drain(..count));
        take(&Vec::from_iter(pairs.map(Vector2::from_tuple)));
        (position, has_ended)
    }

    /// The left and the right of the next `seconds`, or fewer if it ends.
    pub fn read_stereo(&mut self, seconds: f64, rate: u32) -> Vec<[f32; 2]> {
        let (frames, mut all) = ((seconds * f64::from(rate)).round() as usize, Vec::new());
        self.mix(frames, 1.0, rate, |mixed| all.extend(mixed.iter().map(Vector2::to_array)));
        all
    }

    /// As [`Self::read_stereo`], with the channels mixed.
    pub fn read_mono(&mut self, seconds: f64, rate: u32) -> Vec<f32> {
        self.decode((seconds * f64::from(rate)).round() as usize, 1.0, rate).samples
    }
}

impl Decoder for Playback {
    fn decode(&mut self, frames: usize, pitch: f32, rate: u32) -> Decoded {
        let mut samples = Vec::new();
        let (position, has_ended) = self.mix(frames, pitch, rate, |mixed| {
            let mono = mixed.iter().map(|frame| (frame.x + frame.y) / 2.0);
            samples.extend(mono.map(|sample| if sample.is_finite() { sample } else { 0.0 }));
        });
        Decoded { samples, position: if position.is_finite() { position } else { 0.0 }, has_ended }
    }

    fn start(&self) -> f64 {
        self.start
    }

    fn length(&self) -> Option<f64> {
        self.length
    }

    fn is_live(&self) -> bool {
        self.is_live
    }
}

impl Drop for Playback {
    fn drop(&mut self) {
        // SAFETY: nothing uses the field after this.
        let handle = unsafe { ManuallyDrop::take(&mut self.handle) };
        if !is_main_thread() {
            lock(&SPENT).push(handle);
        }
    }
}

//! Decodes one of Godot's audio streams, on any thread.

use clangor_engine::driver::Decoder;
use godot::classes::{AudioServer, AudioStream, AudioStreamPlayback};
use godot::prelude::*;

pub struct Playback {
    playback: Gd<AudioStreamPlayback>,
    /// Of its stream, in s.
    length: Option<f64>,
    /// The rate that Godot's streams take themselves to be mixed at, in Hz.
    mix_rate: f32,
}

// SAFETY: Godot's own mixer calls playbacks from another thread in just this way. Their reference
// counts are atomic, and mixing needs `&mut self`, so one thread at a time does it.
unsafe impl Send for Playback {}

impl Playback {
    /// Starts `stream` so many seconds in.
    pub fn start(stream: &Gd<AudioStream>, from: f64) -> Option<Self> {
        let mut playback = stream.clone().instantiate_playback()?;
        playback.start_ex().from_pos(from).done();
        let length = Some(stream.get_length()).filter(|&length| length > 0.0);
        Some(Self { playback, length, mix_rate: AudioServer::singleton().get_mix_rate() })
    }

    /// Godot's own object, for scripts.
    pub fn object(&self) -> Gd<AudioStreamPlayback> {
        self.playback.clone()
    }

    fn mix(&mut self, frames: usize, pitch: f32, rate: u32) -> PackedVector2Array {
        self.playback.mix_audio(self.mix_rate / rate as f32 * pitch, frames as i32)
    }

    /// The left and the right of the next `seconds`, or fewer if it ends.
    pub fn read_stereo(&mut self, seconds: f64, rate: u32) -> Vec<[f32; 2]> {
        let frames = self.mix((seconds * f64::from(rate)).round() as usize, 1.0, rate);
        frames.as_slice().iter().map(|frame| frame.to_array()).collect()
    }

    /// As [`Self::read_stereo`], with the channels mixed.
    pub fn read_mono(&mut self, seconds: f64, rate: u32) -> Vec<f32> {
        self.decode((seconds * f64::from(rate)).round() as usize, 1.0, rate)
    }
}

impl Decoder for Playback {
    fn decode(&mut self, frames: usize, pitch: f32, rate: u32) -> Vec<f32> {
        let frames = self.mix(frames, pitch, rate);
        let mixed = frames.as_slice().iter().map(|frame| (frame.x + frame.y) / 2.0);
        mixed.map(|sample| if sample.is_finite() { sample } else { 0.0 }).collect()
    }

    fn position(&self) -> f64 {
        self.playback.get_playback_position()
    }

    fn length(&self) -> Option<f64> {
        self.length
    }

    fn has_ended(&self) -> bool {
        !self.playback.is_playing()
    }
}

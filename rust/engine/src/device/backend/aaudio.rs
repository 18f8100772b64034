//! Plays and records through AAudio's low-latency mode, on Android.
//!
//! cpal asks Java about its streams, which needs a context that Godot gives no extension. AAudio
//! itself needs none. The streams are shared, since an exclusive one is left out of what a headset
//! records or casts.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cpal::ErrorKind;
use ndk::audio::{
    AudioCallbackResult, AudioDirection, AudioFormat, AudioPerformanceMode, AudioSharingMode,
    AudioStream, AudioStreamBuilder,
};

use crate::Error;
use crate::device::Description;
use crate::device::channel_order::ChannelOrder;
use crate::device::description::USUAL_RATE;
use crate::device::input_callback::{Format, InputCallback, Opened};
use crate::device::request::Request;
use crate::device::supervisor::{Stream, StreamHealth, failure};

/// Android's documents advise one burst that plays and one that is being filled.
const LEAST_BURSTS: u32 = 2;

struct Running(Option<AudioStream>);

impl Drop for Running {
    fn drop(&mut self) {
        let Some(stream) = self.0.take() else { return };
        let _ = stream.request_stop();
        // Before Android 11 a callback can still be running when the stream says that it has stopped.
        std::thread::sleep(std::time::Duration::from_millis(20));
        // The ndk crate panics if closing fails, as it may once a device has gone.
        let _ = crate::panics::catch(|| drop(stream));
    }
}

/// Starts a stream of floats that calls `process` with each buffer. `adjust` sees it first.
fn start(
    direction: AudioDirection,
    Format { channels, rate }: Format,
    health: &Arc<StreamHealth>,
    mut process: impl FnMut(&mut [f32]) + Send + 'static,
    adjust: impl FnOnce(&AudioStream),
) -> Result<Stream, Error> {
    let (own_health, errors, mut underruns) = (health.clone(), health.clone(), 0);
    let call = move |stream: &AudioStream, data: *mut std::ffi::c_void, frames: i32| {
        if std::mem::replace(&mut underruns, stream.x_run_count()) < underruns {
            own_health.has_underrun.store(true, Relaxed);
        }
        if frames > 0 {
            // SAFETY: AAudio passes room for so many frames, in the format that is checked below
            // before the stream starts.
            process(unsafe {
                std::slice::from_raw_parts_mut(data.cast(), frames as usize * channels)
            });
        }
        AudioCallbackResult::Continue
    };
    let stream = AudioStreamBuilder::new()
        .map_err(failure)?
        .direction(direction)
        .performance_mode(AudioPerformanceMode::LowLatency)
        .sharing_mode(AudioSharingMode::Shared)
        .format(AudioFormat::PCM_Float)
        .channel_count(channels as i32)
        .sample_rate(rate as i32)
        .data_callback(Box::new(call))
        .error_callback(Box::new(move |_, _| errors.report(ErrorKind::DeviceNotAvailable.into())))
        .open_stream()
        .map_err(|cause| failure(format!("AAudio cannot open a stream ({cause})")))?;
    let granted = (stream.format(), stream.channel_count(), stream.sample_rate());
    let started = if granted == (AudioFormat::PCM_Float, channels as i32, rate as i32) {
        adjust(&stream);
        stream.request_start().map_err(failure)
    } else {
        Err(failure(format!("AAudio has opened another format, {granted:?}")))
    };
    let running = Running(Some(stream));
    started.map(|()| Box::new(running) as Stream)
}

/// Android sends it to whichever output is in use.
pub fn open_output(_: &cpal::Device, request: &Request) -> Result<(Stream, Description), Error> {
    let &Request { rate, channels, health, .. } = request;
    let (mut callback, mut mode) = (request.callback(rate, channels, ChannelOrder::Wav)?, "");
    let size_buffer = |stream: &AudioStream| {
        let burst = stream.frames_per_burst().max(1) as u32;
        let frames = burst * request.frames.div_ceil(burst).max(LEAST_BURSTS);
        let _ = stream.set_buffer_size_in_frames(frames as i32);
        health.buffer.store(stream.buffer_size_in_frames().max(0) as u32, Relaxed);
        let is_granted = stream.performance_mode() == AudioPerformanceMode::LowLatency;
        mode = if is_granted { "low-latency mode" } else { "low latency refused" };
    };
    let (format, fill) =
        (Format { channels: channels.into(), rate }, move |output: &mut _| callback.fill(output));
    let stream = start(AudioDirection::Output, format, health, fill, size_buffer)?;
    let (name, interface) = ("the system's output".into(), format!("AAudio, {mode}"));
    Ok((stream, Description { name, interface, rate, channels, ..Description::default() }))
}

/// Android takes a microphone that is plugged in, or else its own.
pub fn open_input(
    _name: &str,
    channels: u16,
    health: &Arc<StreamHealth>,
) -> Result<(Stream, Opened), Error> {
    let attempt = |channels: u16| {
        let format = Format { channels: channels.into(), rate: USUAL_RATE };
        let (mut callback, samples) = InputCallback::new(format, channels, health.clone());
        let take = move |input: &mut [f32]| callback.take(input);
        Ok((start(AudioDirection::Input, format, health, take, |_| {})?, (format, samples)))
    };
    attempt(channels).or_else(|_: Error| attempt(1)).map_err(|error| match error {
        Error::Device(cause) => failure(format!(
            "{cause}; the game needs the permission RECORD_AUDIO, and the player's consent"
        )),
        other => other,
    })
}

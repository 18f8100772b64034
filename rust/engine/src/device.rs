//! Plays a renderer on the default sound device, and keeps it running when there is none.
//!
//! A supervising thread opens the stream. When the device goes away it takes the renderer back,
//! calls it in step with the wall clock so that rings drain and recordings go on, and tries again.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use clangor_dsp::BLOCK;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig};

use crate::{Error, Renderer};

const POLL: Duration = Duration::from_millis(10);
const RETRY: Duration = Duration::from_millis(500);
/// A stream that asks for nothing for this long is dead.
const SILENT_DEATH: Duration = Duration::from_secs(3);
/// After an error it gets only this long. Some pass: PulseAudio gives one as a stream starts.
const RECOVERY: Duration = Duration::from_millis(200);

/// A change in whether sound comes out. Each is told once.
#[derive(Debug)]
pub enum Notice {
    Lost(Error),
    Restored,
}

/// The default device's own sample rate, in Hz, or 48 kHz if it takes any.
pub fn preferred_rate() -> Result<u32, Error> {
    // On a thread of its own, because quieting ALSA lasts for the life of a thread.
    let probe = std::thread::spawn(|| {
        quiet_alsa();
        let device = default_device()?;
        let default = device.default_output_config().map_err(failure)?.sample_rate();
        let mut ranges = device.supported_output_configs().map_err(failure)?;
        let any = ranges
            .any(|range| range.min_sample_rate() <= 44_100 && range.max_sample_rate() >= 48_000);
        Ok(if any { 48_000 } else { default.clamp(16_000, 192_000) })
    });
    probe.join().unwrap_or_else(|_| Err(failure("the driver failed")))
}

/// A renderer that is playing. Dropping this stops it.
pub struct Device {
    /// Closing this channel ends the supervisor.
    running: Option<Sender<()>>,
    notices: Receiver<Notice>,
    supervisor: Option<JoinHandle<()>>,
}

impl Device {
    pub fn start(renderer: Renderer) -> Result<Self, Error> {
        let ((running, stop), (tell, notices)) = (mpsc::channel(), mpsc::channel());
        let thread = std::thread::Builder::new().name("clangor device".into());
        let supervisor =
            thread.spawn(move || supervise(renderer, &stop, &tell)).map_err(failure)?;
        Ok(Self { running: Some(running), notices, supervisor: Some(supervisor) })
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.notices.try_iter()
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        self.running = None;
        // A panic there has been printed already.
        let _ = self.supervisor.take().map(JoinHandle::join);
    }
}

fn failure(cause: impl ToString) -> Error {
    Error::Device(cause.to_string())
}

fn default_device() -> Result<cpal::Device, Error> {
    cpal::default_host()
        .default_output_device()
        .ok_or_else(|| failure("there is no default output"))
}

/// Stops ALSA printing a screenful at every failed attempt on this thread.
fn quiet_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}

fn supervise(mut renderer: Renderer, stop: &Receiver<()>, tell: &Sender<Notice>) {
    let running = || stop.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout);
    let (home, returned) = mpsc::channel();
    let mut lost = false;
    loop {
        quiet_alsa();
        let health = Arc::new(Health::default());
        let cause = match open(Lease::new(renderer, &home), &returned, &health) {
            Err(cause) => cause,
            Ok(_stream) => {
                let (mut calls, mut called_at, opened) = (0, Instant::now(), Instant::now());
                let patience =
                    || if health.troubled.load(Relaxed) { RECOVERY } else { SILENT_DEATH };
                while called_at.elapsed() < patience() {
                    if !running() {
                        return;
                    }
                    if std::mem::replace(&mut calls, health.calls.load(Relaxed)) != calls {
                        called_at = Instant::now();
                        // Only a stream that lasts is news, or a flapping one would fill the log.
                        if opened.elapsed() > RETRY && std::mem::take(&mut lost) {
                            let _ = tell.send(Notice::Restored);
                        }
                    }
                }
                health.failure.get().map_or_else(|| failure("it has stopped playing"), failure)
            }
        };
        if !std::mem::replace(&mut lost, true) {
            let _ = tell.send(Notice::Lost(cause));
        }
        renderer = loop {
            match returned.try_recv() {
                Ok(renderer) => break renderer,
                Err(_) if running() => {}
                Err(_) => return,
            }
        };
        let (since, mut rendered) = (Instant::now(), 0);
        while since.elapsed() < RETRY {
            if !running() {
                return;
            }
            while (rendered as f64) < since.elapsed().as_secs_f64() * f64::from(renderer.rate()) {
                renderer.render(&mut [[0.0; 2]; BLOCK]);
                rendered += BLOCK;
            }
        }
    }
}

#[derive(Default)]
struct Health {
    calls: AtomicU64,
    /// Whether there has been an error since the last call.
    troubled: AtomicBool,
    /// The first error. Only the stream sets it, so setting it never waits.
    failure: OnceLock<cpal::Error>,
}

/// Lends the renderer to a stream's callback. It comes home when the stream is dropped.
struct Lease {
    renderer: Option<Renderer>,
    home: Sender<Renderer>,
}

impl Lease {
    fn new(renderer: Renderer, home: &Sender<Renderer>) -> Self {
        Self { renderer: Some(renderer), home: home.clone() }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some(renderer) = self.renderer.take() {
            let _ = self.home.send(renderer);
        }
    }
}

/// Tries stereo floats in blocks of our own size first, and then what the device prefers.
fn open(
    lease: Lease,
    returned: &Receiver<Renderer>,
    health: &Arc<Health>,
) -> Result<cpal::Stream, Error> {
    let device = default_device()?;
    let preferred = device.default_output_config().map_err(failure)?;
    let home = lease.home.clone();
    let attempt = |lease: Lease, channels, format, buffer_size| {
        let sample_rate = lease.renderer.as_ref().map_or(0, Renderer::rate);
        let config = StreamConfig { channels, sample_rate, buffer_size };
        match format {
            SampleFormat::I16 => build::<i16>(&device, config, lease, health),
            SampleFormat::U16 => build::<u16>(&device, config, lease, health),
            SampleFormat::I24 => build::<cpal::I24>(&device, config, lease, health),
            SampleFormat::I32 => build::<i32>(&device, config, lease, health),
            _ => build::<f32>(&device, config, lease, health),
        }
    };
    let small = BufferSize::Fixed(BLOCK as u32);
    let mut result = attempt(lease, 2, SampleFormat::F32, small);
    for size in [small, BufferSize::Default] {
        if result.is_err()
            && let Ok(renderer) = returned.try_recv()
        {
            let lease = Lease::new(renderer, &home);
            result = attempt(lease, preferred.channels(), preferred.sample_format(), size);
        }
    }
    result
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    mut lease: Lease,
    health: &Arc<Health>,
) -> Result<cpal::Stream, Error> {
    let channels = usize::from(config.channels.max(1));
    let (calls, errors) = (health.clone(), health.clone());
    let shared = lease.renderer.as_ref().map(|renderer| renderer.shared.clone());
    let play = move |output: &mut [T], _: &cpal::OutputCallbackInfo| {
        calls.calls.fetch_add(1, Relaxed);
        calls.troubled.store(false, Relaxed);
        let Some(renderer) = &mut lease.renderer else { return };
        for run in output.chunks_mut(BLOCK * channels) {
            let frames = &mut [[0.0; 2]; BLOCK][..run.len() / channels];
            renderer.render(frames);
            for (slots, &[left, right]) in run.chunks_mut(channels).zip(frames.iter()) {
                let stereo = if channels == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
                for (channel, slot) in slots.iter_mut().enumerate() {
                    *slot = T::from_sample(stereo.get(channel).copied().unwrap_or(0.0));
                }
            }
        }
    };
    // This runs on the audio thread, thousands of times a second once a server has died.
    let report = move |error: cpal::Error| match error.kind() {
        ErrorKind::Xrun => {
            shared.as_ref().map(|shared| shared.underruns.fetch_add(1, Relaxed));
        }
        ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
        _ => {
            errors.troubled.store(true, Relaxed);
            let _ = errors.failure.set(error);
        }
    };
    let stream = device.build_output_stream(config, play, report, None).map_err(failure)?;
    stream.play().map_err(failure)?;
    Ok(stream)
}

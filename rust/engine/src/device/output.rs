//! Plays a renderer on the default sound device, and keeps it running when there is none.
//!
//! A supervising thread opens the stream. When the device goes away it takes the renderer back,
//! calls it in step with the wall clock so that rings drain and recordings go on, and tries again.
//! When the device keeps running dry, it opens it again with twice the buffer.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use clangor_dsp::BLOCK;
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::output_callback::{BorrowedRenderer, OutputCallback};
use super::supervisor::{Notice, StreamHealth, Supervisor, Watchdog, failure, quiet_alsa};
use crate::{Error, Renderer};

/// How many frames a device may be asked to take at a time.
pub const BUFFERS: RangeInclusive<u32> = BLOCK as u32..=1024;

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
pub struct Device(Supervisor);

impl Device {
    /// With the smallest buffer that the machine keeps up with.
    pub fn start(renderer: Renderer) -> Result<Self, Error> {
        Self::with_buffer(renderer, None)
    }

    /// With a buffer of so many `frames` that never grows, or as [`Device::start`].
    pub fn with_buffer(renderer: Renderer, frames: Option<u32>) -> Result<Self, Error> {
        frames.map(|frames| Error::check("buffer", frames, BUFFERS)).transpose()?;
        let sizes = frames.map_or(BUFFERS, |frames| frames..=frames);
        Supervisor::start(|watchdog| supervise(renderer, sizes, watchdog)).map(Self)
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.0.notices.try_iter()
    }
}

fn default_device() -> Result<cpal::Device, Error> {
    cpal::default_host()
        .default_output_device()
        .ok_or_else(|| failure("there is no default output"))
}

fn supervise(
    mut renderer: Renderer,
    mut sizes: RangeInclusive<u32>,
    mut watchdog: Watchdog,
) -> Option<()> {
    let (owner, returned) = mpsc::channel();
    loop {
        let has_failed = watchdog.run_stream(|health| {
            open(BorrowedRenderer::new(renderer, &owner), &sizes, &returned, health)
        })?;
        renderer = loop {
            match returned.try_recv() {
                Ok(renderer) => break renderer,
                Err(_) => watchdog.pause()?,
            }
        };
        if !has_failed {
            sizes = 2 * sizes.start()..=*sizes.end();
            continue;
        }
        let mut rendered = 0;
        watchdog.wait(|elapsed| {
            while (rendered as f64) < elapsed.as_secs_f64() * f64::from(renderer.rate()) {
                renderer.render(&mut [[0.0; 2]; BLOCK]);
                rendered += BLOCK;
            }
        })?;
    }
}

/// Tries floats in our own channels, rate and the least of `sizes` first, and then what the device
/// prefers.
fn open(
    borrowed: BorrowedRenderer,
    sizes: &RangeInclusive<u32>,
    returned: &Receiver<Renderer>,
    health: &Arc<StreamHealth>,
) -> Result<cpal::Stream, Error> {
    let device = default_device()?;
    let preferred = device.default_output_config().map_err(failure)?;
    let owner = borrowed.owner.clone();
    let attempt = |borrowed: BorrowedRenderer, channels, format, sample_rate, buffer_size| {
        let config = StreamConfig { channels, sample_rate, buffer_size };
        let may_grow = buffer_size != BufferSize::Default && sizes.start() < sizes.end();
        match format {
            SampleFormat::I16 => build::<i16>(&device, config, borrowed, may_grow, health),
            SampleFormat::U16 => build::<u16>(&device, config, borrowed, may_grow, health),
            SampleFormat::I24 => build::<cpal::I24>(&device, config, borrowed, may_grow, health),
            SampleFormat::I32 => build::<i32>(&device, config, borrowed, may_grow, health),
            _ => build::<f32>(&device, config, borrowed, may_grow, health),
        }
    };
    let small = BufferSize::Fixed(*sizes.start());
    let channels = borrowed.renderer.as_ref().map_or(2, Renderer::channels) as u16;
    let own = borrowed.renderer.as_ref().map_or(0, Renderer::rate);
    let mut result = attempt(borrowed, channels, SampleFormat::F32, own, small);
    let rates = [own, preferred.sample_rate()].into_iter();
    for (rate, size) in rates.flat_map(|rate| [(rate, small), (rate, BufferSize::Default)]) {
        if result.is_err()
            && let Ok(renderer) = returned.try_recv()
        {
            let borrowed = BorrowedRenderer::new(renderer, &owner);
            result = attempt(borrowed, preferred.channels(), preferred.sample_format(), rate, size);
        }
    }
    result
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    borrowed: BorrowedRenderer,
    may_grow: bool,
    health: &Arc<StreamHealth>,
) -> Result<cpal::Stream, Error> {
    let mut callback = OutputCallback::new(borrowed, &config, may_grow, health.clone());
    let play = move |output: &mut [T], _: &cpal::OutputCallbackInfo| callback.fill(output);
    let errors = health.clone();
    let report = move |error| errors.report(error);
    let stream = device.build_output_stream(config, play, report, None).map_err(failure)?;
    stream.play().map_err(failure)?;
    Ok(stream)
}

//! Plays a renderer on a sound device, and keeps it running when there is none.
//!
//! A supervising thread opens the stream. When the device goes away it takes the renderer back,
//! calls it in step with the wall clock so that rings drain and recordings go on, and tries again.
//! When the device keeps running dry, it opens it again with twice the buffer. When another
//! output is chosen, it moves the renderer there.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};

use clangor_dsp::BLOCK;
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, FromSample, SampleFormat, SizedSample, StreamConfig};

use super::choice::{Choice, Chooser, Destination};
use super::lookup::{default_output, named_output};
use super::output_callback::{BorrowedRenderer, OutputCallback};
use super::relay::Relay;
use super::supervisor::{
    CloseReason, Notice, StreamHealth, Supervisor, Watchdog, failure, quiet_alsa,
};
use crate::{Error, Renderer};

/// How many frames a device may be asked to take at a time.
pub const BUFFERS: RangeInclusive<u32> = BLOCK as u32..=1024;

/// The default device's own sample rate, in Hz, or 48 kHz if it takes any.
pub fn preferred_rate() -> Result<u32, Error> {
    probe_rate(default_output)
}

/// As [`preferred_rate`], for the output called `name`.
///
/// # Errors
/// If there is none, this lists those that there are.
pub fn preferred_rate_of(name: &str) -> Result<u32, Error> {
    let name = name.to_owned();
    probe_rate(move || named_output(&name))
}

fn probe_rate(
    find: impl FnOnce() -> Result<cpal::Device, Error> + Send + 'static,
) -> Result<u32, Error> {
    // On a thread of its own, because quieting ALSA lasts for the life of a thread.
    let probe = std::thread::spawn(|| {
        quiet_alsa();
        let device = find()?;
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
    supervisor: Supervisor,
    choices: Sender<Choice>,
    missing: Receiver<Error>,
    is_relayed: Arc<AtomicBool>,
}

impl Device {
    /// With the smallest buffer that the machine keeps up with.
    pub fn start(renderer: Renderer) -> Result<Self, Error> {
        Self::with_buffer(renderer, None)
    }

    /// With a buffer of so many `frames` that never grows, or as [`Device::start`].
    pub fn with_buffer(renderer: Renderer, frames: Option<u32>) -> Result<Self, Error> {
        Self::with_choice(renderer, frames, Choice::default())
    }

    /// As [`Device::with_buffer`], on the best output of `choice` that there is.
    pub fn with_choice(
        renderer: Renderer,
        frames: Option<u32>,
        choice: Choice,
    ) -> Result<Self, Error> {
        frames.map(|frames| Error::check("buffer", frames, BUFFERS)).transpose()?;
        let sizes = frames.map_or(BUFFERS, |frames| frames..=frames);
        let ((choices, changes), is_relayed) = (mpsc::channel(), Arc::new(AtomicBool::new(false)));
        let (reports, missing) = mpsc::channel();
        let (chooser, flag) = (Chooser::new(choice, changes, reports), is_relayed.clone());
        let supervisor = Supervisor::start(move |watchdog| {
            supervise(renderer, sizes, chooser, &flag, watchdog)
        })?;
        Ok(Self { supervisor, choices, missing, is_relayed })
    }

    /// Moves the sound, with a short break in it. This does not wait for that.
    pub fn choose(&self, choice: Choice) {
        let _ = self.choices.send(choice);
    }

    /// Whether the choice's [`Relay`] is to play the sound now, in place of a device.
    pub fn is_relayed(&self) -> bool {
        self.is_relayed.load(Relaxed)
    }

    /// Why each output that has gone missing since the last call cannot play. The next best plays
    /// until it can.
    pub fn missing(&self) -> impl Iterator<Item = Error> {
        self.missing.try_iter()
    }

    /// What has happened since the last call.
    pub fn notices(&self) -> impl Iterator<Item = Notice> {
        self.supervisor.notices.try_iter()
    }
}

fn supervise(
    mut renderer: Renderer,
    mut sizes: RangeInclusive<u32>,
    mut chooser: Chooser,
    is_relayed: &AtomicBool,
    mut watchdog: Watchdog,
) -> Option<()> {
    quiet_alsa();
    let (owner, returned) = mpsc::channel();
    loop {
        let destination = chooser.destination();
        is_relayed.store(matches!(destination, Destination::Relay(_)), Relaxed);
        let device = match destination {
            Destination::Named(device) => Ok(*device),
            Destination::Default => default_output(),
            Destination::Relay(relay) => {
                renderer = lend(renderer, &relay, &mut chooser, &watchdog)?;
                continue;
            }
        };
        let borrowed = BorrowedRenderer::new(renderer, &owner);
        let end = watchdog.run_stream(
            |health| open(&device?, borrowed, &sizes, &returned, health),
            || chooser.is_outdated(),
        )?;
        renderer = watchdog.poll(|| returned.try_recv().ok())?;
        match end {
            CloseReason::Outdated => {}
            CloseReason::NeedsLargerBuffer => sizes = 2 * sizes.start()..=*sizes.end(),
            CloseReason::Failed(_) => {
                let mut rendered = 0;
                watchdog.wait(|elapsed| {
                    while (rendered as f64) < elapsed.as_secs_f64() * f64::from(renderer.rate()) {
                        renderer.render(&mut [[0.0; 2]; BLOCK]);
                        rendered += BLOCK;
                    }
                })?;
            }
        }
    }
}

/// Leaves the renderer with `relay` for as long as that is the best choice.
fn lend(
    renderer: Renderer,
    relay: &Relay,
    chooser: &mut Chooser,
    watchdog: &Watchdog,
) -> Option<Renderer> {
    renderer.shared.buffer.store(0, Relaxed);
    let mut slot = Some(renderer);
    watchdog.poll(|| {
        relay.try_lend(&mut slot);
        slot.is_none().then_some(())
    })?;
    watchdog.poll(|| chooser.is_outdated().then_some(()))?;
    watchdog.poll(|| relay.try_recall())
}

/// Tries floats in our own channels, rate and the least of `sizes` first, and then what the device
/// prefers.
fn open(
    device: &cpal::Device,
    borrowed: BorrowedRenderer,
    sizes: &RangeInclusive<u32>,
    returned: &Receiver<Renderer>,
    health: &Arc<StreamHealth>,
) -> Result<cpal::Stream, Error> {
    let preferred = device.default_output_config().map_err(failure)?;
    let owner = borrowed.owner.clone();
    let attempt = |borrowed: BorrowedRenderer, channels, format, sample_rate, buffer_size| {
        let config = StreamConfig { channels, sample_rate, buffer_size };
        let may_grow = buffer_size != BufferSize::Default && sizes.start() < sizes.end();
        match format {
            SampleFormat::I16 => build::<i16>(device, config, borrowed, may_grow, health),
            SampleFormat::U16 => build::<u16>(device, config, borrowed, may_grow, health),
            SampleFormat::I24 => build::<cpal::I24>(device, config, borrowed, may_grow, health),
            SampleFormat::I32 => build::<i32>(device, config, borrowed, may_grow, health),
            _ => build::<f32>(device, config, borrowed, may_grow, health),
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

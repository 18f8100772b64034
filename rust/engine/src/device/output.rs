//! Plays a renderer on a sound device, and keeps it running when there is none.
//!
//! A supervising thread opens the stream. When the device goes away it takes the renderer back,
//! calls it in step with the wall clock so that rings drain and recordings go on, and tries again.
//! If it has been given a mixer to fall back on, that plays meanwhile. When the device keeps running
//! dry, it opens it again with twice the buffer. When another output is chosen, it moves the renderer
//! there.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};

use clangor_dsp::BLOCK;
use cpal::traits::DeviceTrait;

use super::choice::{Choice, Chooser};
use super::description::USUAL_RATE;
use super::lookup::{default_output, named_output};
use super::playing::{Playing, Status};
use super::supervisor::{Notice, Supervisor, failure};
use super::{Description, system};
use crate::{Error, Renderer};

/// How many frames a device may be asked to take at a time.
pub const BUFFERS: RangeInclusive<u32> = BLOCK as u32..=1024;

/// The rate to render at for the default device, in Hz. That is 48 kHz, unless the device runs only
/// at a lower one.
pub fn preferred_rate() -> Result<u32, Error> {
    probe_rate(default_output)
}

/// As [`preferred_rate`], for the output called `name`.
///
/// # Errors
/// If there is none, this lists those that there are.
pub fn preferred_rate_of(name: &str) -> Result<u32, Error> {
    probe_rate(|| named_output(name))
}

fn probe_rate(find: impl FnOnce() -> Result<cpal::Device, Error> + Send) -> Result<u32, Error> {
    let probe = || {
        let device = find()?;
        let default = device.default_output_config().map_err(failure)?.sample_rate();
        let mut ranges = device.supported_output_configs().map_err(failure)?;
        // Windows claims every rate and converts it, and macOS would change it for every program.
        let is_offered = cfg!(any(target_os = "linux", target_os = "android"))
            && ranges.any(|range| {
                (range.min_sample_rate()..=range.max_sample_rate()).contains(&USUAL_RATE)
            });
        Ok(if is_offered { USUAL_RATE } else { default.clamp(16_000, USUAL_RATE) })
    };
    system::on_prepared_thread(probe).unwrap_or_else(|| Err(failure("the driver failed")))
}

/// A renderer that is playing. Dropping this stops it.
pub struct Device {
    supervisor: Supervisor,
    choices: Sender<Choice>,
    missing: Receiver<Error>,
    status: Arc<Status>,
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
        let ((choices, changes), (reports, missing)) = (mpsc::channel(), mpsc::channel());
        let (chooser, status) = (Chooser::new(choice, changes, reports), Arc::<Status>::default());
        let shown = status.clone();
        let supervisor = Supervisor::start(move |watchdog| {
            Playing::new(&renderer, sizes, chooser, shown, watchdog).run(renderer)
        })?;
        Ok(Self { supervisor, choices, missing, status })
    }

    /// Moves the sound, with a short break in it. This does not wait for that.
    pub fn choose(&self, choice: Choice) {
        let _ = self.choices.send(choice);
    }

    /// Whether one of the choice's [`Relay`]s is to play the sound now, in place of a device.
    pub fn is_relayed(&self) -> bool {
        self.status.is_relayed.load(Relaxed)
    }

    /// What the device that is playing really does.
    pub fn description(&self) -> Option<Description> {
        self.status.description()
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

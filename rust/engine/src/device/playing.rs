//! The thread that keeps a renderer on the best output there is.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use clangor_dsp::BLOCK;

use super::Description;
use super::backend::open_output;
use super::choice::{Chooser, Destination};
use super::loan::Lender;
use super::relay::Relay;
use super::request::Request;
use super::supervisor::{CloseReason, StreamHealth, Watchdog};
use crate::sync::lock;
use crate::{Error, Renderer, panics};

/// A stream that has lasted this long is opened again at once when it fails, as it does when
/// headphones are plugged in.
const STEADY: Duration = Duration::from_secs(5);
/// While a mixer stands in, the device is tried after the first of these. Each time that it opens
/// and then fails, the wait doubles, up to the second.
const TRIAL_INTERVALS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

/// What the thread shows to its owner.
#[derive(Default)]
pub(super) struct Status {
    pub is_relayed: AtomicBool,
    /// The lock is held only to copy or replace this.
    stream: Mutex<Option<(Description, Arc<StreamHealth>)>>,
}

impl Status {
    pub fn description(&self) -> Option<Description> {
        let (description, health) = lock(&self.stream).clone()?;
        let [buffer, call] = [&health.buffer, &health.call].map(|frames| frames.load(Relaxed));
        Some(Description { buffer, call, priority: health.priority(), ..description })
    }
}

/// Its methods return `None` when it is time to stop.
pub(super) struct Playing {
    rate: u32,
    channels: u16,
    /// The buffer that is asked for now, and the most that it may grow to.
    sizes: RangeInclusive<u32>,
    trial_interval: Duration,
    chooser: Chooser,
    lender: Lender,
    status: Arc<Status>,
    watchdog: Watchdog,
}

impl Playing {
    pub fn new(
        renderer: &Renderer,
        sizes: RangeInclusive<u32>,
        chooser: Chooser,
        status: Arc<Status>,
        watchdog: Watchdog,
    ) -> Self {
        let (rate, channels) = (renderer.rate(), renderer.channels() as u16);
        let (trial_interval, lender) = (TRIAL_INTERVALS[0], Lender::new());
        Self { rate, channels, sizes, trial_interval, chooser, lender, status, watchdog }
    }

    pub fn run(mut self, mut renderer: Renderer) -> Option<()> {
        loop {
            self.watchdog.wait_until_awake()?;
            renderer = match self.chooser.destination() {
                Destination::Relay(relay) => self.lend(renderer, &relay, false)?,
                Destination::Device(device) => self.play(renderer, device)?,
            };
        }
    }

    /// Plays on `device` until its stream is closed, and then does what the reason for that asks.
    fn play(
        &mut self,
        renderer: Renderer,
        device: Result<Box<cpal::Device>, Error>,
    ) -> Option<Renderer> {
        let Self { rate, channels, sizes, chooser, lender, status, watchdog, .. } = self;
        let (mut opened, frames, most) = (None, *sizes.start(), *sizes.end());
        lender.keep(renderer);
        let open = |health: &Arc<StreamHealth>| {
            let (rate, channels, may_grow) = (*rate, *channels, frames < most);
            let request =
                Request { rate, channels, frames, may_grow, is_trial: false, lender, health };
            let (stream, description) = open_output(&*device?, &request)?;
            *lock(&status.stream) = Some((description, health.clone()));
            status.is_relayed.store(false, Relaxed);
            opened = Some(Instant::now());
            Ok(stream)
        };
        let end = watchdog.run_stream(open, || chooser.is_outdated())?;
        let granted = status.description().map_or(0, |description| description.buffer);
        *lock(&status.stream) = None;
        let renderer = watchdog.poll(|| lender.take())?;
        match (end, chooser.fallback()) {
            (CloseReason::Outdated, _) => {}
            // Twice what was asked for may be no more than was granted.
            (CloseReason::NeedsLargerBuffer, _) => {
                *sizes = (2 * frames.max(granted)).min(most)..=most
            }
            (CloseReason::Failed(_), None) => return self.idle(renderer),
            (CloseReason::Failed(_), Some(_)) if opened.is_some_and(|at| at.elapsed() > STEADY) => {
                self.trial_interval = TRIAL_INTERVALS[0]
            }
            (CloseReason::Failed(_), Some(relay)) => return self.lend(renderer, &relay, true),
        }
        Some(renderer)
    }

    /// Renders for nobody, until it is time to try the device again.
    fn idle(&self, mut renderer: Renderer) -> Option<Renderer> {
        let mut rendered = 0;
        self.watchdog.wait(|elapsed| {
            while (rendered as f64) < elapsed.as_secs_f64() * f64::from(self.rate) {
                renderer.render(&mut [[0.0; 2]; BLOCK]);
                rendered += BLOCK;
            }
        })?;
        Some(renderer)
    }

    /// Leaves the renderer with `relay` until the choice changes, or a device that `has_failed` opens.
    fn lend(&mut self, renderer: Renderer, relay: &Relay, has_failed: bool) -> Option<Renderer> {
        self.status.is_relayed.store(true, Relaxed);
        renderer.shared.buffer.store(0, Relaxed);
        let mut slot = Some(renderer);
        self.watchdog.poll(|| {
            relay.try_lend(&mut slot);
            slot.is_none().then_some(())
        })?;
        loop {
            let (since, Self { chooser, watchdog, trial_interval, .. }) =
                (Instant::now(), &mut *self);
            let is_due =
                || has_failed && since.elapsed() > *trial_interval && !watchdog.is_asleep();
            let is_outdated = watchdog.poll(|| {
                let is_outdated = chooser.is_outdated();
                (is_outdated || is_due()).then_some(is_outdated)
            })?;
            if is_outdated || self.try_device() {
                return self.watchdog.poll(|| relay.try_recall());
            }
        }
    }

    /// Whether a silent stream opens. The mixer plays on meanwhile.
    fn try_device(&mut self) -> bool {
        let Destination::Device(Ok(device)) = self.chooser.destination() else { return false };
        let request = Request {
            rate: self.rate,
            channels: self.channels,
            frames: *self.sizes.start(),
            may_grow: false,
            is_trial: true,
            lender: &self.lender,
            health: &Arc::default(),
        };
        let opens = panics::catch(|| open_output(&device, &request).is_ok()) == Ok(true);
        if opens {
            self.trial_interval = (2 * self.trial_interval).min(TRIAL_INTERVALS[1]);
        }
        opens
    }
}

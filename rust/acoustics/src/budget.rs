//! Shares out the solver's time.

use std::time::Instant;

use crate::level::Rays;

/// Where work is counted and not timed, a ray stands for this long, in s.
const RAY_TIME: f32 = 1e-6;
/// What is not spent is kept for this long, and at most this much that is overspent is owed, in s.
const MEMORY: f32 = 0.1;
const MOST_OWED: f32 = 0.04;
/// The air may take this share of the budget.
const AIR_SHARE: f32 = 0.6;
/// Until all is known near the sinks, a round may take this long, in s.
const HEAD_START: f32 = 0.04;

/// Seconds that may still be spent.
#[derive(Default)]
pub(crate) struct Budget {
    all: f32,
    air: f32,
    /// When work was last charged, unless it is counted.
    charged: Option<Instant>,
    /// In this round.
    pub spent: f32,
}

impl Budget {
    /// For one round that may take as long as it needs.
    pub fn endless() -> Self {
        Self { all: f32::INFINITY, air: f32::INFINITY, ..Self::default() }
    }

    /// Begins a round, `elapsed` seconds after the last, with a `share` of one core.
    pub fn begin(&mut self, elapsed: f32, share: f32, is_timed: bool) {
        for (left, share) in [(&mut self.all, share), (&mut self.air, AIR_SHARE * share)] {
            *left = (left.max(-MOST_OWED) + elapsed * share).min(MEMORY * share);
        }
        (self.charged, self.spent) = (is_timed.then(Instant::now), 0.0);
    }

    pub fn give_head_start(&mut self) {
        (self.all, self.air) = (self.all.max(HEAD_START), self.air.max(HEAD_START));
    }

    fn take(&mut self, rays: &Rays) -> f32 {
        let (counted, now) = (rays.take_work() * RAY_TIME, self.charged.map(|_| Instant::now()));
        let timed =
            now.zip(std::mem::replace(&mut self.charged, now)).map(|(now, before)| now - before);
        let spent = timed.map_or(counted, |time| time.as_secs_f32());
        (self.all, self.spent) = (self.all - spent, self.spent + spent);
        spent
    }

    /// Charges what has been done, and says whether there is time for more.
    pub fn has_time(&mut self, rays: &Rays) -> bool {
        self.take(rays);
        self.all > 0.0
    }

    /// The same for work on the air.
    pub fn has_time_for_air(&mut self, rays: &Rays) -> bool {
        self.air -= self.take(rays);
        self.air > 0.0
    }
}

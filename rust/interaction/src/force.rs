//! A ground reaction force that another program has measured (Turchet, Serafin, Dimitrov and
//! Nordahl, section 4).

use clangor_engine::FORCE_RATE;

use crate::Heard;

/// A step begins when the force has risen by this much from a lull that is under half of it.
const RISE: f32 = 0.08;
/// A value is held for this long, in s. After the second with none, the sender has stopped.
const HOLD: f32 = 0.25;
const ABSENT: f32 = 5.0;

#[derive(Clone, Debug, Default)]
pub struct GivenForce {
    force: f32,
    /// The least since the last peak, and the greatest since the last step.
    lull: f32,
    peak: f32,
    /// Since the last value, in s.
    waited: Option<f32>,
    time: f64,
    owed: f32,
}

impl GivenForce {
    /// Spreads the `values` that have come in the last `duration` seconds over it, at [`FORCE_RATE`].
    /// `None` while nobody is sending.
    pub fn advance(&mut self, values: &[f32], duration: f32) -> Option<Vec<Heard>> {
        self.waited = if values.is_empty() {
            self.waited.map(|waited| waited + duration).filter(|waited| *waited < ABSENT)
        } else {
            Some(0.0)
        };
        let held = if self.waited? < HOLD { self.force } else { 0.0 };
        self.owed += duration * FORCE_RATE;
        let count = self.owed as usize;
        self.owed = self.owed.fract();
        let heard = (0..count).map(|at| {
            let given = values.get(at * values.len() / count).copied().unwrap_or(held);
            self.force = if given > 0.0 { given.min(4.0) } else { 0.0 };
            self.time += f64::from(FORCE_RATE.recip());
            let begins = self.lull <= self.peak / 2.0 && self.force > self.lull + RISE;
            self.peak = if begins { self.force } else { self.peak.max(self.force) };
            self.lull =
                if self.force == self.peak { self.force } else { self.lull.min(self.force) };
            Heard { time: self.time, force: self.force, step: begins.then_some(1.0) }
        });
        Some(heard.collect())
    }
}

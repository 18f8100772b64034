//! A ground reaction force that another program has measured (Turchet, Serafin, Dimitrov and
//! Nordahl, section 4).

use clangor_engine::FORCE_RATE;

use crate::Heard;

/// A step begins when the force has risen by this much from a trough that is under half of it.
const RISE: f32 = 0.08;
/// A value is held for the first of these times, in s. After the second, the sender has stopped.
const HOLD: f32 = 0.25;
const SENDER_TIMEOUT: f32 = 5.0;

#[derive(Clone, Debug, Default)]
pub struct GivenForce {
    force: f32,
    /// The least since the last peak, and the greatest since the last step.
    trough: f32,
    peak: f32,
    /// The time since the last value, in s.
    since_last_value: Option<f32>,
    time: f64,
    fractional_samples: f32,
}

impl GivenForce {
    /// Spreads the `values` that have come in the last `duration` seconds over it, at [`FORCE_RATE`].
    /// `None` while nobody is sending.
    pub fn advance(&mut self, values: &[f32], duration: f32) -> Option<Vec<Heard>> {
        self.since_last_value = if values.is_empty() {
            self.since_last_value.map(|time| time + duration).filter(|time| *time < SENDER_TIMEOUT)
        } else {
            Some(0.0)
        };
        let held = if self.since_last_value? < HOLD { self.force } else { 0.0 };
        self.fractional_samples += duration * FORCE_RATE;
        let count = self.fractional_samples as usize;
        self.fractional_samples = self.fractional_samples.fract();
        let heard = (0..count).map(|at| {
            let given = values.get(at * values.len() / count).copied().unwrap_or(held);
            self.force = if given > 0.0 { given.min(4.0) } else { 0.0 };
            self.time += f64::from(FORCE_RATE.recip());
            let begins = self.trough <= self.peak / 2.0 && self.force > self.trough + RISE;
            self.peak = if begins { self.force } else { self.peak.max(self.force) };
            self.trough =
                if self.force == self.peak { self.force } else { self.trough.min(self.force) };
            Heard { time: self.time, force: self.force, step: begins.then_some(1.0) }
        });
        Some(heard.collect())
    }
}

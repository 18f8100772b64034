//! Maps the engine's time to samples.

use clangor_dsp::BLOCK;

/// Further from its place than this, in s, an event is stale and a clock has jumped.
const TOLERANCE: f64 = 0.1;
/// A device's clock is compared with the engine's over about this many ticks.
const AVERAGED_TICKS: f64 = 100.0;

/// So many ticks on end that are all this early or late, in s, mean that one clock has slipped, as a
/// device's does when it runs dry.
const SLIPPED: (f64, f64) = (8.0, 0.008);

/// Ticks reach a device early and late by a frame or so. Their mean arrival sets the offset between
/// the two clocks, and a constant delay covers the rest, so events keep their spacing.
pub(super) struct Clock {
    rate: f64,
    /// In s.
    delay: f64,
    follows_ticks: bool,
    /// The first frame of the next block.
    pub frame: u64,
    /// The renderer's time less the engine's, in s.
    offset: f64,
    last_tick: f64,
    ticks: f64,
    /// How many ticks on end have been late, or below zero early.
    run: f64,
}

impl Clock {
    pub fn new(rate: f32, delay: f32, follows_ticks: bool) -> Self {
        let (rate, delay) = (rate.into(), delay.into());
        Self {
            rate,
            delay,
            follows_ticks,
            frame: 0,
            offset: 0.0,
            last_tick: f64::NAN,
            ticks: 0.0,
            run: 0.0,
        }
    }

    fn now(&self) -> f64 {
        self.frame as f64 / self.rate
    }

    /// Notes that the engine is in the tick that began at `tick_start`.
    pub fn observe(&mut self, tick_start: f64) {
        if !self.follows_ticks || tick_start == self.last_tick {
            return;
        }
        let error = self.now() - tick_start - self.offset;
        let sign = if error.abs() > SLIPPED.1 { error.signum() } else { 0.0 };
        self.run = sign + if sign * self.run > 0.0 { self.run } else { 0.0 };
        let has_jumped = error.abs() > TOLERANCE || self.run.abs() == SLIPPED.0;
        self.ticks = if has_jumped { 1.0 } else { AVERAGED_TICKS.min(self.ticks + 1.0) };
        self.offset += error / self.ticks;
        self.last_tick = tick_start;
    }

    pub fn advance(&mut self) {
        self.frame += BLOCK as u64;
    }

    /// The engine's time that is heard at the end of the next block.
    pub fn block_end(&self) -> f64 {
        self.now() + BLOCK as f64 / self.rate - self.offset - self.delay
    }

    /// Frames from the start of the next block until an event at `time`, unless it is stale.
    pub fn frames_until(&self, time: f64) -> Option<usize> {
        let wait = time + self.offset + self.delay - self.now();
        (wait > -TOLERANCE).then(|| (wait.min(60.0) * self.rate).round() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jittery_ticks_leave_no_rhythm_and_a_stall_is_caught_up() {
        let mut clock = Clock::new(48_000.0, 0.02, true);
        let mut errors = Vec::new();
        for tick in 0..1200 {
            let time = f64::from(tick) / 60.0;
            let stall = if tick < 600 { 0.3 } else { 2.3 };
            let jitter = f64::from(tick % 3) * 0.006;
            while clock.now() < time + stall + jitter {
                clock.advance();
            }
            clock.observe(time);
            let heard = clock.now() + clock.frames_until(time).unwrap() as f64 / 48e3;
            errors.push(heard - time - stall);
        }
        // The mean jitter, half a block and the delay.
        let expected = 0.006 + 0.00133 + 0.02;
        for error in errors[60..600].iter().chain(&errors[660..]) {
            assert!((error - expected).abs() < 0.0005, "{error}");
        }
        assert_eq!(clock.frames_until(19.5), None);
    }

    #[test]
    fn the_delay_is_soon_what_it_was_after_the_device_runs_dry() {
        let mut clock = Clock::new(48_000.0, 0.02, true);
        for tick in 0..400 {
            let time = f64::from(tick) / 60.0;
            while clock.now() < time - if tick < 200 { 0.0 } else { 0.06 } {
                clock.advance();
            }
            clock.observe(time);
            let wait = clock.frames_until(time).unwrap() as f64 / 48e3;
            assert!(
                (200..220).contains(&tick) || (wait - 0.02).abs() < 0.008,
                "{wait} s at {tick}"
            );
        }
    }
}

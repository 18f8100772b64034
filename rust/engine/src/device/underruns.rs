//! Finds out that an output has run dry, which a sound server does not always say.
//!
//! While a device is fed in time, the wall clock leads what it has been given by the same amount at
//! every prompt call. The silence of an underrun adds to that lead for good.

/// The lead is the least in this long, in s, so that late calls which do no harm do not count.
const WINDOW: f64 = 0.25;
/// A stream's first windows show how it starts, and not how it runs.
const SETTLING: u32 = 2;
/// A lead that grows by more than this in a window, in s, is not the drift of two clocks.
const SLIP: f64 = 0.001;
/// So many underruns within so many seconds mean that the buffer is too small for the machine.
const TOO_OFTEN: (usize, f64) = (3, 20.0);

pub(super) struct UnderrunDetector {
    rate: f64,
    frames: u64,
    windows: u32,
    window_end: f64,
    /// The lead in this window, and the one to compare it with.
    lead: f64,
    usual: f64,
    is_reported: bool,
    /// When the latest underruns were, oldest first.
    latest: [f64; TOO_OFTEN.0],
}

impl UnderrunDetector {
    pub fn new(rate: u32) -> Self {
        Self {
            rate: rate.into(),
            frames: 0,
            windows: 0,
            window_end: WINDOW,
            lead: f64::INFINITY,
            usual: f64::NEG_INFINITY,
            is_reported: false,
            latest: [f64::NEG_INFINITY; TOO_OFTEN.0],
        }
    }

    /// Notes a call for `frames`, `now` seconds after the stream opened. `is_reported` is whether the
    /// driver has owned up to an underrun. Returns true once for each window that had any.
    pub fn detect(&mut self, now: f64, frames: usize, is_reported: bool) -> bool {
        self.frames += frames as u64;
        self.lead = self.lead.min(now - self.frames as f64 / self.rate);
        self.is_reported |= is_reported;
        if now < self.window_end {
            return false;
        }
        let lead = std::mem::replace(&mut self.lead, f64::INFINITY);
        let has_slipped = std::mem::take(&mut self.is_reported) || lead > self.usual + SLIP;
        self.usual = lead.max(self.usual - SLIP / 4.0);
        self.window_end = now + WINDOW;
        self.windows = self.windows.saturating_add(1);
        let is_dry = has_slipped && self.windows > SETTLING;
        if is_dry {
            self.latest.rotate_left(1);
            self.latest[TOO_OFTEN.0 - 1] = now;
        }
        is_dry
    }

    pub fn needs_larger_buffer(&self) -> bool {
        self.latest[TOO_OFTEN.0 - 1] - self.latest[0] < TOO_OFTEN.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A minute of a device that takes `size` frames at a time, at `speed` times its stated rate,
    /// and loses 3 ms at each of `gaps`. Every seventh call is 2 ms late, and it starts 0.1 s late.
    fn play(size: usize, speed: f64, gaps: &[f64]) -> (usize, bool) {
        let (mut detector, mut count, mut wants_larger_buffer) =
            (UnderrunDetector::new(48_000), 0, false);
        for call in 0..60 * 48_000 / size {
            let due = (call * size) as f64 / 48e3 / speed;
            let lost = 0.003 * gaps.iter().filter(|&&gap| gap < due).count() as f64;
            let late = f64::from(call % 7 == 0) * 0.002 + f64::from(call > 1) * 0.1;
            count += usize::from(detector.detect(due + lost + late, size, false));
            wants_larger_buffer |= detector.needs_larger_buffer();
        }
        (count, wants_larger_buffer)
    }

    #[test]
    fn lost_time_is_counted_and_drift_or_a_late_call_is_not() {
        for (size, speed) in [(85, 1.0), (128, 0.9995), (2048, 1.0005)] {
            assert_eq!(play(size, speed, &[]), (0, false));
            assert_eq!(play(size, speed, &[5.0, 20.0, 35.0, 50.0]), (4, false));
            assert_eq!(play(size, speed, &[30.0, 31.0, 45.0]), (3, true));
        }
    }

    #[test]
    fn an_underrun_that_the_driver_reports_counts_once() {
        let mut detector = UnderrunDetector::new(48_000);
        let dry = (0..1000).filter(|&call| {
            detector.detect(f64::from(call) / 375.0, 128, (500..503).contains(&call))
        });
        assert_eq!(dry.count(), 1);
    }
}

//! A look-ahead limiter: the last thing before people's ears.

use crate::smoothing;

/// No output sample is larger: just under −1 dBFS.
pub const CEILING: f32 = 0.89;
/// How far it looks ahead, and so how much it delays, in s.
pub const LOOK_AHEAD: f32 = 0.0015;
/// The time constant of recovery, in s.
const RELEASE: f32 = 0.08;

/// Holds the lowest gain that any sample in the look-ahead needs, then averages it over the same
/// span. The gain is thus down, without a step, by the time the peak comes out. All channels get
/// the same gain, which keeps directions.
#[derive(Clone, Debug)]
pub struct Limiter {
    slots: Box<[Slot]>,
    /// A frame for each slot.
    frames: Box<[f32]>,
    channels: usize,
    index: usize,
    /// The greatest gain reduction in the look-ahead. A reduction is one minus a gain.
    max_reduction: f32,
    envelope: f32,
    /// The sum of the slots' envelopes.
    sum: f64,
    release: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    reduction: f32,
    envelope: f32,
}

impl Limiter {
    pub fn new(channels: usize, rate: f32) -> Self {
        let length = (LOOK_AHEAD * rate).round() as usize + 1;
        Self {
            slots: vec![Slot::default(); length].into(),
            frames: vec![0.0; length * channels].into(),
            channels,
            index: 0,
            max_reduction: 0.0,
            envelope: 0.0,
            sum: 0.0,
            release: smoothing(1.0 / rate, RELEASE),
        }
    }

    /// How late the output is, in frames.
    pub fn latency(&self) -> usize {
        self.slots.len() - 1
    }

    /// Limits interleaved `samples` in place. Those that are not finite become zero.
    pub fn process(&mut self, samples: &mut [f32]) {
        for frame in samples.chunks_exact_mut(self.channels) {
            let input = &mut self.frames[self.index * self.channels..][..self.channels];
            for (kept, x) in input.iter_mut().zip(&*frame) {
                *kept = if x.is_finite() { x.clamp(-1e4, 1e4) } else { 0.0 };
            }
            let peak = crate::peak(input);
            let reduction = if peak > CEILING { 1.0 - CEILING / peak } else { 0.0 };
            let oldest = self.slots[self.index];
            self.slots[self.index].reduction = reduction;
            if reduction >= self.max_reduction {
                self.max_reduction = reduction;
            } else if oldest.reduction == self.max_reduction {
                self.max_reduction =
                    self.slots.iter().fold(0.0, |most, slot| slot.reduction.max(most));
            }
            let released = self.envelope * (1.0 - self.release);
            self.envelope = self.max_reduction.max(if released < 1e-7 { 0.0 } else { released });
            self.sum += f64::from(self.envelope) - f64::from(oldest.envelope);
            self.slots[self.index] = Slot { reduction, envelope: self.envelope };
            self.index = if self.index == self.latency() { 0 } else { self.index + 1 };
            let gain = (1.0 - self.sum / self.slots.len() as f64) as f32;
            // The clamp catches rounding alone.
            for (sample, x) in frame.iter_mut().zip(&self.frames[self.index * self.channels..]) {
                *sample = (x * gain).clamp(-CEILING, CEILING);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(amplitude: f32) -> impl Iterator<Item = [f32; 2]> {
        (0..4800).map(move |n| amplitude * (n as f32 * 0.13).sin()).map(|x| [x, x / 4.0])
    }

    #[test]
    fn a_quiet_signal_is_only_delayed() {
        let mut frames: Vec<_> = tone(0.8).collect();
        Limiter::new(2, 48_000.0).process(frames.as_flattened_mut());
        assert!(frames[72..].iter().copied().eq(tone(0.8).take(4800 - 72)));
    }

    #[test]
    fn a_loud_burst_is_turned_down_in_time_and_not_clipped() {
        let mut frames: Vec<_> = tone(0.1).chain(tone(50.0)).collect();
        Limiter::new(2, 48_000.0).process(frames.as_flattened_mut());
        assert!(crate::peak(frames.as_flattened()) < crate::decibels_to_gain(-1.0));
        // Clipping the louder channel would change the ratio between the two.
        assert!(frames.iter().all(|[left, right]| (left / 4.0 - right).abs() < 1e-4));
        assert!(crate::peak(frames[9000..].as_flattened()) > 0.85);
    }

    #[test]
    fn nan_and_infinity_never_come_out() {
        let mut frames: Vec<_> = tone(0.5).collect();
        (frames[10], frames[20]) = ([f32::NAN, f32::INFINITY], [f32::NEG_INFINITY, f32::NAN]);
        Limiter::new(2, 48_000.0).process(frames.as_flattened_mut());
        assert!((0.49..=0.5).contains(&crate::peak(frames.as_flattened())));
    }
}

//! The effects that are made of a delay line, a sample at a time.

use std::f32::consts::PI;

use crate::{cubic, flush};

struct Line {
    samples: Box<[f32]>,
    next: usize,
}

impl Line {
    fn new(length: f32) -> Self {
        Self { samples: vec![0.0; (length as usize + 4).next_power_of_two()].into(), next: 0 }
    }

    fn at(&self, age: usize) -> f32 {
        self.samples[self.next.wrapping_sub(age) & (self.samples.len() - 1)]
    }

    /// The sample `delay` before the next one, which is two at least.
    fn read(&self, delay: f32) -> f32 {
        let delay = delay.max(2.0);
        cubic([0, 1, 2, 3].map(|step| self.at(delay as usize - 1 + step)), delay.fract())
    }

    fn write(&mut self, sample: f32) {
        self.samples[self.next] = flush(sample);
        self.next = (self.next + 1) & (self.samples.len() - 1);
    }
}

pub(super) struct Echo {
    line: Line,
    /// The delay that is fading out and the one that is fading in, in samples.
    taps: [f32; 2],
    fade: f32,
    fade_step: f32,
}

impl Echo {
    /// Both times are in s.
    pub fn new(longest: f32, time: f32, rate: f32) -> Self {
        let taps = [(time * rate).round(); 2];
        Self { line: Line::new(longest * rate), taps, fade: 1.0, fade_step: (0.03 * rate).recip() }
    }

    /// A change of `delay` is crossfaded, and so leaves the pitch alone.
    pub fn repeat(&mut self, input: f32, delay: f32, feedback: f32) -> f32 {
        if self.fade == 1.0 && delay.round() != self.taps[1] {
            (self.taps, self.fade) = ([self.taps[1], delay.round()], 0.0);
        }
        self.fade = (self.fade + self.fade_step).min(1.0);
        let [old, new] = self.taps.map(|tap| self.line.at((tap as usize).max(1)));
        let share = self.fade * self.fade * (3.0 - 2.0 * self.fade);
        let output = (1.0 - share) * old + share * new;
        self.line.write(input + feedback * output);
        output
    }

    /// A change of `delay` bends the pitch.
    pub fn sweep(&mut self, input: f32, delay: f32, feedback: f32) -> f32 {
        let output = self.line.read(delay);
        self.line.write(input + feedback * output);
        output
    }
}

/// Two taps slide through the past at another speed, and take turns. Each starts where the past is
/// most like what the other is reading, so that a tone passes between them in phase.
pub(super) struct PitchShift {
    line: Line,
    delays: [f32; 2],
    /// From 0 to 1 as the second tap takes over from the first.
    phase: f32,
    /// In samples.
    grain: f32,
    /// The last shift in semitones, and how much a tap's delay grows per sample for it.
    drift: (f32, f32),
}

impl PitchShift {
    pub fn new(rate: f32) -> Self {
        let (line, grain) = (Line::new(0.25 * rate), 0.025 * rate);
        Self { line, delays: [grain; 2], phase: 1.0, grain, drift: (0.0, 0.0) }
    }

    pub fn step(&mut self, input: f32, semitones: f32) -> f32 {
        if semitones != self.drift.0 {
            self.drift = (semitones, 1.0 - (semitones / 12.0).exp2());
        }
        if self.phase >= 1.0 {
            // A tap lasts two grains, and must not catch up with the present.
            let least = 8.0 + (-2.0 * self.grain * self.drift.1).max(0.0);
            (self.delays, self.phase) = ([self.delays[1], self.splice(least)], 0.0);
        }
        self.phase += self.grain.recip();
        self.delays = self.delays.map(|delay| (delay + self.drift.1).max(2.0));
        let [old, new] = self.delays.map(|delay| self.line.read(delay));
        self.line.write(input);
        old + (0.5 - 0.5 * (PI * self.phase).cos()) * (new - old)
    }

    /// The delay from `least` on that best carries on from the newer tap.
    fn splice(&self, least: f32) -> f32 {
        let (from, reach) = (self.delays[1], (0.5 * self.grain) as usize);
        let likeness = |delay: usize| {
            let pairs = (0..reach).step_by(7).map(|age| (from as usize + age, delay + age));
            let (product, energy) = pairs.fold((0.0, 1e-12f32), |(product, energy), (a, b)| {
                let (a, b) = (self.line.at(a), self.line.at(b));
                (product + a * b, energy + b * b)
            });
            (product / energy.sqrt(), delay)
        };
        let best = (least as usize..least as usize + reach).map(likeness);
        best.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(least, |best| best.1 as f32 + from.fract())
    }
}

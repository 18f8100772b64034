//! The ground reaction force from microphones or contact sensors on the floor (Turchet, Serafin,
//! Dimitrov and Nordahl, section 3).
//!
//! Each channel goes through their follower, `e[n] = (1 − b)·|x[n]| + b·e[n − 1]`, with one `b` for
//! rising and one for falling. The strongest envelope is gated and scaled to 0..1. They set the gate
//! and the full scale by hand; here the gate follows the quietest stretches and the scale the loudest.

use std::collections::VecDeque;
use std::f32::consts::TAU;

use clangor_dsp::{decibels_to_gain, smoothing};
use clangor_engine::FORCE_RATE;

/// The follower's time constants, in s.
const RISE: f32 = 0.0002;
const FALL: f32 = 0.009;
/// The band of a footfall's thump, in Hz. Rumble lies under it, and the ticking of grit above.
const BAND: [f32; 2] = [110.0, 1400.0];
/// Steps are looked for in the envelope's mean over about this long, in s.
const MEAN_TIME: f32 = 0.012;
/// How fast the noise floor creeps up and the full scale down, in dB a second.
const NOISE_FLOOR_RISE: f32 = 4.0;
const FULL_SCALE_FALL: f32 = 2.0;
/// A sound that stays within this ratio for this long, in s, is no step. The floor jumps up to it,
/// as when a microphone is unmuted or a fan comes on.
const STEADY: f32 = 3.0;
const STEADY_TIME: f32 = 0.25;
/// The gate over the noise floor; and a step's level over that floor, and under the full scale.
const GATE: f32 = 2.0;
const OVER_NOISE: f32 = 4.5;
const UNDER_SCALE: f32 = 0.25;
/// A step is this much louder than the trough before it.
const OVER_TROUGH: f32 = 2.5;
/// Steps are at least this far apart, in s, and at least this share of their usual spacing.
const SHORTEST_INTERVAL: f32 = 0.24;
const SHORTEST_SHARE: f32 = 0.62;
/// A step is noticed this many force values after it began.
const PRE_ROLL: usize = 8;
/// It listens for this long, in s, before it believes anything.
const WARM_UP: f32 = 0.04;

/// One value of the force, at [`FORCE_RATE`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Heard {
    /// The time of this value, in s from the first sample.
    pub time: f64,
    pub force: f32,
    /// The strength of the step that starts with this value, if one does.
    pub step: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Channel {
    /// Two one-pole stages for each edge of the band.
    stages: [f32; 4],
    envelope: f32,
}

#[derive(Clone, Debug)]
pub struct Microphones {
    channels: Vec<Channel>,
    rate: f32,
    edges: [f32; 2],
    follower: [f32; 2],
    frames: u64,
    values: u64,
    mean_envelope: f32,
    noise: f32,
    /// The least and the greatest mean of the latest steady stretch, and how long that has lasted.
    steady: [f32; 3],
    /// The full scale of the envelope, and of its mean.
    scale: [f32; 2],
    trough: f32,
    /// The time since the last step, and the usual time between steps, in s.
    since_last_step: f32,
    interval: f32,
    recent: VecDeque<f32>,
}

impl Microphones {
    /// With no new step, the last one is over after this long, in s.
    pub const LONGEST_STEP: f32 = 1.5;

    /// Makes a detector for `channels` interleaved channels at `rate` Hz.
    pub fn new(channels: usize, rate: f32) -> Self {
        Self {
            channels: vec![Channel::default(); channels.max(1)],
            rate,
            edges: BAND.map(|edge| smoothing(TAU * edge, rate)),
            follower: [RISE, FALL].map(|time| smoothing(rate.recip(), time)),
            frames: 0,
            values: 0,
            mean_envelope: 0.0,
            noise: f32::INFINITY,
            steady: [0.0; 3],
            scale: [0.0; 2],
            trough: f32::INFINITY,
            since_last_step: f32::INFINITY,
            interval: 0.0,
            recent: VecDeque::new(),
        }
    }

    /// Takes whole frames, and returns the force that they make known.
    pub fn listen(&mut self, samples: &[f32]) -> Vec<Heard> {
        let mut heard = Vec::new();
        for frame in samples.chunks_exact(self.channels.len()) {
            let mut strongest = 0f32;
            for (channel, &sample) in self.channels.iter_mut().zip(frame) {
                // The offset keeps the filters out of the denormal range in digital silence.
                let mut signal = if sample.is_finite() { sample + 1e-18 } else { 0.0 };
                for (index, stage) in channel.stages.iter_mut().enumerate() {
                    *stage += self.edges[index / 2] * (signal - *stage);
                    signal = if index < 2 { signal - *stage + 1e-18 } else { *stage };
                }
                let share = self.follower[usize::from(signal.abs() <= channel.envelope)];
                channel.envelope += share * (signal.abs() - channel.envelope);
                strongest = strongest.max(channel.envelope);
            }
            self.frames += 1;
            while self.frames as f64 * f64::from(FORCE_RATE)
                >= (self.values + 1) as f64 * f64::from(self.rate)
            {
                heard.extend(self.measure(strongest));
            }
        }
        heard
    }

    fn follow_steady_sound(&mut self, step: f32) {
        let ([least, most, time], now) = (self.steady, self.mean_envelope);
        let (least, most) = (least.min(now), most.max(now));
        self.steady =
            if most > STEADY * least { [now, now, 0.0] } else { [least, most, time + step] };
        if self.steady[2] > STEADY_TIME && least > OVER_NOISE * self.noise {
            self.noise = least;
        }
    }

    fn measure(&mut self, envelope: f32) -> Option<Heard> {
        let step = FORCE_RATE.recip();
        self.values += 1;
        self.mean_envelope += smoothing(step, MEAN_TIME) * (envelope - self.mean_envelope);
        if self.values as f32 * step < WARM_UP {
            return None;
        }
        // −90 dBFS is the least that any room is.
        self.noise = (self.noise * decibels_to_gain(NOISE_FLOOR_RISE * step))
            .min(self.mean_envelope)
            .max(3e-5);
        self.follow_steady_sound(step);
        // The full scale holds through a pause, so that stillness does not turn the noise up.
        let creep =
            if self.since_last_step < 2.0 { FULL_SCALE_FALL } else { 0.1 * FULL_SCALE_FALL };
        for (scale, level) in self.scale.iter_mut().zip([envelope, self.mean_envelope]) {
            *scale = (*scale * decibels_to_gain(-creep * step)).max(level);
        }
        let scale = self.scale.map(|scale| scale.max(3.0 * OVER_NOISE * self.noise));
        self.trough =
            (self.trough * decibels_to_gain(60.0 * step)).min(self.mean_envelope).max(self.noise);
        self.since_last_step += step;

        let loud = self.mean_envelope
            > (OVER_NOISE * self.noise).max(UNDER_SCALE * scale[1]).max(OVER_TROUGH * self.trough);
        let began =
            loud && self.since_last_step > SHORTEST_INTERVAL.max(SHORTEST_SHARE * self.interval);
        if began {
            // After a pause the next walk may be a run.
            self.interval = if self.since_last_step < 1.5 {
                self.interval.midpoint(self.since_last_step.min(0.8))
            } else {
                0.0
            };
            self.since_last_step = 0.0;
        }
        if loud {
            self.trough = self.trough.max(self.mean_envelope / OVER_TROUGH * 1.05);
        }
        let gate = GATE * self.noise;
        self.recent.push_back(((envelope - gate) / (scale[0] - gate)).max(0.0));
        let strength = began.then(|| {
            (2.0 * self.recent.iter().fold(0.0, |most, &force| force.max(most))).clamp(0.3, 2.0)
        });
        let force = (self.recent.len() > PRE_ROLL).then(|| self.recent.pop_front())??;
        Some(Heard {
            time: (self.values - PRE_ROLL as u64) as f64 / f64::from(FORCE_RATE),
            force,
            step: strength,
        })
    }
}

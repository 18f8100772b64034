//! Steps from the bob of the head, which is lowest just after each heel lands.
//!
//! The bob can be as small as a centimetre. A band-pass at the tempo that suits the walker's speed
//! picks it out of jitter, slopes and the slower moves of the body.

use std::f32::consts::TAU;

use glam::Vec3;

use crate::gait::tempo_at;
use crate::position_history::{Movement, PositionHistory};
use crate::{Foot, Step};

/// The least swing of the filtered height, either way, that is a step, in m; and for a step in place.
const SMALLEST_BOB: f32 = 0.0008;
const BOB_IN_PLACE: f32 = 0.005;
/// The quality factor of each of the two band-passes.
const BAND_PASS_Q: f32 = 1.1;
/// Slower than this along the ground, in m/s, only a steady rhythm tells steps from nods.
const WALKING: f32 = 0.25;
/// The time between steps, in s.
const INTERVALS: std::ops::Range<f64> = 0.24..1.1;
/// No neck changes its speed by this much, in m/s, between two samples. The view was recentred.
const RECENTRE_SPEED_JUMP: f32 = 1.8;

#[derive(Clone, Debug, Default)]
pub struct HeadBob {
    history: PositionHistory,
    last: Option<(f64, Vec3)>,
    /// The band-pass and the low-pass of each stage.
    stages: [[f32; 2]; 2],
    /// The highest that the filtered height has been since the last dip.
    crest: f32,
    /// The times of the last dips, the newest first.
    dips: [Option<f64>; 2],
    foot: Option<Foot>,
}

impl HeadBob {
    /// Takes the head's position at `time`, or `None` while it is not tracked.
    pub fn advance(&mut self, time: f64, head: Option<Vec3>) -> Option<Step> {
        let head = head.filter(|head| head.is_finite())?;
        let movement = self.history.push(time, head);
        let [now, before] = [0.0, 0.001].map(|ago| self.history.line(ago, 0.0));
        let recentred = now
            .zip(before)
            .is_some_and(|(a, b)| a.velocity.distance(b.velocity) > RECENTRE_SPEED_JUMP);
        if movement == Movement::Jumped || recentred {
            *self = Self { foot: self.foot, stages: [[0.0, head.y], [0.0; 2]], ..Self::default() };
            self.history.push(time, head);
        } else if movement == Movement::Repeated {
            return None;
        }
        let (then, _) = self.last.replace((time, head))?;
        let ahead = self.history.line(0.0, 0.2).or(now)?.velocity.with_y(0.0);
        let before = self.stages[1][0];
        let bob =
            self.filter(head.y, (time - then) as f32, tempo_at(ahead.length().max(1.1)) / 60.0);
        self.crest = self.crest.max(bob);
        // The heel lands about two thirds of the way down.
        if self.crest < SMALLEST_BOB
            || bob > -SMALLEST_BOB
            || (bob > -0.6 * self.crest && bob < before)
        {
            return None;
        }

        let (size, [last, earlier]) = (std::mem::take(&mut self.crest), self.dips);
        if last.is_some_and(|last| time - last < INTERVALS.start) {
            return None;
        }
        self.dips = [Some(time), last];
        let intervals = last.zip(earlier).map(|(last, earlier)| (time - last, last - earlier));
        let rhythmic =
            intervals.is_some_and(|(a, b)| INTERVALS.contains(&a) && (a / b).ln().abs() < 0.25);
        (ahead.length() > WALKING || (rhythmic && size > BOB_IN_PLACE)).then(|| {
            let foot = *self.foot.insert(self.foot.map_or(Foot::Left, Foot::other));
            let step = Step::after(last, time, foot);
            let strength = (0.7 + 30.0 * size).min(2.5).midpoint(step.strength);
            Step { strength, position: head, forward: ahead.normalize_or(Vec3::NEG_Z), ..step }
        })
    }

    /// The part of `height` that is near `frequency` Hz, `span` seconds on.
    fn filter(&mut self, height: f32, span: f32, frequency: f32) -> f32 {
        let pieces = (span / 0.004).ceil().clamp(1.0, 100.0);
        let turn = TAU * frequency * (span / pieces).min(0.004);
        for _ in 0..pieces as usize {
            let mut signal = height;
            for [band, low] in &mut self.stages {
                *band += turn * ((signal - *low - *band) / BAND_PASS_Q);
                *low += turn * BAND_PASS_Q * *band;
                signal = *band;
            }
        }
        self.stages[1][0]
    }
}

//! The last few positions of a tracked point, and the straight lines through them.

use std::collections::VecDeque;

use glam::Vec3;

/// How much is remembered, in s.
const MEMORY: f64 = 0.35;
/// Faster than this, in m/s, nothing on a person moves. It was put there.
const FASTEST: f32 = 18.0;
/// After a silence this long, in s, the old positions say nothing about the new.
const LONGEST_GAP: f64 = 0.15;

/// A straight line fitted to part of the history.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LineFit {
    pub velocity: Vec3,
    /// The mean time of the points, in s.
    pub time: f64,
    /// Their RMS distance from the line, in m.
    pub residual: f32,
}

/// How a new position relates to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Movement {
    Moved,
    /// The same as the last, so the tracker may just not have spoken again yet.
    Repeated,
    /// It has stayed exactly the same for longer than the tracker takes.
    Still,
    /// The first, or unrelated to those before.
    Jumped,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PositionHistory {
    points: VecDeque<(f64, Vec3)>,
    /// The usual time between two different positions, in s.
    period: f64,
    changed_at: f64,
}

impl PositionHistory {
    pub fn clear(&mut self) {
        self.points.clear();
    }

    /// The time between samples, in s.
    pub fn period(&self) -> f64 {
        self.period
    }

    pub fn push(&mut self, time: f64, position: Vec3) -> Movement {
        let movement = match self.points.back() {
            Some(&(then, _)) if time <= then => return Movement::Repeated,
            Some(&(_, last)) if last == position => {
                if time - self.changed_at < 1.7 * self.period {
                    return Movement::Repeated;
                }
                Movement::Still
            }
            Some(&(then, last))
                if time - then < LONGEST_GAP
                    && last.distance(position) < FASTEST * (time - then).max(0.012) as f32 =>
            {
                let interval = (time - self.changed_at).min(0.06);
                self.period +=
                    if self.period == 0.0 { 1.0 } else { 0.2 } * (interval - self.period);
                Movement::Moved
            }
            _ => {
                self.clear();
                Movement::Jumped
            }
        };
        if movement != Movement::Still {
            self.changed_at = time;
        }
        self.points.push_back((time, position));
        while self.points.front().is_some_and(|&(then, _)| then < time - MEMORY) {
            self.points.pop_front();
        }
        movement
    }

    /// The line through about `span` seconds that end `ago` seconds back: two points at least.
    /// `None` if the history does not reach that far.
    pub fn line(&self, ago: f64, span: f64) -> Option<LineFit> {
        let (now, origin) = *self.points.back()?;
        let end = self.points.partition_point(|&(time, _)| time <= now - ago + 1e-4);
        let last = self.points.get(end.checked_sub(1)?)?.0;
        let start = self
            .points
            .partition_point(|&(time, _)| time < last - span - 1e-4)
            .min(end.checked_sub(2)?);
        if last - self.points[start].0 < 0.6 * span {
            return None;
        }
        let points =
            self.points.range(start..end).map(|&(time, at)| ((time - now) as f32, at - origin));
        let count = (end - start) as f32;
        let (time, place) = points.clone().fold((0.0, Vec3::ZERO), |sum, point| {
            (sum.0 + point.0 / count, sum.1 + point.1 / count)
        });
        let centred = points.map(|(t, at)| (t - time, at - place));
        let velocity = centred.clone().map(|(t, at)| t * at).sum::<Vec3>()
            / centred.clone().map(|(t, _)| t * t).sum::<f32>();
        let squares: f32 = centred.map(|(t, at)| (at - t * velocity).length_squared()).sum();
        Some(LineFit { velocity, time: now + f64::from(time), residual: (squares / count).sqrt() })
    }
}

//! One foot, through stance and swing.
//!
//! A foot that travels lands as its speed along the ground falls under a share of its greatest. One
//! that steps in place lands as it comes down to the height that it left from.

use glam::{Vec3, Vec3Swizzles};

use super::Tracked;
use crate::position_history::{LineFit, Movement, PositionHistory};
use crate::{HINDSIGHT, Landing, Step};

/// Velocities are fitted over this long, in s, which takes out a tracker's jitter.
const WINDOW: f64 = 0.034;
/// A foot is planted when it keeps this close, in m, to a straight line for this long, in s.
const STEADY: (f32, f64) = (0.0028, 0.13);
/// Past this speed, in m/s, or this height, in m, a foot has left its place.
const LEAVING_SPEED: f32 = 0.4;
const LEAVING_HEIGHT: f32 = 0.025;
/// A foot lands this long, in s, after it has slowed to this share of its greatest speed.
const LANDING: (f64, f32) = (0.022, 0.16);
/// The greatest speed of a swing whose start was not seen, in m/s.
const USUAL_SWING: f32 = 3.5;
/// A move that is over sooner than this, in s, is a glitch or a recentring.
const SHORTEST_SWING: f64 = 0.14;
/// A foot that has gone this far, in m, is travelling and not stepping in place.
const TRAVELLING: f32 = 0.12;
/// A tracker on the toe may be this high, in m, as the heel lands.
const HIGHEST_LANDING: f32 = 0.11;
/// A foot that stays lower than this, in m, drags.
const DRAGGING: f32 = 0.009;
/// A drag sounds as scuffs this far apart, in s.
const SCUFF_PERIOD: f64 = 0.07;

#[derive(Clone, Copy, Debug)]
struct Swing {
    since: f64,
    /// How far the foot has moved over the ground, in m.
    travel: Vec3,
    fastest: f32,
    highest: f32,
    /// The fastest recent descent, in m/s.
    descent: f32,
    scuffed_at: f64,
}

#[derive(Clone, Copy, Debug, Default)]
enum Phase {
    #[default]
    Unknown,
    /// The foot came down at this time, and is still rolling.
    Landed(f64),
    Stance,
    Swing(Swing),
}

#[derive(Clone, Debug, Default)]
pub(super) struct FootTracker {
    history: PositionHistory,
    phase: Phase,
    last: Option<(f64, Vec3)>,
    /// Where the tracker was when the foot last stood flat.
    stood: Option<Vec3>,
    /// The floor's rise per metre along X and Z.
    slope: Vec3,
    /// Which way the toes point, in the tracker's own frame: the mean direction of its swings.
    toes: Vec3,
    /// When the foot was planted, and its velocity along the ground.
    planted: Option<(f64, Vec3)>,
}

fn horizontal(vector: Vec3) -> Vec3 {
    vector.with_y(0.0)
}

impl FootTracker {
    pub fn planted(&self) -> Option<(f64, Vec3)> {
        self.planted
    }

    fn height(&self, position: Vec3) -> Option<f32> {
        self.stood.map(|stood| position.y - stood.y - self.slope.dot(position - stood))
    }

    fn forget(&mut self) {
        (self.phase, self.stood, self.planted, self.last) = (Phase::Unknown, None, None, None);
    }

    /// `step` is what a landing now would be, for all that this foot knows nothing of.
    pub fn advance(
        &mut self,
        time: f64,
        tracker: Option<Tracked>,
        belt: Vec3,
        step: Step,
    ) -> Option<Step> {
        // A short gap is bridged, and the history notices a long one.
        let Some(tracker) = tracker else {
            self.planted = None;
            return None;
        };
        let rushing = self
            .history
            .line(0.0, 0.0)
            .is_some_and(|line| horizontal(line.velocity).length() > 0.6);
        let (position, movement) = (tracker.position, self.history.push(time, tracker.position));
        let height = self.height(position);
        let in_mid_air =
            matches!(self.phase, Phase::Swing(_)) && height.is_none_or(|height| height > 0.015);
        match movement {
            Movement::Repeated => return None,
            Movement::Jumped => self.forget(),
            // No foot stops dead in the air: the tracker has frozen.
            Movement::Still if in_mid_air && rushing => {
                self.history.clear();
                self.forget();
            }
            Movement::Still | Movement::Moved => {}
        }
        let (then, before) = self.last.replace((time, position))?;
        let now = self.history.line(0.0, WINDOW)?;
        let speed = horizontal(now.velocity - belt).length();
        let steady = self
            .history
            .line(0.0, STEADY.1)
            .filter(|line| line.residual < STEADY.0 && line.velocity.y.abs() < 0.1);
        self.planted = steady
            .map(|line| (self.planted.map_or(time, |(since, _)| since), horizontal(line.velocity)));

        let swing = Swing {
            since: time,
            travel: Vec3::ZERO,
            fastest: speed,
            highest: 0.0,
            descent: 0.0,
            scuffed_at: time,
        };
        match &mut self.phase {
            // It was already on its way when tracking began.
            Phase::Unknown if speed > LEAVING_SPEED => {
                self.phase = Phase::Swing(Swing {
                    since: f64::MIN,
                    travel: TRAVELLING * now.velocity / speed,
                    ..swing
                });
            }
            Phase::Unknown => self.phase = Phase::Stance,
            &mut Phase::Landed(since) => {
                self.stood = self.stood.map(|stood| position.with_y(position.y.min(stood.y)));
                if time > since + 0.1
                    && (speed < 0.7 * LEAVING_SPEED || now.velocity.y > 0.15 || time > since + 0.25)
                {
                    self.phase = Phase::Stance;
                }
            }
            Phase::Stance => {
                let height = self.height(position).unwrap_or(0.0);
                if speed > LEAVING_SPEED || (height > LEAVING_HEIGHT && now.velocity.y > 0.08) {
                    self.phase = Phase::Swing(swing);
                } else {
                    // It sinks with the foot at once, and rises only while that is at rest.
                    let rest = if steady.is_some() { 1.5 * (time - then) as f32 } else { 0.0 };
                    self.stood = Some(position - Vec3::Y * height.max(0.0) * (1.0 - rest));
                }
            }
            Phase::Swing(swing) => {
                let span = (time - then) as f32;
                swing.travel += horizontal(position - before - belt * span);
                swing.fastest = swing.fastest.max(speed);
                swing.highest = swing.highest.max(height.unwrap_or(0.0));
                swing.descent = (swing.descent * (1.0 - 5.0 * span)).max(-now.velocity.y);
                let swing = *swing;
                return self.swing(time, tracker, belt, swing, now, step);
            }
        }
        None
    }

    fn swing(
        &mut self,
        time: f64,
        tracker: Tracked,
        belt: Vec3,
        swing: Swing,
        now: LineFit,
        step: Step,
    ) -> Option<Step> {
        let (height, speed) =
            (self.height(tracker.position), horizontal(now.velocity - belt).length());
        let step = Step { position: tracker.position, ..step };
        let at_rest = self.planted.is_some() && speed < 0.15;
        let dragging = height.is_some() && swing.highest < DRAGGING;
        let landing = self.landing_time(time, belt, &swing, now, height);
        if dragging || time < swing.since + SHORTEST_SWING {
            if at_rest || (landing.is_some() && speed < LEAVING_SPEED) {
                (self.phase, self.stood) = (Phase::Stance, None);
            } else if dragging
                && time > swing.since + SHORTEST_SWING
                && time > swing.scuffed_at + SCUFF_PERIOD
                && speed > 0.2
            {
                self.phase = Phase::Swing(Swing { scuffed_at: time, ..swing });
                let (strength, stance) = (speed.sqrt().min(2.0), 2.0 * SCUFF_PERIOD as f32);
                return Some(Step { landing: Landing::Scuff, strength, stance, ..step });
            }
            return None;
        }
        // On a stair it lands too high to be sure of, until it stays there.
        let on_a_stair = at_rest
            && swing.travel.length() > 2.0 * TRAVELLING
            && height.is_some_and(|height| height < swing.highest - 0.015);
        let landed = landing.or(on_a_stair.then_some(time));
        let Some(landed) = landed else {
            if at_rest && height.is_none_or(|height| height < LEAVING_HEIGHT) {
                self.phase = Phase::Stance;
            }
            return None;
        };
        self.learn_slope(tracker.position, &swing);
        (self.phase, self.stood) = (Phase::Landed(landed), Some(tracker.position));
        let (forward, backward) = self.orient(tracker, &swing);
        let strength = (0.4 + 0.1 * swing.fastest + 0.5 * swing.descent).clamp(0.3, 3.0);
        let step = Step { time: landed.max(time - HINDSIGHT), strength, forward, ..step };
        Some(if backward { step.on_the_toe() } else { step })
    }

    /// When the foot lands, if that is before the next sample.
    fn landing_time(
        &self,
        time: f64,
        belt: Vec3,
        swing: &Swing,
        now: LineFit,
        height: Option<f32>,
    ) -> Option<f64> {
        let next = time + self.history.period() - HINDSIGHT;
        let travelling =
            swing.travel.length() > TRAVELLING || swing.travel.length() > 2.0 * swing.highest;
        let along = |line: LineFit| (line.velocity - belt).dot(swing.travel.normalize_or_zero());
        let fastest =
            if swing.since == f64::MIN { swing.fastest.max(USUAL_SWING) } else { swing.fastest };
        let fast = along(now) > 0.55 * fastest;
        // A foot that stamps is down while it is still moving along.
        let stamping = now.velocity.y < -0.8 && !fast;
        if let Some(height) =
            height.filter(|_| swing.highest > LEAVING_HEIGHT && (!travelling || stamping))
        {
            let (left, descent) = (height - 0.008 - 0.03 * swing.highest, -now.velocity.y);
            let down = if left <= 0.0 { time } else { time + f64::from(left / descent.max(1e-3)) };
            let halted =
                !travelling && left < 0.3 * swing.highest && descent < 0.25 * swing.descent;
            if down <= next.max(time) || halted {
                return Some(if halted { time } else { down });
            }
        }
        let low = height
            .is_none_or(|height| height < HIGHEST_LANDING.min(0.02 + 0.3 * swing.travel.length()));
        if !travelling || fast || !low || now.velocity.y > 0.15 {
            return None;
        }
        let excess = along(now) - (LANDING.1 * fastest).max(0.2);
        let earlier = self.history.line(WINDOW.max(self.history.period()) * 0.95, WINDOW);
        let braking =
            earlier.map_or(0.0, |line| (along(line) - along(now)) / (now.time - line.time) as f32);
        // A foot brakes ever more gently as it nears the ground.
        let crossing = now.time + f64::from(excess / (0.85 * braking).clamp(1.0, 80.0));
        (crossing <= (next - LANDING.0).max(time)).then_some(crossing + LANDING.0)
    }

    /// A heel lands a little above where it will stand, so one stride teaches only a little.
    fn learn_slope(&mut self, position: Vec3, swing: &Swing) {
        let Some((stood, height)) = self.stood.zip(self.height(position)) else { return };
        let stride = horizontal(position - stood);
        if stride.length() > 0.5 && swing.highest > 0.0 {
            let slope = self.slope
                + 0.3 * (height - 0.02).clamp(-0.1, 0.1) * stride / stride.xz().length_squared();
            self.slope = slope.clamp_length_max(0.15);
        }
    }

    /// The way the foot points, and whether it has just gone against that.
    fn orient(&mut self, tracker: Tracked, swing: &Swing) -> (Vec3, bool) {
        let going = swing.travel.try_normalize().filter(|_| swing.travel.length() > TRAVELLING);
        let Some(rotation) = tracker
            .rotation
            .filter(|rotation| rotation.length().is_normal())
            .map(|rotation| rotation.normalize())
        else {
            return (going.unwrap_or(Vec3::NEG_Z), false);
        };
        // People mostly walk forward, and with their longest strides.
        self.toes = 0.97 * self.toes + rotation.conjugate() * swing.travel * swing.travel.length();
        let forward = horizontal(rotation * self.toes).try_normalize().unwrap_or(Vec3::NEG_Z);
        (forward, going.is_some_and(|going| going.dot(forward) < -0.5))
    }
}

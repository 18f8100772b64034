//! Steps for a walker of whom only the path is known (Fontana and Bresin, section 4).

use glam::Vec3;

use crate::{Foot, Landing, Step};

/// A move is a teleport if it is this much faster than the one before, in m/s.
const TELEPORT_SPEED_JUMP: f32 = 15.0;
/// Slower than this, in m/s, a walker stands.
const SLOWEST: f32 = 0.15;
/// The first step comes after this far, in m.
const FIRST_STEP: f32 = 0.18;
/// Half the distance between the feet, in m.
const HALF_STANCE: f32 = 0.1;
/// Falling slower than this, in m/s, is stepping down and no landing.
const SLOWEST_LANDING: f32 = 1.2;
/// A stop starts from at least this tempo, or the last step of one that eases off would come a second late.
const SLOWEST_STOP: f32 = 110.0;
/// A slide sounds as scuffs this far apart, in s.
const SCUFF_PERIOD: f64 = 0.07;

/// The tempo at `position`, from 0 to 1, through a stop, over the tempo before it. This is Friberg
/// and Sundberg's curve for runners who stop, `(1 + (w^q − 1)·x)^(1/q)`, with `q` = 2 and `w` = 0.55.
pub fn final_retard(position: f32) -> f32 {
    (1.0 + (0.55f32.powi(2) - 1.0) * position.clamp(0.0, 1.0)).sqrt()
}

/// How a walker moved during one tick.
#[derive(Clone, Copy, Debug, Default)]
pub struct Travel {
    /// How far the walker moved over the floor, in m.
    pub displacement: Vec3,
    pub airborne: bool,
    /// The soles slide, and take no steps.
    pub sliding: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Gait {
    /// The smoothed velocity along the ground, in m/s.
    velocity: Vec3,
    /// The speed of the last move, whether or not it was believed.
    measured_speed: f32,
    /// The share of the way to the next step, while walking.
    phase: Option<f32>,
    /// How far a standing walker has moved from where it came to rest, in m.
    offset_from_rest: Vec3,
    last: Option<Step>,
    /// The tempo of the last step of the walk, and how many of how many stopping steps are done.
    tempo: f32,
    stopping: Option<(u32, u32)>,
    /// The vertical speed in the last tick, while in the air.
    flight: Option<f32>,
    scuffed_at: f64,
}

/// Steps a minute at `speed` m/s: 112 at an ordinary 1.4, and a run's 160 at 3.
pub(crate) fn tempo_at(speed: f32) -> f32 {
    (96.0 * speed.powf(0.465)).clamp(55.0, 155.0 + 5.0 * speed.min(9.0))
}

impl Gait {
    /// Comes to a standstill without a sound.
    pub fn rest(&mut self) {
        *self = Self { last: self.last, measured_speed: self.measured_speed, ..Self::default() };
    }

    /// The steps of the tick of `duration` seconds that began at `time`. Their positions are from
    /// where the walker is.
    pub fn advance(&mut self, time: f64, duration: f32, travel: Travel) -> Vec<Step> {
        let velocity = travel.displacement / duration;
        let was = std::mem::replace(&mut self.measured_speed, velocity.length());
        if !velocity.is_finite() || velocity.length() > was + TELEPORT_SPEED_JUMP {
            self.rest();
            return Vec::new();
        }
        let (along, before) = (velocity.with_y(0.0), self.velocity);
        if travel.airborne {
            let jumped = self.flight.replace(velocity.y).is_none() && velocity.y > SLOWEST_LANDING;
            (self.velocity, self.stopping) = (along, None);
            return Vec::from_iter(jumped.then(|| self.scuff(time, 1.0)));
        }
        if let Some(fall) = self.flight.take().filter(|fall| *fall < -SLOWEST_LANDING) {
            self.phase = (along.length() > SLOWEST).then_some(0.0);
            let steps = Step::landing(time, self.next_foot(), -fall).map(|step| self.placed(step));
            self.last = Some(steps[1]);
            return steps.into();
        }
        self.velocity += clangor_dsp::smoothing(duration, 0.08) * (along - self.velocity);
        // A quick turn drags the sole as a slide does.
        let skidding = before.length() > 1.0 && before.dot(along) < 0.0;
        if travel.sliding || skidding {
            self.phase = self.phase.map(|phase| phase.min(0.7));
            let due = time >= self.scuffed_at + SCUFF_PERIOD && along.length() > SLOWEST;
            return Vec::from_iter(due.then(|| self.scuff(time, along.length().sqrt().min(2.0))));
        }
        if self.velocity.length() > SLOWEST && along.length() > 0.0 {
            // A walk has to last to count, since a short teleport looks like one tick of it.
            self.walk(time, duration, along.clamp_length_max(was))
        } else if along.length() < SLOWEST {
            self.stop(time, duration)
        } else {
            None
        }
        .into_iter()
        .collect()
    }

    fn walk(&mut self, time: f64, duration: f32, velocity: Vec3) -> Option<Step> {
        let tempo = tempo_at(self.velocity.length());
        self.offset_from_rest += velocity * duration;
        let phase = self.phase.or((self.offset_from_rest.length() > FIRST_STEP).then_some(1.0))?;
        let advance = tempo / 60.0 * duration;
        (self.phase, self.stopping) = (Some((phase + advance).fract()), None);
        (phase + advance >= 1.0).then(|| {
            self.tempo = tempo;
            self.step(time + f64::from((1.0 - phase) / advance * duration), tempo)
        })
    }

    /// A stick stops at once, and feet do not: a walk takes one more step, and a run three.
    fn stop(&mut self, time: f64, duration: f32) -> Option<Step> {
        let last = self.last.filter(|_| self.phase.is_some() && self.tempo > 0.0)?;
        // A run that has eased off since its last step has done its slowing down.
        let is_running = self.tempo > 145.0 && self.velocity.length() > 1.0;
        let (done, count) = *self.stopping.get_or_insert((0, if is_running { 3 } else { 1 }));
        let tempo = self.tempo.max(SLOWEST_STOP) * final_retard((done as f32 + 0.5) / count as f32);
        let due = (last.time + 60.0 / f64::from(tempo)).max(time);
        (due < time + f64::from(duration)).then(|| {
            let step = self.step(due, tempo);
            self.stopping = Some((done + 1, count));
            if done + 1 == count {
                self.rest();
            }
            step
        })
    }

    fn placed(&self, step: Step) -> Step {
        let known = self.last.map_or(Vec3::NEG_Z, |last| last.forward);
        let forward =
            if self.velocity.length() > SLOWEST { self.velocity.normalize() } else { known };
        let side = if step.foot == Foot::Left { -HALF_STANCE } else { HALF_STANCE };
        Step { position: forward.cross(Vec3::Y) * side, forward, ..step }
    }

    fn next_foot(&self) -> Foot {
        self.last.map_or(Foot::Left, |last| last.foot.other())
    }

    fn step(&mut self, time: f64, tempo: f32) -> Step {
        *self.last.insert(self.placed(Step::at_tempo(time, self.next_foot(), tempo)))
    }

    fn scuff(&mut self, time: f64, strength: f32) -> Step {
        self.scuffed_at = time;
        let step = Step::at_tempo(time, self.last.map_or(Foot::Right, |last| last.foot), 110.0);
        self.placed(Step {
            landing: Landing::Scuff,
            strength,
            stance: 2.0 * SCUFF_PERIOD as f32,
            ..step
        })
    }
}

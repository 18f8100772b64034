//! Steps from a pressure sensor under each heel and toe (Turchet, Serafin, Dimitrov and Nordahl,
//! section 3.3).
//!
//! A foot lands when its force, having been near zero, rises through a threshold fast enough. The
//! thresholds are shares of the walker's weight, which is the most that one foot has lately borne.
//! So any unit will do.

use clangor_engine::Part;

use crate::{Foot, HINDSIGHT, Landing, Step};

/// Under this share of the weight a foot is in the air, and over the next it is down.
const LIFTED: f32 = 0.05;
const LOADED: f32 = 0.075;
/// The second end of a foot is down when it bears this share.
const ROLLED: f32 = 0.1;
/// The least rise that is a step, and that of an ordinary one, in weights a second.
const SLOWEST_RISE: f32 = 0.2;
const ORDINARY_RISE: f32 = 6.0;
/// No swing is shorter than this, in s.
const SHORTEST_SWING: f64 = 0.1;
/// The weight is forgotten over this long, in s, so that another walker can take over.
const MEMORY: f32 = 30.0;

#[derive(Clone, Copy, Debug, Default)]
struct Sole {
    /// The time, and the heel's and the toe's value, at the last sample.
    last: Option<(f64, [f32; 2])>,
    /// What the two sensors read with no load.
    zero: [f32; 2],
    /// When the foot left the ground, while it is in the air.
    lifted: Option<f64>,
    /// The end that has yet to land, and the strength of the step.
    waiting: Option<(Part, f32)>,
    /// When its force last fell fast, and the time and level at which it has been flat since.
    fell_at: Option<f64>,
    flat: (f64, f32),
}

#[derive(Clone, Debug, Default)]
pub struct Insoles {
    soles: [Sole; 2],
    weight: f32,
    last_step: Option<f64>,
}

impl Insoles {
    /// Takes the heel and the toe of the left foot and of the right one. NaN is a missing value.
    pub fn advance(&mut self, time: f64, forces: [[f32; 2]; 2]) -> Vec<Step> {
        let mut steps = Vec::new();
        for (sole, values) in self.soles.iter().zip(forces) {
            self.weight = self.weight.max(sole.load(values).iter().sum::<f32>().min(f32::MAX));
        }
        for ((sole, values), foot) in self.soles.iter_mut().zip(forces).zip(Foot::BOTH) {
            if !values.iter().all(|value| value.is_finite())
                || sole.last.is_some_and(|last| time <= last.0)
            {
                continue;
            }
            let Some((then, before)) = sole.last.replace((time, values)) else { continue };
            let span = (time - then) as f32;
            if self.weight > 0.0 {
                sole.calibrate(time, span, [before, values], self.weight);
                let shares = [before, values]
                    .map(|reading| sole.load(reading).map(|load| load / self.weight));
                steps.extend(sole.advance(
                    [then, time],
                    shares,
                    Step::after(self.last_step, time, foot),
                ));
            }
            // Only while it is being walked on, or the noise of insoles on a shelf would grow into steps.
            if self.last_step.is_some_and(|last| time < last + 1.0) {
                self.weight *= (-span / (2.0 * MEMORY)).exp();
            }
        }
        steps.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.last_step =
            steps.iter().rfind(|step| step.is_new()).map(|step| step.time).or(self.last_step);
        steps
    }
}

impl Sole {
    fn load(&self, values: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|end| if values[end].is_finite() { values[end] - self.zero[end] } else { 0.0 })
    }

    /// A force that falls fast and then lies flat is a foot in the air, whatever the sensors read.
    fn calibrate(&mut self, time: f64, span: f32, [before, values]: [[f32; 2]; 2], weight: f32) {
        let [old, new] = [before, values].map(|[heel, toe]| heel + toe);
        if (old - new) / span > 1.5 * weight {
            self.fell_at = Some(time);
        }
        if (new - self.flat.1).abs() > 0.012 * weight {
            self.flat = (time, new);
        }
        let load: f32 = self.load(values).iter().sum();
        let in_the_air =
            time > self.flat.0 + 0.2 && self.fell_at.is_some_and(|fell| self.flat.0 < fell + 0.12);
        if load < -0.02 * weight
            || (in_the_air
                && load > LIFTED * weight
                && load < 0.75 * weight
                && self.zero == [0.0; 2])
        {
            self.zero = values;
        }
    }

    /// `shares` are those of the weight on the heel and the toe, at the two `times`.
    fn advance(&mut self, times: [f64; 2], shares: [[f32; 2]; 2], step: Step) -> Option<Step> {
        let crossing = |[from, to]: [f32; 2], level: f32| {
            let share = ((level - from) / (to - from)).clamp(0.0, 1.0);
            let time = times[0]
                + f64::from(if share.is_nan() { 1.0 } else { share }) * (times[1] - times[0]);
            time.max(times[1] - HINDSIGHT)
        };
        let totals = shares.map(|[heel, toe]| heel + toe);
        if totals[0] < LIFTED {
            // What seemed a load before anyone stood on them turns out to have been none.
            self.lifted.get_or_insert(f64::MIN);
        }
        if totals[1] < LIFTED {
            (self.lifted, self.waiting) = (self.lifted.or(Some(times[1])), None);
        } else if let Some(since) = self.lifted.take_if(|_| totals[1] > LOADED) {
            let rise = (totals[1] - totals[0]) / (times[1] - times[0]) as f32;
            if rise < SLOWEST_RISE || times[1] < since + SHORTEST_SWING {
                return None;
            }
            let [first, second] = if shares[1][0] >= shares[1][1] {
                [Part::Heel, Part::Toe]
            } else {
                [Part::Toe, Part::Heel]
            };
            let strength = (rise / ORDINARY_RISE).powf(0.35).clamp(0.3, 2.5);
            self.waiting = Some((second, strength));
            return Some(Step {
                time: crossing(totals, LOADED),
                landing: Landing::First(first),
                strength,
                ..step
            });
        } else if let Some((part, strength)) = self.waiting {
            let own = shares.map(|ends| ends[usize::from(part == Part::Toe)]);
            if own[1] > ROLLED {
                self.waiting = None;
                let stance = 0.8 * step.stance;
                return Some(Step {
                    time: crossing(own, ROLLED),
                    landing: Landing::Second(part),
                    strength,
                    stance,
                    ..step
                });
            }
        }
        None
    }
}

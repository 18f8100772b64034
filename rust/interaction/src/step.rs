//! One step, and the footfalls that it is made of.

use clangor_dsp::random::Random;
use clangor_engine::{Footfall, Part};
use glam::Vec3;

/// Steps a minute in an ordinary walk, and where walking gives way to running.
pub(crate) const ORDINARY_TEMPO: f32 = 110.0;
const RUNNING_TEMPO: f32 = 145.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foot {
    Left,
    Right,
}

impl Foot {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Left { "left" } else { "right" }
    }
}

/// How a foot meets the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landing {
    /// `first` lands, and the other end of the foot `roll` seconds later.
    Whole { first: Part, roll: f32 },
    /// This end alone. The other has a sensor of its own.
    First(Part),
    /// The other end of a foot that is already down. This is no new step.
    Second(Part),
    /// The sole drags. This is no new step either.
    Scuff,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// When its sound starts, in s.
    pub time: f64,
    pub foot: Foot,
    pub landing: Landing,
    /// 1 in an ordinary walk.
    pub strength: f32,
    /// How long the foot stays on the ground, or drags, in s.
    pub stance: f32,
    /// The middle of the foot, and the way that it points.
    pub position: Vec3,
    pub forward: Vec3,
}

impl Step {
    /// A step at `tempo` steps a minute, after Fontana and Bresin, section 4. A walk is legato: each
    /// foot stays down until after the next has landed. A run is staccato, with flight between.
    /// Quicker steps are harder, and roll faster.
    pub fn at_tempo(time: f64, foot: Foot, tempo: f32) -> Self {
        let pace = tempo / ORDINARY_TEMPO;
        let running = ((tempo - RUNNING_TEMPO) / 10.0).clamp(0.0, 1.0);
        Self {
            time,
            foot,
            landing: Landing::Whole {
                first: Part::Heel,
                roll: (0.11 / pace).min(0.2) * (1.0 - 0.5 * running),
            },
            strength: (pace * (1.0 + 0.2 * running)).clamp(0.3, 2.5),
            stance: (60.0 / tempo * (1.1 - 0.4 * running)).min(1.0),
            position: Vec3::ZERO,
            forward: Vec3::NEG_Z,
        }
    }

    /// Both feet coming down from a fall at `speed` m/s, on their toes and `foot` first.
    pub fn landing(time: f64, foot: Foot, speed: f32) -> [Self; 2] {
        let strength = (0.7 + 0.3 * speed).min(3.5);
        [(0.0, foot), (0.022, foot.other())].map(|(wait, foot)| Self {
            strength,
            ..Self::at_tempo(time + wait, foot, 140.0).on_the_toe()
        })
    }

    /// As [`Self::at_tempo`], at the tempo that the time since the `last` step implies.
    pub(crate) fn after(last: Option<f64>, time: f64, foot: Foot) -> Self {
        let tempo = last.map_or(0.0, |last| 60.0 / (time - last) as f32);
        Self::at_tempo(
            time,
            foot,
            if (50.0..260.0).contains(&tempo) { tempo } else { ORDINARY_TEMPO },
        )
    }

    /// Whether a foot has come down, and not just gone on or dragged.
    pub fn is_new(&self) -> bool {
        matches!(self.landing, Landing::Whole { .. } | Landing::First(_))
    }

    /// The same step, with its toe landing first.
    pub(crate) fn on_the_toe(self) -> Self {
        match self.landing {
            Landing::Whole { roll, .. } => {
                Self { landing: Landing::Whole { first: Part::Toe, roll }, ..self }
            }
            _ => self,
        }
    }

    /// Where `part` of a foot of `length` metres lands.
    pub fn place_of(&self, part: Part, length: f32) -> Vec3 {
        let ahead = match part {
            Part::Heel => -0.4,
            Part::Toe => 0.35,
            Part::Scuff => 0.0,
        };
        self.position + self.forward * ahead * length
    }

    /// Each footfall and its time, with the roll taking about `slowness` times as long. The step
    /// has `number` among those of its walker.
    pub fn footfalls(&self, slowness: f32, number: u64) -> Vec<(f64, Footfall)> {
        let parts = match self.landing {
            Landing::Whole { first, roll } => {
                let second = if first == Part::Heel { Part::Toe } else { Part::Heel };
                vec![
                    (0.0, first),
                    (roll * slowness * Random::dealt(number).fork().spread(0.35), second),
                ]
            }
            Landing::First(part) | Landing::Second(part) => vec![(0.0, part)],
            Landing::Scuff => vec![(0.0, Part::Scuff)],
        };
        let footfall = |(wait, part): (f32, _)| {
            let duration = (self.stance - wait).max(0.05);
            (
                self.time + f64::from(wait),
                Footfall { part, strength: self.strength, duration, step: number },
            )
        };
        parts.into_iter().map(footfall).collect()
    }
}

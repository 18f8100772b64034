//! One value, or the clock, driving another (Wozniewski, section 6.7).

use std::f32::consts::TAU;

use clangor_macros::description;
use clangor_properties::Description;
use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use crate::Error;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MappingKind {
    /// A property of the source sets one of the target.
    #[default]
    Property,
    /// The source's level in dB does.
    Level,
    /// A ramp from 0 to 1 in each period does.
    Clock,
    /// The target turns about its own axis, once in each period.
    Spin,
    Orbit,
    Path,
}

#[description(SOUND_MAPPING)]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Mapping {}

/// What a mapping does to its target in one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Value(f32),
    Position(Vec3),
    /// A further turn, in its own frame.
    Turn(Quat),
}

impl Mapping {
    /// Names what is out of range.
    pub fn check(&self) -> Result<(), Error> {
        let [from, to] = self.input_range;
        Error::check("the span of input_range", (to - from).abs(), 1e-9..=1e9)?;
        Error::check("the size of period", self.period.abs(), 0.01..=f32::MAX)?;
        Error::check("the length of axis", Vec3::from(self.axis).length(), 1e-6..=1e9)?;
        self.check_ranges()?;
        let least = if self.kind == MappingKind::Path { 2 } else { 0 };
        Error::check("the number of points in path", self.path.len(), least..=100_000)?;
        let lists = [
            ("curve", "a value in curve", &self.curve[..]),
            ("output_range", "a value in output_range", &self.output_range),
            ("path", "a value in path", self.path.as_flattened()),
        ];
        for (key, name, values) in lists {
            let [low, high] = Self::TABLE.property(key).expect("it is in the table").range;
            values.iter().try_for_each(|&value| Error::check(name, value, low..=high).map(drop))?;
        }
        Ok(())
    }

    /// Whether it sets `target_property`.
    pub fn sets_value(&self) -> bool {
        matches!(self.kind, MappingKind::Property | MappingKind::Level | MappingKind::Clock)
    }

    /// For a tick of `duration` that ends at `time`, both in s. It has to pass [`Self::check`].
    pub fn evaluate(&self, input: f32, time: f64, duration: f32) -> Change {
        let phase = (time / f64::from(self.period)).rem_euclid(1.0) as f32;
        let (axis, [from, to]) = (Vec3::from(self.axis).normalize(), self.input_range);
        match self.kind {
            MappingKind::Property | MappingKind::Level => self.shape((input - from) / (to - from)),
            MappingKind::Clock => self.shape(phase),
            MappingKind::Spin => {
                Change::Turn(Quat::from_axis_angle(axis, TAU * duration / self.period))
            }
            MappingKind::Orbit => {
                let start = Vec3::NEG_Z.reject_from_normalized(axis).normalize_or(Vec3::Y);
                Change::Position(
                    Vec3::from(self.centre)
                        + Quat::from_axis_angle(axis, TAU * phase) * start * self.radius,
                )
            }
            MappingKind::Path => Change::Position(self.along_path(phase)),
        }
    }

    fn shape(&self, share: f32) -> Change {
        let (share, [from, to]) =
            (if share > 0.0 { share.min(1.0) } else { 0.0 }, self.output_range);
        let share = look_up(&self.curve, share).unwrap_or(share);
        Change::Value((from + (to - from) * share).clamp(from.min(to), from.max(to)))
    }

    /// At an even speed.
    fn along_path(&self, share: f32) -> Vec3 {
        let legs = self.path.windows(2).map(|pair| (Vec3::from(pair[0]), Vec3::from(pair[1])));
        let mut left = share * legs.clone().map(|(from, to)| from.distance(to)).sum::<f32>();
        let mut place = Vec3::ZERO;
        for (from, to) in legs {
            (place, left) = (from.move_towards(to, left), left - from.distance(to));
            if left <= 0.0 {
                break;
            }
        }
        place
    }
}

/// The value `share` of the way through `table`, if that has any.
pub(crate) fn look_up(table: &[f32], share: f32) -> Option<f32> {
    let last = table.len().checked_sub(1)?;
    let at = share * last as f32;
    let [before, after] = [0, 1].map(|step| table[last.min(at as usize + step)]);
    Some(before + (after - before) * at.fract())
}

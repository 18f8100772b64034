//! Tells what holds each body, from its touches.

use std::collections::BTreeMap;

use clangor_engine::Support;
use glam::Vec3;

use crate::touch::falls;
use crate::{BodyKey, Touch, Voicing};

/// A body rests on what it leaves more slowly than this, in m/s.
const PARTING: f32 = 0.1;
/// It is borne by a face that gravity presses it to with this share of its pull.
const BEARING: f32 = 0.3;
/// A body that is slower than this, in m/s, as its touches end has gone to sleep where it lay.
const ASLEEP: f32 = 0.1;
/// A body that has touched nothing for this long, in s, has left.
const AIRBORNE: f64 = 0.04;

/// Remembers the bodies that are moving on something, to notice when they leave it.
#[derive(Debug, Default)]
pub struct Resting {
    /// When each last touched, and whether it was moving.
    borne: BTreeMap<BodyKey, (f64, bool)>,
}

impl Resting {
    /// What holds each body that has a touch in the tick at `time`, or has just lost its last. Any other
    /// body is held as it was.
    pub fn update(
        &mut self,
        time: f64,
        touches: &[Touch],
        voicing: impl Fn(BodyKey) -> Voicing,
    ) -> BTreeMap<BodyKey, Support> {
        let mut supports = BTreeMap::new();
        for (touch, side) in touches.iter().flat_map(|touch| [(touch, 0), (touch, 1)]) {
            let (key, motion, sign) = (touch.bodies[side], &touch.after[side], [1.0, -1.0][side]);
            if motion.inverse_mass == 0.0 {
                supports
                    .insert(key, if motion.is_moving() { Support::Free } else { Support::Mounted });
                continue;
            }
            let down = motion.gravity.normalize_or_zero();
            let bearing = touch.points.iter().find(|point| {
                falls(motion)
                    && sign * point.normal.dot(down) < -BEARING
                    && touch.parting(point) < PARTING
            });
            if let Some(point) = bearing {
                let turned = |up: Vec3| {
                    voicing(key).acoustic.map_or(up, |own| own.pose.rotation.conjugate() * up)
                };
                supports.insert(key, Support::Resting(turned(sign * point.normal).normalize()));
                self.borne.insert(key, (time, motion.pace() > ASLEEP));
            } else {
                self.borne.entry(key).or_insert((time, false)).1 |= motion.pace() > ASLEEP;
            }
        }
        for (key, (_, was_moving)) in
            self.borne.extract_if(.., |_, (last, _)| *last + AIRBORNE < time)
        {
            if was_moving {
                supports.entry(key).or_insert(Support::Free);
            }
        }
        supports
    }
}

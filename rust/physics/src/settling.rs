//! Tells the motion that a solver gives to bodies that were put somewhere from motion of their own.
//!
//! A blow needs a gap to have been crossed. Bodies that touched or overlapped where they were put
//! have crossed none: the solver lets them sink, or shoves them apart and lets them fall back.

use std::collections::HashMap;

use glam::Vec3;

use crate::touch::falls;
use crate::{BodyKey, Touch, TouchPoint};

/// A body has settled this long, in s, after it was put somewhere or last shoved.
const SETTLING: f64 = 0.4;
/// It has settled after this long, in s, whatever happens.
const LONGEST_SETTLING: f64 = 3.0;
/// A body that was put within this distance of another, in m, was put on it.
const PLACEMENT_TOLERANCE: f32 = 0.006;
/// Solvers leave resting bodies up to this deep in each other, in m, and shove them no further.
const RESTING_DEPTH: f32 = 0.022;
/// A stack sinks into place no faster than this, in m/s, nor turns faster than this, in rad/s.
const FASTEST_SINKING: f32 = 1.5;
const FASTEST_TURNING: f32 = 2.0;

#[derive(Clone, Copy, Debug)]
struct Placement {
    /// Where its centre of mass was put, and when.
    centre: Vec3,
    time: f64,
    until: f64,
    /// The deepest overlap that the solver has had to undo for it, in m.
    overlap: f32,
}

/// The bodies that were put somewhere a moment ago.
#[derive(Debug, Default)]
pub(crate) struct Settling {
    placed: HashMap<BodyKey, Placement>,
    /// Those that have stopped sinking, and may creep sideways for as long again.
    creeping: HashMap<BodyKey, Placement>,
}

impl Placement {
    fn new(centre: Vec3, time: f64) -> Self {
        Self { centre, time, until: time + SETTLING, overlap: 0.0 }
    }
}

impl Settling {
    pub fn place(&mut self, body: BodyKey, time: f64, centre: Vec3) {
        self.placed.insert(body, Placement::new(centre, time));
    }

    pub fn forget(&mut self, time: f64) {
        self.creeping.extend(self.placed.extract_if(|_, placement| placement.until <= time));
        self.creeping.retain(|_, placement| placement.until + SETTLING > time);
    }

    /// Notes an overlap that no motion explains, in a touch that `is_new` or of a settling body.
    /// Both bodies are then being shoved, however they came to be there.
    pub fn watch(&mut self, touch: &Touch, is_new: bool, time: f64) {
        if !is_new && !touch.bodies.iter().any(|body| self.placed.contains_key(body)) {
            return;
        }
        // What lies on a body that is being shoved is shoved with it.
        if let [Some(first), Some(second)] = self.placed.get_disjoint_mut(touch.bodies.each_ref()) {
            let until = first.until.max(second.until);
            for placement in [first, second] {
                placement.until = until.min(placement.time + LONGEST_SETTLING);
            }
        }
        let overlap =
            touch.points.iter().map(|point| touch.unexplained_depth(point)).fold(0.0, f32::max);
        if overlap == 0.0 {
            return;
        }
        for (body, motion) in touch.bodies.into_iter().zip(&touch.before) {
            if is_new && falls(motion) {
                self.placed.entry(body).or_insert(Placement::new(motion.centre, time));
            }
            if let Some(placement) = self.placed.get_mut(&body) {
                placement.overlap = placement.overlap.max(overlap);
                if overlap > RESTING_DEPTH {
                    placement.until = (time + SETTLING).min(placement.time + LONGEST_SETTLING);
                }
            }
        }
    }

    /// Whether the approach at `point` is the solver's doing.
    pub fn explains_blow(&self, touch: &Touch, point: &TouchPoint) -> bool {
        let (mut parted, mut overlap) = (0.0, 0.0);
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            if let Some(placement) = self.placed.get(&touch.bodies[side]) {
                parted += sign * (touch.before[side].centre - placement.centre).dot(point.normal);
                overlap += placement.overlap;
            }
        }
        let (approach, gravity) = (touch.approach(point), touch.mover().gravity.length());
        let turns = touch.before.iter().any(|body| body.angular.length() > FASTEST_TURNING);
        accounts_for(
            touch.bodies.map(|body| self.placed.contains_key(&body)),
            touch,
            point,
            approach,
        ) && point.gap - parted < PLACEMENT_TOLERANCE
            && approach < FASTEST_SINKING + (2.0 * gravity * overlap).sqrt()
            && (overlap > 0.0 || !turns)
    }

    /// Whether a slide at `speed` has taken the bodies no further than undoing their overlap can. A
    /// stack leans as it is shoved apart, so that is more than the overlap itself.
    pub fn explains_slide(&self, touch: &Touch, speed: f32) -> bool {
        let placements =
            touch.bodies.map(|body| self.placed.get(&body).or(self.creeping.get(&body)));
        let is_shoved = |side: usize| {
            placements[side].is_none_or(|placement| {
                let moved = touch.before[side].centre - placement.centre;
                moved.reject_from_normalized(touch.points[0].normal).length()
                    < RESTING_DEPTH + placement.overlap * 2.0
            })
        };
        let settles = placements.map(|placement| placement.is_some());
        accounts_for(settles, touch, &touch.points[0], speed) && is_shoved(0) && is_shoved(1)
    }
}

/// Whether a body `settles`, and the other does too or brings little of `speed` to `point`.
fn accounts_for(settles: [bool; 2], touch: &Touch, point: &TouchPoint, speed: f32) -> bool {
    let is_slow =
        |side: usize| touch.before[side].velocity_at(point.position).length() < speed / 2.0;
    settles.contains(&true) && (0..2).all(|side| settles[side] || is_slow(side))
}

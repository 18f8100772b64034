//! Which things a hand means (Wozniewski, section 7.2, after Pierce et al.).

use glam::{Vec2, Vec3};
use serde::Deserialize;

use crate::{Hand, Ray, Stance};

/// A ray counts as on a thing within this many radians of its edge.
const AIM_TOLERANCE: f32 = 0.035;
/// What is already targeted counts as this much larger, so that a tremor does not lose it.
const TARGET_HYSTERESIS: f32 = 1.4;
/// What a palm lifts is seen this far over it, in m.
const LIFT: f32 = 0.07;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Technique {
    #[default]
    Ray,
    /// What the fingertip covers.
    StickyFinger,
    /// What is seen between thumb and index.
    HeadCrusher,
    /// What is seen to stand on the palm.
    LiftingPalm,
    /// All that is seen between the two hands.
    FramingHands,
}

impl Technique {
    pub fn ray(self, eye: Vec3, hand: &Hand) -> Ray {
        match self {
            Self::Ray => hand.ray,
            Self::StickyFinger | Self::FramingHands => Ray::through(eye, hand.index_tip),
            Self::HeadCrusher => Ray::through(eye, hand.pinch_point()),
            Self::LiftingPalm => Ray::through(eye, hand.palm.position + LIFT * Vec3::Y),
        }
    }
}

/// Something that can be targeted, as a ball.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub id: i64,
    pub position: Vec3,
    pub radius: f32,
}

/// Of those that `ray` meets within `reach`, the one whose middle it is nearest to in angle. So a
/// small thing can be had in front of a large one, or behind it.
pub fn aimed_at(ray: Ray, reach: f32, all: &[Candidate], current: Option<i64>) -> Option<i64> {
    let misses = all.iter().filter_map(|candidate| {
        let (toward, distance) = (candidate.position - ray.origin).normalize_and_length();
        let angle = toward.angle_between(ray.direction);
        let miss = if current == Some(candidate.id) { angle / TARGET_HYSTERESIS } else { angle };
        let is_met = miss < candidate.radius.atan2(distance) + AIM_TOLERANCE
            && distance - candidate.radius < reach;
        is_met.then_some((candidate.id, miss + 1e-3 * distance))
    });
    misses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(id, _)| id)
}

/// The nearest that `point` is inside.
pub fn touched(point: Vec3, all: &[Candidate]) -> Option<i64> {
    let gap = |candidate: &&Candidate| candidate.position.distance(point);
    all.iter()
        .filter(|candidate| gap(candidate) < candidate.radius)
        .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        .map(|candidate| candidate.id)
}

/// Those within `reach` that are seen in the rectangle with these opposite `corners`.
pub fn framed(head: Stance, corners: [Vec3; 2], reach: f32, all: &[Candidate]) -> Vec<i64> {
    let seen = |point: Vec3| {
        let own = head.rotation.conjugate() * (point - head.position);
        (own.z < -1e-3).then(|| Vec2::new(own.x, own.y) / -own.z)
    };
    let [Some(one), Some(other)] = corners.map(seen) else { return Vec::new() };
    let is_inside = |at: Vec2| at.cmpge(one.min(other)).all() && at.cmple(one.max(other)).all();
    let near = all.iter().filter(|candidate| candidate.position.distance(head.position) < reach);
    near.filter(|candidate| seen(candidate.position).is_some_and(is_inside))
        .map(|candidate| candidate.id)
        .collect()
}

/// The four sides of that rectangle.
pub fn outline(head: Stance, corners: [Vec3; 2]) -> [[Vec3; 2]; 4] {
    let [a, b] = corners.map(|corner| head.rotation.conjugate() * (corner - head.position));
    let b = b * a.z / b.z.min(-1e-3);
    let around =
        [a, a.with_x(b.x), b, a.with_y(b.y)].map(|corner| head.position + head.rotation * corner);
    [0, 1, 2, 3].map(|side| [around[side], around[(side + 1) % 4]])
}

/// What one hand has been on, and for how long.
#[derive(Clone, Debug, Default)]
pub(crate) struct Targeting {
    pub targets: Vec<i64>,
    /// How long the hand has been on these targets, in s.
    pub dwell: f32,
    missed: f32,
}

impl Targeting {
    /// A target outlasts the aim by this long, in s, since closing the hand spoils the aim.
    const MEMORY: f32 = 0.35;

    pub fn advance(&mut self, found: Vec<i64>, duration: f32) {
        if found.is_empty() && self.missed < Self::MEMORY {
            self.missed += duration;
        } else if found == self.targets && !found.is_empty() {
            (self.dwell, self.missed) = (self.dwell + duration, 0.0);
        } else {
            *self = Self { targets: found, ..Self::default() };
        }
    }
}

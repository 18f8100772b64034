//! Boxes along the axes.

use glam::{Affine3A, Vec3};

/// A box along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Vec3,
    pub high: Vec3,
}

impl Default for Bounds {
    /// It holds nothing.
    fn default() -> Self {
        Self { low: Vec3::MAX, high: Vec3::MIN }
    }
}

impl FromIterator<Vec3> for Bounds {
    fn from_iter<T: IntoIterator<Item = Vec3>>(points: T) -> Self {
        points.into_iter().fold(Self::default(), |all, low| all.with(Self { low, high: low }))
    }
}

impl Bounds {
    pub fn centre(&self) -> Vec3 {
        self.low.midpoint(self.high)
    }

    pub fn size(&self) -> Vec3 {
        self.high - self.low
    }

    pub(crate) fn with(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn padded(self, by: f32) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }

    /// The point of it that is nearest to `point`.
    pub(crate) fn nearest(&self, point: Vec3) -> Vec3 {
        point.max(self.low).min(self.high)
    }

    /// The box around this one, once that has been moved by `pose`.
    pub(crate) fn moved(&self, pose: &Affine3A) -> Self {
        let (centre, half) =
            (pose.transform_point3(self.centre()), pose.matrix3.abs() * (0.5 * self.size()));
        Self { low: centre - half, high: centre + half }
    }
}

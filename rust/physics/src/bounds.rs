//! Boxes along the axes, and a quick way to find those that overlap.

use glam::{Affine3A, Vec3};
use rapier3d::parry::bounding_volume::Aabb;
use rapier3d::parry::partitioning::{Bvh, BvhBuildStrategy};

use crate::Pose;

/// A box along the axes of some frame, in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Vec3,
    pub high: Vec3,
}

impl Bounds {
    /// It holds no point, and overlaps nothing.
    pub const EMPTY: Self = Self { low: Vec3::INFINITY, high: Vec3::NEG_INFINITY };
    /// It is larger than any game's world.
    pub const ENDLESS: Self = Self { low: Vec3::splat(-1e7), high: Vec3::splat(1e7) };

    /// The box around `points`. A coordinate that is not a number is passed over.
    #[inline]
    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, low| all.merged(Self { low, high: low }))
    }

    pub fn is_empty(&self) -> bool {
        !self.low.cmple(self.high).all()
    }

    pub fn size(&self) -> Vec3 {
        self.high - self.low
    }

    pub fn centre(&self) -> Vec3 {
        (self.low + self.high) / 2.0
    }

    #[inline]
    pub fn merged(self, other: Self) -> Self {
        Self {
            low: Vec3::select(other.low.cmplt(self.low), other.low, self.low),
            high: Vec3::select(other.high.cmpgt(self.high), other.high, self.high),
        }
    }

    pub fn grown(self, margin: f32) -> Self {
        Self { low: self.low - margin, high: self.high + margin }
    }

    /// The box that it passes through as it moves by `travel`.
    pub fn swept(self, travel: Vec3) -> Self {
        self.merged(Self { low: self.low + travel, high: self.high + travel })
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.low.cmple(other.low).all() && other.high.cmple(self.high).all()
    }

    /// How far `point` is outside it.
    pub fn distance(&self, point: Vec3) -> f32 {
        (self.low - point).max(point - self.high).max(Vec3::ZERO).length()
    }

    /// The box around it once it has been transformed.
    pub fn transformed(&self, transform: Affine3A) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let centre = transform.transform_point3(self.centre());
        let half = transform.matrix3.abs() * (self.size() / 2.0);
        Self { low: centre - half, high: centre + half }
    }

    /// The box in the world around one in the frame of a body at `pose`.
    pub fn at(&self, pose: Pose) -> Self {
        self.transformed(Affine3A::from_rotation_translation(pose.rotation, pose.translation))
    }

    pub(crate) fn of(aabb: Aabb) -> Self {
        Self { low: aabb.mins.max(Self::ENDLESS.low), high: aabb.maxs.min(Self::ENDLESS.high) }
    }

    pub(crate) fn aabb(&self) -> Aabb {
        Aabb::new(self.low, self.high)
    }
}

/// Boxes, each with a value, that can be searched by overlap.
pub struct Regions<T> {
    regions: Vec<(Bounds, T)>,
    tree: std::cell::OnceCell<Bvh>,
}

impl<T> FromIterator<(Bounds, T)> for Regions<T> {
    fn from_iter<I: IntoIterator<Item = (Bounds, T)>>(regions: I) -> Self {
        let is_usable = |bounds: &Bounds| !bounds.is_empty() && bounds.size().is_finite();
        let regions = regions.into_iter().filter(|(bounds, _)| is_usable(bounds)).collect();
        Self { regions, tree: std::cell::OnceCell::new() }
    }
}

impl<T> Regions<T> {
    /// Whether any box that overlaps `bounds` has a value that `counts`.
    pub fn any(&self, bounds: &Bounds, counts: impl Fn(&T) -> bool) -> bool {
        if self.regions.len() <= 16 {
            return self.regions.iter().any(|(own, value)| own.overlaps(bounds) && counts(value));
        }
        let tree = self.tree.get_or_init(|| {
            let leaves = self.regions.iter().map(|(bounds, _)| bounds.aabb());
            Bvh::from_iter(BvhBuildStrategy::Binned, leaves.enumerate())
        });
        tree.intersect_aabb(&bounds.aabb()).any(|index| counts(&self.regions[index as usize].1))
    }
}

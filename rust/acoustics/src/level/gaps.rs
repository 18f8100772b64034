//! Measures the gaps that sound passes.

use glam::Vec3;

use super::{Placed, Rays};

/// A point beside a rim is this far from it, in m.
const BESIDE: f32 = 0.008;

/// One of the four narrow sides of something flat.
pub(crate) struct Rim {
    /// Just beside it, level with each face.
    pub corners: [Vec3; 2],
    pub outward: Vec3,
    /// From the point that it was found for, in m.
    pub distance: f32,
    /// In m.
    pub length: f32,
}

impl Placed {
    /// The rims of the box around it, where they are nearest to `point`. The first corner of each is on the side
    /// that `direction` comes from.
    pub fn rims(&self, point: Vec3, direction: Vec3) -> impl Iterator<Item = Rim> {
        let (bounds, local) =
            (self.form.bounds().padded(BESIDE), self.inverse.transform_point3(point));
        let thin = bounds.size().min_position();
        let mut faces = [bounds.low[thin], bounds.high[thin]];
        faces.rotate_left(usize::from(self.inverse.transform_vector3(direction)[thin] < 0.0));
        let sides = (0..3)
            .filter(move |&axis| axis != thin)
            .flat_map(move |axis| [(axis, bounds.low, -1.0), (axis, bounds.high, 1.0)]);
        sides.map(move |(axis, end, sign)| Rim {
            corners: faces.map(|face| {
                let mut at = local;
                (at[axis], at[thin]) = (end[axis], face);
                self.pose.transform_point3(at)
            }),
            outward: self.pose.transform_vector3(sign * Vec3::AXES[axis]),
            distance: (end[axis] - local[axis]).abs(),
            length: bounds.size()[3 - axis - thin],
        })
    }
}

impl Rays<'_> {
    /// How far the nearest thing is from `point`, on the side `out` of a way that runs `along`, up to `reach`.
    pub fn clearance(&self, point: Vec3, along: Vec3, out: Vec3, reach: f32) -> f32 {
        let (along, out) = (1.4 * reach * along, 1.4 * reach * out);
        let edges = self.edges_through([point - along, point + out, point + along]).into_iter();
        let distances = edges.map(|(shares, _)| {
            (shares.x * (out + along) + (2.0 * shares.y - 1.0) * along).length()
        });
        let face = self.hit(point, point + out).map(|hit| hit.point.distance(point));
        distances.chain(face).fold(reach, f32::min)
    }

    /// The area of the gaps beside `piece`, if it is a door's leaf that stands ajar, in m². None is wider than `reach`.
    pub fn leak(&self, piece: &Placed, reach: f32) -> f32 {
        let (bounds, size) = (piece.form.bounds(), piece.form.bounds().size());
        if size.min_element() > 0.25 || !(1.0..4.0).contains(&size.max_element()) {
            return 0.0;
        }
        let (middle, normal) = (
            piece.pose.transform_point3(bounds.centre()),
            piece.pose.transform_vector3(Vec3::AXES[size.min_position()]),
        );
        let gap = |Rim { corners: [near, far], outward, length, .. }| {
            let sides = [
                (near, outward, -normal),
                (far, outward, normal),
                (near.midpoint(far), normal, outward),
            ];
            let width = || {
                sides
                    .into_iter()
                    .map(|(at, along, out)| self.clearance(at, along, out, reach))
                    .fold(reach, f32::min)
            };
            self.are_clear(&[middle - reach * normal, near, far, middle + reach * normal])
                .then(|| length * width())
        };
        piece.rims(middle, normal).filter_map(gap).sum()
    }
}

//! What rays tell of the walls: how far they block a line, and what room they make.

use glam::Vec3;

/// Casts a ray from one point to another. Returns where it first meets a wall, and the normal there.
pub trait Cast: FnMut(Vec3, Vec3) -> Option<(Vec3, Vec3)> {}

impl<T: FnMut(Vec3, Vec3) -> Option<(Vec3, Vec3)>> Cast for T {}

/// What lies this close to an end, in m, is what that end stands on or hangs from.
const CLEARANCE: f32 = 0.1;
/// A way round is looked for this far from the straight line, in m.
const DETOURS: [f32; 6] = [0.25, 0.6, 1.0, 1.5, 2.2, 3.0];
const ROUGH_DETOURS: [f32; 3] = [0.25, 0.6, 1.0];
/// Walls are looked for this far away, in m. A side with none is taken to be open at the second.
const FURTHEST: f32 = 500.0;
const OPEN_SIDE: f32 = 5.0;

/// 0 for a clear line and 1 for no way round. Between, it grows with the length that the shortest
/// way round adds, as a barrier's loss does (Maekawa, 1968).
pub fn blocking(from: Vec3, to: Vec3, mut cast: impl Cast) -> f32 {
    let Some(barrier) = Barrier::between(from, to, &mut cast) else { return 0.0 };
    let ways = DETOURS.iter().flat_map(|&reach| barrier.sides.map(|side| side * reach));
    barrier.blocking(ways, &mut cast)
}

/// As [`blocking`], with a quarter of the rays for a whole wall. It misses a way round that is further
/// than a metre from the line.
pub fn rough_blocking(from: Vec3, to: Vec3, mut cast: impl Cast) -> f32 {
    let Some(barrier) = Barrier::between(from, to, &mut cast) else { return 0.0 };
    let [.., reach] = ROUGH_DETOURS;
    let side = barrier.sides.into_iter().find(|&side| barrier.is_open(side * reach, &mut cast));
    side.map_or(1.0, |side| barrier.blocking(ROUGH_DETOURS.map(|reach| side * reach), &mut cast))
}

/// What stands on the line between two points.
struct Barrier {
    from: Vec3,
    to: Vec3,
    /// Where the line is halfway through it.
    middle: Vec3,
    /// Four directions along its face.
    sides: [Vec3; 4],
}

impl Barrier {
    fn between(from: Vec3, to: Vec3, cast: &mut impl Cast) -> Option<Self> {
        if from.distance(to) < 3.0 * CLEARANCE {
            return None;
        }
        let (from, to) = (from.move_towards(to, CLEARANCE), to.move_towards(from, CLEARANCE));
        let (near, normal) = cast(from, to)?;
        let middle = cast(to, from).map_or(near, |(far, _)| near.midpoint(far));
        let across = normal.cross(Vec3::Y).normalize_or(Vec3::X);
        let along = across.cross(normal);
        Some(Self { from, to, middle, sides: [across, -across, along, -along] })
    }

    /// Whether both ends see the point that is `offset` from the middle.
    fn is_open(&self, offset: Vec3, cast: &mut impl Cast) -> bool {
        [self.from, self.to].into_iter().all(|end| cast(end, self.middle + offset).is_none())
    }

    /// How far it blocks, by way of the first of `offsets` that is open.
    fn blocking(&self, offsets: impl IntoIterator<Item = Vec3>, cast: &mut impl Cast) -> f32 {
        let Self { from, to, middle, .. } = *self;
        offsets.into_iter().find(|&offset| self.is_open(offset, cast)).map_or(1.0, |offset| {
            let via = middle + offset;
            let extra = (from.distance(via) + via.distance(to) - from.distance(to)).max(0.0);
            0.8 * (extra / (extra + 1.0)).sqrt()
        })
    }
}

/// The size of a body, as far as it tells a wall from a hand, a person or a cabinet.
#[derive(Clone, Copy, Debug)]
pub struct Bulk {
    /// Of the box round it along its own axes, in m.
    pub size: Vec3,
    /// Whether it is a single convex shape.
    pub is_convex: bool,
}

impl Bulk {
    /// No body is told from a wall by a length over this, in m, so measuring can stop there.
    pub const LARGEST: f32 = 2.5;

    /// Whether it is no larger than a hand with its forearm.
    pub fn is_hand_sized(&self) -> bool {
        self.size.max_element() <= 0.5
    }

    /// Whether it could be held in one hand, which a door could not.
    pub fn is_portable(&self) -> bool {
        self.size.max_element() <= 1.0
    }

    /// Whether it could be a person's body, and not a vehicle or a room that a person is in.
    pub fn is_person_sized(&self) -> bool {
        let widest = if self.is_convex { 1.25 } else { 1.0 };
        self.size.x.max(self.size.z) <= widest
    }

    /// Whether it is as large and as flat as a door.
    pub fn is_door_sized(&self) -> bool {
        let (thickness, length) = (self.size.min_element(), self.size.max_element());
        thickness <= 0.35 && length >= 1.2 && self.size.element_sum() - thickness - length >= 0.55
    }

    /// Whether it is one thing, as a cabinet or a slab is, and not a building with rooms.
    pub fn is_one_object(&self) -> bool {
        self.is_convex || self.size.max_element() <= Self::LARGEST
    }
}

/// The box of walls around a point.
#[derive(Clone, Copy, Debug)]
pub struct Survey {
    pub centre: Vec3,
    /// In m.
    pub size: Vec3,
    /// The share of rays that get out.
    pub openness: f32,
}

/// Looks along three `axes` of unit length. `None` if there are no walls.
pub fn survey(origin: Vec3, axes: [Vec3; 3], mut cast: impl Cast) -> Option<Survey> {
    let (mut centre, mut size, mut escaped, mut walls) = (origin, Vec3::ZERO, 0, 0);
    for (index, side) in (0..3).flat_map(|index| [(index, 1.0), (index, -1.0)]) {
        let [out, one, other] = [0, 1, 2].map(|step| side * axes[(index + step) % 3]);
        let fan = (0..81).map(|at| {
            (out + one * (at % 9 - 4) as f32 / 4.5 + other * (at / 9 - 4) as f32 / 4.5)
                .normalize_or_zero()
        });
        let hits: Vec<_> = fan.filter_map(|ray| cast(origin, origin + ray * FURTHEST)).collect();
        escaped += 81 - hits.len();
        // Of what faces it, furniture is nearer than the wall, and what a door shows is further.
        let facing = hits.iter().filter(|(_, normal)| normal.dot(out) < -0.7);
        let mut depths: Vec<_> = facing.map(|(point, _)| (*point - origin).dot(out)).collect();
        depths.sort_by(f32::total_cmp);
        walls += usize::from(!depths.is_empty());
        let depth = depths.get(depths.len() * 3 / 5).copied().unwrap_or(OPEN_SIDE);
        (centre, size[index]) = (centre + out * depth / 2.0, size[index] + depth);
    }
    let size = size.map(|length| length.clamp(0.5, 1000.0));
    (walls > 0).then_some(Survey { centre, size, openness: escaped as f32 / (6.0 * 81.0) })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A wall in the plane z = 0, that reaches from the left to x = `edge`.
    fn wall(edge: f32) -> impl Cast {
        move |from: Vec3, to: Vec3| {
            let point = from.lerp(to, from.z / (from.z - to.z));
            (from.z * to.z <= 0.0 && point.x < edge).then_some((point, Vec3::Z * from.z.signum()))
        }
    }

    #[test]
    fn a_wall_blocks_by_the_length_of_the_way_round_it() {
        let found =
            [-1.0, 0.9, 9.0].map(|edge| blocking(Vec3::Z * 2.1, Vec3::Z * -2.1, wall(edge)));
        // Through x = 1 is 2·√5 − 4 = 0.472 m longer, and 0.8·√(0.472 / 1.472) = 0.453.
        assert!(matches!(found, [0.0, 0.452..0.454, 1.0]), "{found:?}");
    }

    #[test]
    fn a_rough_look_finds_a_near_way_round_and_takes_six_rays_for_a_whole_wall() {
        let (from, to) = (Vec3::Z * 2.1, Vec3::Z * -2.1);
        for edge in [-1.0, 0.1, 0.5, 0.9] {
            assert_eq!(rough_blocking(from, to, wall(edge)), blocking(from, to, wall(edge)));
        }
        let (mut whole, mut rays) = (wall(9.0), 0);
        let counted = |from, to| {
            rays += 1;
            whole(from, to)
        };
        assert_eq!((rough_blocking(from, to, counted), rays), (1.0, 6));
    }
}

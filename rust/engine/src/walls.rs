//! What rays tell of the walls: how far they block a line, and what room they make.

use glam::Vec3;

/// Casts a ray from one point to another. Returns where it first meets a wall, and the normal there.
pub trait Cast: FnMut(Vec3, Vec3) -> Option<(Vec3, Vec3)> {}

impl<T: FnMut(Vec3, Vec3) -> Option<(Vec3, Vec3)>> Cast for T {}

/// What lies this close to an end, in m, is what that end stands on or hangs from.
const CLEARANCE: f32 = 0.1;
/// A way round is looked for this far from the straight line, in m.
const DETOURS: [f32; 6] = [0.25, 0.6, 1.0, 1.5, 2.2, 3.0];
/// Walls are looked for this far away, in m. A side with none is taken to be open at the second.
const FURTHEST: f32 = 500.0;
const OPEN_SIDE: f32 = 5.0;

/// 0 for a clear line and 1 for no way round. Between, it grows with the length that the shortest
/// way round adds, as a barrier's loss does (Maekawa, 1968).
pub fn blocking(from: Vec3, to: Vec3, mut cast: impl Cast) -> f32 {
    if from.distance(to) < 3.0 * CLEARANCE {
        return 0.0;
    }
    let (from, to) = (from.move_towards(to, CLEARANCE), to.move_towards(from, CLEARANCE));
    let Some((near, normal)) = cast(from, to) else { return 0.0 };
    let middle = cast(to, from).map_or(near, |(far, _)| near.midpoint(far));
    let across = normal.cross(Vec3::Y).normalize_or(Vec3::X);
    let along = across.cross(normal);
    let mut ways = DETOURS.iter().flat_map(|&reach| {
        [across, -across, along, -along].map(|direction| middle + direction * reach)
    });
    ways.find(|&via| cast(from, via).is_none() && cast(to, via).is_none()).map_or(1.0, |via| {
        let extra = (from.distance(via) + via.distance(to) - from.distance(to)).max(0.0);
        0.8 * (extra / (extra + 1.0)).sqrt()
    })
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
}

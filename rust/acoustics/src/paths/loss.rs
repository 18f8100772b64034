//! What a way takes from the sound, beyond what its length does.

use glam::Vec3;

use super::taut::{Taut, across};
use crate::Bands;
use crate::bands::{GRAZING_LOSS, breadth, lit_loss, power, shadow_loss};
use crate::level::{MARGIN, Rays};

/// One edge takes no more than the first, in dB, and all of a way's no more than the second.
const MOST_LOSSES: [f32; 2] = [28.0, 45.0];
/// A gap narrower than this, in m, passes less power in proportion.
const FULL_GAP: f32 = 0.6;
/// Knots that are closer than this, in m, are one corner, as the two edges of a jamb are.
const ONE_CORNER: f32 = 0.7;
/// An obstacle's far side is looked for this far from its edge, in m.
const WIDTHS: [f32; 2] = [0.3, 0.8];
/// An edge is looked for this far beside a clear line, in m.
const WIDEST_ZONE: f32 = 0.6;
/// The formula is for the level in a free field at the straight distance, so it holds some of what the
/// longer way takes. Up to this much is given back, in dB.
const SPREADING: f32 = 3.0;

/// What a gap takes that is so wide between the margins of its sides, in dB.
fn narrowing(width: f32) -> f32 {
    10.0 * (FULL_GAP / (width + MARGIN)).max(1.0).log10()
}

/// How much of an edge's loss holds for the obstacle that has it at `point`, and lies `inward` from there.
fn bulk([from, to]: [Vec3; 2], point: Vec3, inward: Vec3, rays: &Rays) -> Bands {
    let width =
        WIDTHS.into_iter().find(|&width| rays.are_clear(&[from, point + width * inward, to]));
    width.map_or(Bands::ONE, breadth)
}

/// The share of the power that the edges beside a clear line leave.
pub(super) fn of_clear_line(ends @ [from, to]: [Vec3; 2], rays: &Rays) -> Bands {
    let (along, length) = (to - from).normalize_and_length();
    let (radius, ramp) =
        (WIDEST_ZONE.min(0.26 * length.sqrt()), WIDEST_ZONE.min(0.3 * length) * along);
    // A floor or a wall that both ends are in front of hides nothing.
    let obstacle = |offset: Vec3| {
        let points = [from, from + ramp + offset, to - ramp + offset, to];
        let hit = points.windows(2).find_map(|leg| rays.hit(leg[0], leg[1]))?;
        (hit.normal.dot(to - hit.point) < -0.05).then_some(hit.point)
    };
    let ([level, up], mut nearest) = (across(along), None::<(f32, Vec3, Vec3)>);
    for side in [level, -level, up, -up].into_iter().filter(|_| length > 0.2) {
        let most = nearest.map_or(1.0, |nearest| nearest.0);
        // A wide probe can end in the floor before it comes to the obstacle.
        let probe = |share: f32| Some((share, obstacle(share * radius * side)?));
        let Some((most, mut point)) = probe(most).or_else(|| probe(0.3 * most)) else { continue };
        let mut shares = [0.0, most];
        for _ in 0..4 {
            let middle = shares[0].midpoint(shares[1]);
            match probe(middle) {
                Some(found) => (shares[1], point) = found,
                None => shares[0] = middle,
            }
        }
        nearest = Some((shares[0].midpoint(shares[1]), point, side));
    }
    let Some((share, point, side)) = nearest else { return Bands::ONE };
    let detour = from.distance(point) + point.distance(to) - length;
    let beside = from + (point - from).project_onto_normalized(along);
    let width = beside.distance(point) + rays.clearance(beside, along, -side, FULL_GAP);
    power(
        (1.0 - share * share)
            * bulk(ends, point, side, rays)
            * (lit_loss(detour) + narrowing(width)),
    )
}

/// The direction in which a way passes the second of three points, and that away from the edge there.
fn turn([before, at, after]: [Vec3; 3]) -> [Vec3; 2] {
    let [coming, going] = [at - before, after - at].map(Vec3::normalize_or_zero);
    [coming + going, coming - going].map(Vec3::normalize_or_zero)
}

/// The share of the power that the bends of `string` leave. Unless it `is_rough`, the obstacles' widths
/// and the gaps beside them count too.
pub(super) fn of_bends(string: &Taut, is_rough: bool, rays: &Rays) -> Bands {
    let (knots, length) = (&string.0, string.length());
    let ends = [knots[0].at, knots[knots.len() - 1].at];
    let (straight, mut passed) = (ends[0].distance(ends[1]), Bands::ONE);
    let (mut extra, mut sharpest, mut narrowest) =
        (Bands::ZERO, (0.0, Bands::ZERO, Vec3::ZERO, Vec3::ZERO), FULL_GAP);
    let mut first = 1;
    for corner in knots[1..knots.len() - 1].chunk_by(|a, b| a.at.distance(b.at) < ONE_CORNER) {
        let own = &knots[first - 1..=first + corner.len()];
        first += corner.len();
        let around: f32 = own.windows(2).map(|leg| leg[0].at.distance(leg[1].at)).sum();
        let (before, after) = (own[0].at, own[own.len() - 1].at);
        let (detour, at) = (around - before.distance(after), corner[corner.len() / 2].at);
        // Each further corner takes half of what it would by itself, and nothing as it begins.
        let added = 0.5 * (shadow_loss(detour).min(Bands::splat(MOST_LOSSES[0])) - GRAZING_LOSS);
        extra += added;
        if detour >= sharpest.0 {
            sharpest = (detour, added, at, turn([before, at, after])[1]);
        }
        for three in
            own.windows(3).filter(|three| !(is_rough || three[0].is_walled || three[1].is_walled))
        {
            let [along, out] = turn([0, 1, 2].map(|index| three[index].at));
            narrowest = narrowest.min(rays.clearance(three[1].at, along, out, FULL_GAP));
        }
    }
    for leg in knots.windows(2).filter(|leg| leg[0].is_walled) {
        passed *= rays.transmission(leg[0].at, leg[1].at);
    }
    let spreading = SPREADING.min(20.0 * ((1.0 + length) / (1.0 + straight)).log10());
    let edges =
        shadow_loss(length - straight).min(Bands::splat(MOST_LOSSES[0])) + extra - sharpest.1;
    let mut loss = (edges - spreading).min(Bands::splat(MOST_LOSSES[1])) + narrowing(narrowest);
    if !is_rough && length - straight < 1.0 && !string.is_walled() {
        loss *= bulk(ends, sharpest.2, -sharpest.3, rays);
    }
    passed * power(loss)
}

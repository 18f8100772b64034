//! Joins the spaces into rooms. Each region joins the neighbour that it shares the most with, again and
//! again, until only narrow places are left between them.

use glam::Vec3;

use crate::Bounds;
use crate::air::Graph;

/// A region is part of another if they share this much of a cube's face of its volume: the first where that is
/// sure, and the second once nothing surer is left, for an alcove or a nook. So a tunnel or a garage stays a room.
const SHARED: [f32; 2] = [1.3, 0.5];
/// The borders with at least these areas, in m², take their turns, so that a room is whole before its door is judged.
const TURNS: [f32; 4] = [12.0, 5.0, 2.5, 0.0];
/// A nook has less than this volume, in m³. A region with more than this area of sky, in m², has no alcoves.
const NOOK: f32 = 15.0;
const SKY: f32 = 100.0;
/// So it is if they share this much of both their cross-sections, as two lengths of a corridor do.
const UNNARROWED: f32 = 0.5;
/// The shares of their sides that are wall then differ by less than this.
const ALIKE: f32 = 0.35;

#[derive(Clone, Copy)]
struct Region {
    parent: u32,
    volume: f32,
    bounds: Bounds,
    sky: f32,
    /// The area of its walls across each axis, in m².
    walls: Vec3,
}

/// The open area between two regions across each axis, in m².
#[derive(Clone, Copy)]
struct Border {
    ends: [u32; 2],
    areas: Vec3,
    /// The same, counted against where it faces the other way. The sides of a space that reaches through a
    /// doorway cancel, and leave the doorway.
    net: Vec3,
}

fn root(regions: &mut [Region], mut at: u32) -> u32 {
    while regions[at as usize].parent != at {
        regions[at as usize].parent = regions[regions[at as usize].parent as usize].parent;
        at = regions[at as usize].parent;
    }
    at
}

fn is_one_room([a, b]: [&Region; 2], Border { areas, net, .. }: &Border, is_lenient: bool) -> bool {
    let is_alcove = is_lenient && (a.sky + b.sky < SKY || a.volume.min(b.volume) < NOOK);
    let (area, axis) = (net.length(), net.abs().max_position());
    let walled = |region: &Region| {
        let sides = Vec3::ONE - Vec3::AXES[axis];
        (region.walls.dot(sides) / (2.0 * region.volume / region.bounds.size()).dot(sides)).min(1.0)
    };
    // Its length is taken along the border's normal, so that a corridor may run at a slant.
    let section = |region: &Region| {
        region.volume / region.bounds.size().dot(net.abs() / area.max(1e-3)).max(1e-3)
    };
    let (is_alike, smaller) =
        ((walled(a) - walled(b)).abs() < ALIKE, if a.volume < b.volume { a } else { b });
    let shared = (areas.length() / SHARED[0]).max(if is_alcove { area / SHARED[1] } else { 0.0 });
    let is_within = shared.powi(3) >= smaller.volume.powi(2);
    // The top of a shaft belongs to the shaft, and the air over it to the open, however shallow they are.
    let is_spoken_for = !(is_lenient || is_alike)
        && walled(a).max(walled(b)) > 1.0 - ALIKE
        && smaller.volume > NOOK;
    (is_within && !is_spoken_for)
        || ((is_alike || is_lenient) && area >= UNNARROWED * section(a).max(section(b)))
}

/// For each space, the number of one space that stands for its room.
pub(super) fn partition(graph: &Graph) -> Vec<u32> {
    let mut regions = Vec::from_iter((0..).zip(&graph.spaces).map(|(parent, space)| Region {
        parent,
        volume: space.bounds.size().element_product(),
        bounds: space.bounds,
        sky: space.sky,
        walls: space.lining.areas,
    }));
    let open = graph.portals.iter().filter(|portal| portal.mass == 0.0);
    let mut borders = Vec::from_iter(open.map(|portal| {
        let areas = portal.area() * Vec3::AXES[portal.axis];
        Border { ends: portal.spaces, areas, net: areas }
    }));
    for (least, is_lenient) in TURNS.map(|least| (least, false)).into_iter().chain([(0.0, true)]) {
        gather(&mut regions, &mut borders);
        while join(&mut regions, &borders, least, is_lenient) {
            gather(&mut regions, &mut borders);
        }
    }
    (0..regions.len() as u32).map(|space| root(&mut regions, space)).collect()
}

/// Leaves one border for each two regions.
fn gather(regions: &mut [Region], borders: &mut Vec<Border>) {
    borders.retain_mut(|Border { ends, net, .. }| {
        let [a, b] = ends.map(|end| root(regions, end));
        (*ends, *net) = if a < b { ([a, b], *net) } else { ([b, a], -*net) };
        a != b
    });
    borders.sort_by_key(|border| u64::from(border.ends[0]) << 32 | u64::from(border.ends[1]));
    borders.dedup_by(|next, kept| {
        let is_same = next.ends == kept.ends;
        if is_same {
            (kept.areas, kept.net) = (kept.areas + next.areas, kept.net + next.net);
        }
        is_same
    });
}

/// Joins regions across the borders of at least `least` m², and returns whether it has joined any.
fn join(regions: &mut [Region], borders: &[Border], least: f32, is_lenient: bool) -> bool {
    let mut widest = vec![0f32; regions.len()];
    let wide = || borders.iter().filter(|border| border.areas.length() >= least);
    for Border { ends, areas, .. } in wide() {
        ends.iter()
            .for_each(|&end| widest[end as usize] = areas.length().max(widest[end as usize]));
    }
    let joins = |border: &&Border| {
        is_one_room(border.ends.map(|end| &regions[end as usize]), border, is_lenient)
    };
    let is_widest = |&&Border { ends: [a, b], areas, .. }: &&Border| {
        let smaller = if regions[a as usize].volume <= regions[b as usize].volume { a } else { b };
        areas.length() >= widest[smaller as usize]
    };
    let mut joining = Vec::from_iter(wide().filter(is_widest).filter(joins));
    if joining.is_empty() && least == 0.0 {
        joining.extend(wide().filter(joins));
    }
    joining.sort_by_key(|border| std::cmp::Reverse(border.areas.length_squared().to_bits()));
    for border in &joining {
        let [a, b] = border.ends.map(|end| root(regions, end) as usize);
        if a != b && is_one_room([&regions[a], &regions[b]], border, is_lenient) {
            let (other, own) = (regions[b], &mut regions[a]);
            (own.volume, own.bounds) = (own.volume + other.volume, own.bounds.with(other.bounds));
            (own.sky, own.walls) = (own.sky + other.sky, own.walls + other.walls);
            regions[b].parent = a as u32;
        }
    }
    !joining.is_empty()
}

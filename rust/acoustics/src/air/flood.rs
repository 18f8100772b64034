//! The shortest ways from one point to every space, by Dijkstra's method. A way runs straight from its last
//! corner for as long as the portals let it, so that no direction is favoured.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::Vec3;

use super::{CELL, Graph, Portal};
use crate::bands::transmission;
use crate::level::Rays;

const NONE: u32 = u32::MAX;
/// A way round is worth this many metres for each decibel that a wall takes.
const METRES_A_DECIBEL: f32 = 1.0;

/// How the flood came into one space.
#[derive(Clone, Copy)]
struct Arrival {
    /// Of the way as far as the portal, in m, with what its walls count for.
    cost: f32,
    portal: u32,
    /// The last corner, and the cost as far as that.
    corner: Vec3,
    corner_cost: f32,
    /// The narrowest portal since that corner.
    gate: u32,
    /// What walls have taken, in dB.
    loss: f32,
}

pub(crate) struct Flood {
    pub origin: Vec3,
    /// The cell that it starts from.
    start: Vec3,
    arrivals: Vec<Arrival>,
}

/// Where the line between two points passes the plane of `portal`, or comes nearest to that.
fn passing(portal: &Portal, from: Vec3, to: Vec3) -> Vec3 {
    let (axis, plane) = (portal.axis, portal.middle().low[portal.axis]);
    let share = (plane - from[axis]) / (to[axis] - from[axis]);
    from.lerp(to, if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.5 })
}

impl Flood {
    /// With a `goal`, it stops once that point's space has been reached. `None` if `origin` is in no space.
    pub fn new(graph: &Graph, origin: Vec3, goal: Option<Vec3>, rays: &Rays) -> Option<Self> {
        let (first, start) = graph.locate(origin, rays)?;
        let last = goal.and_then(|goal| graph.locate(goal, rays)).map(|(space, _)| space);
        let unreached = Arrival {
            cost: f32::MAX,
            portal: NONE,
            corner: origin,
            corner_cost: 0.0,
            gate: NONE,
            loss: 0.0,
        };
        let (mut arrivals, mut is_done) =
            (vec![unreached; graph.spaces.len()], vec![false; graph.spaces.len()]);
        arrivals[first as usize].cost = 0.0;
        // The bits of a positive number rise with it.
        let mut open = BinaryHeap::from([Reverse((0, first))]);
        while let Some(Reverse((_, space))) = open.pop().filter(|next| Some(next.0.1) != last) {
            if std::mem::replace(&mut is_done[space as usize], true) {
                continue;
            }
            let (here, portals) = (arrivals[space as usize], graph.portals_of(space));
            rays.charge(0.1 + 0.03 * portals.len() as f32);
            for &portal in portals {
                let next = graph.portals[portal as usize].beyond(space) as usize;
                if is_done[next] {
                    continue;
                }
                let (arrival, point) = here.through(portal, graph);
                if arrival.cost < arrivals[next].cost {
                    arrivals[next] = arrival;
                    let ahead = goal.map_or(0.0, |goal| goal.distance(point));
                    open.push(Reverse(((arrival.cost + ahead).to_bits(), next as u32)));
                }
            }
        }
        Some(Self { origin, start, arrivals })
    }

    /// About how long the way to `point` in `space` is, in m, and what its walls take, in dB.
    pub fn reach(&self, space: u32, point: Vec3) -> Option<(f32, f32)> {
        let Arrival { cost, corner, corner_cost, loss, .. } = self.arrivals[space as usize];
        let whole = cost.max(corner_cost + corner.distance(point));
        (cost < f32::MAX).then_some((whole - METRES_A_DECIBEL * loss, loss))
    }

    /// The portal by which the way to `point` is shortest. In a large space that need not be the first to be reached.
    fn best_entry(&self, graph: &Graph, space: u32, point: Vec3) -> u32 {
        let own = self.arrivals[space as usize].portal;
        let cost = |&number: &u32| {
            let portal = &graph.portals[number as usize];
            let before = self.arrivals[portal.beyond(space) as usize];
            let (Arrival { corner, corner_cost, .. }, _) =
                (before.cost < f32::MAX).then(|| before.through(number, graph))?;
            let via = portal.middle().nearest(passing(portal, corner, point));
            let is_back = graph
                .portals
                .get(before.portal as usize)
                .is_some_and(|last| last.spaces.contains(&space));
            (!is_back).then_some((corner_cost + corner.distance(via) + via.distance(point), number))
        };
        let costs = graph.portals_of(space).iter().filter(|_| own != NONE).filter_map(cost);
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(own, |best| best.1)
    }

    /// The cells that lead from the origin to `cell` in `space`. Each sees the next, unless a light wall or
    /// something smaller than a cell is between them.
    pub fn trace(&self, graph: &Graph, mut space: u32, cell: Vec3) -> Option<Vec<Vec3>> {
        self.reach(space, cell)?;
        // Each with the step that crosses it towards the origin.
        let (mut portals, mut next) = (Vec::new(), self.best_entry(graph, space, cell));
        while let Some(portal) = graph.portals.get(next as usize) {
            let sign = if portal.spaces[0] == space { 0.5 } else { -0.5 };
            portals.push((portal, sign * portal.depth * Vec3::AXES[portal.axis]));
            space = portal.beyond(space);
            next = self.arrivals[space as usize].portal;
        }
        let mut points = vec![cell];
        for (portal, _) in &portals {
            points.push(portal.middle().nearest(passing(
                portal,
                points[points.len() - 1],
                self.start,
            )));
        }
        points.push(self.start);
        for _ in 0..3 {
            for at in (0..portals.len()).rev().chain(0..portals.len()) {
                let portal = portals[at].0;
                points[at + 1] =
                    portal.middle().nearest(passing(portal, points[at], points[at + 2]));
            }
        }
        let sides = portals
            .iter()
            .zip(&points[1..])
            .rev()
            .flat_map(|((_, step), at)| [at + step, at - step]);
        Some([self.start].into_iter().chain(sides).chain([cell]).collect())
    }
}

impl Arrival {
    /// The way on through another portal, and where it meets that.
    fn through(mut self, number: u32, graph: &Graph) -> (Self, Vec3) {
        let portal = &graph.portals[number as usize];
        let mut point = portal.middle().nearest(self.corner);
        for passed in [self.gate, self.portal] {
            let Some(earlier) = graph.portals.get(passed as usize) else { continue };
            let wanted = passing(earlier, self.corner, point);
            let allowed = earlier.middle().nearest(wanted);
            if allowed.distance_squared(wanted) > CELL * CELL {
                self.corner_cost += self.corner.distance(allowed);
                (self.corner, self.gate) = (allowed, NONE);
                point = portal.middle().nearest(allowed);
            }
        }
        let mut cost = self.cost.max(self.corner_cost + self.corner.distance(point));
        if portal.mass > 0.0 {
            let loss = -10.0 * transmission(portal.mass).y.log10();
            cost += METRES_A_DECIBEL * loss;
            (self.corner, self.corner_cost, self.loss) = (point, cost, self.loss + loss);
        }
        let is_narrower = |gate: &Portal| portal.area() <= gate.area();
        if portal.mass > 0.0 || graph.portals.get(self.gate as usize).is_none_or(is_narrower) {
            self.gate = number;
        }
        (Self { cost, portal: number, ..self }, point)
    }
}

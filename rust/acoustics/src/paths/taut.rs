//! Pulls a string taut round the level's real edges.

use glam::{Vec2, Vec3};

use crate::level::{Hit, Rays};

/// A string passes an edge at this distance, in m.
const CLEARANCE: f32 = 0.008;
/// A string with this many knots takes no more.
const MOST_KNOTS: usize = 28;
/// A knot that would move less than this, in m, stays.
const SETTLED: f32 = 0.02;
/// A leg that clips something is moved aside by these, in m.
const DODGES: [f32; 2] = [0.06, 0.3];
/// A gap round the rim of a door is looked for this far from the string, in m.
const RIM_REACH: f32 = 1.3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    pub at: Vec3,
    /// The direction of the edge that it lies on, or zero.
    edge: Vec3,
    /// Whether the leg to the next knot goes through a wall.
    pub is_walled: bool,
}

impl From<Vec3> for Knot {
    fn from(at: Vec3) -> Self {
        Self { at, edge: Vec3::ZERO, is_walled: false }
    }
}

/// A string from a sink to a source, with both of them.
#[derive(Clone, Debug)]
pub(crate) struct Taut(pub Vec<Knot>);

/// Two directions across a line: the first level, and the second as far up as it can be.
pub(super) fn across(direction: Vec3) -> [Vec3; 2] {
    let level = direction.cross(Vec3::Y).normalize_or(Vec3::X);
    [level, level.cross(direction).normalize_or(Vec3::Z)]
}

/// A way past the rim of what a leg has hit, as the gap beside a door that stands ajar is.
fn past_rim(from: Vec3, to: Vec3, Hit { point, piece, .. }: Hit, rays: &Rays) -> Option<Vec<Vec3>> {
    let mut rims =
        Vec::from_iter(piece.rims(point, to - from).filter(|rim| rim.distance < RIM_REACH));
    rims.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    rims.into_iter()
        .map(|rim| rim.corners)
        .find(|&[near, far]| rays.are_clear(&[from, near, far, to]))
        .map(Vec::from)
}

/// The points that lead a leg past what it has hit, if there is a way close by.
fn dodge(from: Vec3, to: Vec3, hit: Hit, rays: &Rays) -> Option<Vec<Vec3>> {
    let middle = hit.point.midpoint(rays.hit(to, from).map_or(hit.point, |last| last.point));
    let [level, up] = across(to - from);
    let offsets = DODGES.into_iter().flat_map(|by| [level, -level, up, -up].map(|side| by * side));
    let aside = offsets.map(|offset| middle + offset).find(|&via| rays.are_clear(&[from, via, to]));
    aside.map(|via| vec![via]).or_else(|| past_rim(from, to, hit, rays))
}

/// The edges that a string through three `corners` catches on when its middle is let go: the convex hull
/// of where edges pierce that triangle.
fn catches(corners @ [first, middle, last]: [Vec3; 3], rays: &Rays) -> Vec<Knot> {
    // In these coordinates the ends are at (0, 0) and (1, 0), and the middle at (½, 1).
    let flat =
        |(shares, edge): (Vec2, Vec3)| (Vec2::new(shares.y + 0.5 * shares.x, shares.x), edge);
    let mut points = Vec::from_iter(rays.edges_through(corners).into_iter().map(flat));
    points.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let place = |at: Vec2| first + (at.x - 0.5 * at.y) * (last - first) + at.y * (middle - first);
    let mut hull = vec![(Vec2::ZERO, Vec3::ZERO)];
    for point in points.into_iter().chain([(Vec2::X, Vec3::ZERO)]) {
        while let [.., before, latest] = hull[..] {
            let (out, on) = (place(latest.0) - place(before.0), place(point.0) - place(before.0));
            let is_straight = out.cross(on).length_squared() <= 1e-6 * on.length_squared();
            if (latest.0 - before.0).perp_dot(point.0 - before.0) < 0.0 && !is_straight {
                break;
            }
            hull.pop();
        }
        hull.push(point);
    }
    let normal = (last - first).cross(middle - first);
    let knot = |three: &[(Vec2, Vec3)]| {
        let [before, at, after] = [0, 1, 2].map(|index| place(three[index].0));
        let along = (at - before).normalize_or_zero() + (after - at).normalize_or_zero();
        let at = at + CLEARANCE * normal.cross(along).normalize_or_zero();
        Knot { at, edge: three[1].1.normalize_or_zero(), is_walled: false }
    };
    hull.windows(3).map(knot).collect()
}

impl Taut {
    /// A string through some of `points`, each of which sees the next as a rule.
    pub fn through(points: &[Vec3], rays: &Rays) -> Self {
        let mut knots = vec![Knot::from(points[0])];
        for leg in points[1..].windows(2) {
            let from = knots[knots.len() - 1].at;
            let (out, on) = (leg[0] - from, leg[1] - from);
            let is_straight = out.cross(on).length_squared() < 1e-6 * on.length_squared();
            if !is_straight && !rays.is_clear(from, leg[1]) {
                knots.push(leg[0].into());
            }
        }
        knots.extend(points.last().copied().map(Knot::from));
        Self(knots)
    }

    pub fn points(&self) -> impl DoubleEndedIterator<Item = Vec3> {
        self.0.iter().map(|knot| knot.at)
    }

    /// In m.
    pub fn length(&self) -> f32 {
        self.0.windows(2).map(|leg| leg[0].at.distance(leg[1].at)).sum()
    }

    pub fn is_walled(&self) -> bool {
        self.0.iter().any(|knot| knot.is_walled)
    }

    pub fn set_ends(&mut self, [sink, source]: [Vec3; 2]) {
        let last = self.0.len() - 1;
        (self.0[0].at, self.0[last].at) = (sink, source);
    }

    /// Leads each leg past what is in its way, or else notes that it goes through a wall.
    pub fn mend(&mut self, rays: &Rays) {
        for at in (0..self.0.len() - 1).rev() {
            let (from, to) = (self.0[at].at, self.0[at + 1].at);
            let hit = rays.hit(from, to);
            let has_room = self.0.len() < MOST_KNOTS;
            let vias = hit.filter(|_| has_room).and_then(|hit| dodge(from, to, hit, rays));
            self.0[at].is_walled = hit.is_some() && vias.is_none();
            self.0.splice(at + 1..at + 1, vias.into_iter().flatten().map(Knot::from));
        }
    }

    /// Shortens it, until it is settled or has had so many `passes`.
    pub fn pull(&mut self, passes: usize, rays: &Rays) {
        for _ in 0..passes {
            let before = self.length();
            self.slide(rays);
            self.release(rays);
            if self.length() > before - 0.1 * SETTLED {
                return;
            }
        }
    }

    /// Lets go of each knot in turn.
    fn release(&mut self, rays: &Rays) {
        let mut at = 1;
        while let Some(&[before, knot, after]) = self.0.get(at - 1..=at + 1) {
            if rays.is_clear(before.at, after.at) {
                self.0.remove(at);
                self.0[at - 1].is_walled = false;
                continue;
            }
            let is_free = !(before.is_walled || knot.is_walled);
            let caught =
                if is_free { catches([before.at, knot.at, after.at], rays) } else { Vec::new() };
            let is_same = matches!(caught[..], [own] if own.at.distance(knot.at) < SETTLED);
            let points = || {
                [before].iter().chain(&caught).chain([&after]).map(|own| own.at).collect::<Vec<_>>()
            };
            if is_same {
                self.0[at].edge = caught[0].edge;
            } else if !caught.is_empty()
                && self.0.len() + caught.len() <= MOST_KNOTS
                && rays.are_clear(&points())
            {
                at += caught.len() - 1;
                self.0.splice(at + 1 - caught.len()..=at + 1 - caught.len(), caught);
            }
            at += 1;
        }
    }

    /// Slides the knots along their edges. Those on parallel edges go together: unfolded, the string is straight.
    fn slide(&mut self, rays: &Rays) {
        let mut start = 1;
        while start + 1 < self.0.len() {
            let edge = self.0[start].edge;
            let count =
                self.0[start..].iter().take_while(|knot| knot.edge.dot(edge).abs() > 0.999).count();
            let run = &mut self.0[start - 1..=start + count];
            start += count.max(1);
            if count == 0 || run[..=count].iter().any(|knot| knot.is_walled) {
                continue;
            }
            let width =
                |leg: &[Knot]| (leg[1].at - leg[0].at).reject_from_normalized(edge).length();
            let slope = edge.dot(run[count + 1].at - run[0].at)
                / run.windows(2).map(width).sum::<f32>().max(1e-3);
            let (mut moves, mut height) = (vec![0.0], edge.dot(run[0].at));
            for leg in run.windows(2).take(count) {
                height += slope * width(leg);
                moves.push(height - edge.dot(leg[1].at));
            }
            moves.push(0.0);
            let furthest = moves.iter().fold(0f32, |most, by| most.max(by.abs()));
            let moved = [1.0, 0.5, 0.2]
                .into_iter()
                .filter(|share| share * furthest > SETTLED)
                .find_map(|share| {
                    let points =
                        run.iter().zip(&moves).map(|(knot, by)| knot.at + share * by * edge);
                    Some(Vec::from_iter(points)).filter(|points| rays.are_clear(points))
                });
            run.iter_mut().zip(moved.into_iter().flatten()).for_each(|(knot, at)| knot.at = at);
        }
    }
}

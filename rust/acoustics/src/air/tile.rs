//! Cuts one tile's air into pockets: boxes of cells with nothing between them.

use glam::IVec3;

use super::lattice::{CELL, CELLS, Lattice, Lining, Link, SIDE, cell_at, index};

/// Stands for a cell that is in no pocket.
const SOLID: u16 = u16::MAX;
/// A box that is at most this many cells wide may reach through a doorway.
const DOORWAY: i32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Pocket {
    /// Its first and its last cell, within the tile.
    pub low: IVec3,
    pub high: IVec3,
    pub lining: Lining,
}

/// A rectangle of like links from one pocket to another.
pub(super) struct Passage {
    pub pockets: [u16; 2],
    /// Whether the second is in the next tile along the axis.
    pub leaves: bool,
    pub axis: usize,
    /// The first and the last cell on the side of the first pocket.
    pub cells: [IVec3; 2],
    pub link: Link,
}

#[derive(PartialEq)]
pub(crate) struct Tile {
    pub pockets: Vec<Pocket>,
    /// The pocket of each cell.
    cells: Box<[u16; CELLS]>,
    links: Box<[[Link; CELLS]; 3]>,
}

/// For each axis, each plane across it and each row of that: a bit for each link that parts two cells.
type Partitions = [[[u16; SIDE as usize]; SIDE as usize]; 3];

fn partitions(Lattice { is_solid, links, .. }: &Lattice) -> Partitions {
    let parts = |axis: usize, along: i32, across| {
        let [here, next] = [along, along + 1].map(|along| index(cell_at(axis, along, across)));
        is_solid[here] != is_solid[next] || !(is_solid[here] || links[axis][here] == Link::OPEN)
    };
    std::array::from_fn(|axis| {
        std::array::from_fn(|along| {
            std::array::from_fn(|row| {
                let bits = (0..SIDE).filter(|_| along as i32 + 1 < SIDE);
                bits.fold(0, |all, bit| {
                    all | u16::from(parts(axis, along as i32, [bit, row as i32])) << bit
                })
            })
        })
    })
}

/// The plane through a box of cells that has the most wall in it. A cut there leaves a doorway between
/// two pockets, and not inside one.
fn best_cut(partitions: &Partitions, low: IVec3, high: IVec3) -> Option<(usize, i32)> {
    let planes = (0..3).flat_map(|axis| (low[axis]..high[axis]).map(move |along| (axis, along)));
    let scored = planes.filter_map(|(axis, along)| {
        let [bits, rows] = [1, 2].map(|next| (low[(axis + next) % 3], high[(axis + next) % 3]));
        let mask = ((2u32 << bits.1) - (1 << bits.0)) as u16;
        let rows = &partitions[axis][along as usize][rows.0 as usize..=rows.1 as usize];
        let count: u32 = rows.iter().map(|row| (row & mask).count_ones()).sum();
        let inward = (along - low[axis]).min(high[axis] - 1 - along) as u32;

        (count > 0).then_some((count * (16 + inward), (axis, along)))
    });
    scored.max_by_key(|cut| cut.0).map(|cut| cut.1)
}

/// The plane at which a box of cells comes out from between walls, as at the mouth of a tunnel, or where it
/// reaches through a doorway.
fn mouth_cut(partitions: &Partitions, low: IVec3, high: IVec3) -> Option<(usize, i32)> {
    let size = high - low + 1;
    (0..3).filter(|&axis| size[axis] > 1).find_map(|axis| {
        // How much wall each slice has on each of its four sides.
        let walls = |along: i32| {
            [(1, false), (1, true), (2, false), (2, true)].map(|(next, is_high)| {
                let (side, other) = ((axis + next) % 3, (axis + 3 - next) % 3);
                let Ok(plane) = usize::try_from(if is_high { high[side] } else { low[side] - 1 }) else { return 0 };
                let rows = &partitions[side][plane];
                let is_set = |at: &i32| if next == 1 { rows[along as usize] >> at } else { rows[*at as usize] >> along } & 1 > 0;
                (low[other]..=high[other]).filter(is_set).count() as i32
            })
        };
        let slices = Vec::from_iter((low[axis]..=high[axis]).map(walls));
        let is_between = |next: usize| {
            let side = (axis + next) % 3;
            let has_jamb = |at: usize| slices.iter().any(|own| 2 * own[at] > size.y) && slices.iter().any(|own| own[at] == 0);
            axis != 1 && side != 1 && size[side] <= DOORWAY && has_jamb(2 * next - 2) && has_jamb(2 * next - 1)
        };
        let least = if size[axis] > 2 && (is_between(1) || is_between(2)) { size.y / 2 } else { 2 * (size.element_sum() - size[axis]) / 3 };
        let is_mouth = |pair: &[[i32; 4]]| (0..4).map(|at| (pair[0][at] - pair[1][at]).abs()).sum::<i32>() > least;
        let is_worth_it = size.min_element() > 1 || least == size.y / 2;
        Some((axis, low[axis] + slices.windows(2).position(is_mouth).filter(|_| is_worth_it)? as i32))
    })
}

impl Tile {
    pub(super) fn new(lattice: Lattice) -> Self {
        let (partitions, mut pockets) = (partitions(&lattice), Vec::new());
        let (mut cells, mut boxes) =
            (Box::new([SOLID; CELLS]), vec![(IVec3::ZERO, IVec3::splat(SIDE - 1))]);
        while let Some((low, high)) = boxes.pop() {
            if let Some((axis, along)) =
                best_cut(&partitions, low, high).or_else(|| mouth_cut(&partitions, low, high))
            {
                let (mut last, mut first) = (high, low);
                (last[axis], first[axis]) = (along, along + 1);
                boxes.extend([(low, last), (first, high)]);
            } else if !lattice.is_solid[index(low)] {
                for (y, z) in (low.z..=high.z).flat_map(|z| (low.y..=high.y).map(move |y| (y, z))) {
                    let [first, last] = [low.x, high.x].map(|x| index(IVec3::new(x, y, z)));
                    cells[first..=last].fill(pockets.len() as u16);
                }
                let volume = (high - low + 1).element_product() as f32 * CELL.powi(3);
                let lining = Lining { volumes: glam::Vec3::splat(volume), ..Lining::default() };
                pockets.push(Pocket { low, high, lining });
            }
        }
        for surface in &lattice.surfaces {
            if let Some(pocket) = pockets.get_mut(usize::from(cells[surface.cell])) {
                pocket.lining.line(surface.axis, surface.measures, surface.absorption);
                pocket.lining.backs +=
                    f32::from(surface.is_inside) * surface.measures[0] * surface.measures[1];
            }
        }
        Self { pockets, cells, links: lattice.links }
    }

    pub fn pocket_at(&self, cell: IVec3) -> Option<u16> {
        Some(self.cells[index(cell)]).filter(|&pocket| pocket != SOLID)
    }

    /// The ways from its pockets along each axis. `next` are the tiles there.
    pub(super) fn passages(&self, next: [Option<&Self>; 3]) -> Vec<Passage> {
        let mut all = Vec::new();
        for ((from, pocket), axis) in
            (0..).zip(&self.pockets).flat_map(|own| [0, 1, 2].map(|axis| (own, axis)))
        {
            let along = pocket.high[axis];
            let target = |across: [i32; 2]| {
                let link = self.links[axis][index(cell_at(axis, along, across))];
                let beyond = Some(along + link.reach()).filter(|_| link != Link::SHUT)?;
                let tile = if beyond < SIDE { self } else { next[axis]? };
                Some((tile.pocket_at(cell_at(axis, beyond % SIDE, across))?, beyond >= SIDE, link))
            };
            let [columns, rows] = [1, 2]
                .map(|next| pocket.low[(axis + next) % 3]..pocket.high[(axis + next) % 3] + 1);
            let first = all.len();
            for row in rows {
                let mut column = columns.start;
                while column < columns.end {
                    let (start, own) = (column, target([column, row]));
                    column += 1;
                    while column < columns.end && target([column, row]) == own {
                        column += 1;
                    }
                    let Some((to, leaves, link)) = own else { continue };
                    let cells =
                        [start, column - 1].map(|column| cell_at(axis, along, [column, row]));
                    let is_above = |known: &&mut Passage| {
                        (known.pockets[1], known.leaves, known.link) == (to, leaves, link)
                            && known.cells[0][(axis + 1) % 3] == start
                            && known.cells[1] == cell_at(axis, along, [column - 1, row - 1])
                    };
                    match all[first..].iter_mut().find(is_above) {
                        Some(known) => known.cells[1] = cells[1],
                        None => {
                            all.push(Passage { pockets: [from, to], leaves, axis, cells, link })
                        }
                    }
                }
            }
        }
        all
    }
}

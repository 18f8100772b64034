//! Contacts and footfalls, as what each listener needs to make their sound for itself.

use clangor_dsp::resonator::Rebound;
use clangor_engine::{Contact, Finish, Footfall, Motion, NodeId, Shoe, Side, Wearer};
use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::parameters::LONGEST_TEXT;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    /// A contact, with the path of the node that voices each side, if one does.
    Contact(Contact, [Option<String>; 2]),
    Footfall(Tread),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tread {
    pub position: Vec3,
    /// Which of a walker's four nodes it sounds from.
    pub print: u8,
    pub surface: String,
    pub gain: f32,
    pub footfall: Footfall,
    pub shoe: String,
    pub weight: f32,
    pub foot_length: f32,
}

impl Tread {
    pub fn wearer(&self) -> Option<Wearer> {
        Wearer::new(&self.shoe, self.weight, self.foot_length).ok()
    }
}

fn all_in_range<const N: usize>(numbers: [(f32, f32, f32); N]) -> bool {
    numbers.iter().all(|(low, value, high)| (low..=high).contains(&value))
}

fn is_in_bounds(point: Vec3) -> bool {
    point.is_finite() && point.abs().max_element() < 1e9
}

fn is_physical(Side { finish, point, normal, radius, .. }: &Side) -> bool {
    let Finish { youngs_modulus, roughness, friction, stickiness, bounce, stiffness } = *finish;
    let figures = [
        (1e4, youngs_modulus, 2e12),
        (0.0, roughness, 1.0),
        (0.0, friction, 2.0),
        (0.0, stickiness, 2.0),
        (0.0, bounce, 1.0),
    ];
    all_in_range(figures)
        && all_in_range([
            (1e-6, *radius, f32::INFINITY),
            (0.5, normal.length(), 2.0),
            (1.0, stiffness.unwrap_or(1.0), 1e13),
        ])
        && is_in_bounds(*point)
}

impl Event {
    /// `contact` on the nodes that `find` gives for its paths.
    pub fn resolved(
        mut contact: Contact,
        paths: &[Option<String>; 2],
        find: impl Fn(&str) -> Option<NodeId>,
    ) -> Contact {
        contact
            .sides
            .iter_mut()
            .zip(paths)
            .for_each(|(side, path)| side.node = path.as_deref().and_then(&find));
        contact
    }

    pub fn is_valid(&self) -> bool {
        match self {
            Self::Contact(Contact { position, mass, sides, motion, .. }, paths) => {
                let moves = match *motion {
                    Motion::Impact { speed, rebound } => {
                        let is_sane = |rebound: Rebound| {
                            all_in_range([
                                (0.0, rebound.speed, 1e3),
                                (0.0, rebound.gravity, 1e4),
                                (0.0, rebound.restitution, 1.0),
                            ])
                        };
                        all_in_range([(0.0, speed, 1e3)]) && rebound.is_none_or(is_sane)
                    }
                    Motion::Sustained { load, slip, roll, duration } => all_in_range([
                        (0.0, load, 1e9),
                        (0.0, slip, 1e3),
                        (0.0, roll, 1e3),
                        (0.0, duration, 1.0),
                    ]),
                };
                let is_short = paths.iter().flatten().all(|path| path.len() <= LONGEST_TEXT);
                moves
                    && is_short
                    && is_in_bounds(*position)
                    && all_in_range([(1e-9, *mass, 1e9)])
                    && sides.iter().all(is_physical)
            }
            Self::Footfall(
                tread @ Tread { position, print, surface, gain, footfall, shoe, .. },
            ) => {
                let Footfall { strength, duration, .. } = *footfall;
                let is_known =
                    surface.len().max(shoe.len()) <= LONGEST_TEXT && Shoe::preset(shoe).is_ok();
                is_known
                    && *print < 4
                    && is_in_bounds(*position)
                    && tread.wearer().is_some()
                    && all_in_range([
                        (0.0, *gain, 16.0),
                        (0.0, strength, 100.0),
                        (0.0, duration, 100.0),
                    ])
            }
        }
    }
}

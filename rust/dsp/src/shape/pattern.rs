//! How a mode moves a body's surface from place to place.

use std::f32::consts::{PI, SQRT_2, TAU};

use glam::{Vec3, Vec3Swizzles};

use crate::random::Random;

/// A mode shape whose mean square over the body is about 1.
#[derive(Clone, Copy, Debug)]
pub enum Pattern {
    /// The same wherever it is struck, as on a sphere.
    Uniform,
    /// A free plate bending along `axis`, with a beam's order along each of the other two axes.
    Bending { axis: usize, orders: [u32; 2] },
    /// A wall of a hollow box, held at its edges, with half waves along the other two axes.
    Panel { axis: usize, orders: [u32; 2] },
    /// Stretching along `axis`.
    Stretching { axis: usize, order: u32 },
    /// The side of a cylinder moving in and out, with a beam's order along its axis.
    Side { order: u32 },
    /// A disc with nodal `diameters`, whose Bessel function reaches `argument` at the rim.
    Disc { diameters: u32, argument: f32 },
    /// Many modes at once. `coupling` is their summed mean square along each axis.
    Diffuse { coupling: Vec3, waves: Vec3, phase: f32 },
}

/// The share of a sideways force that reaches a mode, through friction and the Poisson effect.
const SIDEWAYS: f32 = 0.15;

impl Pattern {
    pub fn diffuse(coupling: Vec3, random: &mut Random) -> Self {
        let waves = Vec3::new(random.signed(), random.signed(), random.signed()) * 40.0;
        Self::Diffuse { coupling, waves, phase: TAU * random.unit() }
    }

    /// The movement along `normal` at `place`, which runs from 0 to 1 across the body.
    pub fn at(&self, place: Vec3, normal: Vec3) -> f32 {
        let across = |axis: usize| [place[(axis + 1) % 3], place[(axis + 2) % 3]];
        let along = self.coupling().dot(normal * normal).sqrt();
        along
            * match *self {
                Self::Uniform => 1.0,
                Self::Bending { axis, orders } => {
                    beam(orders[0], across(axis)[0]) * beam(orders[1], across(axis)[1])
                }
                Self::Panel { axis, orders } => {
                    // A real edge gives a little, so a box that lands on one still sounds.
                    let wave = |side: usize| {
                        (PI * orders[side] as f32 * across(axis)[side].clamp(0.07, 0.91)).sin()
                    };
                    2.0 * wave(0) * wave(1)
                }
                Self::Stretching { axis, order } => {
                    SQRT_2 * (PI * order as f32 * place[axis]).cos()
                }
                Self::Side { order } => SQRT_2 * beam(order, place.y),
                Self::Disc { diameters, argument } => {
                    let radius = (2.0 * place.xz() - 1.0).length().min(1.0);
                    (PI * argument).sqrt() * libm::jnf(diameters as i32, argument * radius)
                }
                Self::Diffuse { waves, phase, .. } => SQRT_2 * (waves.dot(place) + phase).cos(),
            }
    }

    /// The mean square movement along each axis.
    pub fn coupling(&self) -> Vec3 {
        let mainly = |direction: Vec3| direction.max(Vec3::splat(SIDEWAYS * SIDEWAYS));
        match *self {
            Self::Uniform => Vec3::ONE,
            Self::Bending { axis, .. } => Vec3::AXES[axis],
            Self::Panel { axis, .. } | Self::Stretching { axis, .. } => mainly(Vec3::AXES[axis]),
            Self::Side { .. } => mainly(Vec3::X + Vec3::Z),
            Self::Disc { .. } => mainly(Vec3::Y),
            Self::Diffuse { coupling, .. } => coupling,
        }
    }
}

/// `β·L` of a free beam with `order` nodes: the roots of `cos(βL)·cosh(βL) = 1`.
pub fn beam_root(order: u32) -> f32 {
    match order {
        0 | 1 => 0.0,
        2 => 4.730_041,
        3 => 7.853_205,
        _ => (order as f32 - 0.5) * PI,
    }
}

/// The Euler-Bernoulli shape of a free beam with `order` nodes, at `x` from 0 to 1. Orders 0 and 1
/// are the rigid shift and tilt.
fn beam(order: u32, x: f32) -> f32 {
    match order {
        0 => 1.0,
        1 => 3f32.sqrt() * (1.0 - 2.0 * x),
        _ => {
            // Written about the centre, where no large terms cancel.
            let (root, from_centre) = (beam_root(order), x - 0.5);
            let (near, far) = ((-root * x).exp(), (-root * (1.0 - x)).exp());
            let (wave, ends) = if order.is_multiple_of(2) {
                (
                    (root * from_centre).cos() / (root / 2.0).cos(),
                    (near + far) / (1.0 + (-root).exp()),
                )
            } else {
                (
                    (-root * from_centre).sin() / (root / 2.0).sin(),
                    (near - far) / (1.0 - (-root).exp()),
                )
            };
            wave + ends
        }
    }
}

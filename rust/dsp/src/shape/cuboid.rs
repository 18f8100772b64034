//! The vibrations of bars, plates, blocks and hollow boxes.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::pattern::{Pattern, beam_root};
use super::{HIGHEST, POISSON, Solid, Vibration, orders};

/// A solid box bends across each of its three axes and stretches along each.
///
/// Bending is Warburton's formula for a free plate. With no node across the plate it is the
/// Euler-Bernoulli bar, and with one, the bar's torsion.
pub fn solid(size: Vec3, solid: &Solid) -> Vec<Vibration> {
    let mass = solid.density * size.element_product();
    let mut all = Vec::new();
    for axis in 0..3 {
        let (thickness, sides) = (size[axis], [size[(axis + 1) % 3], size[(axis + 2) % 3]]);
        let (area, width) = (2.0 * sides[0] * sides[1], sides[0].min(sides[1]));
        // No real block is a perfect cube, so its three families beat against each other.
        let detune = 1.0 + 0.002 * (axis as f32 - 1.0);
        // A wave needs a side that is not much shorter than the plate is thick.
        let orders_along = |side: f32| orders(0).take(if 1.5 * side < thickness { 1 } else { 99 });
        for (m, m_count) in orders_along(sides[0]) {
            for (n, n_count) in orders_along(sides[1]).filter(|&(n, _)| m + n > 1) {
                let (curvature, wavenumber) = free_plate([m, n], sides);
                let thin = detune * solid.bar_speed() * thickness / 12f32.sqrt() * curvature;
                let frequency = solid.thickened(thin, wavenumber);
                if frequency > TAU * HIGHEST {
                    break;
                }
                let pattern = Pattern::Bending { axis, orders: [m, n] };
                let count = m_count * n_count;
                all.push(Vibration { frequency, wavenumber, count, mass, area, width, pattern });
            }
        }
        all.extend(stretching(axis, thickness, detune * solid.bar_speed(), mass, area));
    }
    all
}

/// Waves at `speed` along `axis` of a free body of `length`, whose ends have `area`.
pub fn stretching(
    axis: usize,
    length: f32,
    speed: f32,
    mass: f32,
    area: f32,
) -> impl Iterator<Item = Vibration> {
    orders(1).map(move |(order, count)| {
        let wavenumber = PI * order as f32 / length;
        let pattern = Pattern::Stretching { axis, order };
        let (frequency, width) = (speed * wavenumber, area.sqrt());
        Vibration { frequency, wavenumber, count, mass, area, width, pattern }
    })
}

/// `ω / (c·κ)` in 1/m², where `κ` is the radius of gyration, and the wavenumber.
fn free_plate(orders: [u32; 2], sides: [f32; 2]) -> (f32, f32) {
    // Per side, over the beam shape X: ∫X″², −∫X·X″ and ∫X′².
    let [x, y] = [0, 1].map(|side| {
        let (root, square) = (beam_root(orders[side]), sides[side] * sides[side]);
        let slope = if orders[side] == 1 { 12.0 } else { root * (root + 6.0) };
        let wave = if orders[side] == 1 { 0.75 * PI } else { root } / sides[side];
        [(root * root / square).powi(2), root * (root - 2.0) / square, slope / square, wave]
    });
    let energy = x[0] + y[0] + 2.0 * POISSON * x[1] * y[1] + 2.0 * (1.0 - POISSON) * x[2] * y[2];
    // A plate that bends one way alone is free to curl the other way, and is as soft as a bar.
    let curling = if orders.contains(&0) { 1.0 } else { 1.0 - POISSON * POISSON };
    ((energy / curling).sqrt(), x[3].hypot(y[3]))
}

/// Each pair of walls of a hollow box is a plate, simply supported at its edges.
pub fn hollow(size: Vec3, wall: f32, solid: &Solid) -> Vec<Vibration> {
    let stiffness = solid.bar_speed() * wall / (12.0 * (1.0 - POISSON * POISSON)).sqrt();
    let mut all = Vec::new();
    for axis in 0..3 {
        let sides = [size[(axis + 1) % 3], size[(axis + 2) % 3]];
        let (area, detune) = (2.0 * sides[0] * sides[1], 1.0 + 0.04 * (axis as f32 - 1.0));
        let (mass, width) = (solid.density * wall * area, size.element_sum() / 3.0);
        for (m, m_count) in orders(1) {
            for (n, n_count) in orders(1) {
                let wavenumber = PI * (m as f32 / sides[0]).hypot(n as f32 / sides[1]);
                let frequency =
                    solid.thickened(detune * stiffness * wavenumber.powi(2), wavenumber);
                if frequency > TAU * HIGHEST {
                    break;
                }
                let (pattern, count) = (Pattern::Panel { axis, orders: [m, n] }, m_count * n_count);
                all.push(Vibration { frequency, wavenumber, count, mass, area, width, pattern });
            }
        }
    }
    all
}

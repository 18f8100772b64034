//! The vibrations of spheres and cylinders, solid and hollow.

use std::f32::consts::{PI, TAU};

use super::pattern::{Pattern, beam_root};
use super::{POISSON, Solid, Vibration, cuboid, orders};

/// `ω·a / c_shear` of a solid sphere's lowest spheroidal mode of degree 0, 1, 2 …, from Lamb's
/// equation at a Poisson's ratio of 0.3. Higher degrees are surface waves, 0.95 apart.
const LAMB: [f32; 8] = [4.996, 3.530, 2.646, 3.937, 5.046, 6.083, 7.087, 8.070];

/// `λ²` of a free disc by nodal diameters and circles, where it strays from Chladni's law.
const DISC: [((u32, u32), f32); 7] = [
    ((2, 0), 5.358),
    ((0, 1), 9.003),
    ((3, 0), 12.44),
    ((1, 1), 20.47),
    ((4, 0), 21.84),
    ((5, 0), 33.50),
    ((2, 1), 35.26),
];

/// A blow on a sphere excites, of each degree `n`, the one mode that is symmetric about it. That
/// mode's square at the blow is `2n + 1` times its mean.
pub fn sphere(radius: f32, wall: Option<f32>, mass: f32, solid: &Solid) -> Vec<Vibration> {
    let vibration = |(degree, count): (u32, f32)| {
        let wavenumber = (degree as f32 + 0.5) / radius;
        let known = (degree as usize).min(LAMB.len() - 1);
        let whole =
            (LAMB[known] + 0.95 * (degree as f32 - known as f32)) * solid.shear_speed() / radius;
        // Thin-shell theory fails for short waves, which are no faster than on the solid sphere.
        let frequency =
            wall.map_or(whole, |wall| shell(degree, radius - wall / 2.0, wall, solid).min(whole));
        let (count, area) = (count * (2 * degree + 1) as f32, 4.0 * PI * radius * radius);
        let (width, pattern) = (2.0 * radius, Pattern::Uniform);
        Vibration { frequency, wavenumber, count, mass, area, width, pattern }
    };
    orders(if wall.is_some() { 2 } else { 0 }).map(vibration).collect()
}

/// The lower `ω` of a thin spherical shell, with both stretching and bending.
fn shell(degree: u32, radius: f32, wall: f32, solid: &Solid) -> f32 {
    let (nu, l) = (f64::from(POISSON), f64::from(degree * (degree + 1)));
    let bending = f64::from(wall / radius).powi(2) / 12.0;
    let b = 1.0 + 3.0 * nu + l - bending * (1.0 - nu - l * l - nu * l);
    let c = (l - 2.0) * (1.0 - nu * nu)
        + bending * (l.powi(3) - 4.0 * l * l + l * (5.0 - nu * nu) - 2.0 * (1.0 - nu * nu));
    let squared = 2.0 * c / (b + (b * b - 4.0 * c).max(0.0).sqrt());
    (squared / (1.0 - nu * nu)).sqrt() as f32 * solid.bar_speed() / radius
}

/// A cylinder bends and stretches as a bar. A hollow one is an open tube, whose wall also rings; a
/// short solid one also bends as a disc.
pub fn cylinder(radius: f32, height: f32, wall: Option<f32>, solid: &Solid) -> Vec<Vibration> {
    let bore = wall.map_or(0.0, |wall| radius - wall);
    let section = PI * (radius * radius - bore * bore);
    let mass = solid.density * section * height;
    let (area, width) = (TAU * radius * height, 2.0 * radius);
    let side = |frequency, wavenumber, count, order| {
        let pattern = Pattern::Side { order };
        Vibration { frequency, wavenumber, count, mass, area, width, pattern }
    };

    let mut all: Vec<_> =
        cuboid::stretching(1, height, solid.bar_speed(), mass, 2.0 * section).collect();
    if height > radius {
        all.extend(orders(2).map(|(order, count)| {
            let wavenumber = beam_root(order) / height;
            let thin = solid.bar_speed() * radius.hypot(bore) / 2.0 * wavenumber * wavenumber;
            // The whole section moves one way, where `Side` counts on a wave around it.
            side(solid.thickened(thin, wavenumber), wavenumber, count / 2.0, order)
        }));
    }
    if let Some(wall) = wall {
        for (lobes, lobe_count) in orders(2) {
            all.extend(orders(0).map(|(order, count)| {
                let (thin, wavenumber) =
                    tube(lobes, order, radius - wall / 2.0, height, wall, solid);
                side(solid.thickened(thin, wavenumber), wavenumber, count * lobe_count, order)
            }));
        }
    } else if height < 3.0 * radius {
        all.extend(disc(radius, height, mass, solid));
    }
    all
}

/// `ω` and wavenumber of a tube's wall. With no node along the tube it is Rayleigh's ring.
fn tube(lobes: u32, order: u32, radius: f32, height: f32, wall: f32, solid: &Solid) -> (f32, f32) {
    let around = (lobes as f32).powi(2);
    let along = (beam_root(order) * radius / height).powi(2);
    let tilt = if order == 1 { 12.0 * (radius / height).powi(2) } else { 0.0 };
    let thinness = (wall / radius).powi(2) / (12.0 * (1.0 - POISSON * POISSON));
    let bending = (along + around - 1.0).powi(2) + 2.0 * (1.0 - POISSON) * tilt * around;
    let stretching = (along / (along + around)).powi(2);
    let squared = (thinness * bending + stretching) * around / (around + 1.0);
    (squared.sqrt() * solid.bar_speed() / radius, (along + around).sqrt() / radius)
}

fn disc(radius: f32, height: f32, mass: f32, solid: &Solid) -> Vec<Vibration> {
    let stiffness = solid.bar_speed() * height / (12.0 * (1.0 - POISSON * POISSON)).sqrt();
    let (area, width) = (TAU * radius * radius, 2.0 * radius);
    let mut all = Vec::new();
    for (diameters, diameter_count) in orders(0).take(40) {
        for (circles, count) in orders(u32::from(diameters < 2)).take(30) {
            let (n, s) = (diameters as f32, circles as f32);
            // McMahon's expansion of Chladni's law; with no circle, a wave along the rim.
            let far = PI * (s + n / 2.0);
            let law =
                if circles == 0 { 1.05 * n + 0.5 } else { far - (4.0 * n * n + 1.0) / (8.0 * far) };
            let known = DISC.iter().find(|(nodes, _)| *nodes == (diameters, circles));
            let argument = known.map_or(law, |(_, squared)| squared.sqrt());
            let wavenumber = argument / radius;
            let frequency = solid.thickened(stiffness * wavenumber * wavenumber, wavenumber);
            let (count, pattern) = (count * diameter_count, Pattern::Disc { diameters, argument });
            all.push(Vibration { frequency, wavenumber, count, mass, area, width, pattern });
        }
    }
    all
}

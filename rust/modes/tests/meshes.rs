//! Solved meshes against closed forms, and against cleaner copies of themselves.

use std::f32::consts::{PI, TAU};

use clangor_modes::{Mesh, MeshModes, SolveError, Walls};
use glam::{Quat, Vec3};

/// Steel.
const MODULUS: f32 = 200e9;
const DENSITY: f32 = 7850.0;
const POISSON: f32 = 0.27;

fn speed() -> f32 {
    (MODULUS / DENSITY).sqrt()
}

fn frequencies(solved: &MeshModes) -> Vec<f32> {
    solved.modes.iter().map(|mode| mode.frequency(MODULUS, DENSITY)).collect()
}

fn lowest(triangles: Vec<[Vec3; 3]>, walls: Walls) -> f32 {
    frequencies(&Mesh { triangles }.solve(walls).unwrap())[0]
}

#[track_caller]
fn assert_near(found: f32, expected: f32, share: f32) {
    assert!((found / expected - 1.0).abs() < share, "{found} for {expected}");
}

/// A section of radii and heights, turned about Y.
fn turned(section: &[[f32; 2]], sides: usize) -> Vec<[Vec3; 3]> {
    let at = |[radius, height]: [f32; 2], side| {
        Quat::from_rotation_y(TAU * side as f32 / sides as f32) * Vec3::new(radius, height, 0.0)
    };
    let quad = |pair: &[[f32; 2]], side: usize| {
        [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(point, on)| at(pair[point], side + on))
    };
    let quads = section.windows(2).flat_map(|pair| (0..sides).map(move |side| quad(pair, side)));
    quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

fn block(least: [f32; 3], most: [f32; 3]) -> Vec<[Vec3; 3]> {
    let corner = |bits: u8| {
        Vec3::select([1, 2, 4].map(|bit| bits & bit > 0).into(), most.into(), least.into())
    };
    let faces =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    faces
        .into_iter()
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]].map(|own| own.map(corner)))
        .collect()
}

/// Euler and Bernoulli's lowest mode of a free bar.
fn bar(length: f32, thickness: f32) -> f32 {
    4.730_f32.powi(2) * speed() * thickness / 12f32.sqrt() / (TAU * length * length)
}

/// Rayleigh's mode of a long thin tube, with so many lobes.
fn ring(radius: f32, wall: f32, lobes: f32) -> f32 {
    let stiffness = speed() * wall / (12.0 * (1.0 - POISSON * POISSON)).sqrt();
    stiffness / (TAU * radius * radius) * lobes * (lobes * lobes - 1.0)
        / (lobes * lobes + 1.0).sqrt()
}

#[test]
fn a_bar_has_its_partials_at_any_angle_and_in_overlapping_parts() {
    let turn = Quat::from_euler(glam::EulerRot::XYZ, 0.4, 0.9, 0.2);
    let tilted = block([0.0; 3], [0.4, 0.006, 0.03]).into_iter().map(|own| own.map(|at| turn * at));
    let all = frequencies(&Mesh { triangles: tilted.collect() }.solve(Walls::Solid).unwrap());
    assert_near(all[0], bar(0.4, 0.006), 0.02);
    assert_near(all[1] / all[0], 2.756, 0.01);
    let halves =
        [block([0.0; 3], [0.26, 0.006, 0.03]), block([0.15, 0.0, 0.0], [0.4, 0.006, 0.03])];
    assert_near(lowest(halves.concat(), Walls::Solid), bar(0.4, 0.006), 0.02);
}

#[test]
fn a_ball_has_lambs_modes() {
    let section = Vec::from_iter(
        (0..=24)
            .map(|step| PI * step as f32 / 24.0)
            .map(|angle| [0.1 * angle.sin(), -0.1 * angle.cos()]),
    );
    let shear = speed() / (2.0 * (1.0 + POISSON)).sqrt();
    let all = frequencies(&Mesh { triangles: turned(&section, 48) }.solve(Walls::Guessed).unwrap());
    // Five that twist, and then five that squash it.
    assert_near(all[4], 2.501 * shear / (TAU * 0.1), 0.015);
    assert_near(all[9], 2.643 * shear / (TAU * 0.1), 0.015);
}

#[test]
fn a_thin_tube_does_not_lock_as_a_skin_or_with_both_walls() {
    for (wall, sides) in [(0.0002, 64), (0.002, 16)] {
        let skin = turned(&[[0.04, 0.0], [0.04, 0.12]], sides);
        assert_near(lowest(skin, Walls::Thickness(wall)), ring(0.04, wall, 2.0), 0.05);
    }
    for wall in [0.0003, 0.002] {
        let [inner, outer] = [0.04 - wall / 2.0, 0.04 + wall / 2.0];
        let section = [[inner, 0.0], [outer, 0.0], [outer, 0.12], [inner, 0.12], [inner, 0.0]];
        assert_near(lowest(turned(&section, 64), Walls::Guessed), ring(0.04, wall, 2.0), 0.05);
    }
}

#[test]
fn seams_turned_faces_doubled_faces_and_density_change_nothing() {
    let skin = |rings: usize, sides| {
        turned(
            &Vec::from_iter((0..=rings).map(|at| [0.04, 0.12 * at as f32 / rings as f32])),
            sides,
        )
    };
    let expected = ring(0.04, 0.002, 2.0);
    let mut messy = skin(4, 32);
    for (index, triangle) in messy.iter_mut().enumerate() {
        triangle.iter_mut().for_each(|corner| *corner += 2e-5 * (index as f32).sin());
        triangle.swap(0, index % 3);
    }
    messy.extend(block([0.2; 3], [0.203; 3]));
    let doubled = skin(4, 32).into_iter().flat_map(|[a, b, c]| [[a, b, c], [a, c, b]]).collect();
    for triangles in [messy, doubled, skin(200, 256)] {
        assert_near(lowest(triangles, Walls::Thickness(0.002)), expected, 0.04);
    }
}

#[test]
fn prongs_that_nearly_touch_move_apart() {
    let prong = |from: f32| block([0.0, from, 0.0], [0.3, from + 0.006, 0.05]);
    let fork = [prong(0.0), prong(0.012), block([-0.02, 0.0, 0.0], [0.0, 0.018, 0.05])];
    // Each prong is clamped at one end, where a free bar has 4.730 for 1.875.
    assert_near(
        lowest(fork.concat(), Walls::Solid),
        bar(0.3, 0.006) * (1.875f32 / 4.730).powi(2),
        0.05,
    );
}

#[test]
fn a_lump_with_the_outline_of_a_vessel_is_one_and_a_brick_is_not() {
    let cup = [[0.0, 0.0], [0.03, 0.0], [0.04, 0.1], [0.0, 0.1]];
    let bell = [[0.0, 0.0], [0.05, 0.0], [0.03, 0.03], [0.02, 0.08], [0.0, 0.09]];
    for (lump, open, wall) in [(&cup[..], &cup[..3], 0.0024), (&bell, &bell[1..], 0.003)] {
        let expected = lowest(turned(open, 32), Walls::Thickness(wall));
        // A lump's surface is the outside of the wall, and a skin is its middle.
        assert_near(lowest(turned(lump, 32), Walls::Guessed), 1.07 * expected, 0.08);
    }
    let [thin, thick] = [0.001, 0.002].map(|wall| lowest(turned(&cup, 32), Walls::Thickness(wall)));
    assert_near(thick / thin, 1.9, 0.12);
    let volume = |triangles, walls| Mesh { triangles }.solve(walls).unwrap().volume;
    assert_near(volume(block([0.0; 3], [0.1, 0.12, 0.1]), Walls::Guessed), 0.0012, 0.01);
    assert_near(volume(turned(&cup, 32), Walls::Solid), 0.000_385, 0.02);
}

#[test]
fn the_air_in_a_tumbler_and_in_a_bottle_has_its_resonance() {
    let wavenumber = |section: &[[f32; 2]]| {
        Mesh { triangles: turned(section, 32) }
            .solve(Walls::Guessed)
            .unwrap()
            .cavity
            .map(|air| air.wavenumber)
    };
    assert_near(
        wavenumber(&[[0.0, 0.0], [0.03, 0.0], [0.03, 0.15]]).unwrap(),
        PI / 2.0 / (0.15 + 0.61 * 0.03),
        0.02,
    );
    let bottle = [[0.0, 0.0], [0.04, 0.0], [0.04, 0.16], [0.01, 0.16], [0.01, 0.24]];
    let helmholtz = (0.01f32.powi(2) / (0.04f32.powi(2) * 0.16 * (0.08 + 0.61 * 0.01))).sqrt();
    assert_near(wavenumber(&bottle).unwrap(), helmholtz, 0.05);
    assert_eq!(wavenumber(&[[0.03, 0.0], [0.03, 0.15]]), None);
}

#[test]
fn a_mode_is_still_at_its_nodes_and_radiates_little_until_sound_outruns_it() {
    let solved =
        Mesh { triangles: block([0.0; 3], [0.4, 0.006, 0.03]) }.solve(Walls::Solid).unwrap();
    let (mode, mass) = (&solved.modes[0], DENSITY * 0.4 * 0.006 * 0.03);
    let motion = |along: f32| {
        mode.motion(solved.nearest(Vec3::new(0.4 * along, 0.006, 0.015)), DENSITY).y.abs()
            * mass.sqrt()
    };
    // A free bar's shape is 1.216 in the middle, and has nodes at 22.4% from its ends.
    assert_near(motion(0.5), 1.216, 0.04);
    assert!(motion(0.224) < 0.2);
    let plane_wave = (mode.normal_motion(DENSITY) / (4.0 * PI)).sqrt();
    assert!(mode.radiation(4.0, DENSITY) < 0.01 * plane_wave);
    assert_near(mode.radiation(600.0, DENSITY), plane_wave, 0.3);
    assert_near(frequencies(&solved.scaled(2.0))[0], bar(0.8, 0.012), 0.02);
}

#[test]
fn what_cannot_be_solved_says_why() {
    let refusal = |triangles| Mesh { triangles }.solve(Walls::Guessed).unwrap_err();
    assert_eq!(refusal(vec![]), SolveError::Empty);
    assert_eq!(refusal(vec![[Vec3::ZERO, Vec3::X, Vec3::X]]), SolveError::Empty);
    assert_eq!(refusal(vec![[Vec3::NAN, Vec3::X, Vec3::Y]]), SolveError::NotFinite);
    assert_eq!(refusal(block([0.0; 3], [500.0; 3])), SolveError::Size(500.0));
    let crumb = |index: usize| Vec3::new((index % 8) as f32, (index / 8) as f32, 0.0);
    let crumbs = (0..64).flat_map(|index| block(crumb(index).into(), (crumb(index) + 0.2).into()));
    assert_eq!(refusal(crumbs.collect()), SolveError::Scattered);
}

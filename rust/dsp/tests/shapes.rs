//! Modes against the textbooks.

use clangor_dsp::modal::ModalBank;
use clangor_dsp::shape::{ModalModel, Shape, Solid};
use clangor_measure::{Sound, Spectrum};
use glam::Vec3;

const STEEL: Solid =
    Solid { density: 7850.0, youngs_modulus: 2e11, loss_factor: 2e-4, support_decay: 8.0 };
/// `√(E/ρ)`, in m/s.
const BAR_SPEED: f32 = 5047.5;
const BAR: Vec3 = Vec3::new(0.4, 0.01, 0.04);

fn struck(shape: Shape, wall: f32, point: Vec3, normal: Vec3) -> Spectrum {
    let model = ModalModel::new(shape, wall, &STEEL);
    let (mut bank, mut sound) = (ModalBank::new(&model.modes, 48e3), vec![0.0; 48_000]);
    bank.kick(&model.shapes_at(point, normal), 0.01);
    bank.ring(&mut sound);
    Sound::new(sound, 48e3).windowed_spectrum()
}

/// Struck on its centre line, at a share of its length.
fn bar(size: Vec3, along: f32) -> Spectrum {
    struck(Shape::Box { size }, 0.0, size * Vec3::new(along - 0.5, 0.5, 0.0), Vec3::Y)
}

fn assert_partial(spectrum: &Spectrum, expected: f32, tolerance: f32) -> f32 {
    let found = spectrum.strongest(0.85 * expected..1.15 * expected);
    assert!((found / expected - 1.0).abs() < tolerance, "{found} Hz for {expected} Hz");
    found
}

#[test]
fn a_free_bar_has_the_partials_of_euler_and_bernoulli_and_twice_its_size_halves_them() {
    let first = 1.028 * BAR_SPEED * BAR.y / (BAR.x * BAR.x);
    let (small, large) = (bar(BAR, 0.02), bar(2.0 * BAR, 0.02));
    let found = assert_partial(&small, first, 0.002);
    for ratio in [1.0, 2.756, 5.404] {
        let partial = assert_partial(&small, ratio * found, 0.001);
        println!("{:.3}", partial / found);
        assert_partial(&large, partial / 2.0, 0.005);
    }
}

#[test]
fn a_strike_at_a_node_leaves_that_mode_out() {
    let level = |along: f32, ratio: f32| bar(BAR, along).band_db(315.0 * ratio..335.0 * ratio);
    for (node, ratio) in [(0.2242, 1.0), (0.5, 2.756), (0.1321, 2.756), (0.3558, 5.404)] {
        assert!(
            level(node, ratio) < level(0.0, ratio) - 40.0,
            "the mode at {ratio} sounds at {node}"
        );
    }
    assert!(level(0.5, 1.0) > level(0.0, 1.0) - 5.0);
}

#[test]
fn every_shape_halves_its_modes_at_twice_the_size() {
    let shapes = |k: f32| {
        let boxes = [Vec3::new(0.3, 0.004, 0.2), Vec3::new(0.5, 0.3, 0.4)]
            .map(|size| Shape::Box { size: k * size });
        let cylinders = [(0.02, 0.6), (0.2, 0.01), (0.1, 0.3)]
            .map(|(r, h)| Shape::Cylinder { radius: k * r, height: k * h });
        boxes.into_iter().chain(cylinders).chain([Shape::Sphere { radius: k * 0.2 }])
    };
    for (small, large) in shapes(1.0).zip(shapes(2.0)) {
        for wall in [0.0, 0.006] {
            let (small, large) =
                (ModalModel::new(small, wall, &STEEL), ModalModel::new(large, 2.0 * wall, &STEEL));
            for (high, low) in small.modes.iter().zip(&large.modes).take(2) {
                assert!((high.frequency / low.frequency - 2.0).abs() < 1e-3, "{high:?} {low:?}");
            }
        }
    }
}

#[test]
fn plates_discs_rods_tubes_and_spheres_have_their_known_lowest_modes() {
    let plate_speed = BAR_SPEED / (12.0f32 * 0.91).sqrt() / std::f32::consts::TAU;
    let shear_speed = BAR_SPEED / 2.6f32.sqrt() / std::f32::consts::TAU;
    let (side, top) = (Vec3::X, Vec3::Y);
    let cases = [
        // A free square plate twists at λ² = 13.47, which one-term Rayleigh theory overestimates.
        (
            Shape::Box { size: Vec3::new(0.3, 0.005, 0.3) },
            0.0,
            top,
            13.47 * plate_speed * 0.005 / 0.09,
            0.055,
        ),
        // A free disc: λ² = 5.358.
        (
            Shape::Cylinder { radius: 0.15, height: 0.005 },
            0.0,
            top,
            5.358 * plate_speed * 0.005 / 0.0225,
            0.001,
        ),
        // A round rod: 22.37·c·(r/2) / (2π·L²).
        (
            Shape::Cylinder { radius: 0.01, height: 0.5 },
            0.0,
            side,
            3.561 * BAR_SPEED * 0.005 / 0.25,
            0.002,
        ),
        // Rayleigh's ring with two lobes: 6/√5.
        (
            Shape::Cylinder { radius: 0.05, height: 0.1 },
            0.002,
            side,
            2.683 * plate_speed * 0.002 / 0.049f32.powi(2),
            0.001,
        ),
        // Lamb's sphere, and his thin shell at Ω = 0.701.
        (Shape::Sphere { radius: 0.2 }, 0.0, top, 2.646 * shear_speed / 0.2, 0.002),
        (
            Shape::Sphere { radius: 0.2 },
            0.001,
            top,
            0.701 * BAR_SPEED / 0.91f32.sqrt() / (std::f32::consts::TAU * 0.2),
            0.0025,
        ),
        // A free cube twists at 0.455·c_shear / L.
        (
            Shape::Box { size: Vec3::splat(0.4) },
            0.0,
            top,
            0.455 * std::f32::consts::TAU * shear_speed / 0.4,
            0.0735,
        ),
    ];
    for (shape, wall, normal, expected, tolerance) in cases {
        let lowest = ModalModel::new(shape, wall, &STEEL).modes[0].frequency;
        println!("{shape:?}: {:+.1}%", 100.0 * (lowest / expected - 1.0));
        assert!(
            (lowest / expected - 1.0).abs() < tolerance,
            "{shape:?}: {lowest} Hz for {expected} Hz"
        );
        assert_partial(&struck(shape, wall, shape.size() / 2.0, normal), lowest, 0.15);
    }
}

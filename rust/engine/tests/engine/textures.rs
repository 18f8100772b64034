//! What a game's contacts have besides a bare blow: support, noise, clatter, air, a partner and grains.

use clangor_dsp::BLOCK;
use clangor_dsp::random::Random;
use clangor_dsp::resonator::{Blow, Excitation, Rebound};

use super::*;

fn body(preset: &str, shape: Shape, wall_thickness: f32) -> Body {
    Body::new(Material { wall_thickness, ..Material::preset(preset).unwrap() }, shape).unwrap()
}

fn slab(preset: &str, x: f32, y: f32, z: f32) -> Body {
    body(preset, Shape::Box { size: Vec3::new(x, y, z) }, 0.0)
}

fn sound(body: &Body, contact: &Contact, support: Support) -> Sound {
    let mut take = Take::default();
    take.add(0.0, body.sound(contact, support, RATE, Random::new(1)), RATE as u32);
    take.0.resize(2 * RATE as usize, 0.0);
    Sound::new(take.0, RATE)
}

fn landing(body: &Body, point: Vec3, rebound: Option<Rebound>) -> Contact {
    Contact { motion: Motion::Impact { speed: 1.0, rebound }, ..body.knock(point, Vec3::Y, 1.0) }
}

#[test]
fn a_bar_rings_for_seconds_while_it_hangs_and_not_while_it_lies_or_is_grasped() {
    let bar = slab("metal", 0.4, 0.01, 0.04);
    let knock = bar.knock(Vec3::Y * 0.005, Vec3::Y, 1.0);
    let left = |support| {
        let heard = sound(&bar, &knock, support);
        heard.during(0.9..1.0).rms_db() - heard.during(0.0..0.1).rms_db()
    };
    assert!(left(Support::Free) > -35.0 && left(Support::Mounted) > -55.0);
    assert!(left(Support::Resting(Vec3::Y)) < -80.0 && left(Support::Grasped) < -80.0);
}

#[test]
fn a_material_that_was_saved_with_no_resting_decay_rings_as_long_however_it_lies() {
    let text = "density = 2500\nyoungs_modulus = 70\ndamping = 0.00173\nsupport_decay = 8\nroughness = 0.04\nfriction = 0.4\nstickiness = 0.8\nbounce = 0.6";
    let pane =
        Body::new(toml::from_str(text).unwrap(), Shape::Box { size: Vec3::new(0.3, 0.004, 0.2) })
            .unwrap();
    assert_eq!(pane.support_decays(Support::Resting(Vec3::Y)), [0.0; 64]);
    let first = pane.modes()[0];
    assert!((first.decay - 8.0 - std::f32::consts::PI * 0.00173 * first.frequency).abs() < 1e-3);
}

#[test]
fn a_ball_has_the_note_of_its_air() {
    let ball = body("rubber", Shape::Sphere { radius: 0.12 }, 0.003);
    let heard = sound(&ball, &ball.knock(Vec3::Y * 0.12, Vec3::Y, 1.0), Support::Free);
    // The first zero of the slope of j₁ is at 2.082.
    let expected = 2.082 * 343.0 / (std::f32::consts::TAU * 0.117);
    let found = heard.during(0.1..0.3).windowed_spectrum().strongest(500.0..4000.0);
    assert!((found / expected - 1.0).abs() < 0.01, "{found} Hz");
}

#[test]
fn a_coin_that_lands_flat_chatters_ever_faster_and_one_that_is_tapped_does_not() {
    let coin = body("metal", Shape::Cylinder { radius: 0.015, height: 0.002 }, 0.0);
    let blows = |rebound| {
        let heard = sound(&coin, &landing(&coin, Vec3::X * 0.014, rebound), Support::Grasped);
        Vec::from_iter(heard.attacks(-70.0, 6.0, 0.006).into_iter().map(|attack| attack.0))
    };
    let times = blows(Some(Rebound { speed: 0.0, gravity: 9.8, restitution: 0.5 }));
    assert!(times.len() > 8 && blows(None).len() == 1, "{times:?}");
    assert!(times[6] - times[4] < 0.8 * (times[2] - times[0]), "{times:?}");
}

/// Against a fine Euler integration of both bodies' modes under one force.
#[test]
fn a_tin_that_gives_way_softens_the_blow_on_what_it_hits() {
    let (tin, stone) = (
        body("metal", Shape::Box { size: Vec3::new(0.2, 0.1, 0.15) }, 0.0005),
        slab("stone", 1.0, 0.3, 1.0),
    );
    let mut contact = landing(&stone, Vec3::Y * 0.15, None);
    contact.sides[1] = Side { point: Vec3::new(0.02, 0.05, 0.01), ..contact.sides[0] };
    let peak_force = |other| {
        let [Some(excitation), _] = Body::meet(&contact, [Some(&stone), other], 1) else {
            panic!()
        };
        let mut resonator = stone.resonator(RATE, Random::new(1));
        resonator.excite(0, excitation);
        (0..60).for_each(|_| resonator.render(&mut [0.0; BLOCK]));
        resonator.last_contact().unwrap().peak_force
    };
    let [Some(Excitation::Blow(Blow { strike: own, .. })), _] =
        Body::meet(&contact, [Some(&stone), Some(&tin)], 1)
    else {
        panic!()
    };
    let Excitation::Strike(other, _) = tin.excitation(&contact, &contact.sides[1]) else {
        panic!()
    };
    let modes = stone.modes().iter().zip(own.shapes).chain(tin.modes().iter().zip(other.shapes));
    let mut modes = Vec::from_iter(modes.map(|(mode, shape)| (mode, f64::from(shape), 0.0, 0.0)));
    let (mut position, mut speed, mut expected, step) = (0.0, f64::from(own.speed), 0f64, 5e-8);
    for _ in 0..400_000 {
        let [moved, moving] = modes
            .iter()
            .fold([0.0; 2], |sum, &(_, shape, q, v)| [sum[0] + shape * q, sum[1] + shape * v]);
        let loss = (1.0 + f64::from(own.law.dissipation) * (speed - moving)).max(0.0);
        let force = f64::from(own.law.stiffness) * f64::max(position - moved, 0.0).powf(1.5) * loss;
        for (mode, shape, q, v) in &mut modes {
            let turning = std::f64::consts::TAU * f64::from(mode.frequency);
            *v +=
                step * (*shape * force - 2.0 * f64::from(mode.decay) * *v - turning * turning * *q);
            *q += step * *v;
        }
        speed -= step * force / f64::from(own.mass);
        (position, expected) = (position + step * speed, expected.max(force));
    }
    let (coupled, plain) = (peak_force(Some(&tin)), peak_force(None));
    assert!(
        (coupled / expected as f32 - 1.0).abs() < 0.2 && coupled < plain / 3.0,
        "{coupled} N for {expected}, and {plain}"
    );
}

#[test]
fn dragging_and_rolling_come_in_grains() {
    let stone = slab("stone", 0.4, 0.2, 0.3);
    for (slip, roll) in [(0.3, 0.0), (0.0, 0.5)] {
        let motion = Motion::Sustained { load: 30.0, slip, roll, duration: 1.2 };
        let heard = sound(
            &stone,
            &Contact { motion, ..landing(&stone, Vec3::Y * 0.1, None) },
            Support::Resting(Vec3::Y),
        );
        let treble = Vec::from_iter(
            heard.during(0.2..1.0).samples.windows(2).map(|pair| f64::from(pair[1] - pair[0])),
        );
        let moment = |power| {
            treble.iter().map(|sample| sample.powi(power)).sum::<f64>() / treble.len() as f64
        };
        // Smooth noise has 3.
        assert!(moment(4) / moment(2).powi(2) > 4.5, "{slip}: {}", moment(4) / moment(2).powi(2));
    }
}

#[test]
fn heavier_is_louder_from_a_gram_to_a_tonne_and_all_of_it_fits() {
    let floor = slab("wood", 4.0, 0.05, 4.0);
    let peaks = [0.001, 0.01, 0.1, 1.0, 10.0, 1000.0].map(|mass| {
        sound(
            &floor,
            &Contact { mass, ..landing(&floor, Vec3::new(0.4, 0.025, 0.3), None) },
            Support::Mounted,
        )
        .peak_db()
    });
    assert!(peaks.is_sorted() && peaks[0] > -60.0 && peaks[5] < 0.0, "{peaks:?}");
}

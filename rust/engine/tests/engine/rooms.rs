//! Reflections, reverberation and convolution.

use clangor_engine::files::audio::AudioFile;
use glam::Quat;

use super::*;

fn add_room(rig: &mut Rig, room: &Room, at: Vec3) {
    rig.engine.add_room(room.acoustics(at, Quat::IDENTITY).unwrap(), None);
}

fn click() -> Sound {
    Sound::new([0.5], RATE)
}

fn clap(mut rig: Rig, room: &Room, seconds: f32) -> Sound {
    add_room(&mut rig, room, Vec3::new(0.7, 0.1, -1.1));
    rig.add_player(&click(), Vec3::new(1.0, 0.0, -2.5));
    rig.wait(seconds);
    rig.left()
}

#[test]
fn the_decay_time_is_the_one_that_was_set() {
    for (decay_time, size) in [
        (0.3, [4.0, 2.5, 5.0]),
        (0.8, [6.0, 3.0, 8.0]),
        (2.0, [20.0, 12.0, 30.0]),
        (6.0, [6.0, 3.0, 8.0]),
    ] {
        let heard =
            clap(Rig::new(), &Room { decay_time, size, ..Room::default() }, 0.5 + 1.3 * decay_time);
        let found = [500.0, 1000.0, 4000.0].map(|at| heard.decay_time(at));
        println!("a decay time of {decay_time} s: {found:?}");
        assert!(found.iter().all(|time| (time / decay_time - 1.0).abs() < 0.055));
    }
}

#[test]
fn each_band_has_its_own_decay_time() {
    let room =
        Room { decay_time_low: 2.4, decay_time: 1.5, decay_time_high: 0.7, ..Room::default() };
    let heard = clap(Rig::mono(), &room, 3.5);
    for (frequency, expected) in [(100.0, 2.4), (1000.0, 1.5), (9000.0, 0.7)] {
        assert!(
            (heard.decay_time(frequency) / expected - 1.0).abs() < 0.1,
            "{} s at {frequency} Hz",
            heard.decay_time(frequency)
        );
    }
}

#[test]
fn size_and_linings_give_eyrings_time() {
    // 144 m³ and 180 m², of which 84 are brick, 48 carpet and 48 concrete.
    let [walls, floor, ceiling] = ["brick", "carpet", "concrete"].map(String::from);
    let absorbed: f32 = (84.0 * 0.04 + 48.0 * 0.4 + 48.0 * 0.02) / 180.0;
    let expected = 0.161 * 144.0 / (-180.0 * (1.0 - absorbed).ln() + 4.0 * 0.0011 * 144.0);
    let heard =
        clap(Rig::mono(), &Room { walls, floor, ceiling, furnishing: 0.0, ..Room::default() }, 2.0);
    assert!(
        (heard.decay_time(1000.0) / expected - 1.0).abs() < 0.1,
        "{}",
        heard.decay_time(1000.0)
    );
}

#[test]
fn reflections_come_from_the_mirror_images() {
    // Only the floor, 2 m down, and the ceiling, 4 m up, reflect. The source is 3 m away.
    let [walls, floor, ceiling] = ["open", "concrete", "concrete"].map(String::from);
    let room = Room {
        size: [20.0, 6.0, 20.0],
        walls,
        floor,
        ceiling,
        furnishing: 0.0,
        reverb_db: -200.0,
        ..Room::default()
    };
    let mut rig = Rig::mono();
    add_room(&mut rig, &room, Vec3::Y);
    rig.add_player(&click(), Vec3::X * 3.0);
    rig.wait(0.2);
    let mut rest = rig.left();
    for (height, images, bounces) in
        [(0.0, 1.0, 0.0), (4.0, 1.0, 1.0), (8.0, 1.0, 1.0), (12.0, 2.0, 2.0f32)]
    {
        let distance = 3f32.hypot(height);
        let around = &mut rest.samples[LATENCY + (distance / 343.0 * RATE) as usize - 4..][..16];
        let expected = 0.5 * images * 0.98f32.powf(bounces / 2.0) / (1.0 + distance);
        assert!(
            (around.iter().sum::<f32>() / expected - 1.0).abs() < 0.02,
            "{around:?} for {expected}"
        );
        around.fill(0.0);
    }
    assert!(rest.peak_db() < -80.0);
}

#[test]
fn rooms_blend_at_their_boundary() {
    let levels = [-2.0, 0.1, 0.3, 0.5, 0.7, 0.9, 2.0].map(|x| {
        let mut rig = Rig::mono();
        add_room(&mut rig, &Room { decay_time: 3.0, ..Room::default() }, Vec3::NEG_X * 3.0);
        add_room(
            &mut rig,
            &Room { decay_time: 0.2, size: [6.0, 3.0, 9.0], ..Room::default() },
            Vec3::X * 3.0,
        );
        rig.engine.move_listener(rig.listener, Vec3::X * x);
        rig.add_player(&click(), Vec3::NEG_X);
        rig.wait(1.0);
        rig.left().during(0.6..1.0).rms_db()
    });
    assert!(
        levels.is_sorted_by(|a, b| a > b) && levels[0] - levels[1] < 0.5 && levels[6] < -150.0,
        "{levels:?}"
    );
    assert!((levels[0] - levels[3] - 3.0).abs() < 0.2, "{levels:?}");
}

#[test]
fn obstruction_exclusion_and_occlusion_follow_the_table() {
    let hear = |inside: bool, blocking: f32| {
        let mut rig = Rig::mono();
        let room = Room { decay_time: 1.5, reflections_db: -200.0, ..Room::default() };
        add_room(&mut rig, &room, Vec3::Z * if inside { -2.0 } else { 2.0 });
        rig.add_player(&click(), Vec3::NEG_Z * 5.0);
        rig.run(1.0, |engine, _| {
            engine.sightlines().iter().for_each(|line| engine.set_blocking(line, blocking))
        });
        [0.0..0.045, 0.1..1.0].map(|span| rig.left().during(span).spectrum().band_db(200.0..4000.0))
    };
    let [clear, obstructed, excluded, occluded] =
        [(true, 0.0), (true, 1.0), (false, 0.0), (false, 1.0)].map(|case| hear(case.0, case.1));
    let changes = |heard: [f32; 2]| [0, 1].map(|part| heard[part] - clear[part]);
    assert!(matches!(changes(obstructed), [..-15.0, -0.1..0.1]), "{:?}", changes(obstructed));
    assert!(matches!(changes(excluded), [-0.1..0.1, -30.0..-6.0]), "{:?}", changes(excluded));
    assert!(matches!(changes(occluded), [..-15.0, ..-36.0]), "{:?}", changes(occluded));
}

/// The difference from direct convolution in double precision, in dB, with no allowance for delay.
fn convolution_error(sides: [&[f32]; 2]) -> f32 {
    let (mut rig, input) = (Rig::new(), Sound::noise(0.002, 0.05, RATE));
    let room =
        Room { normalize: false, ..Room::default() }.acoustics(Vec3::ZERO, Quat::IDENTITY).unwrap();
    rig.engine.add_room(room, Some(ImpulseResponse::new(sides, RATE as u32).unwrap()));
    // At this decay nothing comes directly.
    rig.add_source(
        &input,
        Vec3::X * 2.5,
        Propagation { reverb: 100.0, distance_decay: 1000.0, ..Propagation::COPY },
    );
    rig.wait(sides[0].len() as f32 / RATE + 0.2);
    let (mut error, mut energy) = (0.0, 0.0);
    for (ear, response) in rig.ears().iter().zip(sides) {
        let mut expected = vec![0.0; ear.samples.len()];
        for (at, &sample) in (LATENCY..).zip(&input.samples) {
            expected[at..]
                .iter_mut()
                .zip(response)
                .for_each(|(sum, &tap)| *sum += f64::from(sample) * f64::from(tap));
        }
        error += expected
            .iter()
            .zip(&ear.samples)
            .map(|(a, &b)| (a - f64::from(b)).powi(2))
            .sum::<f64>();
        energy += expected.iter().map(|sample| sample * sample).sum::<f64>();
    }
    10.0 * (error / energy).log10() as f32
}

#[test]
fn convolution_equals_the_direct_sum() {
    let noise = Sound::noise(0.1, 1.0, RATE).samples;
    assert!(convolution_error([&noise[..20_011], &noise[20_011..40_022]]) < -90.0);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn convolution_with_a_real_hall_equals_the_direct_sum() {
    let path = clangor_measure::reference_data("rooms/medium_hall.wav");
    let [left, right] = [0, 1].map(|side| {
        AudioFile::open(&path, RATE as u32).unwrap().read_all(Some(side), 30.0).unwrap()
    });
    let error = convolution_error([&left, &right]);
    println!("convolution with the hall: {error:.0} dB");
    assert!(error < -130.0);
}

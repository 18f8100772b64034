//! Directivity and the filters of a connection.

use clangor_dsp::hrtf::direction;
use clangor_properties::Description;

use super::*;

const COPY: Propagation = Propagation::COPY;

fn aimed(direction: Vec3, factor: f32) -> Directivity {
    Directivity { direction, factor, rolloff: Vec::new() }
}

/// What a connection does to a tone, in dB. The source faces away from the listener.
fn response(frequency: f32, distance: f32, propagation: Propagation) -> f32 {
    let (mut rig, tone) = (Rig::mono(), Sound::tone(frequency, 0.1, 0.3, RATE));
    rig.add_source(&tone, Vec3::NEG_Z * distance, propagation);
    rig.wait(0.3);
    rig.left().during(0.1..0.3).rms_db() - tone.rms_db()
}

#[test]
fn gains_are_those_of_the_equations_over_a_grid_of_poses() {
    let (mut rig, tone) = (Rig::mono(), Sound::tone(500.0, 0.5, 60.0, RATE));
    let (source, sink) = (rig.add_player(&tone, Vec3::X), rig.engine.add_node(Vec3::ZERO).unwrap());
    rig.engine.set_auto_connect(source, false);
    rig.engine.connect(sink, Sink::Listener(rig.listener), COPY);
    let (connection, mut worst) = (rig.engine.connect(source, Sink::Node(sink), COPY), 0f32);
    for pose in 0..144 {
        let [distance, beta] = [[0.6, 3.0, 11.0][pose % 3], [50.0, 100.0, 20.0, 0.0][pose / 3 % 4]];
        let (turn, gammas) = (pose as f32, [[1.0, 1.0], [0.0, 2.5], [3.0, 0.4]][pose / 12 % 3]);
        let at = distance * direction(37.0 * turn, 23.0 * turn);
        let aims = [direction(101.0 * turn, 40.0), direction(-59.0 * turn, -15.0)];
        rig.engine.move_node(source, at);
        rig.engine.set_radiation(source, &aimed(aims[0], gammas[0]));
        rig.engine.set_sensitivity(sink, &aimed(aims[1], gammas[1]));
        rig.engine.set_propagation(
            connection,
            Propagation { distance_decay: beta, angular_rolloff: 100.0, ..COPY },
        );
        rig.wait(0.3);
        let cardioid = |aim: Vec3, toward: Vec3, gamma| {
            ((1.0 + aim.angle_between(toward).cos()) / 2.0).powf(gamma)
        };
        let gain = (1.0 + distance).powf(-beta / 50.0)
            * cardioid(aims[0], -at, gammas[0])
            * cardioid(aims[1], at, gammas[1]);
        let last =
            Sound::new(rig.frames[rig.frames.len() - 1920..].iter().map(|frame| frame[0]), RATE);
        if gain > 1e-4 {
            worst = worst
                .max((last.rms_db() - tone.during(0.0..0.04).rms_db() - 20.0 * gain.log10()).abs());
        }
    }
    println!("gains: {worst:.4} dB at worst");
    assert!(worst < 0.01);
}

#[test]
fn a_table_replaces_the_cardioid_and_the_percentage_scales_it() {
    for (angular_rolloff, expected) in [(100.0, 0.6f32), (200.0, 0.36), (0.0, 1.0)] {
        let (mut rig, tone) = (Rig::mono(), Sound::tone(500.0, 0.1, 0.3, RATE));
        let source = rig.add_source(&tone, Vec3::Z, Propagation { angular_rolloff, ..COPY });
        let rolloff = vec![1.0, 0.2, 0.0];
        rig.engine.set_radiation(
            source,
            &Directivity { direction: direction(45.0, 0.0), factor: 1.0, rolloff },
        );
        rig.wait(0.3);
        assert!(
            (rig.left().during(0.1..0.3).rms_db() - tone.rms_db() - 20.0 * expected.log10()).abs()
                < 0.1
        );
    }
}

#[test]
fn each_filter_changes_its_own_band_and_more_so_past_a_hundred_percent() {
    // ISO 9613-1 gives 10.5 dB for 8 kHz over 100 m, and 0.03 dB for 100 Hz.
    let air =
        |frequency, absorption| response(frequency, 100.0, Propagation { absorption, ..COPY });
    let near = response(8000.0, 10.0, Propagation { absorption: 100.0, ..COPY });
    assert!((near + 0.9).abs() < 0.05, "{near} dB");
    // A low-pass falls behind that at long range.
    assert!((air(8000.0, 100.0) + 6.4).abs() < 0.1 && air(100.0, 100.0) > -0.1);
    assert!(air(8000.0, 300.0) < air(8000.0, 100.0) - 5.0);
    let close = |frequency, distance| {
        response(frequency, distance, Propagation { proximity: 100.0, ..COPY })
    };
    assert!(close(50.0, 0.1) > 4.0 && close(5000.0, 0.1) < 0.3 && close(50.0, 0.6).abs() < 0.01);
    assert!((5.9..6.03).contains(&close(20.0, 0.0)));
    let behind = |frequency, distance| {
        response(frequency, distance, Propagation { incidence: 100.0, ..COPY })
    };
    assert!(
        behind(5000.0, 2.0) < -12.0
            && behind(100.0, 2.0) > -0.1
            && behind(5000.0, -2.0).abs() < 0.01
    );
}

#[test]
fn the_default_connection_keeps_to_the_travel_time() {
    for distance in [1.0, 20.0, 120.0] {
        let (mut rig, noise) = (Rig::mono(), Sound::noise(0.1, 0.2, RATE));
        rig.add_player(&noise, Vec3::X * distance);
        rig.wait(0.7);
        let lag = rig.left().lag_behind(&noise, 100.0..6000.0, 0.5) * RATE - LATENCY as f32;
        assert!((lag - distance / 343.0 * RATE).abs() < 1.0, "{lag} samples at {distance} m");
    }
}

#[test]
fn all_at_zero_is_an_exact_copy_even_in_a_room_and_behind_a_wall() {
    let (mut rig, noise) = (Rig::mono(), Sound::noise(0.1, 0.2, RATE));
    let source = rig.add_source(&noise, Vec3::X * 0.2, COPY);
    rig.engine.set_radiation(source, &aimed(Vec3::X, 3.0));
    rig.engine.add_room(Room::default().acoustics(Vec3::ZERO, Default::default()).unwrap(), None);
    rig.run(0.3, |engine, _| {
        engine.sightlines().iter().for_each(|line| engine.set_blocking(line, 1.0))
    });
    assert_eq!(rig.left().samples[LATENCY..][..noise.samples.len()], noise.samples);
}

#[test]
fn nothing_that_changes_live_clicks() {
    let mut rig = Rig::new();
    let source = rig.add_player(&Sound::tone(200.0, 0.1, 6.0, RATE), Vec3::new(0.2, 0.0, -0.2));
    let (sink, mut features) = (Sink::Listener(rig.listener), Propagation::default());
    let connection = rig.engine.connect(source, sink, features);
    let room = rig
        .engine
        .add_room(Room::default().acoustics(Vec3::ZERO, Default::default()).unwrap(), None);
    rig.engine.set_radiation(source, &aimed(Vec3::X, 1.0));
    for step in 0..22 {
        rig.wait(0.2);
        match step {
            0..14 => *features.numbers_mut().nth(step / 2).unwrap().1 = [300.0, 0.0][step % 2],
            14 => features = Propagation::default(),
            15 => rig.engine.set_radiation(source, &aimed(Vec3::NEG_X, 4.0)),
            16 => {
                rig.engine.sightlines().iter().for_each(|line| rig.engine.set_blocking(line, 1.0))
            }
            17 => rig.engine.set_layout(rig.listener, Layout::Ambisonic(1), Some(0)).unwrap(),
            18 => rig.engine.set_layout(rig.listener, Layout::Binaural(None), Some(0)).unwrap(),
            19 => rig.engine.remove_room(room),
            _ => rig.engine.disconnect(connection),
        }
        rig.engine.set_propagation(connection, features);
    }
    for step in 1..21 {
        let change = 0.2 * (step + 1) as f32;
        let dirt = splatter(&rig.left().during(change - 0.1..change + 0.15));
        assert!(dirt < -55.0, "{dirt} dB at step {step}");
    }
}

#[test]
fn doppler_holds_at_ninety_hertz_and_can_be_turned_off() {
    for (doppler, expected) in [(100.0, 1000.0 / 0.9), (0.0, 1000.0)] {
        let (mut rig, tone) = (Rig::new(), Sound::tone(1000.0, 0.5, 3.0, RATE));
        let source = rig.add_source(
            &tone,
            Vec3::NEG_Z * 100.0,
            Propagation { doppler, ..Default::default() },
        );
        for tick in 1..=225 {
            rig.engine.begin_tick(1.0 / 90.0);
            rig.engine.move_node(source, Vec3::NEG_Z * (100.0 - 34.3 * tick as f32 / 90.0));
            rig.engine.end_tick();
            rig.render_until(tick * RATE as usize / 90, 256);
        }
        let spectrum = rig.left().during(1.0..2.4).windowed_spectrum();
        let (found, dirt) =
            (spectrum.strongest(20.0..20e3), spectrum.outside_db(expected - 20.0..expected + 20.0));
        println!("doppler {doppler}: {found} Hz, with {dirt} dB around it");
        assert!((found - expected).abs() < 0.5 && dirt < -88.0);
    }
}

#[test]
fn a_teleport_makes_no_chirp() {
    for (moves_listener, distance) in [(false, 1.5), (false, 12.0), (true, 12.0)] {
        let (mut rig, tone) = (Rig::mono(), Sound::tone(2000.0, 0.5, 2.0, RATE));
        let source = rig.add_source(&tone, Vec3::NEG_Z, Propagation { doppler: 100.0, ..COPY });
        rig.wait(0.5);
        match moves_listener {
            true => rig.engine.move_listener(rig.listener, Vec3::Z * distance),
            false => rig.engine.move_node(source, Vec3::NEG_Z * (1.0 + distance)),
        }
        rig.wait(0.5);
        let dirt = rig.left().during(0.3..0.8).windowed_spectrum().outside_db(1500.0..2500.0);
        assert!(dirt < -35.0, "{dirt} dB");
    }
}

#[test]
fn a_cycle_with_gain_stays_bounded() {
    let mut rig = Rig::new();
    let nodes = [Vec3::X, Vec3::NEG_X].map(|at| rig.add_player(&Sound::noise(0.5, 0.1, RATE), at));
    for [from, to] in [nodes, [nodes[1], nodes[0]]] {
        rig.engine.set_volume(from, 12.0);
        rig.engine
            .set_effects(
                from,
                &[EffectSettings { feedback: 0.99, time: 0.01, ..Default::default() }],
            )
            .unwrap();
        rig.engine.connect(from, Sink::Node(to), COPY);
    }
    rig.wait(5.0);
    assert!((-20.0..-1.0).contains(&rig.left().during(4.0..5.0).peak_db()));
}

#[test]
fn locked_loops_are_in_step_whenever_they_start() {
    let mut rig = Rig::mono();
    let mut clips = Vec::new();
    for (seconds, click) in [(0.3, 0.1), (0.15, 0.2)] {
        rig.wait(0.12);
        let node = rig.engine.add_node(Vec3::X).unwrap();
        rig.engine.connect(node, Sink::Listener(rig.listener), COPY);
        let (clip, voice) = Clip::new([click].into(), Repeat::locked(seconds, RATE as u32));
        rig.engine.play(node, rig.engine.time(), voice);
        clips.push(clip);
    }
    rig.wait(30.0);
    let heard: Vec<_> = rig
        .frames
        .iter()
        .enumerate()
        .skip(20_000)
        .filter(|frame| frame.1[0].abs() > 1e-4)
        .collect();
    assert!(heard.len() > 190);
    for (at, [sample, _]) in heard {
        let expected = if (at - 72) % 14_400 == 0 { 0.3 } else { 0.2 };
        assert!((at - 72) % 7200 == 0 && (sample - expected).abs() < 1e-4, "{sample} at {at}");
    }
}

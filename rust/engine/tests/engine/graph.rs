//! Connections, against Wozniewski's equations and the speed of sound.

use super::*;

const COPY: Propagation = Propagation::COPY;

fn hear(position: Vec3, propagation: Option<Propagation>) -> Sound {
    let mut rig = Rig::new();
    let source = rig.add_player(&Sound::noise(0.1, 0.2, RATE), position);
    if let Some(propagation) = propagation {
        rig.engine.connect(source, Sink::Listener(rig.listener), propagation);
    }
    rig.wait(1.0);
    rig.left()
}

fn energy(sound: &Sound) -> f32 {
    sound.spectrum().band_db(100.0..6000.0)
}

#[test]
fn distance_gives_the_gain_and_delay_of_the_equations() {
    let near = hear(Vec3::NEG_Z, Some(COPY));
    for (distance, distance_decay, doppler) in
        [(3.0, 50.0, 100.0), (7.5, 100.0, 50.0), (120.0, 20.0, 100.0)]
    {
        let far =
            hear(Vec3::NEG_Z * distance, Some(Propagation { distance_decay, doppler, ..COPY }));
        let gain = -20.0 * (1.0 + distance).log10() * distance_decay / 50.0;
        assert!((energy(&far) - energy(&near) - gain).abs() < 0.1);
        let delay = far.lag_behind(&near, 100.0..6000.0, 0.5);
        assert!((delay - doppler / 100.0 * distance / 343.0).abs() < 1.0 / RATE, "{delay}");
    }
    assert_eq!(hear(Vec3::X, None), hear(Vec3::X, Some(Propagation::default())));
}

#[test]
fn a_chain_of_connections_at_zero_is_an_exact_copy() {
    let mut rig = Rig::new();
    // Made against the flow, so that the order has to be worked out.
    let last = rig.engine.add_node(Vec3::NEG_Z).unwrap();
    let middle = rig.engine.add_node(Vec3::X * 500.0).unwrap();
    let source = rig.add_player(&Sound::noise(0.1, 0.2, RATE), Vec3::Y * 40.0);
    for (from, to) in [(middle, last), (source, middle)] {
        rig.engine.set_auto_connect(from, false);
        rig.engine.connect(from, Sink::Node(to), COPY);
    }
    rig.wait(1.0);
    assert_eq!(rig.left(), hear(Vec3::NEG_Z, None));
}

#[test]
fn a_cycle_echoes_at_its_travel_time() {
    let mut rig = Rig::new();
    let here = rig.add_player(&Sound::noise(0.5, 0.005, RATE), Vec3::NEG_Z);
    let wall = rig.engine.add_node(Vec3::NEG_Z * 35.3).unwrap();
    rig.engine.set_auto_connect(wall, false);
    let gentle = Propagation { distance_decay: 5.0, doppler: 100.0, ..COPY };
    rig.engine.connect(here, Sink::Node(wall), gentle);
    rig.engine.connect(wall, Sink::Node(here), gentle);
    rig.wait(0.6);
    let [first, third] = [0.0..0.2, 0.4..0.6].map(|span| rig.left().during(span));
    assert!(third.lag_behind(&first, 100.0..6000.0, 0.05).abs() < 1.0 / RATE);
    assert!((energy(&third) - energy(&first) + 8.0 * 35.3f32.log10()).abs() < 0.1);
}

#[test]
fn an_approaching_source_is_raised_without_warble() {
    let mut rig = Rig::new();
    let source = rig.add_player(&Sound::tone(1000.0, 0.5, 3.0, RATE), Vec3::NEG_Z * 100.0);
    rig.run(2.5, |engine, time| engine.move_node(source, Vec3::NEG_Z * (100.0 - 34.3 * time)));
    let spectrum = rig.left().during(1.0..2.4).windowed_spectrum();
    assert!((spectrum.strongest(20.0..20e3) * 0.9 / 1000.0 - 1.0).abs() < 0.003);
    assert!(spectrum.outside_db(1090.0..1130.0) < -50.0, "{}", spectrum.outside_db(1090.0..1130.0));
}

#[test]
fn a_source_orbiting_in_ticks_stays_clean() {
    let mut rig = Rig::new();
    let source = rig.add_player(&Sound::tone(1000.0, 0.5, 3.0, RATE), Vec3::NEG_Z);
    rig.run(3.0, |engine, time| {
        engine.move_node(source, clangor_dsp::hrtf::direction(360.0 * time, 0.0))
    });
    for ear in rig.ears() {
        assert!(ear.during(0.2..2.8).windowed_spectrum().outside_db(500.0..2000.0) < -60.0);
    }
}

#[test]
fn turning_the_head_swaps_the_ears() {
    let (mut rig, turn) = (Rig::new(), glam::Quat::from_rotation_y(std::f32::consts::PI));
    rig.add_player(&Sound::noise(0.1, 1.0, RATE), Vec3::NEG_X);
    rig.wait(0.5);
    rig.engine.turn_listener(rig.listener, turn);
    rig.wait(0.5);
    let [left, right] = rig.ears();
    assert!(left.during(0.1..0.5).rms_db() > right.during(0.1..0.5).rms_db() + 6.0);
    assert!(right.during(0.55..1.0).rms_db() > left.during(0.55..1.0).rms_db() + 6.0);
}

#[test]
fn a_removed_node_fades_out() {
    let mut rig = Rig::new();
    let source = rig.add_player(&Sound::tone(200.0, 0.5, 2.0, RATE), Vec3::NEG_Z);
    rig.wait(0.5);
    rig.engine.remove_node(source);
    rig.wait(0.5);
    assert!(rig.left().during(0.3..0.7).windowed_spectrum().outside_db(0.0..2000.0) < -70.0);
    // The fade of 16 ms, a metre of travel, the limiter and the head.
    assert!(rig.left().during(0.522..1.0).peak_db() < -200.0);
}

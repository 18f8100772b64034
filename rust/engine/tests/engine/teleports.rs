//! Nodes that jump, alone and with the listener.

use super::*;

fn play(engine: &mut Engine, node: NodeId, sound: &Sound) {
    let (mut writer, voice) = stream::stream(sound.samples.len());
    writer.write(sound.samples.iter().copied());
    engine.play(node, engine.tick_start(), voice);
}

/// The largest difference between two sounds, against the peak of the second, in dB.
fn difference(sound: &Sound, reference: &Sound) -> f32 {
    let gaps = sound.samples.iter().zip(&reference.samples).map(|(a, b)| a - b);
    Sound::new(gaps, RATE).peak_db() - reference.peak_db()
}

/// Fires a shot from each of `places`, `gap` ticks apart, with one node or with a node for each. Walls
/// block what is to the left.
fn shots(places: &[Vec3], gap: usize, is_pooled: bool) -> Sound {
    let (mut rig, shot) = (Rig::new(), Sound::noise(0.3, 0.01, RATE));
    let mut node = rig.engine.add_node(places[0]).unwrap();
    for &place in places {
        rig.run(1.0 / 60.0, |engine, _| {
            if !is_pooled {
                node = engine.add_node(place).unwrap();
            }
            engine.move_node(node, place);
            play(engine, node, &shot);
            for line in engine.urgent_sightlines() {
                engine.set_blocking(&line, f32::from(line.from.x < 0.0));
            }
        });
        rig.wait((gap - 1) as f32 / 60.0);
    }
    rig.wait(1.0);
    rig.left()
}

#[test]
fn a_pooled_node_sounds_like_a_node_for_each_shot() {
    let [near, far, hidden] = [Vec3::NEG_Z * 2.0, Vec3::X * 200.0, Vec3::NEG_X * 30.0];
    let strafe =
        Vec::from_iter((0..12).map(|step| Vec3::new(50.0 - 9.0 * step as f32, 0.0, -40.0)));
    for (places, gap) in [
        (vec![far, near], 18),
        (vec![near, far], 1),
        (vec![-hidden, hidden, -hidden], 3),
        ([far, near, hidden, far, hidden, near].repeat(4), 1),
        (strafe, 1),
    ] {
        let [pooled, each] = [true, false].map(|is_pooled| shots(&places, gap, is_pooled));
        // Each 50 ms is judged by itself, since a far shot is 40 dB under a near one.
        let spans = (0..20).map(|at| 0.05 * at as f32..0.05 * (at + 1) as f32);
        for span in spans {
            let (ours, theirs) = (pooled.during(span.clone()), each.during(span.clone()));
            if theirs.peak_db() > -100.0 {
                let error = difference(&ours, &theirs);
                assert!(error < -60.0, "{error} dB during {span:?} of {places:?}");
            } else {
                assert!(ours.peak_db() < -99.0, "a stray sound during {span:?} of {places:?}");
            }
        }
    }
}

#[test]
fn a_tone_goes_on_from_the_old_place_for_its_travel_time() {
    let (mut rig, tone) = (Rig::mono(), Sound::tone(200.0, 0.5, 2.0, RATE));
    let node = rig.add_player(&tone, Vec3::X * 34.3);
    rig.wait(0.5);
    rig.engine.move_node(node, Vec3::X * 102.9);
    rig.wait(0.6);
    let level = |span| rig.left().during(span).rms_db() - tone.rms_db();
    assert!((level(0.51..0.61) + 30.96).abs() < 0.1 && level(0.63..0.81) < -130.0);
    assert!((level(0.83..1.03) + 40.33).abs() < 0.1);
    assert!([0.62, 0.82].iter().all(|at| splatter(&rig.left().during(at - 0.1..at + 0.1)) < -55.0));
}

/// A listener walks through a room, past a radio that is wired to a loudspeaker, while a shot from a node
/// that has been released is on its way. After half a second everything is moved `by`.
fn shifted_world(by: Vec3) -> Sound {
    let (mut rig, hall) = (Rig::new(), Room { size: [12.0; 3], ..Room::default() });
    let acoustics = |at| hall.acoustics(at, Default::default()).unwrap();
    let (room, listener) = (rig.engine.add_room(acoustics(Vec3::ZERO), None), rig.listener);
    let places = [Vec3::new(2.0, 0.0, -3.0), Vec3::new(-3.0, 0.0, 1.0)];
    let radio = rig.add_player(&Sound::tone(300.0, 0.1, 2.0, RATE), places[0]);
    let nodes = [radio, rig.engine.add_node(places[1]).unwrap()];
    rig.engine.connect(radio, Sink::Node(nodes[1]), Propagation::default());
    let gun = rig.add_player(&Sound::tone(200.0, 8.0, 0.1, RATE), Vec3::X * 200.0);
    rig.run(1.0, |engine, time| {
        let origin = if time > 0.5 { by } else { Vec3::ZERO };
        engine.move_listener(listener, origin + Vec3::Z * time);
        engine.set_room(room, acoustics(origin), None);
        nodes.iter().zip(places).for_each(|(&node, place)| engine.move_node(node, origin + place));
        if time > 0.2 {
            engine.release_node(gun);
        }
    });
    rig.left()
}

#[test]
fn nothing_is_heard_of_an_origin_shift() {
    let still = shifted_world(Vec3::ZERO);
    for by in [Vec3::NEG_X * 1000.0, Vec3::new(3.0, 1.0, 2.0)] {
        let error = difference(&shifted_world(by), &still);
        println!("{error} dB");
        assert!(error < -40.0, "{error} dB for {by}");
    }
}

#[test]
fn a_carried_radio_goes_on_through_a_teleport_and_the_rest_is_left_behind() {
    let mut rig = Rig::mono();
    let listener = rig.listener;
    let radio = rig.add_player(&Sound::tone(200.0, 0.1, 2.0, RATE), Vec3::X);
    rig.add_player(&Sound::tone(600.0, 0.1, 2.0, RATE), Vec3::NEG_X);
    rig.wait(0.5);
    rig.engine.move_listener(listener, Vec3::X * 8.0);
    rig.engine.move_node(radio, Vec3::X * 9.0);
    rig.wait(0.5);
    let spectrum = |span| rig.left().during(span).windowed_spectrum();
    let (before, during, after) = (spectrum(0.1..0.4), spectrum(0.36..0.66), spectrum(0.7..1.0));
    let change = |to: &clangor_measure::Spectrum, band: std::ops::Range<f32>| {
        to.band_db(band.clone()) - before.band_db(band)
    };
    assert!(change(&during, 185.0..215.0).abs() < 0.01);
    assert!((change(&after, 550.0..650.0) + 13.98).abs() < 0.1);
}

#[test]
fn a_vehicle_that_sets_off_at_full_speed_hears_a_doppler_shift() {
    let mut rig = Rig::mono();
    let (motor, listener) =
        (rig.add_player(&Sound::tone(100.0, 1e-5, 2.0, RATE), Vec3::Y), rig.listener);
    rig.add_player(&Sound::tone(1000.0, 0.5, 2.0, RATE), Vec3::X * 100.0);
    rig.run(1.5, |engine, time| {
        let place = Vec3::X * 34.3 * (time - 0.5).max(0.0);
        engine.move_listener(listener, place);
        engine.move_node(motor, place + Vec3::Y);
    });
    let spectrum = rig.left().during(0.8..1.5).windowed_spectrum();
    assert!((spectrum.strongest(500.0..2e4) - 1100.0).abs() < 1.0);
    assert!(spectrum.outside_db(1080.0..1120.0) < -50.0);
}

//! Too many bodies, wild numbers, and code that panics.

use clangor_dsp::Block;
use clangor_properties::Description;
use clangor_properties::tables::EFFECT_KINDS;
use glam::Quat;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

#[test]
fn of_five_thousand_blows_at_once_the_loudest_are_heard() {
    let mut rig = Rig::new();
    // The one that is near comes last, when the voices would long have been used up.
    let place = |at| if at == 4999 { Vec3::NEG_X } else { Vec3::X * (40.0 + 0.001 * at as f32) };
    let bars = Vec::from_iter((0..5000).map(|at| rig.add_bar("metal", place(at))));
    rig.wait(0.2);
    rig.run(1.0 / 60.0, |engine, _| bars.iter().for_each(|&bar| knock(engine, bar, 1.0)));
    assert_eq!(rig.engine.stats().dropped, 5000 - 512);
    rig.run(0.3, |engine, time| {
        bars.iter()
            .skip((time * 6e3) as usize)
            .step_by(3)
            .for_each(|&bar| knock(engine, bar, 0.1 + time));
        assert!(engine.stats().voices <= 512 + 512 / 6);
    });
    // What is 40 m away has not arrived yet.
    assert!(rig.left().during(0.2..0.3).peak_db() > -30.0);
}

#[test]
fn a_near_blow_is_heard_while_distant_bodies_take_every_voice() {
    let mut rig = Rig::with(Settings { max_voices: 8, ..Settings::offline(RATE as u32) });
    let far = Vec::from_iter((0..60).map(|_| rig.add_bar("metal", Vec3::X * 500.0)));
    let near = rig.add_bar("metal", Vec3::NEG_X);
    for bars in far.chunks(6).chain([&[near][..]]) {
        rig.run(1.0 / 60.0, |engine, _| bars.iter().for_each(|&bar| knock(engine, bar, 1.0)));
    }
    rig.wait(0.2);
    assert!(rig.left().peak_db() > -30.0 && rig.engine.stats().dropped > 0);
}

#[test]
fn a_body_that_moved_in_silence_sounds_from_where_it_is() {
    let mut rig = Rig::new();
    let bar = rig.add_bar("wood", Vec3::X * 30.0);
    rig.run(2.0, |engine, time| engine.move_node(bar, Vec3::X * (30.0 - 16.0 * time)));
    rig.run(1.0 / 60.0, |engine, _| knock(engine, bar, 1.0));
    rig.wait(0.3);
    let [left, right] = rig.ears();
    let late = left.onset(-60.0).unwrap() - 2.0 - rig.engine.delay();
    assert!((late - 2.0 / 343.0).abs() < 0.001 && left.rms_db() > right.rms_db() + 2.0, "{late}");
}

/// Panics at its hundredth block.
struct Faulty(u32);

impl Effect for Faulty {
    fn process(&mut self, _: &mut Block) {
        self.0 += 1;
        assert!(self.0 < 100, "this panic is meant");
    }
}

impl Voice for Faulty {
    fn render(&mut self, block: &mut Block) -> bool {
        self.process(block);
        true
    }
}

#[test]
fn a_panic_in_an_effect_silences_that_node_alone_until_it_gets_another() {
    let mut rig = Rig::mono();
    let [faulty, sound] =
        [500.0, 2000.0].map(|pitch| rig.add_player(&Sound::tone(pitch, 0.1, 2.0, RATE), Vec3::X));
    rig.engine.set_own_effects(faulty, vec![Box::new(Faulty(0))]);
    rig.engine.play(sound, 0.0, Box::new(Faulty(0)));
    rig.engine.end_tick();
    // A panic allocates.
    rig.frames.resize(48_000, [0.0; 2]);
    rig.renderer.render(&mut rig.frames);
    rig.engine.begin_tick(1.0);
    rig.engine.set_effects(faulty, &[]).unwrap();
    rig.wait(0.5);
    let levels = |start: f32| {
        let spectrum = rig.left().during(start..start + 0.15).windowed_spectrum();
        [400.0..600.0, 1900.0..2100.0].map(|band| spectrum.band_db(band))
    };
    let [before, after, mended] = [0.05, 0.6, 1.2].map(levels);
    assert!(
        after[0] < before[0] - 60.0 && (after[1] - before[1]).abs() < 0.01,
        "{before:?} {after:?}"
    );
    assert!((mended[0] - before[0]).abs() < 0.01 && rig.engine.stats().dropped == 1);
}

fn wild() -> impl Strategy<Value = f32> {
    let edges = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, 1e-40, 0.0];
    prop_oneof![1 => prop::sample::select(edges.to_vec()), 1 => any::<f32>(), 3 => -2f32..60.0, 3 => 0f32..1.0]
}

/// Gives the numbers to one of the engine's functions.
fn call(
    rig: &mut Rig,
    [bar, echo]: [NodeId; 2],
    function: u8,
    pick: usize,
    [a, b, c, d]: [f32; 4],
) {
    let (engine, head, vector) = (&mut rig.engine, rig.listener, Vec3::new(a, b, c));
    let beam = Directivity { direction: vector, factor: d, rolloff: vec![a; pick % 3] };
    match function {
        0 => engine.move_node(bar, vector),
        1 => engine.place_node(echo, vector, d.into()),
        2 => engine.move_listener(head, vector),
        3 => engine.turn_listener(head, Quat::from_xyzw(a, b, c, d)),
        4 => engine.set_volume(echo, a),
        5 => engine.set_damping(bar, a),
        6 => engine.set_master_gain(a),
        7 => engine.set_world_scale(a.into()),
        8 => engine.set_radiation(bar, &beam),
        9 => engine.set_sensitivity(echo, &beam),
        10 => engine.set_listener_sensitivity(head, &beam),
        11 => engine.knock(bar, vector, vector, d),
        12 => {
            let mut effect = EffectSettings::typical(
                choose("", EFFECT_KINDS[pick % EFFECT_KINDS.len()]).unwrap(),
            );
            *effect.numbers_mut().nth(pick % 11).unwrap().1 = a;
            let _ = engine.set_effects(echo, &[effect]);
        }
        13 => {
            let mut features = Propagation::default();
            *features.numbers_mut().nth(pick % 7).unwrap().1 = 4.0 * a;
            engine.connect([bar, echo][pick % 2], Sink::Node([echo, bar][pick % 2]), features);
        }
        14 => {
            let mut room = Room { size: [b, c, d], ..Room::default() };
            *room.numbers_mut().nth(pick % 11).unwrap().1 = a;
            let _ = room
                .acoustics(Vec3::ZERO, Quat::IDENTITY)
                .map(|acoustics| engine.add_room(acoustics, None));
        }
        15 => {
            let material = Material { damping: d, ..Material::default() };
            engine.set_body(bar, Body::new(material, Shape::Box { size: vector }).ok());
        }
        16 => {
            let side = Side {
                node: Some(bar),
                finish: Finish::PLAIN,
                point: vector,
                normal: Vec3::Y,
                radius: d,
            };
            let motion = [
                Motion::Impact { speed: b, rebound: None },
                Motion::Sustained { load: a, slip: b, roll: c, duration: d },
            ][pick % 2];
            engine.contact(&Contact {
                time: engine.time() + f64::from(a),
                position: vector,
                mass: c,
                sides: [side; 2],
                motion,
            });
        }
        17 => {
            let footfall = Footfall { part: Part::Heel, strength: a, duration: b, step: 0 };
            let surface = Surface::preset(Surface::preset_names().nth(pick % 14).unwrap()).unwrap();
            let voice = Wearer::default().voice(surface, footfall, c, RATE, engine.random());
            engine.play(echo, engine.time() + f64::from(d), voice);
        }
        18 => {
            let models = [
                AttenuationModel::InverseDistance,
                AttenuationModel::InverseSquareDistance,
                AttenuationModel::Logarithmic,
                AttenuationModel::Disabled,
                AttenuationModel::Natural,
            ];
            let attenuation =
                Attenuation { model: models[pick % 5], unit_size: a, max_db: b, max_distance: c };
            engine.set_attenuation([bar, echo][pick % 2], attenuation);
        }
        19 => {
            let bus = engine.add_bus().unwrap();
            engine.set_node_bus([bar, echo][pick % 2], bus);
            engine.set_bus_gain(bus, a);
            match pick % 3 {
                0 => drop(engine.divert_bus(bus)),
                1 => engine.remove_bus(bus),
                _ => {}
            }
        }
        20 => {
            engine.move_listener(head, vector);
            engine.move_node(bar, vector + Vec3::X);
        }
        21 => engine.set_node_world(bar, pick as u64 % 2),
        22 => engine.release_node(echo),
        23 => engine.urgent_sightlines().iter().for_each(|line| engine.set_blocking(line, a)),
        _ => engine.sightlines().iter().for_each(|line| engine.set_blocking(line, a)),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), max_shrink_iters: 200, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_numbers_leave_the_output_finite_and_under_the_ceiling(
        calls in prop::collection::vec((0u8..25, 0usize..1000, [wild(), wild(), wild(), wild()]), 30),
    ) {
        let mut rig = Rig::new();
        let noise = Sound::noise(0.5, 0.6, RATE);
        let nodes = [rig.add_bar("metal", Vec3::X), rig.add_player(&noise, Vec3::NEG_Z)];
        for (function, pick, numbers) in calls {
            call(&mut rig, nodes, function, pick, numbers);
            rig.run(1.0 / 60.0, |engine, _| knock(engine, nodes[0], 1.0));
        }
        prop_assert!(rig.frames.as_flattened().iter().all(|sample| sample.abs() < 0.8913));
    }
}

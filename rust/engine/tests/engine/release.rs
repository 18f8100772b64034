//! Sound that has left a node arrives after the node is released.

use super::*;

fn echo(feedback: f32) -> EffectSettings {
    EffectSettings { kind: EffectKind::Delay, time: 0.1, feedback, ..Default::default() }
}

/// Plays a scene twice. Returns it with the nodes that `build` gives released after `ticks`, and kept.
fn released_and_kept(ticks: usize, build: impl Fn(&mut Rig) -> Vec<NodeId>) -> [Sound; 2] {
    [true, false].map(|releases| {
        let mut rig = Rig::new();
        let nodes = build(&mut rig);
        rig.wait(ticks as f32 / 60.0);
        nodes.iter().filter(|_| releases).for_each(|&node| {
            rig.engine.release_node(node);
            // The id is dead.
            rig.engine.set_volume(node, -60.0);
            rig.engine.remove_node(node);
        });
        rig.wait(1.5);
        rig.left()
    })
}

#[test]
fn sound_in_flight_and_an_effects_tail_are_as_if_the_node_had_stayed() {
    let [released, kept] = released_and_kept(6, |rig| {
        let node = rig.add_player(&Sound::noise(0.3, 0.05, RATE), Vec3::X * 100.0);
        rig.engine.set_effects(node, &[echo(0.7)]).unwrap();
        vec![node]
    });
    assert!(kept.during(0.0..0.3).peak_db() < -200.0 && kept.during(1.0..1.5).rms_db() > -100.0);
    assert_eq!(released.samples, kept.samples);
}

#[test]
fn a_blow_of_this_tick_or_the_last_rings_out() {
    for ticks in [0, 1] {
        let [released, kept] = released_and_kept(ticks, |rig| {
            let bar = rig.add_bar("metal", Vec3::X * 15.0);
            knock(&mut rig.engine, bar, 1.0);
            vec![bar]
        });
        assert!(kept.during(0.5..0.6).rms_db() > -100.0);
        assert_eq!(released.samples, kept.samples);
    }
}

#[test]
fn connections_carry_a_tail_on_though_they_are_disconnected() {
    for order in [[0, 1], [1, 0]] {
        let [released, kept] = [true, false].map(|releases| {
            let mut rig = Rig::new();
            rig.engine
                .add_room(Room::default().acoustics(Vec3::ZERO, Default::default()).unwrap(), None);
            let guitar = rig.add_player(&Sound::noise(0.3, 0.05, RATE), Vec3::X * 60.0);
            let nodes = [guitar, rig.engine.add_node(Vec3::NEG_X).unwrap()];
            rig.engine.set_auto_connect(guitar, false);
            let cable = rig.engine.connect(guitar, Sink::Node(nodes[1]), Propagation::default());
            rig.wait(0.1);
            if releases {
                order.into_iter().for_each(|at| rig.engine.release_node(nodes[at]));
                rig.engine.disconnect(cable);
            }
            rig.wait(0.4);
            rig.left()
        });
        assert!(kept.during(0.2..0.25).rms_db() > -70.0);
        assert_eq!(released.samples, kept.samples);
    }
}

#[test]
fn a_stream_fades_at_its_source_and_a_released_node_hears_no_more() {
    let (mut rig, tone) = (Rig::mono(), Sound::tone(200.0, 0.5, 3.0, RATE));
    let far = rig.add_player(&tone, Vec3::X * 68.6);
    let (radio, relay) = (rig.add_player(&tone, Vec3::X), rig.engine.add_node(Vec3::X).unwrap());
    rig.engine.set_auto_connect(radio, false);
    rig.engine.connect(radio, Sink::Node(relay), Propagation::COPY);
    rig.wait(0.5);
    [far, relay].into_iter().for_each(|node| rig.engine.release_node(node));
    rig.wait(0.5);
    let left = rig.left();
    assert!((left.during(0.55..0.7).rms_db() - tone.rms_db() + 36.85).abs() < 0.1);
    assert!(splatter(&left.during(0.6..0.8)) < -70.0 && left.during(0.73..1.0).peak_db() < -130.0);
}

#[test]
fn an_endless_tail_is_faded_and_its_place_is_freed() {
    struct Hum(f32);
    impl Effect for Hum {
        fn process(&mut self, block: &mut clangor_dsp::Block) {
            for sample in block {
                self.0 = (self.0 + 200.0 / RATE).fract();
                *sample = 0.1 * (std::f32::consts::TAU * self.0).sin();
            }
        }
    }
    let mut rig = Rig::mono();
    let [node, patched] = [(); 2].map(|()| rig.add_player(&Sound::noise(0.1, 0.01, RATE), Vec3::X));
    rig.engine.set_own_effects(node, vec![Box::new(Hum(0.0))]);
    rig.engine.set_insert(patched, Some(Box::new(Hum(0.0))));
    rig.wait(0.2);
    [node, patched].into_iter().for_each(|node| rig.engine.release_node(node));
    rig.wait(15.5);
    let level = |at: f32| rig.left().during(at..at + 0.1).rms_db();
    // Both at 0.1 and half of that at a metre, and then the effect alone.
    assert!((level(0.1) + 23.01).abs() < 0.1 && (level(12.0) + 29.03).abs() < 0.1);
    assert!(level(14.5) < -45.0 && level(15.3) < -200.0);
    assert!(rig.engine.live_nodes().is_empty() && rig.engine.stats().voices == 0);
}

#[test]
fn a_node_is_gone_soon_after_its_last_echo() {
    let mut rig = Rig::mono();
    let node = rig.add_player(&Sound::noise(0.3, 0.05, RATE), Vec3::X);
    rig.engine.set_effects(node, &[EffectSettings { time: 1.5, ..echo(0.0) }]).unwrap();
    rig.wait(0.2);
    rig.engine.release_node(node);
    rig.wait(3.3);
    assert!(rig.left().during(1.5..1.6).rms_db() > -40.0 && rig.engine.live_nodes().is_empty());
}

#[test]
fn released_nodes_take_voices_and_are_no_more_than_those() {
    let mut rig = Rig::with(Settings { max_voices: 8, ..Settings::offline(RATE as u32) });
    for _ in 0..30 {
        let node = rig.add_player(&Sound::noise(0.001, 0.01, RATE), Vec3::X);
        rig.engine.set_effects(node, &[echo(0.99)]).unwrap();
        rig.wait(0.05);
        rig.engine.release_node(node);
    }
    rig.wait(0.1);
    assert_eq!((rig.engine.live_nodes().len(), rig.engine.stats().dropped), (8, 22));
    for _ in 0..3 {
        let bar = rig.add_bar("metal", Vec3::X);
        knock(&mut rig.engine, bar, 1.0);
    }
    rig.wait(0.1);
    assert_eq!(rig.engine.stats().dropped, 25);
}

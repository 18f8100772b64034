//! Which lines are urgent, and how soon what is found on them holds.

use super::*;

/// Runs a tick of `act`, gives every urgent line `blocking`, and returns those lines.
fn look(rig: &mut Rig, blocking: f32, mut act: impl FnMut(&mut Engine)) -> Vec<Sightline> {
    let mut lines = Vec::new();
    rig.run(1.0 / 60.0, |engine, _| {
        act(engine);
        lines = engine.urgent_sightlines();
        lines.iter().for_each(|line| engine.set_blocking(line, blocking));
        assert!(engine.urgent_sightlines().is_empty());
    });
    lines
}

#[test]
fn a_line_is_urgent_when_a_sound_starts_or_an_end_jumps() {
    let mut rig = Rig::new();
    let (bar, listener) = (rig.add_bar("metal", Vec3::X), rig.listener);
    let radio = rig.add_player(&Sound::tone(200.0, 0.1, 5.0, RATE), Vec3::Z);
    let mut urgent = |pause: f32, act: &dyn Fn(&mut Engine)| {
        rig.wait(pause);
        Vec::from_iter(look(&mut rig, 0.0, act).iter().map(|line| line.source))
    };
    assert_eq!(urgent(0.0, &|_| {}), [radio]);
    assert_eq!(urgent(0.2, &|engine| knock(engine, bar, 1.0)), [bar]);
    assert_eq!(urgent(0.0, &|engine| knock(engine, bar, 1.0)), []);
    assert_eq!(urgent(0.2, &|engine| knock(engine, bar, 1.0)), [bar]);
    assert_eq!(urgent(0.2, &|engine| engine.move_node(radio, Vec3::Z * 1.1)), []);
    assert_eq!(urgent(0.0, &|engine| engine.move_node(radio, Vec3::Z * 5.0)), [radio]);
    assert_eq!(urgent(0.0, &|engine| engine.move_listener(listener, Vec3::Y * 5.0)), [radio, bar]);
    let carry = |engine: &mut Engine| {
        engine.move_listener(listener, Vec3::Y * 25.0);
        engine.move_node(radio, Vec3::new(0.0, 20.0, 5.0));
    };
    assert_eq!(urgent(0.2, &carry), [bar]);
}

#[test]
fn a_large_body_is_looked_at_where_it_is_struck() {
    let mut rig = Rig::new();
    let (floor, size) = (rig.engine.add_node(Vec3::ZERO).unwrap(), Vec3::new(20.0, 0.1, 20.0));
    rig.engine.set_body(floor, Some(Body::new(Material::default(), Shape::Box { size }).unwrap()));
    let (point, finish) = (Vec3::X * 8.0, Material::default().finish());
    let side = Side { node: Some(floor), finish, point, normal: Vec3::Y, radius: 0.1 };
    let lines = look(&mut rig, 0.0, |engine| {
        engine.contact(&Contact {
            time: engine.tick_start(),
            position: point,
            mass: 1.0,
            sides: [side, Side { node: None, ..side }],
            motion: Motion::Impact { speed: 1.0, rebound: None },
        })
    });
    assert_eq!(lines[0].from, point);
}

#[test]
fn a_new_sound_on_a_live_node_is_blocked_from_its_first_sample() {
    let tone = Sound::tone(100.0, 0.1, 0.2, RATE);
    let mut rig = Rig::mono();
    let node = rig.add_player(&tone, Vec3::X * 3.0);
    look(&mut rig, 0.0, |_| {});
    rig.wait(0.2 - 1.0 / 60.0);
    rig.wait(1.0 / 30.0);
    look(&mut rig, 1.0, |engine| {
        let (mut writer, voice) = stream::stream(tone.samples.len());
        writer.write(tone.samples.iter().copied());
        engine.play(node, engine.tick_start(), voice);
    });
    rig.wait(0.3);
    // A quarter is left at 3 m, and a wall takes 15 dB.
    let gain = |span| rig.left().during(span).peak_db() + 20.0 + 12.04;
    assert!(
        gain(0.1..0.2).abs() < 0.1 && (gain(0.25..0.3) + 15.0).abs() < 0.4,
        "{}",
        gain(0.25..0.3)
    );
}

#[test]
fn a_listener_that_jumps_behind_a_wall_is_behind_it_at_once_and_no_sooner() {
    let mut rig = Rig::mono();
    let listener = rig.listener;
    rig.add_player(&Sound::tone(100.0, 0.1, 1.0, RATE), Vec3::X * 3.0);
    look(&mut rig, 0.0, |_| {});
    rig.wait(0.3 - 1.0 / 60.0);
    look(&mut rig, 1.0, |engine| engine.move_listener(listener, Vec3::X * 6.0));
    rig.wait(0.2);
    let gain = |span| rig.left().during(span).peak_db() + 20.0 + 12.04;
    assert!(gain(0.307..0.317).abs() < 0.1 && (gain(0.327..0.4) + 15.0).abs() < 0.4);
}

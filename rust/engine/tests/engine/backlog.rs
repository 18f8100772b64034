//! A game that goes on while its renderer is not running.

use glam::Quat;

use super::*;

/// Sends more commands than the ring holds.
fn fill_ring(engine: &mut Engine) {
    let node = engine.add_node(Vec3::ZERO).unwrap();
    (0..10_000).for_each(|_| engine.set_volume(node, 0.0));
}

/// A tick that takes no time, so that the renderer is not behind when it runs again.
fn tick(engine: &mut Engine, act: impl FnOnce(&mut Engine)) {
    engine.begin_tick(0.0);
    act(engine);
    engine.end_tick();
}

fn looped(frequency: f32) -> (Clip, Box<dyn Voice>) {
    Clip::new(Sound::tone(frequency, 0.2, 0.01, RATE).samples.into(), Repeat::Loop)
}

/// Reflections are left out, since where their images lie depends on how the ends got there.
fn acoustics(size: f32) -> Acoustics {
    let room = Room { size: [size; 3], decay_time: 0.3, reflections_db: -80.0, ..Room::default() };
    room.acoustics(Vec3::ZERO, Quat::IDENTITY).unwrap()
}

/// A graph with something of every kind to set.
struct Graph {
    listener: ListenerId,
    source: NodeId,
    relay: NodeId,
    connection: ConnectionId,
    room: RoomId,
    /// What each step adds, and the next removes.
    guests: Option<(NodeId, ListenerId)>,
    _clip: Clip,
}

impl Graph {
    fn new(Rig { engine, listener, .. }: &mut Rig) -> Self {
        let [source, relay] = [Vec3::X, Vec3::NEG_Z].map(|place| engine.add_node(place).unwrap());
        let noise = Sound::noise(0.2, 0.25, RATE).samples;
        let (_clip, voice) = Clip::new(noise.into(), Repeat::Loop);
        engine.play(source, 0.0, voice);
        let connection = engine.connect(source, Sink::Node(relay), Propagation::default());
        let room = engine.add_room(acoustics(9.0), None);
        Self { listener: *listener, source, relay, connection, room, guests: None, _clip }
    }

    /// Leaves a state that depends on `step` alone, and repeats every 24 steps.
    fn change(&mut self, engine: &mut Engine, step: usize) {
        let (source, amount) = (self.source, (step % 24) as f32 / 24.0);
        engine.set_volume(source, -12.0 * amount);
        engine.set_damping(source, amount);
        engine.move_node(source, Vec3::new(1.0 + amount, 0.0, -1.0));
        let shape = Shape::Sphere { radius: 0.1 + amount };
        engine.set_body(source, Some(Body::new(Material::default(), shape).unwrap()));
        let kind = [EffectKind::Delay, EffectKind::LowPass][step / 4 % 2];
        let effect =
            EffectSettings { kind, frequency: 500.0 + 3000.0 * amount, ..Default::default() };
        engine.set_effects(source, &[effect]).unwrap();
        let rolloff = vec![1.0, 1.0 - amount];
        let pattern = Directivity { direction: Vec3::X + Vec3::Z * amount, factor: 1.0, rolloff };
        engine.set_radiation(source, &pattern);
        engine.set_sensitivity(self.relay, &pattern);
        engine.set_listener_sensitivity(self.listener, &pattern);
        engine.turn_listener(self.listener, Quat::from_rotation_y(amount));
        engine.move_listener(self.listener, Vec3::Y * amount);
        let layout = Layout::new([Format::Binaural, Format::Stereo][step % 2], &[], 1.0, 1);
        engine.set_layout(self.listener, layout.unwrap(), Some(0)).unwrap();

        let propagation = Propagation { distance_decay: 100.0 * amount, ..Propagation::default() };
        if step % 3 < 2 {
            engine.disconnect(self.connection);
            engine.remove_room(self.room);
        }
        if step % 3 == 1 {
            self.connection = engine.connect(source, Sink::Node(self.relay), Propagation::COPY);
            self.room = engine.add_room(acoustics(9.0), None);
        } else if step % 3 == 2 {
            engine.set_propagation(self.connection, propagation);
            engine.set_room(self.room, acoustics(9.0 + amount), None);
        }
        if let Some((node, listener)) = self.guests.take() {
            engine.remove_node(node);
            engine.remove_listener(listener);
        }
        if step.is_multiple_of(2) {
            let node = engine.add_node(Vec3::Y).unwrap();
            engine.connect(source, Sink::Node(node), Propagation::default());
            self.guests = Some((node, engine.add_listener(Vec3::Y).unwrap()));
        }
    }
}

#[test]
fn changes_take_no_more_memory_the_longer_they_wait() {
    let mut rig = Rig::new();
    let mut graph = Graph::new(&mut rig);
    rig.wait(0.1);
    fill_ring(&mut rig.engine);
    let [early, late] = [0..240, 240..2400].map(|steps| {
        steps.for_each(|step| tick(&mut rig.engine, |engine| graph.change(engine, step)));
        memory::bytes_held()
    });
    // One command left over from each step would come to far more.
    assert!(late - early < 20_000, "{} bytes more", late - early);
}

#[test]
fn the_last_state_is_heard_once_the_renderer_runs_again() {
    let [stalled, running, other] =
        [(true, 0..216), (false, 22..24), (false, 19..21)].map(|(is_stalled, steps)| {
            let mut rig = Rig::new();
            let mut graph = Graph::new(&mut rig);
            rig.wait(0.1);
            if is_stalled {
                fill_ring(&mut rig.engine);
            }
            steps.for_each(|step| tick(&mut rig.engine, |engine| graph.change(engine, step)));
            rig.wait(3.0);
            rig.ears().map(|ear| ear.during(2.5..3.0))
        });
    let error_db = |ears: &[Sound; 2]| {
        let errors = ears.iter().zip(&running).map(|(ear, expected)| {
            let difference = ear.samples.iter().zip(&expected.samples).map(|(a, b)| a - b);
            Sound::new(difference, RATE).rms_db() - expected.rms_db()
        });
        errors.fold(f32::NEG_INFINITY, f32::max)
    };
    assert!(running[0].rms_db() > -70.0 && error_db(&other) > -10.0, "the state is not heard");
    assert!(error_db(&stalled) < -60.0, "{} dB", error_db(&stalled));
}

#[test]
fn settings_that_wait_do_not_reach_the_chain_that_replaces_theirs() {
    let mut rig = Rig::mono();
    let node = rig.add_player(&Sound::tone(4000.0, 0.2, 1.0, RATE), Vec3::ZERO);
    let filter = |kind, frequency| [EffectSettings { kind, frequency, ..Default::default() }];
    fill_ring(&mut rig.engine);
    for (kind, frequency) in [
        (EffectKind::LowPass, 9000.0),
        (EffectKind::LowPass, 100.0),
        (EffectKind::Delay, 100.0),
        (EffectKind::LowPass, 15_000.0),
    ] {
        rig.engine.set_effects(node, &filter(kind, frequency)).unwrap();
    }
    rig.wait(0.8);
    assert!((rig.left().during(0.5..0.8).peak_db() + 14.0).abs() < 1.0);
}

#[test]
fn voices_past_the_limit_are_dropped_and_counted_but_the_newest_loops_play() {
    let mut rig = Rig::mono();
    let [busy, other] = [(); 2].map(|()| rig.engine.add_node(Vec3::ZERO).unwrap());
    rig.wait(0.1);
    fill_ring(&mut rig.engine);
    let [early, late] = [(); 2].map(|()| {
        for _ in 0..3000 {
            tick(&mut rig.engine, |engine| {
                engine.play(busy, 0.0, looped(300.0).1);
                engine.play(busy, 0.0, Box::new(Blip));
            });
        }
        memory::bytes_held()
    });
    assert!(late - early < 20_000, "{} bytes more", late - early);
    assert_eq!(rig.engine.stats().dropped, 12_000 - 4096 - 8);

    let _clips = [(busy, 1000.0), (other, 2000.0)].map(|(node, frequency)| {
        let (clip, voice) = looped(frequency);
        rig.engine.play(node, 0.0, voice);
        clip
    });
    rig.wait(0.7);
    let spectrum = rig.left().during(0.5..0.8).windowed_spectrum();
    assert!((spectrum.band_db(950.0..1050.0) - spectrum.band_db(1950.0..2050.0)).abs() < 1.0);
    assert!(rig.left().during(0.5..0.8).rms_db() > -15.0);
}

/// A momentary voice that is one silent block long.
struct Blip;

impl Voice for Blip {
    fn render(&mut self, _: &mut clangor_dsp::Block) -> bool {
        false
    }
}

#[test]
fn a_source_that_starts_and_moves_during_a_long_wait_is_heard_where_it_ended_up() {
    let mut rig = Rig::new();
    fill_ring(&mut rig.engine);
    let (node, (_clip, voice)) = (rig.engine.add_node(Vec3::NEG_X).unwrap(), looped(3000.0));
    rig.engine.play(node, 0.0, voice);
    for second in 0..4 {
        rig.engine.begin_tick(1.0);
        if second == 3 {
            rig.engine.move_node(node, Vec3::X);
        }
        rig.engine.end_tick();
    }
    rig.wait(0.5);
    let [left, right] = rig.ears().map(|ear| ear.during(4.3..4.5).rms_db());
    assert!(right > left + 6.0, "{left} and {right} dB");
}

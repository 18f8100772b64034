//! What the audio thread may not do, and what it must survive.

use clangor_dsp::random::Random;

use super::*;

#[test]
fn the_checking_allocator_notices() {
    assert_no_alloc::assert_no_alloc(|| drop(std::hint::black_box(vec![0u8; 64])));
    assert_eq!(assert_no_alloc::violation_count(), 2);
}

#[test]
fn nothing_is_allocated_while_nodes_are_added_moved_and_removed() {
    let (mut rig, mut random, mut nodes) = (Rig::new(), Random::new(1), Vec::new());
    let folder = tempfile::tempdir().unwrap();
    let (mut listeners, mut connections, mut most_voices) = (Vec::new(), Vec::new(), 0);
    let (echoes, mut rooms) = (Sound::noise(0.1, 0.3, RATE).samples, Vec::new());
    let response = ImpulseResponse::new([&echoes; 2], RATE as u32).unwrap();
    for tick in 0..300 {
        let mut place = || Vec3::new(random.signed(), random.signed(), random.signed()) * 60.0;
        nodes.push(rig.add_bar("metal", place()));
        nodes.push(rig.add_player(&Sound::noise(0.1, 0.2, RATE), place()));
        let pick = |step: usize| nodes[tick * step % nodes.len()];
        let (first, second, third) = (pick(3), pick(5), pick(7));
        rig.run(1.0 / 60.0, |engine, time| {
            knock(engine, first, 1.0);
            engine.move_node(first, place());
            engine.move_node(second, Vec3::X * time);
            engine.set_volume(second, -time);
            let footfall = Footfall { part: Part::Toe, strength: 1.0, duration: 0.3, step: 0 };
            let surface = Surface::preset(Surface::preset_names().nth(tick % 14).unwrap()).unwrap();
            let step = Wearer::default().voice(surface, footfall, 1.0, RATE, engine.random());
            engine.play(third, engine.time(), step);
            let (mut force, live) =
                Wearer::default().live_voice(surface, 1.0, RATE, engine.random());
            assert!((0..20).all(|_| force.write(0.5)));
            engine.play(second, engine.time(), live);
            let mut crush = Crush::new(engine.random());
            crush.press(1.0);
            let cracks = crush.advance(Crush::preset("can").unwrap(), 0.2, RATE).unwrap();
            engine.play(first, engine.time(), cracks.voice);
            connections.push(engine.connect(first, Sink::Node(third), Propagation::default()));
            let kinds = [
                EffectKind::Delay,
                EffectKind::PitchShift,
                EffectKind::Reverb,
                EffectKind::LowPass,
            ];
            let effect = EffectSettings {
                kind: kinds[tick / 3 % 4],
                time: 0.001 * time,
                ..Default::default()
            };
            engine.set_effects(third, &[effect; 2][..tick % 3]).unwrap();
            let beam =
                Directivity { direction: place(), factor: 0.5, rolloff: vec![1.0; tick % 3] };
            engine.set_radiation(first, &beam);
            engine.set_sensitivity(third, &beam);
            let room = Room { size: [20.0 + tick as f32; 3], ..Room::default() }
                .acoustics(Vec3::ZERO, Default::default());
            let recorded = (tick % 80 < 40).then(|| response.clone());
            for &listener in &listeners {
                let format = [Format::Binaural, Format::SevenOne, Format::Ambisonic][tick % 3];
                engine
                    .set_layout(listener, Layout::new(format, &[], 1.0, 3).unwrap(), Some(0))
                    .unwrap();
                engine.start_listener_recording(listener, &folder.path().join("own.wav")).unwrap();
            }
            match tick % 40 {
                0 => rooms.push(engine.add_room(room.unwrap(), recorded)),
                35 => rooms.drain(..).for_each(|id| engine.remove_room(id)),
                5 => listeners.push(engine.add_listener(place()).unwrap()),
                10 => engine.start_recording(&folder.path().join("take.wav")).unwrap(),
                15 => engine.set_body(first, None),
                20 => connections.drain(..).for_each(|id| engine.disconnect(id)),
                25 => engine.remove_listener(listeners.remove(0)),
                30 => engine.stop_recording().unwrap(),
                _ => {}
            }
        });
        if nodes.len() > 30 {
            nodes.drain(..2).for_each(|node| rig.engine.remove_node(node));
        }
        most_voices = most_voices.max(rig.engine.stats().voices);
    }
    nodes.into_iter().for_each(|node| rig.engine.remove_node(node));
    rooms.into_iter().for_each(|room| rig.engine.remove_room(room));
    rig.wait(0.7);
    assert!(most_voices > 10 && rig.left().during(1.0..5.0).rms_db() > -70.0);
    assert!(rig.engine.stats().voices == 0 && rig.left().during(5.4..5.7).peak_db() < -200.0);
}

#[test]
fn nothing_is_allocated_while_the_sonar_scans_changes_listener_and_is_removed() {
    use clangor_dsp::sonar::Timbre;
    use clangor_engine::sonar::{RAYS, Scan, Sonar, SonarSettings};

    for (timbre, scan) in [(Timbre::Fm, Scan::RotatingPlane), (Timbre::Water, Scan::Random)] {
        let mut rig = Rig::new();
        let mut sonar = Sonar::new(&mut rig.engine, timbre).unwrap();
        let settings = SonarSettings { scan, ..SonarSettings::default() };
        for listener in [rig.listener, rig.engine.add_listener(Vec3::X).unwrap()] {
            rig.run(1.0, |engine, time| {
                let ranges: [f32; RAYS] = std::array::from_fn(|ray| 0.2 * ray as f32 + time / 2.0);
                let head = (listener, Vec3::X * time, glam::Quat::from_rotation_y(time));
                sonar.update(engine, head, &ranges, &settings);
            });
        }
        sonar.remove(&mut rig.engine);
        rig.wait(0.3);
        let [first, second, after] =
            [0.2..1.0, 1.2..2.0, 2.2..2.3].map(|span| rig.left().during(span).peak_db());
        assert!(first > -50.0 && second > -50.0 && after < -200.0, "{first} {second} {after}");
    }
}

#[test]
fn the_buffer_size_makes_no_difference() {
    let [one, odd, large] = [1, 85, 4096].map(|buffer| {
        let mut rig = Rig::new();
        let bar = rig.add_bar("glass", Vec3::NEG_X);
        rig.engine.begin_tick(0.2);
        knock(&mut rig.engine, bar, 1.0);
        rig.engine.end_tick();
        rig.render_until(9600, buffer);
        rig.left()
    });
    assert!(one == odd && odd == large && one.peak_db() > -40.0);
}

#[test]
fn every_rate_gives_the_same_pitch_time_and_level() {
    let measure = |rate| {
        let mut rig = Rig::with(Settings::offline(rate));
        let bar = rig.add_bar("metal", Vec3::NEG_Z * 3.43);
        rig.run(1.0 / 60.0, |engine, _| knock(engine, bar, 1.0));
        rig.wait(1.0);
        let late = rig.left().onset(-60.0).unwrap() - 0.01 - rig.engine.delay();
        assert!(late.abs() < 0.0003, "{late} s late at {rate} Hz");
        let spectrum = rig.left().spectrum();
        (
            spectrum.strongest(100.0..1000.0),
            spectrum.band_db(100.0..1000.0) - 10.0 * (rate as f32).log10(),
        )
    };
    let (pitch, level) = measure(48_000);
    for rate in [16_000, 22_050, 44_100, 96_000] {
        let found = measure(rate);
        assert!(
            (found.0 - pitch).abs() < 1.5 && (found.1 - level).abs() < 1.0,
            "{found:?} at {rate}"
        );
    }
}

#[test]
fn a_full_ring_drops_events_but_loses_no_removal_and_no_stop() {
    let mut rig = Rig::new();
    let removed = rig.add_player(&Sound::tone(500.0, 0.5, 5.0, RATE), Vec3::X);
    let (stopped, bar) = (rig.engine.add_node(Vec3::X).unwrap(), rig.add_bar("metal", Vec3::X));
    let (clip, voice) = Clip::new(Sound::tone(900.0, 0.5, 1.0, RATE).samples.into(), Repeat::Loop);
    rig.engine.play(stopped, 0.0, voice);
    rig.wait(0.2);
    let mut clip = Some(clip);
    rig.run(1.0 / 60.0, |engine, _| {
        (0..30_000).for_each(|_| engine.set_volume(bar, 0.0));
        knock(engine, bar, 1.0);
        engine.remove_node(removed);
        clip = None;
    });
    rig.wait(1.0);
    // A single blow is dropped only if the ring is full.
    assert_eq!(rig.engine.stats().dropped, 1);
    let before = rig.left().during(0.1..0.2);
    assert!(before.spectrum().outside_db(450.0..550.0).abs() < 6.0, "both have sounded");
    assert!(before.rms_db() > -25.0 && rig.left().during(1.0..1.2).peak_db() < -200.0);
}

#[test]
fn a_body_takes_only_so_many_blows_in_a_tick() {
    let [one, flood] = [1, 20_000].map(|blows| {
        let mut rig = Rig::new();
        let bar = rig.add_bar("wood", Vec3::X);
        rig.run(1.0 / 60.0, |engine, _| (0..blows).for_each(|_| knock(engine, bar, 1.0)));
        rig.wait(0.1);
        (rig.engine.stats().dropped, rig.left().peak_db())
    });
    assert!(one.0 == 0 && flood.0 > 19_000, "{one:?} {flood:?}");
    assert!(one.1 > -60.0 && flood.1 > one.1 - 6.0, "{one:?} {flood:?}");
}

#[test]
fn wild_values_stay_finite_and_under_the_ceiling() {
    let mut rig = Rig::new();
    let (bar, head) = (rig.add_bar("metal", Vec3::X), rig.listener);
    let wild = [f32::NAN, f32::INFINITY, -1e30, 0.0, 1e30, 50.0];
    rig.add_player(&Sound::new(wild.into_iter().cycle().take(4800), RATE), Vec3::ZERO);
    for value in wild {
        rig.run(0.1, |engine, _| {
            knock(engine, bar, value);
            engine.set_volume(bar, value);
            engine.set_damping(bar, value);
            engine.set_master_gain(value);
            engine.move_node(bar, Vec3::splat(value));
            engine.move_listener(head, Vec3::splat(value));
            engine.turn_listener(head, glam::Quat::from_xyzw(value, 0.0, 0.0, value));
        });
    }
    rig.wait(0.1);
    assert!(rig.ears().iter().all(|ear| ear.peak_db() < -1.0));
    assert!(rig.left().during(0.55..0.7).peak_db() > -20.0, "it did not recover");
}

#[test]
fn a_recording_holds_exactly_what_was_played() {
    let (mut rig, folder) = (Rig::new(), tempfile::tempdir().unwrap());
    rig.add_player(&Sound::noise(0.1, 1.0, RATE), Vec3::X);
    rig.engine.start_recording(&folder.path().join("take.wav")).unwrap();
    rig.wait(0.5);
    rig.engine.stop_recording().unwrap();
    assert_eq!(Sound::read(&folder.path().join("take.wav")), rig.ears());
    let error = rig.engine.start_recording(&folder.path().join("no/take.wav")).unwrap_err();
    assert!(error.to_string().contains("take.wav"));
}

#[test]
fn clips_and_streams_start_at_their_sample_wherever_it_falls_in_a_block() {
    let noise = Sound::noise(0.3, 0.05, RATE).samples;
    let play = |kind: &str, frames: usize| {
        let mut rig = Rig::mono();
        let node = rig.engine.add_node(Vec3::ZERO).unwrap();
        let (_clip, clip) = Clip::new(noise.clone().into(), Repeat::Once);
        let (mut writer, stream) = stream::stream(noise.len());
        writer.write(noise.iter().copied());
        let time = (4800 + frames) as f64 / f64::from(RATE);
        rig.engine.play(node, time, if kind == "clip" { clip } else { stream });
        rig.wait(0.3);
        rig.left().samples[frames..][..12_000].to_vec()
    };
    let first = play("clip", 0);
    assert!(clangor_dsp::peak(&first) > 0.1);
    for (kind, frames) in
        [1, 63, 64, 127].into_iter().flat_map(|frames| [("clip", frames), ("stream", frames)])
    {
        let is_same = first.iter().zip(play(kind, frames)).all(|(a, b)| (a - b).abs() < 1e-5);
        assert!(is_same, "a {kind} that is {frames} frames later");
    }
}

//! Buses: their gain, and their diversion to another mixer.

use super::*;

fn tone(frequency: f32) -> Sound {
    Sound::tone(frequency, 0.1, 3.0, RATE)
}

/// A burst in a room, on a new bus with `gain`, or on the main bus.
fn burst_in_a_room(gain: Option<f32>) -> (Rig, BusId) {
    let (mut rig, hall) = (Rig::new(), Room { size: [12.0; 3], ..Room::default() });
    rig.engine.add_room(hall.acoustics(Vec3::ZERO, Default::default()).unwrap(), None);
    let node = rig.add_player(&Sound::noise(0.3, 0.1, RATE), Vec3::X);
    let bus = gain.map_or(BusId::MAIN, |_| rig.engine.add_bus().unwrap());
    rig.engine.set_node_bus(node, bus);
    rig.engine.set_bus_gain(bus, gain.unwrap_or(1.0));
    (rig, bus)
}

/// Runs ticks, and reads as many frames after each as it lasts.
fn read_along(rig: &mut Rig, reader: &mut BusReader, ticks: usize) -> Vec<[f32; 2]> {
    let mut frames = vec![[0.0; 2]; 800 * ticks];
    for tick in frames.chunks_mut(800) {
        rig.wait(1.0 / 60.0);
        reader.read(tick, RATE as u32);
    }
    frames
}

#[test]
fn a_gain_scales_every_sample_from_the_first_and_the_reverb_too() {
    let [(mut plain, _), (mut quiet, bus)] = [None, Some(0.25)].map(burst_in_a_room);
    [&mut plain, &mut quiet].into_iter().for_each(|rig| rig.wait(0.2));
    assert!(plain.frames.iter().map(|frame| frame.map(|side| side / 4.0)).eq(quiet.frames.clone()));
    quiet.engine.set_bus_gain(bus, 0.0);
    [&mut plain, &mut quiet].into_iter().for_each(|rig| rig.wait(0.2));
    assert!(plain.left().during(0.3..0.4).rms_db() > -70.0);
    assert!(quiet.left().during(0.3..0.4).peak_db() < -200.0);
}

#[test]
fn a_muted_bus_still_feeds_other_nodes_and_its_meters() {
    let mut rig = Rig::mono();
    let (node, bus) = (rig.add_player(&tone(200.0), Vec3::X), rig.engine.add_bus().unwrap());
    let relay = rig.engine.add_node(Vec3::X * 9.0).unwrap();
    rig.engine.connect(node, Sink::Node(relay), Propagation::COPY);
    rig.engine.set_node_bus(node, bus);
    rig.engine.set_bus_gain(bus, 0.0);
    rig.wait(0.5);
    assert!((rig.left().during(0.3..0.5).rms_db() - tone(200.0).rms_db() + 20.0).abs() < 0.05);
    assert!((rig.engine.level(node) - tone(200.0).rms_db()).abs() < 0.2);
}

#[test]
fn a_diverted_bus_reaches_its_reader_without_its_gain_and_stays_in_recordings() {
    let [(mut plain, _), (mut rig, bus)] = [None, Some(0.25)].map(burst_in_a_room);
    let folder = tempfile::tempdir().unwrap();
    let [whole, own] = ["whole.wav", "own.wav"].map(|name| folder.path().join(name));
    [&mut plain, &mut rig].into_iter().for_each(|rig| rig.engine.set_master_gain(0.5));
    rig.engine.start_recording(&whole).unwrap();
    rig.engine.start_listener_recording(rig.listener, &own).unwrap();
    let mut reader = rig.engine.divert_bus(bus).unwrap();
    let [read, _] = Sound::stereo(&read_along(&mut rig, &mut reader, 24), RATE);
    plain.wait(0.4);
    rig.engine.stop_recording().unwrap();
    rig.engine.stop_listener_recording(rig.listener).unwrap();
    assert!(rig.left().peak_db() < -200.0);

    // One call, 160 frames, and two in the interpolator.
    let (expected, late) = (plain.left(), 800 + 160 + 2);
    let pairs = expected.samples.iter().zip(&read.samples[late..]);
    assert!(expected.rms_db() > -50.0 && pairs.into_iter().all(|(a, b)| (a - b).abs() < 1e-6));
    let [[whole, _], [own, _]] = [whole, own].map(|path| Sound::read::<2>(&path));
    assert!(expected.samples.iter().zip(&whole.samples).all(|(a, b)| (a / 4.0 - b).abs() < 1e-6));
    // A listener's recording has no master gain.
    let tail = |sound: &Sound| sound.during(0.2..0.35).rms_db();
    assert!((tail(&own) - tail(&expected) + 6.02).abs() < 0.02);
}

#[test]
fn changing_bus_gain_or_diversion_does_not_click() {
    let mut rig = Rig::new();
    let (node, bus) = (rig.add_player(&tone(200.0), Vec3::X), rig.engine.add_bus().unwrap());
    rig.wait(0.2);
    rig.engine.set_node_bus(node, bus);
    rig.wait(0.2);
    rig.engine.set_bus_gain(bus, 0.5);
    rig.wait(0.2);
    let mut reader = rig.engine.divert_bus(bus).unwrap();
    let mut read = read_along(&mut rig, &mut reader, 12);
    rig.engine.undivert_bus(bus);
    read.extend(read_along(&mut rig, &mut reader, 12));
    rig.engine.remove_bus(bus);
    rig.wait(0.2);
    let ([read, _], left) = (Sound::stereo(&read, RATE), rig.left());
    let level = |at: f32| left.during(at..at + 0.05).rms_db() - left.during(0.1..0.15).rms_db();
    for (at, expected) in [(0.2, 0.0), (0.3, 0.0), (0.5, -6.02), (0.9, -6.02), (1.1, 0.0)] {
        assert!((level(at) - expected).abs() < 0.05, "{} dB at {at} s", level(at));
    }
    assert!(level(0.7) < -150.0 && read.during(0.1..0.2).rms_db() > -40.0 && reader.has_ended());
    for change in [0.2, 0.4, 0.6, 0.8, 1.0] {
        let dirt = splatter(&left.during(change - 0.1..change + 0.1));
        assert!(dirt < -65.0, "{dirt} dB at {change} s");
    }
    assert!(splatter(&read.during(0.0..0.08)) < -65.0 && splatter(&read.during(0.1..0.35)) < -65.0);
    assert!(rig.engine.divert_bus(bus).is_err());
}

#[test]
fn buses_are_limited_in_number_and_their_places_are_used_again() {
    let mut rig = Rig::new();
    let buses = Vec::from_iter(std::iter::from_fn(|| rig.engine.add_bus().ok()));
    assert_eq!(buses.len(), 127);
    rig.engine.set_bus_gain(buses[100], 0.0);
    rig.engine.remove_bus(buses[100]);
    let (node, bus) = (rig.add_player(&tone(200.0), Vec3::X), rig.engine.add_bus().unwrap());
    rig.engine.set_node_bus(node, bus);
    rig.engine.set_bus_gain(buses[100], 0.0);
    // A listener that comes later hears it too.
    rig.engine.remove_listener(rig.listener);
    rig.engine.add_listener(Vec3::ZERO).unwrap();
    rig.wait(0.2);
    assert!(rig.left().during(0.1..0.2).rms_db() > -40.0);
}

/// Plays a tone that starts after a second on a diverted bus. The renderer makes `buffer` frames at a time
/// on a clock that is fast by `drift`, and the reader takes 512 at `rate`, `burst` times on end. Returns
/// what it read.
fn read_across(buffer: usize, drift: f64, rate: u32, burst: usize, is_reader_first: bool) -> Sound {
    let mut rig = Rig::mono();
    let node = rig.engine.add_node(Vec3::ZERO).unwrap();
    rig.engine.connect(node, Sink::Listener(rig.listener), Propagation::COPY);
    let (_clip, voice) = Clip::new(tone(200.0).samples[..4800].into(), Repeat::Loop);
    rig.engine.play(node, 1.0, voice);
    let mut reader = rig.engine.divert_bus(BusId::MAIN).unwrap();
    rig.engine.end_tick();
    let mut frames = vec![[0.0; 2]; 30 * rate as usize];
    let (mut made, mut block) = (0, vec![[0.0; 2]; buffer]);
    let before = assert_no_alloc::violation_count();
    assert_no_alloc::assert_no_alloc(|| {
        for (turn, calls) in frames.chunks_mut(512 * burst).enumerate() {
            let now = (turn * 512 * burst) as f64 / f64::from(rate);
            let due =
                now * f64::from(RATE) * (1.0 + drift) + if is_reader_first { -0.5 } else { 0.5 };
            while (made as f64) < due {
                rig.renderer.render(&mut block);
                made += buffer;
            }
            calls.chunks_mut(512).for_each(|call| reader.read(call, rate));
        }
    });
    assert_eq!(assert_no_alloc::violation_count(), before);
    let [left, _] = Sound::stereo(&frames, rate as f32);
    left
}

/// The frequency of a tone in Hz, from its first and last rising zero crossings.
fn pitch(tone: &Sound, rate: u32) -> f32 {
    let pairs =
        tone.samples.windows(2).zip(0..).filter(|(pair, _)| pair[0] < 0.0 && pair[1] >= 0.0);
    let times = Vec::from_iter(pairs.map(|(pair, at)| at as f32 + pair[0] / (pair[0] - pair[1])));
    (times.len() - 1) as f32 * rate as f32 / (times[times.len() - 1] - times[0])
}

#[test]
fn a_reader_keeps_a_short_reserve_and_never_clicks_whatever_the_clocks_do() {
    // With the most that it may be late by: both sides' turns, and a reserve of 14 ms.
    for (buffer, drift, rate, burst, is_reader_first, latest) in [
        (512, 0.0, 48_000, 1, false, 0.015),
        (512, 0.0, 48_000, 1, true, 0.026),
        (4096, 0.0, 48_000, 8, false, 0.015),
        (128, 0.0, 44_100, 8, false, 0.112),
        (128, 3e-4, 48_000, 8, false, 0.102),
        (512, -3e-4, 48_000, 1, false, 0.026),
        (512, 3e-4, 48_000, 1, true, 0.026),
        (1024, -3e-4, 44_100, 1, false, 0.04),
        (480, -1e-3, 96_000, 1, false, 0.026),
    ] {
        let read = read_across(buffer, drift, rate, burst, is_reader_first);
        let late = read.onset(-60.0).unwrap() - 1.0 - LATENCY as f32 / RATE;
        let seconds = (3..58).map(|half| half as f32 / 2.0).map(|at| read.during(at..at + 1.0));
        let (mut dirt, mut detuned) = (f32::MIN, 0f32);
        for second in seconds {
            dirt = dirt.max(second.windowed_spectrum().outside_db(180.0..220.0));
            detuned = detuned.max((pitch(&second, rate) / 200.0 - 1.0).abs());
        }
        println!("{buffer} {drift} {rate} {burst}: {late} s late, {dirt} dB, detuned by {detuned}");
        assert!(late < latest && dirt < -70.0 && detuned < 0.0031);
        // In step with the renderer, it has nothing to correct.
        assert!(drift != 0.0 || buffer != 512 * burst || detuned < 1e-6);
    }
}

#[test]
fn a_reader_fades_when_the_renderer_stalls_and_catches_up_after_its_own_stall() {
    let mut rig = Rig::mono();
    rig.add_source(&tone(200.0), Vec3::ZERO, Propagation::COPY);
    let mut reader = rig.engine.divert_bus(BusId::MAIN).unwrap();
    let mut read = read_along(&mut rig, &mut reader, 12);
    read.resize(24 * 800, [1.0; 2]);
    read[12 * 800..].chunks_mut(800).for_each(|call| reader.read(call, RATE as u32));
    read.extend(read_along(&mut rig, &mut reader, 12));
    rig.wait(0.3);
    read.extend(read_along(&mut rig, &mut reader, 156));
    let [read, _] = Sound::stereo(&read, RATE);
    assert!(read.during(0.3..0.4).peak_db() < -200.0 && read.during(0.5..0.6).rms_db() > -24.0);
    // No step is much steeper than the tone's own, of 0.1 · 2π · 200 / 48,000.
    assert!(read.samples.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.0035));
    // The tone ends at 3.02 s, of which the reader has waited 0.2 s more and missed 0.3 s.
    assert!(read.during(2.8..2.9).rms_db() > -24.0 && read.during(2.96..3.2).peak_db() < -200.0);
}

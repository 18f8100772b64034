//! In real time, other threads do what would stall the game's tick.

use std::path::Path;
use std::sync::{Arc, RwLock};
use std::time::Duration;

use super::*;

fn playing_rig() -> Rig {
    let mut rig = Rig::with(Settings::real_time(48_000));
    rig.add_player(&Sound::noise(0.1, 1.0, RATE), Vec3::X);
    rig.engine.end_tick();
    rig
}

/// Keeps every thread of the worker busy during `act`. Returns how many jobs `act` left pending.
fn with_worker_blocked(engine: &mut Engine, act: impl FnOnce(&mut Engine)) -> u32 {
    const JOBS: u32 = 16;
    let gate = Arc::new(RwLock::new(()));
    let _closed = gate.write().unwrap();
    for gate in std::iter::repeat_n(gate.clone(), JOBS as usize) {
        engine.worker().spawn(move || drop(gate.read()));
    }
    act(engine);
    engine.stats().pending - JOBS
}

fn size(path: &Path) -> u64 {
    path.metadata().unwrap().len()
}

#[test]
fn a_recording_is_written_without_a_tick_and_is_complete_when_stopped() {
    let (mut rig, folder) = (playing_rig(), tempfile::tempdir().unwrap());
    let paths = ["output.wav", "listener.wav"].map(|name| folder.path().join(name));
    rig.engine.start_recording(&paths[0]).unwrap();
    rig.engine.start_listener_recording(rig.listener, &paths[1]).unwrap();
    rig.render_until(24_576, 128);
    let is_written = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        paths.iter().all(|path| size(path) > 100_000)
    });
    assert!(is_written, "nothing but the tick writes");

    rig.render_until(32_768, 128);
    rig.engine.stop_recording().unwrap();
    rig.engine.stop_listener_recording(rig.listener).unwrap();
    assert!(rig.left().rms_db() > -60.0);
    for path in &paths {
        assert_eq!(Sound::read(path), rig.ears());
    }
}

#[test]
fn the_worker_completes_the_recording_of_a_removed_listener() {
    let (mut rig, folder) = (playing_rig(), tempfile::tempdir().unwrap());
    let (path, listener) = (folder.path().join("listener.wav"), rig.listener);
    rig.engine.start_listener_recording(listener, &path).unwrap();
    rig.render_until(12_800, 128);
    assert_eq!(with_worker_blocked(&mut rig.engine, |engine| engine.remove_listener(listener)), 1);
    let heard = rig.ears();
    drop(rig);
    assert_eq!(Sound::read(&path), heard);
}

#[test]
fn a_file_is_not_recorded_again_until_the_worker_has_completed_it() {
    let (mut rig, folder) = (playing_rig(), tempfile::tempdir().unwrap());
    let path = folder.path().join("take.wav");
    rig.engine.start_listener_recording(rig.listener, &path).unwrap();
    rig.render_until(1280, 128);
    // These give a second writer the time to go first.
    for _ in 0..4 {
        rig.engine.worker().spawn(|| std::thread::sleep(Duration::from_millis(50)));
    }
    rig.engine.remove_listener(rig.listener);
    rig.engine.start_recording(&path).unwrap();
    rig.engine.stop_recording().unwrap();
    drop(rig);
    assert!(size(&path) < 100 && Sound::read::<2>(&path)[0].samples.is_empty());
}

#[test]
fn the_worker_waits_for_a_dropped_patch_and_the_engine_for_the_worker() {
    let mut rig = Rig::with(Settings::real_time(48_000));
    let node = rig.engine.add_node(Vec3::ZERO).unwrap();
    let text = "#N canvas 0 0 9 9 9;\n#X obj 0 9 outlet~;".into();
    let file = PatchFile { path: "silent.pd".into(), text, folder: ".".into() };
    let patch = Patch::start(file, &mut rig.engine, node).unwrap();
    rig.wait(0.1);
    assert_eq!(with_worker_blocked(&mut rig.engine, |_| drop(patch)), 1);
    let worker = rig.engine.worker().clone();
    drop(rig);
    assert_eq!(worker.pending(), 0);
}

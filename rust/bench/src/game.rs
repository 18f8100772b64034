//! Clangor in real Godot: the game thread's time, and how soon an event is heard.

use std::io::Read;
use std::process::Stdio;
use std::sync::mpsc::{self, SyncSender};
use std::time::{Duration, Instant, SystemTime};

use clangor_dsp::{BLOCK, Block};
use clangor_engine::device::Device;
use clangor_engine::{Engine, Settings, Voice};
use clangor_tests::{Project, Pulse, Running};
use serde_json::json;

use crate::Report;
use crate::timing::{RATE, percentile};

pub fn thread(report: &mut Report) {
    for (key, nodes, playing) in [
        ("game_thread", 500, 10),
        ("game_thread_all_playing", 500, 100),
        ("game_thread_at_ten_times", 5000, 100),
    ] {
        let project = Project::cases();
        let godot = project.headless();
        let outcome = project
            .start_case(
                godot,
                "godot",
                "bench_thread",
                json!({ "nodes": nodes, "playing": playing }),
            )
            .finish()
            .clean();
        let times: Vec<f64> = outcome.fact("times");
        assert!(
            outcome.number("/stats/voices") >= playing as f32
                && outcome.ears()[0].peak_db() > -40.0
        );
        report.note(
            &format!("{key}_ms"),
            times.iter().sum::<f64>() / times.len() as f64,
            "ms a frame",
        );
        report.note(&format!("{key}_p999_ms"), percentile(&times, 0.999), "ms a frame");
    }
}

/// The longest tick after a large mesh has come, beside the time that Godot takes to add it.
pub fn terrain(report: &mut Report) {
    let project = Project::cases().with_settings("[physics]\n3d/physics_engine=\"Jolt Physics\"");
    let outcome = project.run("bench_terrain", json!({})).clean();
    assert!(outcome.ears()[0].peak_db() > -60.0);
    report.note(
        "terrain_tick_ms",
        outcome.fact::<Vec<f64>>("ticks").into_iter().fold(0.0, f64::max),
        "ms",
    );
    report.note("terrain_adding_peer_ms", outcome.fact("adding"), "ms");
}

/// The tests' project, with the least buffer in place of their large one.
pub fn low_latency_project() -> Project {
    Project::cases().with_settings(&format!("[clangor]\ndevice_buffer={BLOCK}"))
}

fn now() -> f64 {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_secs_f64()
}

/// When each click reaches the server's sink, until Godot ends.
fn clicks(pulse: &Pulse, running: &mut Running) -> Vec<f64> {
    let mut command = pulse.command("parec", &[]);
    command.args([
        "-d",
        "out.monitor",
        "--latency-msec=2",
        "--format=float32le",
        "--rate=48000",
        "--channels=1",
    ]);
    let mut parec = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut pipe, mut bytes, mut clicks) = (parec.stdout.take().unwrap(), [0; 4 * 48], Vec::new());
    while !running.process.has_ended() {
        pipe.read_exact(&mut bytes).unwrap();
        let is_loud =
            bytes.as_chunks().0.iter().any(|&sample| f32::from_le_bytes(sample).abs() > 0.01);
        clicks.extend((is_loud && clicks.last().is_none_or(|last| now() - last > 0.15)).then(now));
    }
    let _ = (parec.kill(), parec.wait());
    clicks
}

pub fn latency(report: &mut Report) {
    let pulse = Pulse::start();
    let own = std::env::current_exe().unwrap();
    let output = pulse.command(own.to_str().unwrap(), &[&own]).arg("--probe").output().unwrap();
    let delays = Vec::from_iter(
        String::from_utf8_lossy(&output.stdout).lines().map(|line| line.parse::<f64>().unwrap()),
    );
    report.note("event_to_buffer_ms", percentile(&delays, 0.5), "ms");
    report.note("event_to_buffer_p99_ms", percentile(&delays, 0.99), "ms");
    report.note("event_to_buffer_p999_ms", percentile(&delays, 0.999), "ms");
    for (key, ours) in [("event_to_server_ms", true), ("event_to_server_peer_ms", false)] {
        let project = low_latency_project();
        let mut godot = pulse.godot(&project);
        godot.args(["--audio-driver", if ours { "Dummy" } else { "PulseAudio" }]);
        let mut running = project.start_case(
            godot,
            if ours { "device" } else { "offline" },
            "bench_latency",
            json!({ "ours": ours }),
        );
        let heard = clicks(&pulse, &mut running);
        let played: Vec<f64> = running.finish().clean().fact("played");
        assert_eq!(heard.len(), played.len());
        let delays =
            Vec::from_iter(heard.iter().zip(played).map(|(heard, played)| 1e3 * (heard - played)));
        report.note(key, percentile(&delays, 0.5), "ms");
        report.note(
            &key.replace("_ms", "_spread_ms"),
            percentile(&delays, 0.95) - percentile(&delays, 0.05),
            "ms",
        );
    }
}

/// Says when it is first rendered.
struct Probe(SyncSender<Instant>);

impl Voice for Probe {
    fn render(&mut self, _: &mut Block) -> bool {
        let _ = self.0.try_send(Instant::now());
        false
    }
}

/// Prints, for events in ticks of 60 Hz, how long each took to be in the device's buffer, in ms.
pub fn probe() {
    let (mut engine, renderer) = Engine::new(Settings::real_time(RATE)).unwrap();
    let node = engine.add_node(glam::Vec3::ZERO).unwrap();
    let (_device, (tell, rendered), started) = (
        Device::with_buffer(renderer, Some(BLOCK as u32)).unwrap(),
        mpsc::sync_channel(1024),
        Instant::now(),
    );
    // The limiter and the head come after the voice, whose sample is on average half way into its block.
    let rest = f64::from(engine.delay() - Settings::real_time(RATE).event_delay)
        + BLOCK as f64 / 2.0 / f64::from(RATE);
    let events = Vec::from_iter((0..720).filter_map(|tick| {
        std::thread::sleep(
            (started + Duration::from_secs(tick) / 60).saturating_duration_since(Instant::now()),
        );
        engine.begin_tick(1.0 / 60.0);
        let event = (120..700).contains(&tick).then(Instant::now);
        event.inspect(|_| engine.play(node, engine.tick_start(), Box::new(Probe(tell.clone()))));
        engine.end_tick();
        event
    }));
    events
        .iter()
        .zip(rendered.try_iter())
        .for_each(|(event, at)| println!("{}", 1e3 * ((at - *event).as_secs_f64() + rest)));
}

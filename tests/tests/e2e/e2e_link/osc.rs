use std::net::UdpSocket;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use clangor_measure::Sound;
use clangor_tests::{Process, Project, Pulse, Puppet, free_port, sandbox, wait_until};
use serde_json::json;

/// liblo's two programs.
pub struct Liblo {
    pub port: u16,
    replies: u16,
    log: PathBuf,
    _dump: Process,
}

impl Liblo {
    pub fn start(folder: &Path) -> Self {
        let (replies, log) = (free_port(), folder.join("dump.txt"));
        let _dump = Process::start(
            sandbox().command("oscdump", &[], false).args(["-L", &replies.to_string()]),
            &log,
        );
        Self { port: free_port(), replies, log, _dump }
    }

    pub fn send(&self, words: &str) {
        let mut command = sandbox().command("oscsend", &[], false);
        assert!(
            command
                .args(["127.0.0.1", &self.port.to_string()])
                .args(words.split(' '))
                .status()
                .unwrap()
                .success()
        );
    }

    fn heard(&self, text: &str) -> bool {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap()).contains(text)
    }

    /// Complaints are thinned out, so this asks until it gets one.
    fn refuses(&self, words: &str, complaint: &str) {
        wait_until(complaint, || {
            (
                self.send(words),
                std::thread::sleep(Duration::from_millis(150)),
                self.heard(complaint),
            )
                .2
        });
    }
}

fn padded(text: &str) -> Vec<u8> {
    text.bytes().chain([0; 4]).take((text.len() / 4 + 1) * 4).collect()
}

fn message(address: &str, number: f32) -> Vec<u8> {
    [padded(address), padded(",f"), number.to_be_bytes().into()].concat()
}

fn bundle(tag: u64, inner: &[u8]) -> Vec<u8> {
    [b"#bundle\0", &tag.to_be_bytes()[..], &(inner.len() as u32).to_be_bytes(), inner].concat()
}

fn wait_to_hear(pulse: &Pulse, what: &str, fits: impl Fn(&[Sound; 2]) -> bool) {
    wait_until(what, || fits(&pulse.capture(0.2)));
}

fn is_right([left, right]: &[Sound; 2]) -> bool {
    right.rms_db() > -35.0 && right.rms_db() > left.rms_db() + 2.0
}

/// The same for Godot and for the command line. `memory` gives the megabytes that it holds.
fn build_move_and_hear(liblo: &Liblo, pulse: &Pulse, scenes: &Path, memory: impl Fn() -> f32) {
    for words in
        ["/clangor/create s a", "/clangor/a/stream s tone", "/clangor/a/position iii -1 0 0"]
    {
        liblo.send(words);
    }
    wait_to_hear(pulse, "it is on the left", |[left, right]| {
        is_right(&[right.clone(), left.clone()])
    });
    wait_until("its level comes back", || {
        liblo.heard("/clangor/a/level f -20.0") || liblo.heard("/clangor/a/level f -19.9")
    });
    for words in [
        "create s b",
        "[ab]/position fif 1.0 0 0.0",
        "a/auto_connect F",
        "connect ss a b",
        "a/to/b/d* i 0",
        "b/effect s pitch_shift",
        "b/effect/semitones d 12",
        "debug",
    ] {
        liblo.send(&format!("/clangor/{words}"));
    }
    let is_shifted = |ears: &[Sound; 2]| {
        is_right(ears) && (ears[1].windowed_spectrum().strongest(100.0..5e3) - 880.0).abs() < 25.0
    };
    wait_to_hear(pulse, "it is an octave up on the right", is_shifted);
    wait_until("debug answers", || liblo.heard("connection a to b"));
    liblo.send("/clangor/save s piece");
    liblo.send("/clangor/clear");
    wait_to_hear(pulse, "it is silent", |ears| ears[1].peak_db() < -90.0);
    liblo.send("/clangor/loadXML s piece");
    wait_to_hear(pulse, "it is back", is_shifted);
    liblo.refuses("/clangor/save s ../outside", "no folder or link");
    liblo.refuses("/clangor/a/script s res://stage.gd", "no parameter \"script\"");
    liblo.refuses("/clangor/a/pitch_scale i 99", "between 0.01 and 16");
    liblo.refuses("/clangor/a/patch s ../../other.pd", "other.pd");
    assert!(scenes.join("piece.toml").exists() && !scenes.join("../outside.toml").exists());
    liblo.send("/clangor/b/effect s none");

    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.connect(("127.0.0.1", liblo.port)).unwrap();
    let due = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_secs_f64()
        + 2_208_988_800.0
        + 1.5;
    let sent = Instant::now();
    socket
        .send(&bundle((due * 2f64.powi(32)) as u64, &message("/clangor/a/pitch_scale", 1.5)))
        .unwrap();
    wait_to_hear(pulse, "the bundle is due", |ears| {
        (ears[1].windowed_spectrum().strongest(100.0..5e3) - 660.0).abs() < 10.0
    });
    assert!(sent.elapsed().as_secs_f32() > 1.5);

    let (good, before) = (message("/clangor/a/state", 0.5), memory());
    let bad = [
        message("/clangor/a/volume_db", -80.0)[..30].to_vec(),
        message("/clangor/a/volume_db", f32::NAN),
        (0..3000).fold(message("/clangor/clear", 0.0), |inner, _| bundle(1, &inner)),
        [
            padded("/clangor/clear"),
            padded(&format!(",{}{}", "[".repeat(20_000), "]".repeat(20_000))),
        ]
        .concat(),
    ];
    bad.iter().for_each(|packet| {
        (socket.send(packet).unwrap(), std::thread::sleep(Duration::from_millis(300))).1
    });
    wait_until("each is dropped", || {
        ["cut short", "not finite", "too deeply"].iter().all(|complaint| liblo.heard(complaint))
    });
    let flood = [&b"#bundle\0\0\0\0\0\0\0\0\x01"[..], &bundle(1, &good)[16..].repeat(200)].concat();
    let [_, right] = std::thread::scope(|scope| {
        let listener = scope.spawn(|| pulse.capture(3.0));
        while !listener.is_finished() {
            socket.send(&flood).unwrap();
            std::thread::sleep(Duration::from_micros(300));
        }
        listener.join().unwrap()
    });
    let gap = right.longest_gap(right.rms_db() - 12.0);
    let growth = memory() - before;
    println!("in the flood: a gap of {gap} s, and {growth} MB more");
    assert!(
        liblo.heard("faster than") && is_right(&pulse.capture(0.2)) && gap == 0.0 && growth < 16.0
    );
}

#[test]
fn liblo_builds_moves_and_hears_a_scene_in_godot() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    let (liblo, scenes) = (Liblo::start(project.folder()), project.path("scenes"));
    let mut godot = pulse.on_loopback("godot", &[project.folder()]);
    godot.args(["--headless", "--xr-mode", "off", "--path"]).arg(project.folder());
    let mut godot = Puppet::start(project, godot, "device");
    let (port, replies) = (liblo.port, liblo.replies);
    godot.ask(&format!("game.link = game.add(OscLink.new())\ngame.link.port = {port}\ngame.link.send_port = {replies}\ngame.link.folder = 'res://scenes'\nawait game.wait(0.1)"));
    build_move_and_hear(&liblo, &pulse, &scenes, || godot.0.process.megabytes());
    let stats = godot.ask("return game.link.get_stats()");
    assert!(
        stats["dropped"].as_u64() > Some(100) && stats["refused"].as_u64() >= Some(4),
        "{stats}"
    );
    godot.finish().clean();
}

#[test]
fn liblo_builds_moves_and_hears_a_scene_in_the_player() {
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    let (liblo, log) = (Liblo::start(folder.path()), folder.path().join("log.txt"));
    std::fs::write(folder.path().join("empty.toml"), "version = 1").unwrap();
    let mut play =
        pulse.on_loopback(super::clangor().to_str().unwrap(), &[folder.path(), &super::clangor()]);
    play.args(["play", "empty.toml", "--folder", "scenes", "-o", "played.wav", "--allow-patches"])
        .args(["--buffer", "1024"])
        .current_dir(folder.path());
    let mut play = Process::start(
        play.args(["--osc", &liblo.port.to_string(), "--send", &liblo.replies.to_string()]),
        &log,
    );
    wait_until("it plays", || std::fs::read_to_string(&log).unwrap().contains("OSC on 127.0.0.1"));
    build_move_and_hear(&liblo, &pulse, &folder.path().join("scenes"), || play.megabytes());

    assert!(play.interrupt(), "{}", std::fs::read_to_string(&log).unwrap());
    let [_, right] = Sound::read(&folder.path().join("played.wav"));
    let end = right.duration();
    assert!(
        right.during(end - 0.5..end - 0.3).rms_db() > -35.0
            && right.during(end - 0.01..end).peak_db() < -80.0
    );
    assert!(std::fs::read_to_string(&log).unwrap().contains(" dropped."));
}

#[test]
fn sensors_come_in_and_impacts_and_steps_go_out() {
    let mut godot = Puppet::offline();
    let liblo = Liblo::start(godot.0.project.folder());
    godot.ask(&format!(
        "game.level(Vector3.ZERO)
game.scene.get_node('Ball/Sound').name = 'SoundNode'
game.walker_under(game.kept.origin).name = 'feet'
for pair in [[SoundHand.new(), 'glove'], [SonarDisplay.new(), 'sonar']]: game.kept[pair[1]] = game.add(pair[0], Vector3.UP, game.kept.origin); pair[0].name = pair[1]
game.link = game.add(OscLink.new())
game.link.port = {}
game.link.send_port = {}
await game.wait(0.2)
game.scene.get_node('Ball').linear_velocity.y = 2",
        liblo.port, liblo.replies
    ));
    wait_until("the ball lands", || liblo.heard("/clangor/Ball/impact ffff"));
    liblo.send("/clangor/glove/flexion fffff 0 0 1 1 1");
    liblo.send("/clangor/glove/pose fffffff 1 2 3 0 1 0 0");
    godot.wait_until(
        "game.kept.glove.get_gesture() == 'point' and game.kept.glove.basis.z.z < -0.99",
    );
    wait_until("the ranges arrive", || {
        liblo.send("/clangor/sonar/ranges iiii 1 0 3 99");
        godot.ask("return str(game.kept.sonar.get_ranges()[0], game.kept.sonar.get_ranges()[4], game.kept.sonar.get_ranges()[8])") == "1.0inf3.0"
    });
    for force in [0.0, 0.6, 1.0, 0.3, 0.0].repeat(3) {
        liblo.send(&format!("/clangor/feet/ground_force f {force}"));
        std::thread::sleep(Duration::from_millis(60));
    }
    assert_eq!(
        godot.ask("return game.facts.steps.map(func(step): return step[1])"),
        json!(["left", "right", "left"])
    );
    assert!(liblo.heard("/clangor/feet/step ssf \"right\" \"wood\""));
    wait_until("the insoles take over", || {
        ["0 0 0 0", "700 0 0 0", "0 0 0 0", "0 0 700 0"]
            .iter()
            .for_each(|loads| liblo.send(&format!("/clangor/feet/insoles iiii {loads}")));
        godot.ask("return game.kept.origin.get_node('feet').get_active_source()") == "insoles"
    });
    godot.finish().clean();
}

//! Which device the sound goes to, and when it goes to none.

use clangor_measure::Sound;
use clangor_tests::{Project, Pulse, Puppet, sandbox, wait_until};
use serde_json::json;

pub const TONE: &str = "game.named('Tone', Vector3.FORWARD, 'tone')";

/// Waits until the tone is on `sink`, in tune, and not on the other.
pub fn expect_on(pulse: &Pulse, sink: &str) {
    let other = if sink == "out" { "room" } else { "out" };
    wait_until(&format!("the tone is on {sink} alone"), || {
        let [heard, _] = pulse.capture_from(sink, 0.25);
        heard.rms_db() > -40.0
            && (heard.windowed_spectrum().strongest(100.0..5e3) - 440.0).abs() < 8.0
            && pulse.capture_from(other, 0.1)[0].peak_db() < -90.0
    });
}

pub fn output(godot: &mut Puppet) -> serde_json::Value {
    godot.ask("return SoundEngine.get_stats().output")
}

#[test]
fn sound_follows_godots_device_unless_the_setting_names_one() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    let mut command = pulse.godot(&project);
    command.args(["--audio-driver", "PulseAudio"]);
    let mut godot = Puppet::start(project, command, "auto");
    godot.ask(TONE);
    expect_on(&pulse, "out");
    godot.ask("AudioServer.output_device = 'room'");
    expect_on(&pulse, "room");
    assert_eq!(output(&mut godot), "device");
    godot.ask("ProjectSettings.set_setting('clangor/output_device', 'out')");
    expect_on(&pulse, "out");

    godot.ask("ProjectSettings.set_setting('clangor/output_device', 'headset')");
    expect_on(&pulse, "room");
    pulse.plug_in("headset", "rate=48000");
    wait_until("it is on the new sink", || pulse.capture_from("headset", 0.2)[0].rms_db() > -40.0);
    let log = godot.finish().clean().log;
    assert_eq!(log.matches("no sound output is called \"headset\"").count(), 1, "{log}");
    assert!(log.contains("(room)") && !log.contains("Sound resumes"), "{log}");
}

#[test]
fn godots_mixer_stands_in_for_a_device_that_only_godot_can_open() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    let mut command = pulse.godot(&project);
    // libpulse, which Godot and ALSA use, takes a bare path. cpal's own client does not.
    command.env("PULSE_SERVER", pulse.socket()).env("XDG_RUNTIME_DIR", project.folder());
    command.args(["--audio-driver", "PulseAudio"]);
    let mut godot = Puppet::start(project, command, "auto");
    godot.ask(TONE);
    for (device, sink, path) in [("room", "room", "godot"), ("Default", "out", "device")] {
        godot.ask(&format!("AudioServer.output_device = '{device}'"));
        expect_on(&pulse, sink);
        assert_eq!(output(&mut godot), path);
    }
    godot.finish().clean();
}

#[test]
fn a_server_opens_no_device_unless_it_is_told_to() {
    let pulse = Pulse::start();
    let streams =
        |kind| pulse.command("pactl", &[]).args(["list", "short", kind]).output().unwrap();
    let open = || ["sink-inputs", "source-outputs"].map(|kind| !streams(kind).stdout.is_empty());
    for setting in ["auto", "device"] {
        let project = Project::cases();
        let mut command = pulse.command("godot", &[project.folder()]);
        command.args(["--headless", "--xr-mode", "off", "--path"]).arg(project.folder());
        let mut godot = Puppet::start(project, command, setting);
        godot.ask(&format!(
            "{TONE}.input_channel = 1\ngame.walker_under(game.scene).microphone_channels = 2\nawait game.wait(0.7)"
        ));
        if setting == "device" {
            wait_until("both are open", || open() == [true; 2]);
        } else {
            assert_eq!(open(), [false; 2]);
        }
        godot.finish().clean();
    }
}

#[test]
fn the_player_plays_on_the_device_that_it_is_given() {
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    let scene = "version = 1\n[[node]]\nname = 'a'\nstream = 'phrase:tone'\nloop = true";
    std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
    let program = xtask::target().join("release/clangor");
    let play = |device| {
        let mut command = pulse.command(program.to_str().unwrap(), &[folder.path(), &program]);
        command.args(["play", "scene.toml", "--device", device]).current_dir(folder.path());
        command
    };
    let refusal = play("attic").output().unwrap();
    let message = String::from_utf8_lossy(&refusal.stderr);
    assert!(!refusal.status.success(), "{message}");
    assert!(message.contains("\"attic\"") && message.contains("(room)"), "{message}");
    let _playing = clangor_tests::Process::start(&mut play("room"), &folder.path().join("log.txt"));
    expect_on(&pulse, "room");
}

/// Movie Maker writes a header of 44 bytes, and then whole numbers of 16 or 32 bits.
fn left_of_movie(path: &std::path::Path) -> Sound {
    let bytes = std::fs::read(path).unwrap();
    let width = usize::from(bytes[34] / 8);
    let top = |frame: &[u8]| i16::from_le_bytes([frame[width - 2], frame[width - 1]]);
    Sound::new(
        bytes[44..].chunks_exact(2 * width).map(|frame| f32::from(top(frame)) / 32768.0),
        48e3,
    )
}

#[test]
fn a_movie_has_the_offline_sound_at_any_frame_rate() {
    let [offline, _] = Project::cases().run("movie", json!({})).clean().ears();
    let from_onset = |sound: &Sound| {
        let start = sound.samples.iter().position(|sample| sample.abs() > 0.01).unwrap();
        (start as f32 / 48e3, sound.samples[start..start + 38_400].to_vec())
    };
    let (onset, expected) = from_onset(&offline);
    for rate in [10, 24, 60, 144] {
        let project = Project::cases().with_settings(
            "[display]\nwindow/size/viewport_width=16\nwindow/size/viewport_height=16",
        );
        let mut godot = sandbox().command("xvfb-run", &[project.folder()], true);
        godot.args(["-a", "godot", "--xr-mode", "off", "--rendering-method", "gl_compatibility"]);
        godot.args(["--write-movie", "movie.png", "--fixed-fps", &rate.to_string(), "--path"]);
        godot.arg(project.folder());
        let outcome = project.start_case(godot, "auto", "movie", json!({})).finish().clean();
        let (start, heard) = from_onset(&left_of_movie(&outcome.project.path("movie.wav")));
        let error = heard.iter().zip(&expected).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        // The offline recording begins some ticks into the game, and Godot can leave a tick out of the
        // first picture, which delays the pictures too.
        let is_even = 60 % rate == 0;
        let left_out = outcome.number("/pictures") / rate as f32 - outcome.number("/ticks") / 60.0;
        let lag = start - onset - outcome.number("/began") - if is_even { left_out } else { 0.0 };
        println!("{rate} frames a second: {lag} s later than offline, within {error}");
        // Two of the mixer's blocks and its look-ahead, and more where a frame has part of a tick.
        let most = (2.0 * 512.0 + 64.0) / 48e3 + if is_even { 0.0 } else { 1.5 / 60.0 };
        assert!(error < 1e-3 && (0.0..most).contains(&lag), "at {rate}");
    }
}

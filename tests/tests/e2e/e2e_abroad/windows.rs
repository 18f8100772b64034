//! Live sound and the command line, under Wine.

use std::path::Path;
use std::process::{Command, Output};

use clangor_measure::Sound;
use clangor_tests::{Process, Project, Pulse, Puppet, wait_until};
use serde_json::json;
use xtask::cross::windows_command_line;
use xtask::foreign::{self, Foreign};

use crate::e2e_audio::devices::{TONE, expect_on};
use crate::e2e_audio::expect_the_noise;

const SCENE: &str =
    "version = 1\r\n[[node]]\r\nname = 'a'\r\nstream = 'phrase:tone'\r\nloop = true\r\n";

fn connect(mut command: Command, pulse: &Pulse) -> Command {
    command.env("PULSE_SERVER", format!("unix:{}", pulse.socket().display()));
    command
}

fn godot(pulse: &Pulse, project: &Project, driver: &str) -> Command {
    let mut command =
        connect(Foreign::Windows.godot(&[project.folder(), &pulse.socket()], true), pulse);
    command.args(["--display-driver", "headless", "--xr-mode", "off", "--audio-driver", driver]);
    command.arg("--path").arg(project.folder());
    command
}

fn clangor(pulse: &Pulse, folder: &Path, arguments: &[&str]) -> Command {
    let mut command =
        connect(foreign::wine(&windows_command_line(), &[folder, &pulse.socket()], true), pulse);
    command.args(arguments).current_dir(folder);
    command
}

fn text(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned()
}

#[test]
fn both_live_outputs_reach_the_sound_server() {
    for (setting, output) in [("auto", "device"), ("godot", "godot")] {
        let (pulse, project) = (Pulse::start(), Project::cases());
        let command = godot(&pulse, &project, "WASAPI");
        let mut running = project.start_case(command, setting, "live", json!({}));
        running.wait_for("playing");
        expect_the_noise(&pulse);
        std::fs::write(running.project.path("stop"), "").unwrap();
        assert_eq!(running.finish().clean().facts["stats"]["output"], output);
    }
}

/// The number that follows `before` in `report`.
fn figure(report: &str, before: &str) -> u64 {
    let (_, rest) = report.split_once(before).unwrap_or_else(|| panic!("{report}"));
    rest.split(|letter: char| !letter.is_ascii_digit()).next().unwrap().parse().unwrap()
}

#[test]
fn the_buffer_is_whole_periods_of_the_device_and_really_grows() {
    let (pulse, project) =
        (Pulse::start(), Project::cases().with_settings("[clangor]\ndevice_buffer=0"));
    let command = godot(&pulse, &project, "Dummy");
    let mut godot = Puppet::start(project, command, "device");
    godot.ask(TONE);
    expect_on(&pulse, "out");
    let mut figures = || {
        godot.wait_until("SoundEngine.get_report().contains('WASAPI')");
        let report = godot.ask("return SoundEngine.get_report()").as_str().unwrap().to_owned();
        println!("{report}");
        let (period, buffer) = (figure(&report, "periods of "), figure(&report, "Buffer: "));
        assert!(buffer.is_multiple_of(period) && report.contains("real-time priority"));
        godot.0.process.suspend(0.15);
        std::thread::sleep(std::time::Duration::from_millis(400));
        buffer
    };
    wait_until("the buffer has grown to the most", || figures() >= 1024);
    expect_on(&pulse, "out");
    godot.finish().clean();
}

#[test]
fn the_command_line_renders_what_it_does_here() {
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("scène 1.toml"), SCENE).unwrap();
    for arguments in [
        &["impact", "--material", "glass"][..],
        &["footsteps", "--surface", "gravel"],
        &["render", "scène 1.toml", "--seconds", "1"],
    ] {
        let mut own = Command::new(xtask::target().join("release/clangor"));
        own.args(arguments).current_dir(folder.path());
        let [here, there] = [own, clangor(&pulse, folder.path(), arguments)].map(|mut command| {
            let output = command.args(["-o", "größer.wav"]).output().unwrap();
            assert!(output.status.success(), "{arguments:?}: {}", text(&output));
            let path = folder.path().join("größer.wav");
            let sound = if arguments[0] == "render" {
                Sound::read::<2>(&path)[0].clone()
            } else {
                Sound::read::<1>(&path)[0].clone()
            };
            std::fs::remove_file(path).unwrap();
            sound
        });
        super::sameness::assert_same(arguments[0], &here, &there);
    }
}

#[test]
fn the_command_line_plays_on_a_named_device_and_its_doctor_keeps_com_alive() {
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    pulse.plug_in("headset", "rate=192000 sink_properties=device.description=Headset");
    std::fs::write(folder.path().join("scene.toml"), SCENE).unwrap();
    let mut doctor = clangor(&pulse, folder.path(), &["doctor", "--no-xr", "--device", "Headset"]);
    let output = doctor.env("WINEDEBUG", "-all,+ole").output().unwrap();
    let (report, trace) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    println!("{report}");
    for part in
        ["Platform: windows", "at 192000 Hz", "Engine: 48000 Hz", "for 32 voices", "faults: none"]
    {
        assert!(report.contains(part), "no {part:?}");
    }
    // Wine survives a device enumerator whose apartment has gone, so look at what is asked of COM.
    let kept = trace.find("CoIncrementMTAUsage").expect("the apartment is not kept");
    assert!(kept < trace.find("CoCreateInstance").unwrap());

    let mut play = clangor(&pulse, folder.path(), &["play", "scene.toml", "--device", "Headset"]);
    let _playing = Process::start(&mut play, &folder.path().join("log.txt"));
    expect_on(&pulse, "headset");
}

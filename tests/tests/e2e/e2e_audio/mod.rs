//! Godot playing into a real PulseAudio server.

pub mod devices;
mod interruptions;
mod package;
mod systems;

use std::time::Duration;

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project, Pulse, Running, Steps, wait_until};
use serde_json::json;

/// Plays noise on the left, with Godot's own mixer on `driver`.
fn play(pulse: &Pulse, output: &str, driver: &str) -> Running {
    let project = Project::cases();
    let mut godot = pulse.godot(&project);
    godot.args(["--audio-driver", driver]);
    let mut running = project.start_case(godot, output, "live", json!({}));
    running.wait_for("playing");
    running
}

fn signal(running: &Running, name: &str) {
    std::fs::write(running.project.path(name), "").unwrap();
}

fn stop(running: Running) -> Outcome {
    signal(&running, "stop");
    running.finish().clean()
}

/// The noise is uniform to ±8000/32768, or −17 dBFS. A metre takes 6 dB, and the head adds about that.
pub fn expect_the_noise(pulse: &Pulse) {
    wait_until("there is sound", || pulse.capture(0.2)[0].rms_db() > -40.0);
    let [left, right] = pulse.capture(1.0);
    assert!((-23.0..-14.0).contains(&left.rms_db()), "{} dB", left.rms_db());
    assert!(left.rms_db() > right.rms_db() + 6.0);
    assert!((0.0006..0.0008).contains(&right.lag_behind(&left, 100.0..1500.0, 0.002)));
}

#[test]
fn the_device_output_reaches_the_server_and_follows_the_bus() {
    let pulse = Pulse::start();
    let running = play(&pulse, "auto", "PulseAudio");
    expect_the_noise(&pulse);
    let level = || pulse.capture(0.5)[0].rms_db();
    let plain = level();
    signal(&running, "effect");
    wait_until("the effect is heard", || (level() - plain + 20.0).abs() < 1.0);
    signal(&running, "mute");
    wait_until("it is muted", || pulse.capture(0.2)[0].peak_db() < -90.0);
    let outcome = stop(running);
    assert_eq!(outcome.facts["stats"]["output"], "device");
    assert!(outcome.number("/stats/load") > 0.0 && outcome.number("/stats/voices") == 1.0);
    assert!(outcome.ears()[0].peak_db() > -20.0);
}

#[test]
fn sound_resumes_after_the_server_is_killed_and_the_log_stays_short() {
    let mut pulse = Pulse::start();
    let running = play(&pulse, "device", "Dummy");
    for _ in 0..2 {
        expect_the_noise(&pulse);
        pulse.kill();
        // Long enough for several attempts to open it again.
        std::thread::sleep(Duration::from_secs(3));
        pulse.restart();
    }
    expect_the_noise(&pulse);
    let log = stop(running).log;
    println!("{log}");
    assert_eq!(log.matches("Sound resumes when").count(), 2, "{log}");
    assert!(log.contains("the sound device is back") && log.lines().count() < 16, "{log}");
}

#[test]
fn a_device_that_is_missing_at_first_is_found_later() {
    let mut pulse = Pulse::start();
    pulse.kill();
    let running = play(&pulse, "device", "Dummy");
    pulse.restart();
    expect_the_noise(&pulse);
    stop(running);
}

#[test]
fn the_godot_output_plays_through_a_bus() {
    let pulse = Pulse::start();
    let running = play(&pulse, "godot", "PulseAudio");
    expect_the_noise(&pulse);
    signal(&running, "mute");
    wait_until("it is muted", || pulse.capture(0.2)[0].peak_db() < -90.0);
    assert_eq!(stop(running).facts["stats"]["output"], "godot");
}

#[test]
fn with_no_device_auto_falls_back_to_godot() {
    let mut pulse = Pulse::start();
    pulse.kill();
    let running = play(&pulse, "auto", "Dummy");
    let recorded = || std::fs::metadata(running.project.path("heard.wav")).unwrap().len() > 200_000;
    wait_until("the mixer has played some", recorded);
    let outcome = stop(running);
    assert_eq!(outcome.facts["stats"]["output"], "godot");
    assert!(outcome.ears()[0].rms_db() > -25.0 && !outcome.log.contains("ALSA"), "{}", outcome.log);
}

/// Plays `walk` into the microphone of a walker on snow. Returns the steps' times, and what was heard.
fn walk_on_snow(walk: &Sound) -> (Vec<f32>, Sound) {
    let (pulse, project) = (Pulse::start(), Project::cases());
    walk.write(&project.path("walk.wav"));
    let mut godot = pulse.godot(&project);
    godot.args(["--audio-driver", "Dummy"]);
    let mut running = project.start_case(godot, "device", "microphone", json!({}));
    running.wait_for("listening");
    pulse.speak(&running.project, "walk.wav");
    let outcome = stop(running);
    let (steps, [left, _]): (Steps, _) = (outcome.fact("steps"), outcome.ears());
    assert!(steps.iter().all(|step| step.2 == "deep_snow" && step.4 == "microphones"));
    (steps.iter().map(|step| step.0).collect(), left)
}

#[test]
fn thumps_at_a_microphone_become_steps() {
    let mut walk = Sound::noise(0.5, 4.6, 48e3);
    for (index, sample) in (0..).zip(&mut walk.samples) {
        let time = index as f32 / 48e3;
        *sample *= f32::from((0.6..4.0).contains(&time)) * (-(time % 0.6) / 0.03).exp();
    }
    let (times, heard) = walk_on_snow(&walk);
    assert_eq!(times.len(), 6, "{times:?}");
    assert!(heard.peak_db() > -45.0 && (heard.rhythm().period(0.4..0.9) - 0.6).abs() < 0.03);
}

#[test]
#[ignore = "needs the reference data; set CLANGOR_REFERENCE_DATA"]
fn a_real_walk_on_concrete_becomes_one_on_snow_live() {
    let name = "walks/336598__inspectorj__footsteps-concrete-a.ogg";
    let path = clangor_measure::reference_data(name);
    let folder = tempfile::tempdir().unwrap();
    let mut decode = std::process::Command::new(xtask::target().join("release/clangor"));
    assert!(
        decode
            .arg("spatialize")
            .arg(path)
            .arg("-o")
            .arg(folder.path().join("walk.wav"))
            .status()
            .unwrap()
            .success()
    );
    let [walk, _] = Sound::read(&folder.path().join("walk.wav"));
    // Its first fifteen steps, and the lull after them.
    let walk = walk.during(0.0..12.4);
    let (times, heard) = walk_on_snow(&walk);
    let (likeness, _) = heard.rhythm().likeness(&walk.rhythm(), 4.0);
    println!("{} steps, correlation {likeness:.2}", times.len());
    assert!((14..=17).contains(&times.len()) && likeness > 0.5, "{times:?}, {likeness}");
}

#[test]
fn a_device_channel_and_godots_microphone_play_through_a_node() {
    for microphone in [false, true] {
        let pulse = Pulse::start();
        let project = Project::cases().with_settings("[audio]\ndriver/enable_input=true");
        // This file plays into the first channel alone.
        Sound::tone(700.0, 0.25, 3.0, 48e3).write(&project.path("voice.wav"));
        let mut godot = pulse.godot(&project);
        godot.args(["--audio-driver", if microphone { "PulseAudio" } else { "Dummy" }]);
        let options = json!({ "scene": "live_input", "microphone": microphone });
        let mut running = project.start_case(godot, "device", "streams", options);
        running.wait_for("ready");
        pulse.speak(&running.project, "voice.wav");
        let outcome = stop(running);
        let [left, right] = outcome.ears();
        let start = left.onset(-40.0).expect(&outcome.log);
        let heard = left.during(start + 0.3..start + 1.5);
        let spectrum = heard.windowed_spectrum();
        println!(
            "microphone: {microphone}, {} dB, {} dB outside",
            heard.rms_db(),
            spectrum.outside_db(650.0..750.0)
        );
        assert!((spectrum.strongest(20.0..20e3) / 700.0 - 1.0).abs() < 0.01);
        assert!(heard.rms_db() > -30.0 && left.rms_db() > right.rms_db() + 2.0);
    }
}

#[test]
fn wedges_are_spoken() {
    let (pulse, project) =
        (Pulse::start(), Project::cases().with_settings("[audio]\ngeneral/text_to_speech=true"));
    let godot = pulse.godot_with_display(&project);
    // Offline, the voice is all that reaches the server.
    let mut running =
        project.start_case(godot, "offline", "menu", json!({ "scene": "speech", "by": "script" }));
    running.wait_for("playing");
    wait_until("a voice is heard", || pulse.capture(1.0)[0].peak_db() > -30.0);
    stop(running);
}

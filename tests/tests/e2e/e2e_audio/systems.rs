//! What differs from one player's machine to the next, and the report that says how.

use std::process::Command;

use clangor_tests::{Process, Project, Pulse, Puppet, sandbox, wait_until};

use super::devices::{TONE, expect_on, output};

fn playing(pulse: &Pulse) -> Puppet {
    let project = Project::cases();
    // With neither a display nor a sound driver, Godot would be taken for a server.
    let command = pulse.godot_with_display(&project);
    let mut godot = Puppet::start(project, command, "auto");
    godot.ask(TONE);
    expect_on(pulse, "out");
    godot
}

fn report(godot: &mut Puppet) -> String {
    godot.ask("return SoundEngine.get_report()").as_str().unwrap().into()
}

fn clangor() -> std::path::PathBuf {
    xtask::target().join("release/clangor")
}

#[test]
fn each_surround_channel_reaches_its_own_loudspeaker() {
    const MAP: &str = "front-left,front-right,front-center,lfe,rear-left,rear-right";
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    pulse.plug_in("cinema", &format!("rate=48000 channels=6 channel_map={MAP}"));
    pulse.control("set-default-sink cinema");
    // The default device is ALSA's, and one that is named is PulseAudio's own.
    for device in [&[][..], &["--device", "cinema"]] {
        // Straight ahead, and at 110 degrees to the right.
        for (position, speaker) in [("[0, 0, -1]", 2), ("[0.94, 0, 0.342]", 5)] {
            let scene = format!(
                "version = 1\n[[listener]]\nname = 'room'\nformat = '5.1'\n\
                 [[node]]\nname = 'a'\nstream = 'phrase:tone'\nloop = true\nposition = {position}"
            );
            std::fs::write(folder.path().join("scene.toml"), scene).unwrap();
            let mut play = pulse.command(clangor().to_str().unwrap(), &[folder.path(), &clangor()]);
            play.args(["play", "scene.toml"]).args(device).current_dir(folder.path());
            let levels =
                || pulse.capture_channels::<6>("cinema", 0.3, MAP).map(|sound| sound.rms_db());
            wait_until("it is silent", || levels().iter().all(|&level| level < -80.0));
            let _playing = Process::start(&mut play, &folder.path().join("log.txt"));
            wait_until("it plays", || levels().iter().any(|&level| level > -40.0));
            let levels = levels();
            let loud = Vec::from_iter((0..6).filter(|&channel| levels[channel] > -50.0));
            assert_eq!(loud, [speaker], "{device:?}: {levels:?}");
        }
    }
}

#[test]
fn godots_mixer_takes_over_from_a_device_that_fails_and_gives_it_back() {
    let mut pulse = Pulse::start();
    let mut godot = playing(&pulse);
    pulse.kill();
    godot.wait_until("SoundEngine.get_stats().output == 'godot'");
    godot.wait_until("AudioServer.get_bus_peak_volume_left_db(0, 0) > -30");
    assert!(report(&mut godot).contains("s ago: no sound device"));
    pulse.restart();
    expect_on(&pulse, "out");
    assert_eq!(output(&mut godot), "device");
    let log = godot.finish().clean().log;
    assert_eq!(log.matches("Godot's mixer plays until").count(), 1, "{log}");
}

#[test]
fn devices_close_while_the_headset_sleeps_and_sound_goes_on_as_it_wakes() {
    let pulse = Pulse::start();
    let mut godot = playing(&pulse);
    godot.ask("game.named('Voice').input_channel = 1");
    let open = || {
        ["sink-inputs", "source-outputs"]
            .map(|kind| !pulse.control(&format!("list short {kind}")).is_empty())
    };
    for (notification, is_open) in [("RESUMED", true), ("PAUSED", false), ("RESUMED", true)] {
        godot.ask(&format!(
            "game.root.propagate_notification(Node.NOTIFICATION_APPLICATION_{notification})"
        ));
        wait_until(notification, || open() == [is_open; 2]);
    }
    expect_on(&pulse, "out");
    let log = godot.finish().clean().log;
    assert!(!log.contains("Clangor:"), "{log}");
}

/// Debian's Godot needs libasound itself, so it is hidden only from those who look for it later.
#[test]
fn without_alsas_library_sound_goes_straight_to_pulseaudio() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    let mut command = pulse.command("env", &[project.folder()]);
    command.arg(format!("LD_PRELOAD={}", project.compile_stand_in("no_alsa").display()));
    command.args([
        "godot",
        "--display-driver",
        "headless",
        "--xr-mode",
        "off",
        "--audio-driver",
        "Dummy",
    ]);
    command.arg("--path").arg(project.folder());
    let library = project.path("addons/clangor/bin/linux-x86_64/libclangor_godot.so");
    let needs = Command::new("ldd").arg(library).output().unwrap().stdout;
    let needs = String::from_utf8_lossy(&needs);
    assert!(needs.contains("libc.so") && !needs.contains("asound"), "{needs}");
    let mut godot = Puppet::start(project, command, "device");
    godot.ask(TONE);
    expect_on(&pulse, "out");
    let text = report(&mut godot);
    assert!(text.contains("(PulseAudio)"), "{text}");
    godot.finish().clean();
}

#[test]
fn the_report_has_the_real_device_its_priority_the_trackers_and_the_faults() {
    let pulse = Pulse::start();
    let mut godot = playing(&pulse);
    godot.ask(
        "game.kept.hand = load('res://fingers.gd').new('left')\nSoundEngine.get_phrase('kazoo')",
    );
    let text = report(&mut godot);
    println!("{text}");
    let may = |command| pulse.command("sh", &[]).args(["-c", command]).output().unwrap();
    // ALSA's plug-in for PulseAudio waits by spinning, so its thread must not be real-time.
    let priority =
        if may("nice -n -11 nice").stdout.starts_with(b"-") { "raised" } else { "normal" };
    for part in [
        "Platform: linux on ",
        "(ALSA), 2 channels at 48000 Hz",
        "Buffer: 1024 frames (21.3 ms)",
        &format!("Audio thread: {priority} priority"),
        "/user/hand_tracker/left is tracked (by cameras)",
        "\"kazoo\"",
    ] {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
    let flags = std::fs::read_to_string("/proc/cpuinfo").unwrap();
    assert_eq!(text.contains("Instruction set: AVX"), flags.contains(" avx2"), "{text}");

    godot.ask("ProjectSettings.set_setting('clangor/output_device', 'room')");
    expect_on(&pulse, "room");
    let priority = if may("chrt --rr 5 true").status.success() { "real-time" } else { priority };
    wait_until("a named sink has its priority", || {
        report(&mut godot).contains(&format!("Audio thread: {priority}"))
    });
    godot.finish();
}

#[test]
fn the_doctor_renders_at_48_khz_for_a_device_at_192_and_says_when_there_is_none() {
    const ALSA: &str =
        "pcm.!default { type jack  playback_ports { 0 system:playback_1  1 system:playback_2 } }";
    const SCRIPT: &str = r#"jackd -r -d dummy -r 192000 -p 2048 >jack.log 2>&1 & server=$!
        until jack_lsp >/dev/null 2>&1 || [ $((tries += 1)) -gt 20 ]; do sleep 0.1; done
        "$1" doctor --seconds 1 --no-xr; kill $server; wait $server
        echo ====; XR_RUNTIME_JSON=absent.json "$1" doctor"#;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(".asoundrc"), ALSA).unwrap();
    let mut shell = sandbox().command("sh", &[folder.path(), &clangor()], true);
    shell
        .args(["-c", SCRIPT, "sh"])
        .arg(clangor())
        .current_dir(folder.path())
        .env("HOME", folder.path());
    shell.env("JACK_NO_AUDIO_RESERVATION", "1").env("JACK_NO_START_SERVER", "1");
    let output = shell.output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    println!("{text}");
    let (with, without) = text.split_once("====").unwrap();
    assert!(with.contains("2 channels at 192000 Hz") && with.contains("Engine: 48000 Hz"));
    // The server takes 2,048 frames at a time, which is 10.7 ms.
    assert!(with.contains("Buffer: 512 frames (10.7 ms)"));
    assert!(with.contains("for 32 voices") && with.contains("Recent faults: none"));
    assert!(without.contains("Device: none") && without.contains("s ago: no sound device"));
    assert!(
        without.contains("Headset: none: no OpenXR runtime answers") && output.status.success()
    );
}

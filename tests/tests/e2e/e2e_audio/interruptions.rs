//! A game that stalls or quits, and a device that runs dry or changes its rate.

use clangor_measure::Sound;
use clangor_tests::{Outcome, Project, Pulse, Puppet, sandbox, wait_until};
use serde_json::json;

fn live(pulse: &Pulse, output: &str, case: &str, scene: &str) -> Outcome {
    let project = Project::cases();
    let mut godot = pulse.godot(&project);
    godot.args(["--audio-driver", if output == "godot" { "PulseAudio" } else { "Dummy" }]);
    project.start_case(godot, output, case, json!({ "scene": scene })).finish().clean()
}

#[test]
fn a_stall_neither_interrupts_a_stream_nor_lets_out_a_burst() {
    let [left, right] = live(&Pulse::start(), "device", "timing", "stall").ears();
    assert!(left.duration() > 4.7 && left.during(0.5..4.6).longest_gap(-80.0) < 0.002);
    let blows = right.attacks(-25.0, 6.0, 0.015);
    let gaps = Vec::from_iter(blows.windows(2).map(|pair| pair[1].0 - pair[0].0));
    let stall = gaps.iter().position(|&gap| gap > 1.8).unwrap_or_else(|| panic!("{gaps:?}"));
    // They come ten times a second before it, and no faster after.
    let soon = blows[stall + 1..].iter().filter(|blow| blow.0 < blows[stall + 1].0 + 0.45).count();
    assert!((4..=6).contains(&soon) && blows.len() <= 30, "{gaps:?}");
}

#[test]
fn underruns_are_counted_and_the_buffer_grows_unless_it_is_set() {
    for (setting, last) in [(0, 1024), (256, 256)] {
        let pulse = Pulse::start();
        let project =
            Project::cases().with_settings(&format!("[clangor]\ndevice_buffer={setting}"));
        let mut godot = pulse.godot(&project);
        godot.args(["--audio-driver", "Dummy"]);
        let mut godot = Puppet::start(project, godot, "device");
        godot.ask("game.named('Tone', Vector3.FORWARD, 'tone')");
        wait_until("it has run dry a dozen times", || {
            godot.0.process.suspend(0.1);
            godot.ask("await game.wait(0.3)\nreturn SoundEngine.get_stats().underruns >= 12")
                == true
        });
        assert_eq!(godot.ask("return SoundEngine.get_stats().buffer"), last);
        let [left, _] = pulse.capture(1.0);
        assert!((left.windowed_spectrum().strongest(100.0..5e3) - 440.0).abs() < 10.0);
        assert!(setting > 0 || left.longest_gap(left.rms_db() - 12.0) == 0.0);
        godot.finish().clean();
    }
}

#[test]
fn an_impossible_buffer_is_named_and_sound_plays_all_the_same() {
    let pulse = Pulse::start();
    for setting in ["7", "-128", "\"large\""] {
        let project =
            Project::cases().with_settings(&format!("[clangor]\ndevice_buffer={setting}"));
        let mut godot = pulse.godot(&project);
        godot.args(["--audio-driver", "Dummy"]);
        let mut godot = Puppet::start(project, godot, "device");
        godot.ask("game.named('Tone', Vector3.FORWARD, 'tone')\nawait game.wait(0.5)");
        assert!(pulse.capture(0.5)[0].peak_db() > -40.0);
        let (log, value) = (godot.finish().log, setting.trim_matches('"'));
        assert!(
            log.contains(&format!("device_buffer is {value}; set it from 128 to 1024")),
            "{log}"
        );
    }
}

#[test]
fn quitting_in_mid_sound_is_clean_and_completes_the_recording() {
    let pulse = Pulse::start();
    for output in ["device", "godot", "offline"] {
        let outcome = live(&pulse, output, "churn", "quitting");
        let [left, _] = Sound::read(&outcome.project.path("last.wav"));
        assert!(
            left.peak_db() > -20.0 && !outcome.log.contains("leaked"),
            "{output}: {}",
            outcome.log
        );
    }
}

/// JACK has one rate at a time, and converts nothing. ALSA keeps a copy of what it is given.
#[test]
fn a_device_that_comes_back_at_another_rate_has_the_same_pitch_length_and_level() {
    const RATES: [u32; 5] = [48_000, 16_000, 22_050, 44_100, 96_000];
    const ALSA: &str = r#"pcm.!default { type file  file "%r.raw"  format raw  truncate false
        slave.pcm { type jack  playback_ports { 0 system:playback_1  1 system:playback_2 } } }"#;
    const SCRIPT: &str = r#"for rate in "$@"; do
            jackd -r -d dummy -r $rate -p $((rate > 30000 ? 2048 : 512)) >>jack.log 2>&1 & server=$!
            [ -n "$game" ] || { sleep 1; godot --headless --xr-mode off --max-fps 60 \
                --script res://cases/streams.gd -- '{"scene": "beeps"}' & game=$!; }
            until [ "$(cat $rate.raw* 2>/dev/null | wc -c)" -gt $((rate * 8 * 3)) ]; do sleep 0.1; done
            kill $server; wait $server
        done
        touch stop; wait $game"#;
    let project = Project::cases();

    std::fs::write(project.path(".asoundrc"), ALSA).unwrap();
    let mut shell = sandbox().command("sh", &[project.folder()], true);
    shell
        .args(["-c", SCRIPT, "sh"])
        .args(RATES.map(|rate| rate.to_string()))
        .current_dir(project.folder());
    shell.env("JACK_NO_AUDIO_RESERVATION", "1").env("JACK_NO_START_SERVER", "1");
    let outcome = project.start(&mut shell, "device").finish().clean();
    let levels = RATES.map(|rate| {
        let bytes = std::fs::read(outcome.project.path(&format!("{rate}.raw"))).unwrap();
        let samples = bytes.as_chunks().0.iter().step_by(2).map(|&word| f32::from_le_bytes(word));
        let sound = Sound::new(samples, rate as f32);
        let starts = Vec::from_iter(
            sound
                .attacks(-40.0, 20.0, 0.5)
                .iter()
                .map(|attack| attack.0)
                .filter(|&time| time > 0.1),
        );
        let beep = sound.during(starts[0] + 0.05..starts[0] + 0.35);
        let pitch = beep.windowed_spectrum().strongest(100.0..7000.0);
        println!("{rate} Hz: {pitch} Hz, every {} s, {} dB", starts[1] - starts[0], beep.rms_db());
        assert!((pitch - 440.0).abs() < 1.0 && (starts[1] - starts[0] - 1.0).abs() < 0.004);
        beep.rms_db()
    });
    assert!(levels.iter().all(|level| (level - levels[0]).abs() < 0.1), "{levels:?}");
}

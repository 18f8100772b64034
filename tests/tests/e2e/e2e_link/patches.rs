use std::path::Path;
use std::process::Output;

use clangor_measure::Sound;
use clangor_tests::{Project, Pulse, Puppet, sandbox, wait_until};

/// Wozniewski's figure 6-10, with some feedback.
const DELAY: &str = "#N canvas 0 0 400 300 12;
#X obj 0 0 inlet~;
#X obj 0 0 delwrite~ line 1000;
#X obj 0 0 delread~ line 10;
#X obj 0 0 r time;
#X obj 0 0 *~ 0.5;
#X obj 0 0 outlet~;
#X text 0 0 one\\; two;
#X connect 0 0 1 0;
#X connect 3 0 2 0;
#X connect 2 0 4 0;
#X connect 4 0 1 0;
#X connect 2 0 5 0;
";
const OSCILLATOR: &str = "#N canvas 0 0 400 300 12;
#X obj 0 0 r pitch;
#X obj 0 0 osc~;
#X obj 0 0 *~ 0.1;
#X obj 0 0 outlet~;
#X connect 0 0 1 0;
#X connect 1 0 2 0;
#X connect 2 0 3 0;
";

/// What Pd itself makes of `in.wav` through the delay.
fn in_pd(folder: &Path, time: f32) -> Sound {
    let harness = format!(
        "#N canvas 0 0 400 300 12;
#X obj 0 0 table in 48000;
#X obj 0 0 table out 48000;
#X obj 0 0 loadbang;
#X msg 0 0 \\; time {time} \\; file read in.wav in \\; go bang \\; pd dsp 1;
#X obj 0 0 r go;
#X obj 0 0 tabplay~ in;
#X obj 0 0 delay_line;
#X obj 0 0 tabwrite~ out;
#X obj 0 0 delay 1100;
#X msg 0 0 \\; file write -bytes 4 -rate 48000 pd.wav out \\; pd quit;
#X obj 0 0 r file;
#X obj 0 0 soundfiler;
#X connect 2 0 3 0;
#X connect 4 0 5 0;
#X connect 4 0 7 0;
#X connect 4 0 8 0;
#X connect 5 0 6 0;
#X connect 6 0 7 0;
#X connect 8 0 9 0;
#X connect 10 0 11 0;
"
    );
    std::fs::write(folder.join("harness.pd"), harness).unwrap();
    let mut pd = sandbox().command("pd", &[folder], true);
    assert!(
        pd.args(["-nogui", "-noaudio", "-batch", "-r", "48000"])
            .arg(folder.join("harness.pd"))
            .output()
            .unwrap()
            .status
            .success()
    );
    let [sound] = Sound::read(&folder.join("pd.wav"));
    sound
}

/// Each node is heard on a channel of its own, with nothing in between.
fn scene(patches: &[(&str, f32)]) -> String {
    let parts = patches.iter().zip(1..).map(|((patch, time), at)| {
        format!(
            "[[node]]\nname = 'n{at}'\nstream = 'in.wav'\nauto_connect = false\npatch = '{patch}'\npatch_parameters.time = {time}
[[listener]]\nname = 'l{at}'\nformat = 'microphones'\nmicrophone_factor = 0\ndirections = [[0, 0]]\nfirst_channel = {at}
[[connection]]\nsource = 'n{at}'\nsink = 'l{at}'\nproximity = 0\nabsorption = 0\n"
        )
    });
    format!("version = 1\n{}", String::from_iter(parts))
}

/// Runs `clangor render`. `more` holds its flags, and its environment as `NAME=value`.
fn render(folder: &Path, scene: &str, more: &[&str]) -> Output {
    std::fs::write(folder.join("scene.toml"), scene).unwrap();
    let mut command = sandbox().command("env", &[folder, &super::clangor()], true);
    let (settings, flags): (Vec<&str>, Vec<&str>) =
        more.iter().partition(|word| word.contains('='));
    command.args(settings).arg(super::clangor()).args([
        "render",
        "scene.toml",
        "--seconds",
        "1.1",
        "-o",
        "ours.wav",
    ]);
    command.args(flags).current_dir(folder).output().unwrap()
}

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("delay_line.pd"), DELAY).unwrap();
    Sound::noise(0.2, 0.3, 48e3).write(&folder.path().join("in.wav"));
    folder
}

#[test]
fn two_instances_of_a_delay_give_the_samples_that_pd_does() {
    let (folder, times) = (folder(), [37.0, 125.5]);
    // As Notepad saves it.
    std::fs::write(
        folder.path().join("saved.pd"),
        format!("\u{feff}{}", DELAY.replace('\n', "\r\n")),
    )
    .unwrap();
    let output = render(
        folder.path(),
        &scene(&[("delay_line.pd", times[0]), ("saved.pd", times[1])]),
        &["--allow-patches"],
    );
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for (ours, time) in Sound::read::<2>(&folder.path().join("ours.wav")).iter().zip(times) {
        let theirs = in_pd(folder.path(), time);
        let [ours, theirs] = [ours, &theirs].map(|sound| {
            &sound.samples[sound.samples.iter().position(|sample| sample.abs() > 1e-4).unwrap()..]
                [..36_000]
        });
        assert!(
            ours.iter().zip(theirs).all(|(ours, theirs)| ours == theirs),
            "{:?} {:?}",
            &ours[..4],
            &theirs[..4]
        );
    }
}

#[test]
fn what_is_wrong_with_a_patch_or_with_libpd_is_named() {
    let folder = folder();
    for (text, more, cause) in [
        (DELAY, &[][..], "pass --allow-patches"),
        (DELAY, &["--allow-patches", "CLANGOR_LIBPD=absent.so"], "install libpd0"),
        (&DELAY.replace("*~", "plaits~"), &["--allow-patches"], "no object [plaits~ 0.5]"),
        (&DELAY.replace("r time", "r other"), &["--allow-patches"], "no [receive time]"),
        (&DELAY.replace("outlet~", "abs~"), &["--allow-patches"], "no [outlet~]"),
        (&DELAY[..70], &["--allow-patches"], "cut short"),
        ("hello", &["--allow-patches"], "not a Pd patch"),
    ] {
        std::fs::write(folder.path().join("bad.pd"), text).unwrap();
        let output = render(folder.path(), &scene(&[("bad.pd", 5.0)]), more);
        let error = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success(), "{cause}");
        assert!(error.contains(cause) && !folder.path().join("ours.wav").exists(), "{error}");
    }
}

#[test]
fn a_patch_is_a_live_source_and_loading_a_slow_one_interrupts_nothing_else() {
    let (pulse, project) = (Pulse::start(), Project::cases());
    std::fs::write(project.path("oscillator.pd"), OSCILLATOR).unwrap();
    let busy = "#X obj 0 0 loadbang;\n#X msg 0 0 1e+08;\n#X obj 0 0 until;\n#X connect 4 0 5 0;\n#X connect 5 0 6 0;\n";
    std::fs::write(project.path("slow.pd"), format!("{OSCILLATOR}{busy}")).unwrap();
    let mut godot = pulse.godot(&project);
    godot.args(["--audio-driver", "Dummy"]);
    let mut godot = Puppet::start(project, godot, "device");
    godot.ask("game.named('Tone', Vector3.FORWARD, 'tone')");
    wait_until("the tone is heard", || pulse.capture(0.2)[0].rms_db() > -40.0);
    godot.tell("await game.wait(0.5)\nvar node = game.named('Patch', Vector3.FORWARD)\nnode.patch = 'res://slow.pd'\nnode.patch_parameters = {'pitch': 1000}");
    let [left, _] = pulse.capture(2.0);
    godot.answer();
    assert_eq!(left.longest_gap(left.during(0.0..0.2).rms_db() - 12.0), 0.0);
    for (change, pitch) in [
        ("get_node('Tone').free()", 1000.0),
        ("get_node('Patch').patch = 'res://oscillator.pd'", 1000.0),
        ("get_node('Patch').patch_parameters.pitch = 700", 700.0),
    ] {
        godot.ask(&format!("game.scene.{change}"));
        wait_until(change, || {
            pulse.capture(0.3)[0].windowed_spectrum().outside_db(pitch - 30.0..pitch + 30.0) < -50.0
        });
    }
    let saved = "SoundEngine.save_scene(game.scene, 'res://a.toml')\nvar copy = game.add(SoundEngine.load_scene('res://a.toml')).get_child(0)";
    assert_eq!(
        godot.ask(&format!("{saved}\nreturn str(copy.patch, copy.patch_parameters.pitch)")),
        "res://oscillator.pd700.0"
    );
    godot.finish().clean();
}

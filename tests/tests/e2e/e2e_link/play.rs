use std::io::{Read, Write};

use clangor_tests::{Process, Pulse, wait_until};
use xtask::sandbox::MONADO;

const SCENE: &str = "version = 1
[[node]]
name = 'noise'
stream = 'phrase:noise'
loop = true
position = [-2, 0, 0]
[[node]]
name = 'right_hand'
stream = 'phrase:tone'
loop = true
volume_db = -100
[[mapping]]
target = 'right_hand'
source_property = 'state'
output_range = [-100, 20]
";

#[test]
fn the_player_follows_monados_head_and_trigger() {
    // Monado and all that talks to it share a network of their own, so a pipe carries the poses in.
    const SCRIPT: &str = r#"monado-service >monado.log 2>&1 &
while [ ! -S "$XDG_RUNTIME_DIR/monado_comp_ipc" ]; do kill -0 $! || exit 1; sleep 0.1; done
exec 3<>/dev/tcp/127.0.0.1/4242
head -c 752 <&3 >states
cat poses >&3 &
exec "$1" play scene.toml --xr"#;
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("scene.toml"), SCENE).unwrap();
    assert!(std::process::Command::new("mkfifo").arg(path("poses")).status().unwrap().success());
    let mut command = pulse.command("bash", &[folder.path(), &super::clangor()]);
    command.args(["-c", SCRIPT, "bash"]).arg(super::clangor()).current_dir(folder.path());
    command.env("XR_RUNTIME_JSON", MONADO).envs(clangor_tests::SCRIPTED_HEADSET);
    let mut play = Process::start(&mut command, &path("log.txt"));
    let mut hear = |what, fits: &dyn Fn([clangor_measure::Sound; 2]) -> bool| {
        wait_until(what, || {
            assert!(!play.has_ended(), "{}", std::fs::read_to_string(path("log.txt")).unwrap());
            fits(pulse.capture(0.3))
        });
    };
    hear("the noise is on the left", &|[left, right]| {
        left.rms_db() > -40.0 && left.rms_db() > right.rms_db() + 6.0
    });

    let (mut state, mut poses) = (Vec::new(), std::fs::File::create(path("poses")).unwrap());
    std::fs::File::open(path("states")).unwrap().read_to_end(&mut state).unwrap();
    let mut send = |offset: usize, values: &[f32]| {
        values.iter().enumerate().for_each(|(at, value)| {
            state[376 + offset + 4 * at..][..4].copy_from_slice(&value.to_le_bytes())
        });
        state[376 + 256 + 105] = 1;
        poses.write_all(&state[376..]).unwrap();
    };
    send(104, &[0.0, 1.0, 0.0, 0.0]);
    hear("the noise is on the right", &|[left, right]| right.rms_db() > left.rms_db() + 6.0);
    send(256 + 72, &[1.0]);
    hear("the trigger turns the tone up", &|[left, _]| {
        left.windowed_spectrum().outside_db(420.0..460.0) < -10.0
    });
}

#[test]
fn a_missing_runtime_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("scene.toml"), SCENE).unwrap();
    let mut command = clangor_tests::sandbox().command(
        super::clangor().to_str().unwrap(),
        &[folder.path(), &super::clangor()],
        true,
    );
    command
        .args(["play", "scene.toml", "--xr"])
        .env("XR_RUNTIME_JSON", "absent.json")
        .current_dir(folder.path());
    let output = command.output().unwrap();
    assert!(
        !output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("no OpenXR runtime answers")
    );
}

#[test]
fn in_a_terminal_each_node_has_a_meter() {
    let (pulse, folder) = (Pulse::start(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("scene.toml"), SCENE).unwrap();
    let mut command = pulse.command("script", &[folder.path(), &super::clangor()]);
    command.args([
        "-qec",
        r#"stty cols 100 rows 30; "$PLAYER" play scene.toml --seconds 2"#,
        "/dev/null",
    ]);
    command.env("PLAYER", super::clangor()).env("TERM", "xterm").current_dir(folder.path());
    let output = command.output().unwrap();
    let screen = String::from_utf8_lossy(&output.stdout);
    let lit = |name| {
        let bars = screen.split(name).skip(1).filter_map(|rest| rest.split("\x1b[0m").next());
        bars.map(|bar| bar.matches('█').count()).max()
    };
    assert!(output.status.success() && screen.contains("2 voices"));
    assert!(lit("noise") > Some(20) && lit("right_hand") == Some(0), "{screen}");
}

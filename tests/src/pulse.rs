//! A private PulseAudio server whose default sink can be listened to, and whose default source can
//! be played into.

use std::path::{Path, PathBuf};
use std::process::Command;

use clangor_measure::Sound;

use crate::{Process, Project, sandbox, wait_until};

pub struct Pulse {
    server: Option<Process>,
    folder: tempfile::TempDir,
}

impl Pulse {
    pub fn start() -> Self {
        let mut pulse = Self { server: None, folder: tempfile::tempdir().unwrap() };
        std::fs::write(pulse.cookie(), [0; 256]).unwrap();
        pulse.restart();
        pulse
    }

    /// `program` in the sandbox, where this server is the only one.
    pub fn command(&self, program: &str, shared: &[&Path]) -> Command {
        self.client(program, shared, true)
    }

    /// The same with this machine's loopback network, so that it can talk to other programs.
    pub fn on_loopback(&self, program: &str, shared: &[&Path]) -> Command {
        self.client(program, shared, false)
    }

    fn client(&self, program: &str, shared: &[&Path], isolated: bool) -> Command {
        let mut command =
            sandbox().command(program, &[shared, &[self.folder.path()]].concat(), isolated);
        command.env("XDG_RUNTIME_DIR", self.folder.path()).env("HOME", self.folder.path());
        command.env("PULSE_COOKIE", self.cookie());
        command.env_remove("PULSE_SERVER").env_remove("DISPLAY");
        command
    }

    pub fn godot(&self, project: &Project) -> Command {
        let mut command = self.command("godot", &[project.folder()]);
        command
            .args(["--display-driver", "headless", "--xr-mode", "off", "--path"])
            .arg(project.folder());
        command
    }

    /// Godot with a small window, and with no sound driver of its own.
    pub fn godot_with_display(&self, project: &Project) -> Command {
        let mut command = self.command("xvfb-run", &[project.folder()]);
        command.args(["-a", "godot", "--xr-mode", "off", "--audio-driver", "Dummy"]);
        command.args(["--resolution", "64x64", "--rendering-method", "gl_compatibility", "--path"]);
        command.arg(project.folder());
        command
    }

    /// With SIGKILL, as in a crash.
    pub fn kill(&mut self) {
        self.server = None;
    }

    pub fn restart(&mut self) {
        let mut command = self.command("pulseaudio", &[]);
        command.args(["-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]);
        command.args([
            "-L",
            "module-native-protocol-unix auth-anonymous=1",
            "-L",
            "module-null-sink sink_name=out rate=48000 norewinds=1",
        ]);
        command.args(["-L", "module-null-sink sink_name=room rate=48000 norewinds=1"]);
        self.server = Some(Process::start(&mut command, &self.folder.path().join("server.log")));
        for choice in [["set-default-source", "room.monitor"], ["set-default-sink", "out"]] {
            let answers =
                || self.command("pactl", &[]).args(choice).output().unwrap().status.success();
            wait_until("PulseAudio answers", answers);
        }
    }

    /// Plays a file of the project into the default source, where a microphone would be.
    pub fn speak(&self, project: &Project, name: &str) {
        let mut command = self.command("paplay", &[project.folder()]);
        assert!(command.args(["-d", "room"]).arg(project.path(name)).status().unwrap().success());
    }

    /// Where the server listens.
    pub fn socket(&self) -> PathBuf {
        self.folder.path().join("pulse/native")
    }

    /// cpal's client cannot connect without this file, which libpulse makes on a real desktop.
    pub fn cookie(&self) -> PathBuf {
        self.folder.path().join("cookie")
    }

    /// What the default sink plays during the next `seconds`.
    pub fn capture(&self, seconds: f32) -> [Sound; 2] {
        self.capture_from("out", seconds)
    }

    /// The same for any sink. The second one is called "room".
    pub fn capture_from(&self, sink: &str, seconds: f32) -> [Sound; 2] {
        self.capture_channels(sink, seconds, "front-left,front-right")
    }

    /// The same for the loudspeakers in `map`, by PulseAudio's names for them.
    pub fn capture_channels<const N: usize>(
        &self,
        sink: &str,
        seconds: f32,
        map: &str,
    ) -> [Sound; N] {
        let bytes = 4 * N * (seconds * 48e3) as usize;
        let script = format!(
            "parec -d {sink}.monitor --latency-msec=20 --format=float32le --rate=48000 \
             --channels={N} --channel-map={map} | head -c {bytes}"
        );
        let heard =
            self.command("timeout", &[]).args(["60", "sh", "-c", &script]).output().unwrap().stdout;
        assert_eq!(heard.len(), bytes, "parec stopped early");
        let samples = heard.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        std::array::from_fn(|channel| Sound::new(samples.clone().skip(channel).step_by(N), 48e3))
    }

    /// Runs `pactl`, and returns what it prints.
    pub fn control(&self, arguments: &str) -> String {
        let output = self.command("pactl", &[]).args(arguments.split(' ')).output().unwrap();
        assert!(output.status.success(), "pactl {arguments}");
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// Adds a sink. `options` are those of PulseAudio's null sink.
    pub fn plug_in(&self, name: &str, options: &str) {
        self.control(&format!(
            "load-module module-null-sink sink_name={name} norewinds=1 {options}"
        ));
    }
}

//! Runs the cases of `tests/godot` in real Godot.

mod pulse;
mod puppet;
mod relay;
pub mod release;
mod rewiring;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use clangor_measure::Sound;
use serde_json::Value;
use xtask::foreign::Foreign;
use xtask::godot::{self, Godot};
use xtask::sandbox::{MONADO, Sandbox};

pub use self::pulse::Pulse;
pub use self::puppet::Puppet;
pub use self::relay::{Relay, free_port};
pub use self::rewiring::expect_rewiring;

/// What makes Monado take its poses from port 4242, and draw nothing.
pub const SCRIPTED_HEADSET: [(&str, &str); 3] =
    [("XRT_NO_STDIN", "1"), ("XRT_COMPOSITOR_NULL", "1"), ("P_OVERRIDE_ACTIVE_CONFIG", "remote")];

/// Only something that hangs takes this long.
const TIMEOUT: Duration = Duration::from_secs(90);

/// What Godot itself prints as an OpenXR session ends, or when it has no sound card or certificates.
const HARMLESS_GODOT_ERRORS: [&str; 4] = [
    "X509Certificate",
    "were leaked at exit",
    "Attempt to disconnect a nonexistent connection",
    "ERR_CANT_OPEN",
];

pub fn sandbox() -> Sandbox {
    Sandbox::find().expect("there is no Monado or PulseAudio; `cargo xtask test` installs them")
}

pub fn wait_until(what: &str, mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    // A Godot that is emulated, or not optimised, is many times slower.
    let timeout = TIMEOUT * if Foreign::chosen().unwrap().is_some() { 8 } else { 1 };
    while !done() {
        assert!(started.elapsed() < timeout, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that is killed when this is dropped.
pub struct Process(Child);

impl Process {
    pub fn start(command: &mut Command, log: &Path) -> Self {
        let log = File::create(log).unwrap();
        Self(command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap())
    }

    pub fn has_ended(&mut self) -> bool {
        self.0.try_wait().unwrap().is_some()
    }

    /// The program itself, under any sandbox.
    fn innermost(&self) -> String {
        let child = |id: &String| {
            let children =
                std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).ok()?;
            children.split_whitespace().next().map(String::from)
        };
        std::iter::successors(Some(self.0.id().to_string()), child).last().unwrap()
    }

    fn status(&self, file: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{file}", self.innermost())).unwrap()
    }

    /// The memory that it holds.
    pub fn megabytes(&self) -> f32 {
        let status = self.status("status");
        let line = status.lines().find(|line| line.starts_with("VmRSS")).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f32>().unwrap() / 1024.0
    }

    /// The processor time that it has used, in s.
    pub fn seconds(&self) -> f32 {
        let status = self.status("stat");
        status
            .rsplit(") ")
            .next()
            .unwrap()
            .split(' ')
            .skip(11)
            .take(2)
            .map(|ticks| ticks.parse::<f32>().unwrap() / 100.0)
            .sum()
    }

    /// Stops all its threads for `seconds`, as a busy machine does.
    pub fn suspend(&self, seconds: f32) {
        let script = format!("kill -STOP $0; sleep {seconds}; kill -CONT $0");
        Command::new("sh").args(["-c", &script, &self.innermost()]).status().unwrap();
    }

    /// Presses Ctrl-C. Returns whether it then ends well.
    pub fn interrupt(&mut self) -> bool {
        Command::new("sh").args(["-c", "kill -INT $0", &self.innermost()]).status().unwrap();
        wait_until("it ends", || self.has_ended());
        self.0.wait().unwrap().success()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// A private copy of a project, with the built addon in it.
pub struct Project(tempfile::TempDir);

impl Project {
    /// The project of the test cases.
    pub fn cases() -> Self {
        Self::copy_of("tests/godot")
    }

    pub fn copy_of(folder: &str) -> Self {
        let built = xtask::workspace().join("addons/clangor/bin");
        assert!(built.exists(), "the addon is not built; run `cargo xtask test`");
        let project = Self::bare(folder);
        let own = format!("{}-{}", std::env::consts::OS, std::env::consts::ARCH);
        let foreign = Foreign::chosen().unwrap().map(|foreign| foreign.platform().name());
        for platform in foreign.into_iter().chain([own.as_str()]) {
            godot::add_addon_for(project.folder(), platform).unwrap();
        }
        project
    }

    /// With no addon.
    pub fn bare(folder: &str) -> Self {
        let project = tempfile::tempdir().unwrap();
        godot::copy_folder(&xtask::workspace().join(folder), project.path()).unwrap();
        Self(project)
    }

    /// Adds the demo's scenes, and switches the acoustics on as the demo does.
    pub fn add_demo(&self) {
        let settings = std::fs::read_to_string(self.path("project.godot")).unwrap();
        std::fs::write(self.path("project.godot"), settings + "\n[clangor]\nacoustics=true\n")
            .unwrap();
        let entries =
            std::fs::read_dir(xtask::workspace().join("godot-project")).unwrap().flatten();
        for entry in entries.filter(|entry| {
            entry.path().is_dir() && entry.file_name() != "addons" && entry.file_name() != ".godot"
        }) {
            godot::copy_folder(&entry.path(), &self.folder().join(entry.file_name())).unwrap();
        }
    }

    /// The test cases and the demo's scenes.
    pub fn demo() -> Self {
        let project = Self::cases();
        project.add_demo();
        project
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    /// Overrides project settings, given in the form of `project.godot`.
    pub fn with_settings(self, settings: &str) -> Self {
        std::fs::write(self.path("override.cfg"), settings).unwrap();
        self
    }

    /// Compiles `tests/stand_ins/{name}.c` into a library in this project.
    pub fn compile_stand_in(&self, name: &str) -> PathBuf {
        let (mut compiler, library) = (Command::new("cc"), self.path(&format!("{name}.so")));
        compiler.args(["-shared", "-fPIC", "-Wall", "-Werror", "-o"]).arg(&library);
        compiler.arg(xtask::workspace().join(format!("tests/stand_ins/{name}.c")));
        assert!(compiler.status().unwrap().success());
        library
    }

    /// Godot with no window and no sound of its own.
    pub fn headless(&self) -> Command {
        let mut command = Godot::find().unwrap().command(self.folder(), &[], true);
        command.args(["--headless", "--xr-mode", "off"]);
        command
    }

    /// The sandbox's Godot under Monado, on a network of their own.
    pub fn under_monado(&self) -> Command {
        self.under_monado_with(&[])
    }

    /// The same, with access to the `shared` files.
    pub fn under_monado_with(&self, shared: &[&Path]) -> Command {
        const SCRIPT: &str = r#"monado-service >monado.log 2>&1 &
            while [ ! -S "$XDG_RUNTIME_DIR/monado_comp_ipc" ]; do kill -0 $! || exit 1; sleep 0.1; done
            godot --xr-mode on --rendering-method mobile --audio-driver Dummy --resolution 64x64 "$@""#;
        let mut command = sandbox().command("xvfb-run", &[&[self.folder()], shared].concat(), true);
        command.args(["-a", "sh", "-c", SCRIPT, "sh"]).current_dir(self.folder());
        command.env("XDG_RUNTIME_DIR", self.folder()).env("XR_RUNTIME_JSON", MONADO);
        command.envs(SCRIPTED_HEADSET);
        command
    }

    /// Starts `godot` on this project, with `output` for Clangor.
    pub fn start(self, godot: &mut Command, output: &str) -> Running {
        godot.env("CLANGOR_OUTPUT", output).env("HOME", self.folder());
        Running { process: Process::start(godot, &self.path("log.txt")), project: self }
    }

    pub fn start_case(
        self,
        mut godot: Command,
        output: &str,
        case: &str,
        options: Value,
    ) -> Running {
        let mut options = options.to_string();
        if Foreign::chosen().unwrap() == Some(Foreign::Windows) {
            // Wine has this machine's files on a drive of their own.
            for folder in [xtask::workspace(), &std::env::temp_dir()].map(Path::display) {
                options = options.replace(&format!("\"{folder}/"), &format!("\"Z:{folder}/"));
            }
        }
        godot.args(["--script", &format!("res://cases/{case}.gd"), "--", &options]);
        self.start(&mut godot, output)
    }

    /// Runs a case offline, as fast as it will go.
    pub fn run(self, case: &str, options: Value) -> Outcome {
        self.run_in(&Godot::find().unwrap(), case, options)
    }

    pub fn run_in(self, godot: &Godot, case: &str, options: Value) -> Outcome {
        let mut godot = godot.command(self.folder(), &[], true);
        godot.args(["--headless", "--xr-mode", "off", "--fixed-fps", "60"]);
        self.start_case(godot, "offline", case, options).finish()
    }
}

pub struct Running {
    pub process: Process,
    pub project: Project,
}

impl Running {
    fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.project.path("log.txt")).unwrap()).into_owned()
    }

    /// A script that has failed would never end.
    fn has_ended(&mut self) -> bool {
        let (ended, log) = (self.process.has_ended(), self.log());
        assert!(!log.contains("SCRIPT ERROR") && !log.contains("panic"), "{log:.4000}");
        assert!(!log.contains("internal error") || log.contains("on purpose"), "{log:.4000}");
        ended
    }

    /// Waits until the case has made the file `name`.
    pub fn wait_for(&mut self, name: &str) {
        wait_until(name, || self.project.path(name).exists() || self.has_ended());
        assert!(!self.process.has_ended(), "Godot ended early:\n{}", self.log());
    }

    /// Waits for a clean exit.
    pub fn finish(mut self) -> Outcome {
        wait_until("Godot quits", || self.has_ended());
        let (log, status) = (self.log(), self.process.0.wait().unwrap());
        assert!(status.success(), "{status}:\n{log}");
        let facts = std::fs::read(self.project.path("facts.json"));
        let facts = facts.map_or(Value::Null, |facts| serde_json::from_slice(&facts).unwrap());
        Outcome { facts, log, project: self.project }
    }
}

/// The time, foot, surface, strength and source of each step, as a case's walker notes them.
pub type Steps = Vec<(f32, String, String, f32, String)>;

/// What a run left behind.
pub struct Outcome {
    pub facts: Value,
    pub log: String,
    pub project: Project,
}

impl Outcome {
    pub fn errors(&self) -> Vec<&str> {
        let errors = self.log.lines().filter(|line| line.starts_with("ERROR"));
        errors.filter(|line| !HARMLESS_GODOT_ERRORS.iter().any(|own| line.contains(own))).collect()
    }

    /// Asserts that there was no error.
    pub fn clean(self) -> Self {
        assert!(self.errors().is_empty(), "{}", self.log);
        self
    }

    /// The left and right of the recording.
    pub fn ears(&self) -> [Sound; 2] {
        Sound::read(&self.project.path("heard.wav"))
    }

    /// The fact at a JSON pointer.
    pub fn number(&self, pointer: &str) -> f32 {
        let number = self.facts.pointer(pointer).and_then(Value::as_f64);
        number.unwrap_or_else(|| panic!("no number at {pointer} in {}", self.facts)) as f32
    }

    /// The fact `key`, as any type that it fits.
    pub fn fact<T: serde::de::DeserializeOwned>(&self, key: &str) -> T {
        T::deserialize(&self.facts[key])
            .unwrap_or_else(|error| panic!("{key}: {error} in {}", self.facts))
    }
}

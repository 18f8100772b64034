//! Private Debian systems in the user's cache. The usual one has Godot, Monado and PulseAudio.
//!
//! Stable Debian has no Godot 4. Keeping the newer suite in a folder of its own, entered with
//! bubblewrap, leaves the machine's own packages and sound server as they are.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{host, shell};

pub(crate) const SUITE: &str = "forky";
const PACKAGES: &str = "godot,monado-service,libopenxr1-monado,mesa-vulkan-drivers,libgl1-mesa-dri,\
libglx-mesa0,libgl1,libvulkan1,xvfb,xauth,libxcursor1,libxi6,libxinerama1,libxrandr2,libxkbcommon0,\
pulseaudio,pulseaudio-utils,libasound2-plugins,speech-dispatcher,speech-dispatcher-espeak-ng,libspeechd2,\
liblo-tools,libpd0,puredata-core,godot-template-release,jackd2,bsdutils";

/// Monado's manifest, inside the sandbox.
pub const MONADO: &str = "/usr/share/openxr/1/openxr_monado.json";

/// What a sandbox holds.
pub(crate) struct Contents {
    /// The name of its folder in the cache.
    pub name: &'static str,
    pub title: &'static str,
    pub suite: &'static str,
    pub packages: &'static str,
    pub kind: Kind,
}

pub(crate) enum Kind {
    /// A system whose programs run on this machine, with some packages for a `foreign` architecture.
    System { foreign: Option<&'static str> },
    /// Packages that are only unpacked, to be linked against or run by an emulator.
    Files { architecture: &'static str },
}

const GODOT: Contents = Contents {
    name: SUITE,
    title: "Godot, Monado and PulseAudio (1.3 GB)",
    suite: SUITE,
    packages: PACKAGES,
    kind: Kind::System { foreign: None },
};

impl Contents {
    fn place(&self) -> PathBuf {
        crate::cache().join(self.name)
    }

    fn stamp(&self) -> PathBuf {
        self.place().with_extension("packages")
    }

    /// The sandbox, if it has been made with today's packages.
    pub fn find(&self) -> Option<Sandbox> {
        let made_with = std::fs::read_to_string(self.stamp()).ok()?;
        (made_with == self.packages && self.place().join("usr").exists())
            .then(|| Sandbox(self.place()))
    }

    /// Finds the sandbox, or makes it.
    pub fn install(&self) -> Result<Sandbox> {
        if shell::find("bwrap").is_none() {
            host::install(&["bubblewrap"], "running programs in a folder of their own")?;
        }
        let sandbox = self.find().map_or_else(|| self.make(), Ok)?;
        if matches!(self.kind, Kind::System { .. }) {
            let entered = shell::run(&mut sandbox.command("true", &[], true));
            entered.context("bubblewrap cannot make a sandbox here; allow user namespaces")?;
        }
        Ok(sandbox)
    }

    fn make(&self) -> Result<Sandbox> {
        let Self { title, suite, packages, .. } = self;
        host::install(&["mmdebstrap", "debian-archive-keyring"], &format!("fetching {title}"))?;
        let place = self.place();
        shell::announce(&format!(
            "Installing {title} from Debian {suite} into {}, once",
            place.display()
        ));
        std::fs::create_dir_all(crate::cache())
            .with_context(|| crate::cache().display().to_string())?;
        let _ = std::fs::remove_file(self.stamp());
        if place.exists() {
            // What is left of an older or an interrupted install.
            shell::run(host::as_root("rm")?.args(["-rf", "--one-file-system"]).arg(&place))?;
        }
        let native = shell::read(Command::new("dpkg").arg("--print-architecture"));
        let (variant, architectures) = match self.kind {
            Kind::System { foreign } => {
                ("apt", native.zip(foreign).map(|(own, other)| format!("{own},{other}")))
            }
            Kind::Files { architecture } => ("extract", Some(architecture.into())),
        };
        let mut command = host::as_root("mmdebstrap")?;
        command.args([format!("--variant={variant}"), format!("--include={packages}")]);
        command.args(architectures.map(|names| format!("--architectures={names}")));
        command.args(host::apt_options().iter().map(|option| format!("--aptopt={option}")));
        shell::run(command.arg(suite).arg(&place).args(mirror())).with_context(|| {
            format!(
                "cannot fetch Debian {suite}; set CLANGOR_DEBIAN_MIRROR to a mirror that has it"
            )
        })?;
        if matches!(self.kind, Kind::Files { .. }) {
            shell::run(host::as_root("sh")?.args(["-c", SELF_CONTAIN, "sh"]).arg(&place))?;
        }
        std::fs::write(self.stamp(), packages)?;
        Ok(Sandbox(place))
    }
}

/// Points the absolute links of an unpacked system into it, and gives it a `lib` if it has none.
const SELF_CONTAIN: &str = r#"cd "$1" && { [ -e lib ] || ln -s usr/lib lib; } &&
    find . -type l -lname '/*' -exec sh -c 'ln -sfnr ".$(readlink "$1")" "$1"' sh {} \;"#;

/// The mirror to take Debian from, unless that is left to the tool.
pub(crate) fn mirror() -> Option<String> {
    std::env::var("CLANGOR_DEBIAN_MIRROR").ok().or_else(host::debian_mirror)
}

#[derive(Clone, Debug)]
pub struct Sandbox(PathBuf);

impl Sandbox {
    /// The one that holds Godot, if it is there.
    pub fn find() -> Option<Self> {
        GODOT.find()
    }

    pub fn install() -> Result<Self> {
        GODOT.install()
    }

    /// The folder that holds its files.
    pub fn root(&self) -> &Path {
        &self.0
    }

    /// Runs `program` inside, where the `shared` folders are at their own paths.
    ///
    /// An `isolated` program has a loopback network of its own and no devices. Either way, ending
    /// the returned process ends all that it started.
    pub fn command(&self, program: &str, shared: &[&Path], isolated: bool) -> Command {
        let mut command = Command::new("bwrap");
        command.args(["--die-with-parent", "--unshare-pid", "--proc", "/proc", "--tmpfs", "/tmp"]);
        for folder in ["usr", "etc", "var", "bin", "sbin", "lib", "lib64"] {
            command.arg("--ro-bind-try").arg(self.0.join(folder)).arg(format!("/{folder}"));
        }
        command.args(["--ro-bind", "/sys", "/sys"]);
        if self.0.join("var/lib/xkb").exists() {
            command.args(["--tmpfs", "/var/lib/xkb"]);
        }
        let devices: &[_] = if isolated {
            &["--unshare-net", "--dev", "/dev"]
        } else {
            &["--dev-bind", "/dev", "/dev"]
        };
        command.args(devices);
        for folder in shared {
            command.arg("--bind-try").args([folder, folder]);
        }
        command.args([
            "--setenv",
            "PATH",
            "/usr/bin",
            "--unsetenv",
            "LD_LIBRARY_PATH",
            "--unsetenv",
            "TMPDIR",
            program,
        ]);
        command
    }
}

/// `command` on this machine as it is, but with a network that is no more than a loopback of its own.
pub(crate) fn offline(command: &Command) -> Command {
    let mut outer = Command::new("bwrap");
    outer.args(["--die-with-parent", "--dev-bind", "/", "/", "--unshare-net"]);
    outer.arg(command.get_program()).args(command.get_args()).current_dir(crate::workspace());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => outer.env(name, value),
            None => outer.env_remove(name),
        };
    }
    outer
}

use std::process::ExitCode;

use clap::Parser;

/// Builds, shows and tests Clangor. Each command installs what it needs, and says so.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Build the addon into addons/clangor, and the command line into target/release.
    Build,
    /// Open the demo in a headset, or else on the desktop. With no display, record it to a WAV file.
    Demo {
        /// A scene to open in place of the room: stiffness.
        scene: Option<String>,
        /// More arguments for Godot.
        #[arg(last = true)]
        godot: Vec<String>,
    },
    /// Run every check, or one part.
    Test { part: Option<xtask::test::Part> },
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Build => xtask::build::run(),
        Command::Demo { scene, godot } => xtask::demo::run(scene.as_deref(), &godot),
        Command::Test { part } => xtask::test::run(part),
    };
    result.map_or_else(
        |error| {
            eprintln!("\nerror: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

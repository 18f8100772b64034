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
        /// A scene to open in place of the hub, such as workshop or maze.
        scene: Option<String>,
        /// More arguments for Godot.
        #[arg(last = true)]
        godot: Vec<String>,
    },
    /// Measure speed, memory and latency, beside OpenAL Soft, STK and Godot's own player.
    Bench {
        /// End with one line of JSON.
        #[arg(long)]
        json: bool,
        /// Only these: binaural, modal, phism, scenes, avalanche, tails, footprint, thread, terrain, rules, latency, telepresence.
        parts: Vec<String>,
    },
    /// Fit the presets to a folder of recordings, write them, and print how near they come.
    Fit {
        /// The folder that rust/fitter/plan.toml describes.
        recordings: std::path::PathBuf,
        /// Only these, such as materials, or surfaces.gravel.
        only: Vec<String>,
        /// How long to search. With 0 the presets are only measured.
        #[arg(long, default_value_t = 1.0)]
        effort: f32,
    },
    /// Write the manual's property tables.
    Manual,
    /// Build the addon for every platform, and zip it with its licences into dist.
    Package {
        /// Build nothing, and take the libraries that are in addons/clangor/bin.
        #[arg(long)]
        as_built: bool,
    },
    /// Build the addon's libraries for Windows, Android, macOS and older Linux, or for one of them.
    Cross { part: Option<xtask::cross::Part> },
    /// Fuzz the parsers with cargo-fuzz.
    Fuzz {
        /// For each parser.
        #[arg(long, default_value_t = 180)]
        seconds: u32,
        /// Only these.
        #[arg(value_parser = xtask::fuzz::PARSERS)]
        parsers: Vec<String>,
    },
    /// Check that nothing in the library crates breaks a program written for the release.
    Semver {
        /// Only these.
        #[arg(value_parser = xtask::semver::CRATES.map(|(name, _)| name))]
        crates: Vec<String>,
    },
    /// Run every check, or one part.
    Test { part: Option<xtask::test::Part> },
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Build => xtask::build::run(),
        Command::Demo { scene, godot } => xtask::demo::run(scene.as_deref(), &godot),
        Command::Bench { json, parts } => xtask::bench::run(json, &parts),
        Command::Fuzz { seconds, parsers } => xtask::fuzz::run(seconds, &parsers),
        Command::Fit { recordings, only, effort } => xtask::fit::run(&recordings, effort, &only),
        Command::Manual => xtask::manual::run(),
        Command::Package { as_built } => xtask::package::run(as_built),
        Command::Cross { part } => xtask::cross::run(part),
        Command::Semver { crates } => xtask::semver::run(&crates),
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

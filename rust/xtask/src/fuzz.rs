//! `cargo xtask fuzz`

use std::process::Command;

use anyhow::{Context, Result};

use crate::{cache, host, shell, workspace};

pub const PARSERS: [&str; 4] = ["scene", "table", "osc", "session"];

pub fn run(seconds: u32, parsers: &[String]) -> Result<()> {
    crate::library::prepare()?;
    host::install(&["g++"], "building libFuzzer")?;
    let (tool, corpus) = (cache().join("cargo-fuzz"), workspace().join("target/corpus"));
    if !tool.join("bin/cargo-fuzz").exists() {
        shell::announce(&format!("Installing cargo-fuzz into {}", tool.display()));
        shell::run(shell::cargo("install --locked --debug cargo-fuzz --root").arg(&tool))?;
    }
    for parser in PARSERS
        .into_iter()
        .filter(|parser| parsers.is_empty() || parsers.contains(&parser.to_string()))
    {
        shell::announce(&format!("Fuzzing {parser} for {seconds} s"));
        std::fs::create_dir_all(corpus.join(parser))?;
        let mut fuzz = Command::new(tool.join("bin/cargo-fuzz"));
        // The parsers are safe Rust, and without a sanitizer the stable compiler will do.
        fuzz.args(
            "run --sanitizer none --codegen-units 16 --features libfuzzer parsers".split(' '),
        );
        fuzz.arg(corpus.join(parser)).args([
            "--",
            "-timeout=10",
            "-verbosity=0",
            "-print_final_stats=1",
        ]);
        fuzz.arg(format!("-max_total_time={seconds}"))
            .arg(format!("-artifact_prefix=fuzz/found/{parser}-"));
        // A scene can ask for a microphone, and is to find none.
        fuzz.env("ALSA_CONFIG_PATH", "/dev/null");
        shell::run(fuzz.env("CLANGOR_FUZZ", parser).current_dir(workspace()))
            .context("what it found is in fuzz/found, where the tests will play it")?;
    }
    Ok(())
}

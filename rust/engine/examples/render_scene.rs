//! Renders five seconds of a scene file to a WAV file.
//!
//! `cargo run --release -p clangor-engine --example render_scene -- SCENE.toml OUT.wav`
//!
//! `render_scene.toml`, beside this file, is a scene to try it on.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clangor_engine::files::wav::WavFile;
use clangor_engine::scene::{Access, Player, Scene};
use clangor_engine::{Engine, Error, Settings};

const RATE: u32 = 48_000;
const TICKS_A_SECOND: u32 = 60;
const SECONDS: u32 = 5;

fn render(scene_path: &Path, output: &Path) -> Result<(), Error> {
    let scene = Scene::open(scene_path)?;
    let channels = scene.channels();
    let (mut engine, mut renderer) = Engine::new(Settings { channels, ..Settings::offline(RATE) })?;
    // The scene may read the files in its own folder, and no others.
    let mut player = Player::new(scene, &Access::new(scene_path, None, &[]), &mut engine)?;

    let mut file = WavFile::create(output, channels as u16, engine.channel_mask(), RATE)?;
    let mut samples = vec![0.0; (RATE / TICKS_A_SECOND) as usize * channels];
    for _ in 0..SECONDS * TICKS_A_SECOND {
        player.tick(&mut engine, 1.0 / f64::from(TICKS_A_SECOND))?;
        renderer.render_interleaved(&mut samples, channels);
        file.write(&samples)?;
    }
    file.finish()?.commit()
}

fn main() -> ExitCode {
    let [scene, output] = &Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from))[..]
    else {
        eprintln!("usage: render_scene SCENE.toml OUT.wav");
        return ExitCode::FAILURE;
    };
    if let Err(error) = render(scene, output) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    println!("The scene's sound is in {}.", output.display());
    ExitCode::SUCCESS
}

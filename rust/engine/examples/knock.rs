//! Knocks on a bar, and writes what a listener hears to a WAV file.
//!
//! `cargo run --release -p clangor-engine --example knock -- [OUT.wav] [MATERIAL]`

use std::path::Path;
use std::process::ExitCode;

use clangor_engine::files::wav::WavFile;
use clangor_engine::{Body, Engine, Error, Material, Settings, Shape};
use glam::Vec3;

const RATE: u32 = 48_000;
const SECONDS: u32 = 2;

fn knock(path: &Path, material: &str) -> Result<(), Error> {
    let (mut engine, mut renderer) = Engine::new(Settings::offline(RATE))?;
    // A listener faces −Z, so the bar is ahead and to the left. Lengths are in metres.
    engine.add_listener(Vec3::ZERO)?;
    let bar = engine.add_node(Vec3::new(-0.5, 0.0, -1.0))?;
    let shape = Shape::Box { size: Vec3::new(0.3, 0.01, 0.04) };
    engine.set_body(bar, Some(Body::new(Material::preset(material)?, shape)?));

    // Nothing moves, so one long tick will do. The mallet meets the top of the bar at 1 m/s.
    engine.begin_tick(SECONDS.into());
    engine.knock(bar, Vec3::new(0.05, 0.005, 0.0), Vec3::Y, 1.0);
    engine.end_tick();

    let mut frames = vec![[0.0; 2]; (SECONDS * RATE) as usize];
    renderer.render(&mut frames);
    let mut file = WavFile::create(path, 2, engine.channel_mask(), RATE)?;
    file.write(frames.as_flattened())?;
    file.finish()?.commit()
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().unwrap_or("knock.wav".into());
    let material = arguments.next().unwrap_or("metal".into());
    if let Err(error) = knock(Path::new(&path), &material) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    println!("The knock is in {path}.");
    ExitCode::SUCCESS
}

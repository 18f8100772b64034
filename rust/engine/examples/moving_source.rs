//! Plays a phrase that circles your head, on the default sound device. Listen with headphones.
//!
//! `cargo run --release -p clangor-engine --example moving_source`

use std::f32::consts::TAU;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clangor_engine::device::{self, Device, Notice};
use clangor_engine::{Clip, Engine, Error, Phrase, Repeat, Settings};
use glam::{Quat, Vec3};

const TICK: Duration = Duration::from_micros(16_667);
const SECONDS: f64 = 8.0;
const SECONDS_A_TURN: f32 = 4.0;
/// The source starts 1.5 m ahead.
const START: Vec3 = Vec3::new(0.0, 0.0, -1.5);

fn play() -> Result<(), Error> {
    let rate = device::preferred_rate()?;
    let (mut engine, renderer) = Engine::new(Settings::real_time(rate))?;
    // The device calls the renderer on the audio thread, until it is dropped.
    let device = Device::start(renderer)?;

    engine.add_listener(Vec3::ZERO)?;
    let source = engine.add_node(START)?;
    // The voice plays for as long as its clip is kept.
    let (_clip, voice) = Clip::new(Phrase::preset("marimba")?.render(rate).into(), Repeat::Loop);
    engine.play(source, engine.time(), voice);

    let mut next_tick = Instant::now();
    while engine.time() < SECONDS {
        engine.begin_tick(TICK.as_secs_f64());
        let angle = TAU * engine.time() as f32 / SECONDS_A_TURN;
        engine.move_node(source, Quat::from_rotation_y(angle) * START);
        engine.end_tick();

        if let Some(Notice::Lost(error)) = device.notices().next() {
            return Err(error);
        }
        next_tick += TICK;
        std::thread::sleep(next_tick.saturating_duration_since(Instant::now()));
    }
    let (level, underruns) = (engine.level(source), engine.stats().underruns);
    println!("The source played at {level:.0} dBFS and {rate} Hz, with {underruns} underruns.");
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = play() {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

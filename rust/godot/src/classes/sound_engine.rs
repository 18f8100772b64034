use godot::global::Error;
use godot::prelude::*;

use crate::{files, runtime};

/// The singleton that plays all of Clangor's sound. Call it from the main thread.
#[derive(GodotClass)]
#[class(base = Object, init, tool)]
pub struct SoundEngine;

#[godot_api]
impl SoundEngine {
    /// Records the output to a 32-bit float stereo WAV file, until `stop_recording()` or the end of
    /// the game.
    #[func]
    fn start_recording(&self, path: GString) -> Error {
        let path = files::globalize(&path);
        outcome(runtime::with(|runtime| runtime.engine.start_recording(&path)))
    }

    /// Ends the recording. The file is complete when this returns.
    #[func]
    fn stop_recording(&self) -> Error {
        outcome(runtime::with(|runtime| runtime.engine.stop_recording()))
    }

    /// `output`, `rate` in Hz, the constant `delay` in seconds, `voices` that sound, `load` as a
    /// share of real time, and the counts of `underruns` and of `dropped` sounds.
    #[func]
    fn get_stats(&self) -> VarDictionary {
        let running = runtime::with(|it| {
            (it.output.name(), it.engine.rate(), it.engine.delay(), it.engine.stats())
        });
        let (output, rate, delay, stats) = running.unwrap_or(("none", 0, 0.0, Default::default()));
        vdict! {
            "output" => output,
            "rate" => rate,
            "delay" => delay,
            "voices" => stats.voices,
            "load" => stats.load,
            "underruns" => stats.underruns as i64,
            "dropped" => stats.dropped as i64,
        }
    }
}

fn outcome(result: Option<Result<(), clangor_engine::Error>>) -> Error {
    match result {
        Some(Ok(())) => Error::OK,
        Some(Err(error)) => {
            godot_error!("Clangor: cannot record to {error}");
            Error::ERR_FILE_CANT_WRITE
        }
        None => {
            godot_error!(
                "Clangor: recording needs a running game, and a call from the main thread."
            );
            Error::ERR_UNAVAILABLE
        }
    }
}

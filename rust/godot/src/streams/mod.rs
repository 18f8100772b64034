//! Between Godot's audio streams and samples.

mod parameters;
mod phrases;
mod playback;

use std::path::Path;

use clangor_engine::Error;
use clangor_engine::files::audio::AudioFile;
use godot::classes::audio_stream_wav::{Format, LoopMode};
use godot::classes::{AudioStream, AudioStreamWav};
use godot::prelude::*;

pub use self::parameters::Parameters;
pub use self::phrases::{phrase, prepare_phrases};
pub use self::playback::{Playback, free_spent_playbacks, is_steered};
use crate::{files, services};

/// A stream that was made from a file or a phrase keeps the name of that in this metadata.
pub const ORIGIN: &str = "clangor_file";

/// A file that is read at run time is held in memory, and so may be at most this long, in s.
const LONGEST: f32 = 3600.0;

/// The rate of streams that are read or written.
pub fn rate() -> u32 {
    services::with_engine(|engine| engine.rate()).unwrap_or(48_000)
}

/// The name of its file or phrase, if it has one.
pub fn origin(stream: &Gd<AudioStream>) -> GString {
    if stream.has_meta(ORIGIN) { stream.get_meta(ORIGIN).stringify() } else { stream.get_path() }
}

/// Other kinds of resource can hold scripts.
pub fn is_audio(path: &str) -> bool {
    [".wav", ".ogg", ".mp3"].iter().any(|kind| path.to_lowercase().ends_with(kind))
}

/// Any file that the command line reads, with its first two channels or as their mix.
pub fn open(path: &GString, stereo: bool, rate: u32) -> Result<Gd<AudioStream>, Error> {
    let channels = if stereo { vec![Some(0), Some(1)] } else { vec![None] };
    let read = channels.into_iter().map(|channel| {
        AudioFile::from_bytes(Path::new(&path.to_string()), files::read(path)?, rate)?
            .read_all(channel, LONGEST)
    });
    let channels = read.collect::<Result<Vec<_>, _>>()?;
    let samples = (0..channels[0].len())
        .flat_map(|at| channels.iter().map(move |channel| channel.get(at).copied().unwrap_or(0.0)));
    Ok(from_samples(samples, stereo, rate))
}

pub fn from_samples(
    samples: impl IntoIterator<Item = f32>,
    stereo: bool,
    rate: u32,
) -> Gd<AudioStream> {
    let bytes: Vec<_> = samples
        .into_iter()
        .flat_map(|sample| ((sample * 32768.0).round() as i16).to_le_bytes())
        .collect();
    let mut stream = AudioStreamWav::new_gd();
    stream.set_format(Format::FORMAT_16_BITS);
    stream.set_stereo(stereo);
    stream.set_mix_rate(rate as i32);
    stream.set_data(&bytes.into());
    stream.upcast()
}

pub fn loops(stream: &Gd<AudioStream>) -> bool {
    match stream.clone().try_cast::<AudioStreamWav>() {
        Ok(wav) => wav.get_loop_mode() != LoopMode::DISABLED,
        Err(other) => other.get("loop").booleanize(),
    }
}

/// Whether it loops in some other way than from its end to its start.
pub fn has_loop_points(stream: &Gd<AudioStream>) -> bool {
    let Ok(wav) = stream.clone().try_cast::<AudioStreamWav>() else {
        return loops(stream) && stream.get("loop_offset").booleanize();
    };
    let last = (wav.get_length() * f64::from(wav.get_mix_rate())) as i32 - 2;
    loops(stream)
        && (wav.get_loop_mode() != LoopMode::FORWARD
            || wav.get_loop_begin() > 0
            || wav.get_loop_end() < last)
}

/// `stream`, or a copy of it that does or does not loop.
pub fn looped(stream: Gd<AudioStream>, looping: bool) -> Gd<AudioStream> {
    if loops(&stream) == looping {
        return stream;
    }
    let (mut copy, name) = (stream.duplicate_resource(), origin(&stream));
    if !name.is_empty() {
        copy.set_meta(ORIGIN, &name.to_variant());
    }
    match copy.try_cast::<AudioStreamWav>() {
        Ok(mut wav) => {
            let frames = (wav.get_length() * f64::from(wav.get_mix_rate())).round();
            wav.set_loop_mode(if looping { LoopMode::FORWARD } else { LoopMode::DISABLED });
            wav.set_loop_end(frames as i32);
            wav.upcast()
        }
        Err(mut other) => {
            other.set("loop", &looping.to_variant());
            other
        }
    }
}

//! `clangor spatialize`

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use clangor_dsp::BLOCK;
use clangor_dsp::binaural::{Arrival, Binaural};
use clangor_dsp::delay::DelayLine;
use clangor_dsp::hrtf::direction;
use clangor_engine::files::audio::AudioFile;
use clangor_engine::files::sofa;

use crate::limited_wav::LimitedWav;
use crate::options::{Rendering, between, refuse_overwrite};

/// The head's delay and its filters are over within this time, in s.
const TAIL: f32 = 0.005;

#[derive(clap::Args)]
pub struct Arguments {
    /// A WAV, AIFF, FLAC, Ogg Vorbis or MP3 file. Its channels are mixed to one.
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Degrees to the left of straight ahead.
    #[arg(long, default_value_t = 0.0, value_parser = between(-3600.0, 3600.0))]
    azimuth: f32,
    /// Degrees above the horizon.
    #[arg(long, default_value_t = 0.0, value_parser = between(-90.0, 90.0))]
    elevation: f32,
    /// Circle the head to the left at this speed.
    #[arg(long, default_value_t = 0.0, value_name = "DEG_PER_S", value_parser = between(-7200.0, 7200.0))]
    orbit: f32,
    /// Head-related impulse responses to use in place of MIT KEMAR.
    #[arg(long, value_name = "F.sofa")]
    hrtf: Option<PathBuf>,
    /// The stereo WAV file to write.
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    #[command(flatten)]
    rendering: Rendering,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let rate = arguments.rendering.rate;
    for input in arguments.hrtf.iter().chain([&arguments.input]) {
        refuse_overwrite(&[input], &arguments.output)?;
    }
    let mut input = AudioFile::open(&arguments.input, rate)?;
    let hrtf = Arc::new(match &arguments.hrtf {
        Some(path) => sofa::open(path, rate)?,
        None => sofa::default_hrtf(rate),
    });
    let mut wav = LimitedWav::create(&arguments.output, 2, rate)?;

    let arrival = |block: u64| {
        let turned = f64::from(arguments.orbit) * (block * BLOCK as u64) as f64 / f64::from(rate);
        let azimuth = arguments.azimuth + (turned % 360.0) as f32;
        Arrival {
            ears: hrtf.ears(direction(azimuth, arguments.elevation)),
            gain: 1.0,
            ..Arrival::default()
        }
    };
    let tail = (TAIL * rate as f32) as usize;
    let (mut line, mut binaural) = (DelayLine::new(tail), Binaural::new(hrtf.clone()));
    let (mut pending, mut blocks, mut more) = (Vec::new(), 0, true);
    while more {
        more = input.read(&mut pending)?;
        if !more {
            pending.resize((pending.len() + tail).next_multiple_of(BLOCK), 0.0);
        }
        for block in pending.as_chunks().0 {
            let mut frames = [[0.0; 2]; BLOCK];
            line.push(block);
            binaural.add(
                &line,
                [&arrival(blocks), &arrival(blocks + 1)],
                &mut Default::default(),
                rate as f32,
            );
            binaural.render(&mut frames);
            wav.write(&mut frames)?;
            blocks += 1;
        }
        pending.drain(..pending.len() / BLOCK * BLOCK);
    }
    Ok(wav.finish()?.commit()?)
}

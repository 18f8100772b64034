//! Reads recordings, and cuts a walk into its steps.

use std::path::{Path, PathBuf};

use clangor_engine::Error;
use clangor_engine::files::audio::AudioFile;
use clangor_interaction::Microphones;

use crate::RATE;

/// Only so much of a file is read, in s.
const LONGEST: f32 = 120.0;
/// A file that is longer than this, in s, is a whole walk.
const LONGEST_STEP: f32 = 1.5;
/// A step is cut this long, in s, before the place where it was noticed.
const LEAD: f64 = 0.03;
const ENDINGS: [&str; 7] = ["wav", "flac", "ogg", "oga", "mp3", "aif", "aiff"];

/// `path`, or if it is a folder the sound files in it, by name.
///
/// # Errors
/// Names a folder that cannot be read or has none.
pub fn files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let entries = std::fs::read_dir(path)
        .map_err(|cause| Error::file(path, format!("cannot be read: {cause}")))?;
    let is_sound = |file: &PathBuf| {
        let is_hidden =
            file.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        !is_hidden
            && file
                .extension()
                .is_some_and(|own| ENDINGS.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    };
    let mut files = Vec::from_iter(entries.flatten().map(|entry| entry.path()).filter(is_sound));
    files.sort();
    if files.is_empty() {
        Err(Error::file(path, "there is no sound file in this folder"))
    } else {
        Ok(files)
    }
}

/// The start of a file, mono and at [`RATE`].
///
/// # Errors
/// Names the file and what is wrong with it.
pub fn read(path: &Path) -> Result<Vec<f32>, Error> {
    let (mut file, mut samples) = (AudioFile::open(path, RATE)?, Vec::new());
    while samples.len() < (LONGEST * RATE as f32) as usize && file.read(&mut samples)? {}
    Ok(samples)
}

/// Each step of a walk, or the one step that a short `sound` is.
pub fn steps(sound: Vec<f32>) -> Vec<Vec<f32>> {
    if sound.len() < (LONGEST_STEP * RATE as f32) as usize {
        return vec![sound];
    }
    // The detector listens to the room for a moment before it believes anything.
    let room = sound
        .chunks(RATE as usize / 10)
        .min_by(|a, b| clangor_dsp::peak(a).total_cmp(&clangor_dsp::peak(b)))
        .unwrap_or_default();
    let heard = Microphones::new(1, RATE as f32).listen(&[room, &sound].concat());
    let starts = heard.iter().filter(|value| value.step.is_some());
    let starts = starts
        .map(|value| (((value.time - LEAD) * f64::from(RATE)) as usize).saturating_sub(room.len()));
    let edges = Vec::from_iter(starts.chain([sound.len()]));
    edges
        .windows(2)
        .map(|pair| sound[pair[0]..pair[1].min(pair[0] + RATE as usize)].to_vec())
        .collect()
}

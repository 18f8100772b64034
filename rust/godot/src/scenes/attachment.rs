//! The files that are written beside a scene, for what has no file that the scene may read.

use std::path::{Path, PathBuf};

use clangor_engine::Error;
use clangor_engine::files::wav::WavFile;
use clangor_engine::files::{Staged, file_name};
use godot::prelude::*;

use crate::files;
use crate::streams::Playback;

pub enum Contents {
    /// The file at this path.
    Copy(String),
    /// So many seconds of a stream.
    Stream(Playback, f64),
}

pub struct Attachment {
    /// The name of the node that it is for.
    pub owner: String,
    pub contents: Contents,
}

impl Attachment {
    /// Writes it beside `scene`, ready to be put in place. This can be done on any thread.
    pub fn stage(self, scene: &Path, rate: u32) -> Result<Staged, Error> {
        match self.contents {
            Contents::Copy(path) => {
                let path = GString::from(&path);
                let (bytes, kind) = (files::read(&path)?, path.get_extension().to_string());
                let copy = beside(scene, &self.owner, bytes.iter().map(|&byte| byte.into()), &kind);
                Staged::with_contents(&copy, &bytes)
            }
            Contents::Stream(mut playback, seconds) => {
                let samples = playback.read_stereo(seconds, rate).into_flattened();
                let path = beside(
                    scene,
                    &self.owner,
                    samples.iter().map(|sample| sample.to_bits()),
                    "wav",
                );
                let mut file = WavFile::create(&path, 2, 0, rate)?;
                file.write(&samples).and_then(|()| file.finish())
            }
        }
    }
}

/// The contents are in the name, so that no file that another scene uses is replaced.
fn beside(scene: &Path, owner: &str, contents: impl Iterator<Item = u32>, kind: &str) -> PathBuf {
    let sum = contents.fold(0u32, |sum, word| (sum ^ word).wrapping_mul(16_777_619).rotate_left(5));
    scene.with_extension(format!("{}.{sum:08x}.{kind}", file_name(owner)))
}

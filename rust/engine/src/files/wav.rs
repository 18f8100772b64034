//! Writes 32-bit float WAV files.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::Staged;
use crate::Error;

/// The format counts its bytes in 32 bits.
const MOST_SAMPLES: u32 = (u32::MAX - 1024) / 4;

#[derive(Debug, thiserror::Error)]
pub(crate) enum WriteError {
    #[error("it has reached 4 GB, which is all that a WAV file can hold")]
    Full,
    #[error(transparent)]
    Wav(#[from] hound::Error),
}

/// Writes the header. `mask` says which loudspeakers more than two channels are for.
pub(crate) fn begin(
    file: File,
    channels: u16,
    mask: u32,
    rate: u32,
) -> hound::Result<WavWriter<BufWriter<File>>> {
    let spec = WavSpec {
        channels,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut header = file.try_clone()?;
    let mut writer = WavWriter::new(BufWriter::new(file), spec)?;
    writer.flush()?;
    // hound always writes the extensible header, which Godot does not read, and always names the
    // first so many loudspeakers, which would make an ambisonic channel a subwoofer.
    let plain = [(16, &[16, 0, 0, 0, 3, 0][..]), (36, b"JUNK\x10\0\0\0")];
    let named = [(40, &mask.to_le_bytes()[..])];
    for &(offset, bytes) in if channels > 2 { &named[..] } else { &plain } {
        header.seek(SeekFrom::Start(offset))?;
        header.write_all(bytes)?;
    }
    header.seek(SeekFrom::End(0))?;
    Ok(writer)
}

pub(crate) fn append(
    writer: &mut WavWriter<BufWriter<File>>,
    samples: &[f32],
) -> Result<(), WriteError> {
    if samples.len() > (MOST_SAMPLES - writer.len()) as usize {
        return Err(WriteError::Full);
    }
    Ok(samples.iter().try_for_each(|&sample| writer.write_sample(sample))?)
}

/// A WAV file in the making. Nothing is at its path, or changed there, until it is committed.
pub struct WavFile {
    writer: WavWriter<BufWriter<File>>,
    staged: Staged,
}

impl WavFile {
    /// `mask` is a [`Layout::channel_mask`](crate::Layout::channel_mask).
    pub fn create(path: &Path, channels: u16, mask: u32, rate: u32) -> Result<Self, Error> {
        let (staged, file) = Staged::create(path)?;
        let writer = begin(file, channels, mask, rate);
        Ok(Self { writer: writer.map_err(|cause| Error::file(path, cause))?, staged })
    }

    /// Appends interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        append(&mut self.writer, samples).map_err(|cause| Error::file(self.staged.path(), cause))
    }

    /// Completes the file, ready to be put in place.
    pub fn finish(self) -> Result<Staged, Error> {
        self.writer.finalize().map_err(|cause| Error::file(self.staged.path(), cause))?;
        Ok(self.staged)
    }
}

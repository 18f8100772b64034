//! Reads WAV, AIFF, FLAC, Ogg Vorbis and MP3 a piece at a time, as mono at a chosen rate.

use std::fs::File;
use std::path::{Path, PathBuf};

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as DecodeError;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};

use crate::Error;

/// Why a file cannot be decoded to its end.
#[derive(Debug, thiserror::Error)]
enum Damage {
    #[error("the file is cut short")]
    Truncated,
    #[error("the file is damaged ({0})")]
    Undecodable(DecodeError),
    #[error("a sample is not a finite number")]
    NotFinite,
}

impl From<DecodeError> for Damage {
    fn from(error: DecodeError) -> Self {
        match error {
            DecodeError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
                Self::Truncated
            }
            other => Self::Undecodable(other),
        }
    }
}

/// An audio file being read. Memory does not grow with its length.
pub struct AudioFile {
    path: PathBuf,
    format: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    /// The one channel to read, or else all are mixed.
    channel: Option<usize>,
    file_rate: u32,
    rate: u32,
    resampler: Option<Fft<f32>>,
    /// Decoded and mixed down, at the file's rate.
    pending: Vec<f32>,
    /// Frames read at the file's rate, and frames made at ours, counting the resampler's delay.
    read: u64,
    made: u64,
}

impl AudioFile {
    /// The contents decide the format, whatever the name.
    pub fn open(path: &Path, rate: u32) -> Result<Self, Error> {
        let file = File::open(path)
            .map_err(|cause| Error::file(path, format!("cannot be read: {cause}")))?;
        Self::new(path, Box::new(file), rate)
    }

    /// As [`Self::open`], for the contents of the file that messages call `path`.
    pub fn from_bytes(path: &Path, bytes: Vec<u8>, rate: u32) -> Result<Self, Error> {
        Self::new(path, Box::new(std::io::Cursor::new(bytes)), rate)
    }

    fn new(path: &Path, source: Box<dyn MediaSource>, rate: u32) -> Result<Self, Error> {
        let refuse = |cause: String| Error::file(path, cause);
        let source = MediaSourceStream::new(source, Default::default());
        let format = symphonia::default::get_probe()
            .probe(&Hint::new(), source, Default::default(), Default::default())
            .map_err(|cause| {
                refuse(format!(
                    "this is not a whole WAV, AIFF, FLAC, Ogg Vorbis or MP3 file ({cause})"
                ))
            })?;
        let track = format.default_track(TrackType::Audio);
        let (track, parameters) = track
            .and_then(|track| Some((track.id, track.codec_params.as_ref()?.audio()?)))
            .ok_or_else(|| refuse("it has no audio track".into()))?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &Default::default())
            .map_err(|cause| {
                refuse(format!("its codec cannot be read ({cause}); save it as WAV or FLAC"))
            })?;
        let file_rate = parameters.sample_rate.unwrap_or(0);
        Error::check("its sample rate", file_rate, 1000..=768_000)
            .map_err(|cause| refuse(cause.to_string()))?;
        let resampler = (file_rate != rate)
            .then(|| Fft::new(file_rate as usize, rate as usize, 1024, 1, FixedSync::Both))
            .transpose()
            .map_err(|cause| refuse(cause.to_string()))?;
        let (path, pending) = (path.into(), Vec::new());
        Ok(Self {
            path,
            format,
            decoder,
            track,
            channel: None,
            file_rate,
            rate,
            resampler,
            pending,
            read: 0,
            made: 0,
        })
    }

    /// All of one channel, or of the last if there are fewer, or with `None` of their mix.
    ///
    /// # Errors
    /// Also if it is longer than `longest` seconds.
    pub fn read_all(self, channel: Option<usize>, longest: f32) -> Result<Vec<f32>, Error> {
        let (mut file, mut samples) = (Self { channel, ..self }, Vec::new());
        while file.read(&mut samples)? {
            if samples.len() as f32 > longest * file.rate as f32 {
                return Err(Error::file(&file.path, format!("it is longer than {longest} s")));
            }
        }
        Ok(samples)
    }

    /// Appends the next piece to `output`. Returns false at the end of the file.
    ///
    /// # Errors
    /// Gives the time at which the file is damaged.
    pub fn read(&mut self, output: &mut Vec<f32>) -> Result<bool, Error> {
        let more = self.decode().map_err(|cause| {
            let time = self.read as f64 / f64::from(self.file_rate);
            Error::file(&self.path, format!("at {time:.3} s: {cause}"))
        })?;
        if !more && self.read == 0 {
            return Err(Error::file(&self.path, "it holds no sound"));
        }
        let Some(resampler) = &mut self.resampler else {
            output.append(&mut self.pending);
            return Ok(more);
        };
        let (size, delay) = (resampler.input_frames_next(), resampler.output_delay() as u64);
        let end = delay + (self.read * u64::from(self.rate)).div_ceil(self.file_rate.into());
        let mut piece = vec![0.0; resampler.output_frames_next()];
        while self.pending.len() >= size || (!more && self.made < end) {
            self.pending.resize(size.max(self.pending.len()), 0.0);
            let length = piece.len();
            let input = InterleavedSlice::new(&self.pending, 1, size).expect("it is long enough");
            let mut sink =
                InterleavedSlice::new_mut(&mut piece, 1, length).expect("its own length");
            (resampler.process_into_buffer(&input, &mut sink, None))
                .map_err(|cause| Error::file(&self.path, cause))?;
            self.pending.drain(..size);
            let wanted = (self.made..).zip(&piece).filter(|(at, _)| (delay..end).contains(at));
            output.extend(wanted.map(|(_, sample)| sample));
            self.made += length as u64;
        }
        Ok(more)
    }

    fn decode(&mut self) -> Result<bool, Damage> {
        let Some(packet) = self.format.next_packet()? else { return Ok(false) };
        if packet.track_id == self.track {
            let decoded = self.decoder.decode(&packet)?;
            let channels = decoded.spec().channels().count().max(1);
            let mut samples = vec![0f32; decoded.samples_interleaved()];
            decoded.copy_to_slice_interleaved(&mut samples);
            for frame in samples.chunks(channels) {
                let mixed = || frame.iter().sum::<f32>() / channels as f32;
                let mean = self.channel.map_or_else(mixed, |at| frame[at.min(frame.len() - 1)]);
                if !mean.is_finite() {
                    return Err(Damage::NotFinite);
                }
                self.pending.push(mean);
                self.read += 1;
            }
        }
        Ok(true)
    }
}

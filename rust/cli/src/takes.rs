//! Writes a series of knocks or steps as one file, as a file each, or both.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clangor_dsp::BLOCK;
use clangor_engine::Take;
use clangor_engine::files::{Staged, file_name};

use crate::limited_wav::LimitedWav;
use crate::options::refuse_overwrite;

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
pub struct Destination {
    /// The WAV file to write.
    #[arg(short, long, value_name = "OUT.wav")]
    pub output: Option<PathBuf>,
    /// Write each knock or step to a file of its own in this folder.
    #[arg(long, value_name = "DIR")]
    pub split: Option<PathBuf>,
}

/// Nothing is put in place before [`Takes::finish`], so a failure leaves every file as it was.
pub struct Takes {
    rate: u32,
    protected: Vec<PathBuf>,
    whole: Option<LimitedWav>,
    /// The mix from frame `written` on.
    pending: VecDeque<f32>,
    written: u64,
    /// The folder and the start of the names of the single files.
    split: Option<(PathBuf, String)>,
    files: Vec<Staged>,
}

impl Takes {
    /// It refuses to write over any of the files that are `protected`.
    pub fn create(
        destination: &Destination,
        name: &str,
        protected: &[&Path],
        rate: u32,
    ) -> Result<Self> {
        let protected: Vec<_> = protected.iter().map(PathBuf::from).collect();
        destination.output.iter().try_for_each(|output| refuse_overwrite(&protected, output))?;
        let whole = destination
            .output
            .as_deref()
            .map(|path| LimitedWav::create(path, 1, rate))
            .transpose()?;
        if let Some(folder) = &destination.split {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("{}: cannot be made a folder", folder.display()))?;
        }
        let split = destination.split.clone().map(|folder| (folder, file_name(name)));
        let protected = protected.into_iter().chain(destination.output.clone()).collect();
        Ok(Self {
            rate,
            protected,
            whole,
            pending: VecDeque::new(),
            written: 0,
            split,
            files: Vec::new(),
        })
    }

    /// Takes come in the order of their `time`, in s.
    pub fn add(&mut self, time: f64, mut take: Take) -> Result<()> {
        take.trim();
        if let Some((folder, name)) = &self.split {
            let path = folder.join(format!("{name}_{:03}.wav", self.files.len() + 1));
            refuse_overwrite(&self.protected, &path)?;
            let mut wav = LimitedWav::create(&path, 1, self.rate)?;
            wav.write(&mut take.0.iter().map(|&sample| [sample; 2]).collect::<Vec<_>>())?;
            self.files.push(wav.finish()?);
        }
        self.write_until((time * f64::from(self.rate)).round() as u64)?;
        self.pending.resize(self.pending.len().max(take.0.len()), 0.0);
        self.pending.iter_mut().zip(take.0).for_each(|(sum, sample)| *sum += sample);
        Ok(())
    }

    fn write_until(&mut self, frame: u64) -> Result<()> {
        let Some(wav) = &mut self.whole else {
            self.pending.clear();
            return Ok(());
        };
        while self.written < frame {
            let frames =
                &mut [[0.0; 2]; BLOCK][..(frame - self.written).min(BLOCK as u64) as usize];
            frames.fill_with(|| [self.pending.pop_front().unwrap_or(0.0); 2]);
            wav.write(frames)?;
            self.written += frames.len() as u64;
        }
        Ok(())
    }

    /// Ends the whole file after the last sound and no sooner than `time`, and puts every file in
    /// place, with any `others`.
    pub fn finish(mut self, time: f64, others: Option<Staged>) -> Result<()> {
        let end = self.written + self.pending.len() as u64;
        self.write_until(end.max((time * f64::from(self.rate)) as u64))?;
        let whole = self.whole.map(LimitedWav::finish).transpose()?;
        Ok(self.files.into_iter().chain(whole).chain(others).try_for_each(Staged::commit)?)
    }
}

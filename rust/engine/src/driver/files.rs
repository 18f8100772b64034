//! How a driver gets at the files that a description names.

use std::sync::Arc;

use clangor_dsp::hrtf::Hrtf;

use crate::{Error, Job, PatchFile, Worker};

/// A patch that is ready to run.
pub struct OpenedPatch {
    pub file: PatchFile,
    /// The folder that it was unpacked into, which has to last as long as it runs.
    pub unpacked: Option<tempfile::TempDir>,
}

/// Each front end finds files in its own way. None may keep the tick waiting for one.
pub trait Files {
    fn open_patch(&self, name: &str, worker: &Worker) -> Job<Result<OpenedPatch, Error>>;

    /// With `None`, the default responses are used.
    fn open_hrtf(
        &self,
        name: &str,
        rate: u32,
        worker: &Worker,
    ) -> Job<Result<Option<Arc<Hrtf>>, Error>>;

    /// Whether a node may open an input device.
    fn may_open_inputs(&self, _is_real_time: bool) -> bool {
        true
    }
}

/// For a front end whose descriptions name no files.
pub struct NoFiles;

impl Files for NoFiles {
    fn open_patch(&self, name: &str, _: &Worker) -> Job<Result<OpenedPatch, Error>> {
        refuse(name)
    }

    fn open_hrtf(&self, name: &str, _: u32, _: &Worker) -> Job<Result<Option<Arc<Hrtf>>, Error>> {
        refuse(name)
    }
}

fn refuse<T>(name: &str) -> Job<Result<T, Error>> {
    Job::ready(Err(Error::file(name.as_ref(), "no files can be read here")))
}

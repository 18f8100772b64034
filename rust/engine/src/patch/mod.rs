//! A Pure Data patch as a node's source or effect (Wozniewski, section 6.3.3).
//!
//! Pd locks and allocates as it runs, so the audio thread never enters it. Each patch loads and runs
//! on a thread of its own, a fixed time ahead of the ear. Offline there is no such thread or delay.

mod bridge;
mod error;
mod libpd;
mod loaded;
mod search;
mod source;
mod thread;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};

use self::error::PatchError;
use self::loaded::LoadedPatch;
use self::thread::PatchThread;
use crate::{Engine, Error, NodeId};

/// Values by the names of the `[receive]` objects that get them.
pub type PatchParameters = BTreeMap<String, f32>;

/// A patch's text, and where its abstractions and sound files are.
pub struct PatchFile {
    pub path: PathBuf,
    pub text: String,
    pub folder: PathBuf,
}

impl PatchFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let text = crate::files::text::decode(path, crate::files::text::open(path)?)?;
        Ok(Self { path: path.into(), text, folder: path.parent().unwrap_or(path).into() })
    }
}

/// Controls a patch that a node has. Dropping this ends its thread, and the engine's worker waits
/// for that.
pub struct Patch {
    path: PathBuf,
    values: Sender<(String, f32)>,
    sent: PatchParameters,
    problems: Receiver<PatchError>,
    thread: Option<PatchThread>,
}

impl Patch {
    /// Puts the patch before the effects of `node`.
    ///
    /// # Errors
    /// Says what is wrong with the text. In real time, what Pd finds comes from [`Self::problem`].
    pub fn start(file: PatchFile, engine: &mut Engine, node: NodeId) -> Result<Self, Error> {
        let (path, rate) = (file.path.clone(), engine.rate());
        let file = PatchFile {
            text: source::wrap(&file.text).map_err(|cause| Error::file(&path, cause))?,
            ..file
        };
        let ((values, wanted), (report, problems)) = (mpsc::channel(), mpsc::channel());
        let mut patch = Self { path, values, sent: PatchParameters::new(), problems, thread: None };
        if !engine.is_real_time() {
            let loaded = LoadedPatch::load(&file, rate, wanted, report)
                .map_err(|cause| Error::file(&patch.path, cause))?;
            engine.set_insert(node, Some(Box::new(loaded)));
            return Ok(patch);
        }
        let load = move || {
            let loaded = LoadedPatch::load(&file, rate, wanted, report.clone());
            loaded.map_err(|cause| drop(report.send(cause))).ok()
        };
        let (audio_end, patch_end) = bridge::bridge(rate);
        let thread = PatchThread::start(load, patch_end, engine.worker().clone());
        patch.thread = Some(thread.map_err(|cause| Error::file(&patch.path, cause))?);
        engine.set_insert(node, Some(Box::new(audio_end)));
        Ok(patch)
    }

    /// Sends those of `parameters` that have changed, and are finite.
    pub fn tune(&mut self, parameters: &PatchParameters) {
        for (name, &value) in parameters.iter().filter(|parameter| parameter.1.is_finite()) {
            if self.sent.get(name) != Some(&value) {
                self.sent.insert(name.clone(), value);
                let _ = self.values.send((name.clone(), value));
            }
        }
    }

    /// The last thing to have gone wrong since the last call.
    pub fn problem(&self) -> Option<Error> {
        self.problems.try_iter().last().map(|cause| Error::file(&self.path, cause))
    }
}

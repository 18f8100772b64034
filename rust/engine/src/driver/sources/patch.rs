//! Runs a node's Pure Data patch.

use super::{Context, Source};
use crate::driver::files::OpenedPatch;
use crate::driver::problem::Problem;
use crate::{Engine, Error, Job, Patch};

#[derive(Default)]
pub struct PatchSource {
    /// The file that was last asked for.
    name: String,
    opening: Option<Job<Result<OpenedPatch, Error>>>,
    patch: Option<Patch>,
    unpacked: Option<tempfile::TempDir>,
    error: Option<Error>,
}

impl Source for PatchSource {
    fn update(&mut self, node: &mut Context) -> Result<(), Problem> {
        if self.name != node.spec.patch {
            node.engine.set_insert(node.id, None);
            self.close(node.engine);
            self.name.clone_from(&node.spec.patch);
            let open = || node.surroundings.files.open_patch(&self.name, node.engine.worker());
            self.opening = (!self.name.is_empty()).then(open);
        }
        if let Some(opened) = Job::take_from(&mut self.opening) {
            let started = opened.flatten().and_then(|OpenedPatch { file, unpacked }| {
                self.unpacked = unpacked;
                Patch::start(file, node.engine, node.id)
            });
            self.patch = started.map_err(|error| self.error = Some(error)).ok();
        }
        node.state.is_busy |= self.opening.is_some();
        if let Some(patch) = &mut self.patch {
            patch.tune(&node.spec.patch_parameters);
            self.error = patch.problem().or(self.error.take());
        }
        self.error.clone().map_or(Ok(()), |error| Err(Problem::Patch(error)))
    }

    fn close(&mut self, engine: &mut Engine) {
        if let Some(folder) = std::mem::take(self).unpacked {
            engine.worker().discard(folder);
        }
    }
}

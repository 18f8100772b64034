//! A patch that Pd has loaded, as an effect. It locks and allocates, as Pd does.

use std::sync::mpsc::{Receiver, Sender};

use clangor_dsp::Block;

use super::PatchFile;
use super::error::PatchError;
use super::libpd::Instance;
use crate::Effect;

pub(super) struct LoadedPatch {
    instance: Instance,
    values: Receiver<(String, f32)>,
    problems: Sender<PatchError>,
}

impl LoadedPatch {
    pub fn load(
        file: &PatchFile,
        rate: u32,
        values: Receiver<(String, f32)>,
        problems: Sender<PatchError>,
    ) -> Result<Self, PatchError> {
        // Pd looks for abstractions here first, so nothing else may be here.
        let folder = tempfile::tempdir()?;
        let wrapped = folder.path().join("clangor patch.pd");
        std::fs::write(&wrapped, &file.text)?;
        let (instance, missing) = Instance::open(&wrapped, &file.folder, rate)?;
        match missing.into_iter().next() {
            Some(object) => Err(PatchError::UnknownObject(object)),
            None => Ok(Self { instance, values, problems }),
        }
    }
}

impl Effect for LoadedPatch {
    fn process(&mut self, block: &mut Block) {
        for (name, value) in self.values.try_iter() {
            if !self.instance.send(&name, value) {
                let _ = self.problems.send(PatchError::UnknownParameter(name));
            }
        }
        self.instance.process(block);
    }
}

//! Runs each node's Pure Data patch.

use std::path::Path;

use clangor_engine::{Engine, Error, NodeId, Patch, PatchFile};
use godot::classes::DirAccess;
use godot::prelude::*;

use crate::classes::SoundNode;
use crate::files;

#[derive(Default)]
pub(super) struct Patching {
    file: GString,
    patch: Option<Patch>,
    /// Where a patch from an exported pack has been put, with all that is beside it.
    unpacked: Option<tempfile::TempDir>,
    problem: Option<String>,
}

impl Patching {
    /// Returns what is wrong.
    pub fn update(&mut self, node: &SoundNode, id: NodeId, engine: &mut Engine) -> Option<String> {
        if self.file != node.patch {
            engine.set_insert(id, None);
            *self = Self { file: node.patch.clone(), ..Self::default() };
            let started = (!self.file.is_empty()).then(|| Patch::start(self.read()?, engine, id));
            self.patch =
                started.and_then(|it| it.map_err(|it| self.problem = Some(it.to_string())).ok());
        }
        if let Some(patch) = &mut self.patch {
            patch.tune(&node.parameters());
            self.problem = patch.problem().map(|it| it.to_string()).or(self.problem.take());
        }
        self.problem.clone()
    }

    fn read(&mut self) -> Result<PatchFile, Error> {
        let path = files::unalias(&self.file);
        let (text, mut folder) = (files::read_text(&path)?, files::globalize(&path.get_base_dir()));
        if !files::globalize(&path).is_file() {
            let failed = |cause: std::io::Error| Error::File {
                path: path.to_string().into(),
                cause: cause.to_string(),
            };
            folder = self.unpacked.insert(tempfile::tempdir().map_err(failed)?).path().into();
            for name in DirAccess::get_files_at(&path.get_base_dir())
                .as_slice()
                .iter()
                .filter(|it| it.ends_with(".pd"))
            {
                let bytes = files::read(&path.get_base_dir().path_join(name))?;
                std::fs::write(folder.join(Path::new(&name.to_string())), bytes).map_err(failed)?;
            }
        }
        Ok(PatchFile { path: path.to_string().into(), text, folder })
    }
}

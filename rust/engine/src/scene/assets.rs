//! The files that a scene names, each read once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use clangor_acoustics::Shape;
use clangor_dsp::hrtf::Hrtf;

use super::{Access, Entry, Scene};
use crate::driver::{Files, OpenedPatch};
use crate::files::audio::AudioFile;
use crate::files::{mesh, sofa};
use crate::{Error, Format, ImpulseResponse, Job, PatchFile, Phrase, Worker};

/// A stream is held in memory, and so may be at most this long, in s.
const LONGEST_STREAM: f32 = 3.0 * 3600.0;

/// Each by the name that the scene has for it.
#[derive(Default)]
pub(super) struct Assets {
    pub streams: HashMap<String, Arc<[f32]>>,
    pub patches: HashMap<String, PathBuf>,
    pub hrtfs: HashMap<String, Arc<Hrtf>>,
    pub responses: HashMap<String, ImpulseResponse>,
    pub meshes: HashMap<String, Arc<Shape>>,
}

/// Puts `name` in `new`, from `old` or else by `read`.
fn fetch<T: Clone>(
    name: &str,
    (new, old): (&mut HashMap<String, T>, &HashMap<String, T>),
    read: impl FnOnce() -> Result<T, Box<dyn std::error::Error>>,
) -> Result<(), Box<dyn std::error::Error>> {
    if !name.is_empty() && !new.contains_key(name) {
        new.insert(name.into(), old.get(name).cloned().map_or_else(read, Ok)?);
    }
    Ok(())
}

impl Assets {
    /// All that `scene` needs. The paths of the files that it reads are added to `inputs`.
    pub fn updated(
        &self,
        scene: &Scene,
        access: &Access,
        rate: u32,
        inputs: &mut Vec<PathBuf>,
    ) -> Result<Self, Error> {
        let mut new = Self::default();
        let mut find = |name: &str| {
            access
                .locate(name)
                .inspect(|path| inputs.extend((!inputs.contains(path)).then(|| path.clone())))
        };
        for Entry { body, lines, .. } in &scene.nodes {
            let read = || {
                Ok(match body.stream.strip_prefix(Phrase::PREFIX) {
                    Some(name) => Phrase::preset(name)?.render(rate).into(),
                    None => AudioFile::open(&find(&body.stream)?, rate)?
                        .read_all(None, LONGEST_STREAM)?
                        .into(),
                })
            };
            fetch(&body.stream, (&mut new.streams, &self.streams), read)
                .map_err(|cause| scene.fault(lines, "stream", cause))?;
            let read = || Ok(access.admit_patch(find(&body.patch)?)?);
            fetch(&body.patch, (&mut new.patches, &self.patches), read)
                .map_err(|cause| scene.fault(lines, "patch", cause))?;
        }
        for Entry { body, lines, .. } in
            scene.listeners.iter().filter(|listener| listener.body.format == Format::Binaural)
        {
            let read = || Ok(sofa::open(&find(&body.hrtf_file)?, rate)?.into());
            fetch(&body.hrtf_file, (&mut new.hrtfs, &self.hrtfs), read)
                .map_err(|cause| scene.fault(lines, "hrtf_file", cause))?;
        }
        for Entry { head, lines, .. } in &scene.rooms {
            let read = || {
                let path = find(&head.impulse_response)?;
                let side =
                    |at| AudioFile::open(&path, rate)?.read_all(Some(at), ImpulseResponse::LONGEST);
                Ok(ImpulseResponse::new([&side(0)?, &side(1)?], rate)?)
            };
            fetch(&head.impulse_response, (&mut new.responses, &self.responses), read)
                .map_err(|cause| scene.fault(lines, "impulse_response", cause))?;
        }
        for Entry { body, lines, .. } in &scene.walls {
            let read = || {
                let faces = Box::new(mesh::open(&find(&body.mesh)?)?.triangles);
                // Nothing says which side of a file's faces is the air.
                Ok(Arc::new(Shape::Mesh { faces, two_sided: true }))
            };
            fetch(&body.mesh, (&mut new.meshes, &self.meshes), read)
                .map_err(|cause| scene.fault(lines, "mesh", cause))?;
        }
        Ok(new)
    }
}

/// A scene's files are read before it plays, so that a fault in one can refuse the whole scene.
impl Files for Assets {
    fn open_patch(&self, name: &str, _: &Worker) -> Job<Result<OpenedPatch, Error>> {
        let path = self.patches.get(name).ok_or_else(|| not_loaded(name));
        let file = path.and_then(|path| PatchFile::open(path));
        Job::ready(file.map(|file| OpenedPatch { file, unpacked: None }))
    }

    fn open_hrtf(&self, name: &str, _: u32, _: &Worker) -> Job<Result<Option<Arc<Hrtf>>, Error>> {
        Job::ready(Ok(self.hrtfs.get(name).cloned()))
    }

    /// An offline render hears no microphone.
    fn may_open_inputs(&self, is_real_time: bool) -> bool {
        is_real_time
    }
}

fn not_loaded(name: &str) -> Error {
    Error::file(name.as_ref(), "it was not among the scene's files")
}

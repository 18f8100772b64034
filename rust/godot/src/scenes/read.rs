//! Reads a scene file and every file that it names. This can be done on any thread.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use clangor_engine::files::{mesh, sofa};
use clangor_engine::scene::{Access, AccessError, Entry, Lines, Scene};
use clangor_engine::{Error, Phrase};
use godot::classes::{AudioStream, ResourceLoader};
use godot::prelude::*;

use super::walls::WallMesh;
use crate::files::{self, NoSuchPatch};
use crate::streams::{self, ORIGIN};

/// A scene, and what its nodes, listeners, rooms and walls name, in their order.
pub struct SceneFiles {
    pub(super) scene: Scene,
    pub(super) streams: Vec<Option<Gd<AudioStream>>>,
    pub(super) patches: Vec<GString>,
    pub(super) hrtfs: Vec<GString>,
    pub(super) responses: Vec<Option<Gd<AudioStream>>>,
    pub(super) meshes: Vec<WallMesh>,
}

// SAFETY: these are resources and strings, which Godot lets one thread load and hand to another.
unsafe impl Send for SceneFiles {}

#[derive(Debug, thiserror::Error)]
enum ReadError {
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error(transparent)]
    File(#[from] Error),
    #[error(transparent)]
    Patch(#[from] NoSuchPatch),
    #[error("{0:?} cannot be loaded")]
    NotLoadable(String),
}

/// The scene may read under its own folder, the project and the `allowed` folders.
pub fn read(path: &GString, allowed: &[PathBuf], rate: u32) -> Result<SceneFiles, Error> {
    let scene = Scene::parse(Path::new(&path.to_string()), &files::read_text(path)?)?;
    let project = Some(files::globalize(&"res://".into())).filter(|folder| folder.is_absolute());
    let access = Access::new(&files::globalize(path), project.as_deref(), allowed);
    let finder = Finder { scene: &scene, folder: path.get_base_dir(), access, rate };
    let streams = scene.nodes.iter().map(|Entry { body, lines, .. }| {
        finder.stream(lines, "stream", &body.stream, body.looping)
    });
    let streams = streams.collect::<Result<_, _>>()?;
    let responses = scene.rooms.iter().map(|room| {
        finder.stream(&room.lines, "impulse_response", &room.head.impulse_response, false)
    });
    let responses = responses.collect::<Result<_, _>>()?;
    let hrtfs = scene
        .listeners
        .iter()
        .map(|listener| finder.sofa(&listener.lines, &listener.body.hrtf_file));
    let hrtfs = hrtfs.collect::<Result<_, _>>()?;
    let patches = scene.nodes.iter().map(|node| finder.patch(&node.lines, &node.body.patch));
    let patches = patches.collect::<Result<_, _>>()?;
    let meshes = scene.walls.iter().map(|wall| finder.mesh(&wall.lines, &wall.body.mesh));
    let meshes = meshes.collect::<Result<_, _>>()?;
    Ok(SceneFiles { scene, streams, patches, hrtfs, responses, meshes })
}

/// Reads the files that a scene names.
struct Finder<'a> {
    scene: &'a Scene,
    folder: GString,
    access: Access,
    rate: u32,
}

impl Finder<'_> {
    /// As Godot names it. What is in the project may be inside a pack, where the system cannot look.
    fn resolve(&self, name: &str) -> Result<GString, AccessError> {
        let given = GString::from(name);
        let joined = if given.is_relative_path() { self.folder.path_join(name) } else { given }
            .simplify_path();
        let is_packed = joined.begins_with("res://")
            && !joined.contains("..")
            && !files::globalize(&joined).exists();
        if is_packed {
            Ok(joined)
        } else {
            self.access
                .locate(name)
                .map(|path| GString::from(&path.to_string_lossy().replace(MAIN_SEPARATOR, "/")))
        }
    }

    fn stream(
        &self,
        lines: &Lines,
        key: &str,
        name: &str,
        looping: bool,
    ) -> Result<Option<Gd<AudioStream>>, Error> {
        let read = || {
            if let Some(phrase) = name.strip_prefix(Phrase::PREFIX) {
                return Ok(streams::looped(streams::phrase(phrase, self.rate)?, looping));
            }
            let path = self.resolve(name)?;
            let local = files::localize(&path);
            let is_imported = streams::is_audio(&local.to_string())
                && local.begins_with("res://")
                && ResourceLoader::singleton().exists(&local);
            let stream = match is_imported {
                true => try_load(&local).map_err(|_| ReadError::NotLoadable(name.into()))?,
                false => streams::open(&path, key != "stream", self.rate)?,
            };
            let mut stream = streams::looped(stream, looping);
            if stream.get_path().is_empty() {
                stream.set_meta(ORIGIN, &local.to_variant());
            }
            Ok::<_, ReadError>(stream)
        };
        self.named(lines, key, name, || read().map(Some))
    }

    fn patch(&self, lines: &Lines, name: &str) -> Result<GString, Error> {
        let find = || Ok(files::project_patch(&files::localize(&self.resolve(name)?).to_string())?);
        self.named(lines, "patch", name, find)
    }

    fn mesh(&self, lines: &Lines, name: &str) -> Result<WallMesh, Error> {
        self.named(lines, "mesh", name, || {
            let path = self.resolve(name)?;
            Ok((mesh::open(&files::globalize(&path))?.triangles, files::localize(&path)))
        })
    }

    fn sofa(&self, lines: &Lines, name: &str) -> Result<GString, Error> {
        self.named(lines, "hrtf_file", name, || {
            let path = files::localize(&self.resolve(name)?);
            sofa::measurements(&files::read(&path)?)
                .map_err(|cause| Error::File { path: name.into(), cause })?;
            Ok(path)
        })
    }

    /// What `read` gives, unless the file's `name` is empty. A fault is put at the line of `key`.
    fn named<T: Default>(
        &self,
        lines: &Lines,
        key: &str,
        name: &str,
        read: impl FnOnce() -> Result<T, ReadError>,
    ) -> Result<T, Error> {
        let found = (!name.is_empty()).then(read).transpose();
        Ok(found.map_err(|cause| self.scene.fault(lines, key, cause))?.unwrap_or_default())
    }
}

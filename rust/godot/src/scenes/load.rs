//! Builds nodes from a scene file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clangor_engine::files::sofa;
use clangor_engine::scene::{Access, Entry, Lines, Scene};
use clangor_engine::{Error, Phrase};
use godot::classes::{AudioStream, Curve3D, ResourceLoader};
use godot::prelude::*;
use serde::Serialize;
use toml::Value;

use crate::classes::{
    SoundConnection, SoundEffect, SoundListener, SoundMapping, SoundNode, SoundRoom,
};
use crate::convert::{curve, dictionary};
use crate::streams::ORIGIN;
use crate::{files, streams};

/// A node that holds all of the scene, and is not in the tree. Nothing is made before every file
/// has been read.
pub fn load(path: &GString, allowed: &[PathBuf]) -> Result<Gd<Node3D>, Error> {
    build(path, allowed).map(|it| it.root)
}

pub(super) struct Loaded {
    pub root: Gd<Node3D>,
    pub scene: Scene,
    /// By their names in the file.
    pub named: HashMap<String, Gd<Node>>,
}

pub(super) fn build(path: &GString, allowed: &[PathBuf]) -> Result<Loaded, Error> {
    let rate = streams::rate();
    let scene = Scene::parse(Path::new(&path.to_string()), &files::read_text(path)?)?;
    let project = Some(files::globalize(&"res://".into())).filter(|it| it.is_absolute());
    let access = Access::new(&files::globalize(path), project.as_deref(), allowed);
    let finder = Finder { scene: &scene, folder: path.get_base_dir(), access, rate };
    let streams = scene.nodes.iter().map(|Entry { body, lines, .. }| {
        finder.stream(lines, "stream", &body.stream, body.looping)
    });
    let streams: Vec<_> = streams.collect::<Result<_, _>>()?;
    let responses = scene
        .rooms
        .iter()
        .map(|it| finder.stream(&it.lines, "impulse_response", &it.head.impulse_response, false));
    let responses: Vec<_> = responses.collect::<Result<_, _>>()?;
    let ears = scene.listeners.iter().map(|it| finder.sofa(&it.lines, &it.body.hrtf_file));
    let ears: Vec<_> = ears.collect::<Result<_, _>>()?;

    let patches = scene.nodes.iter().map(|it| finder.patch(&it.lines, &it.body.patch));
    let patches: Vec<_> = patches.collect::<Result<_, _>>()?;

    let mut made = Vec::<Gd<Node>>::new();
    for ((entry, stream), patch) in scene.nodes.iter().zip(streams).zip(patches) {
        let mut node = filled(SoundNode::new_alloc(), entry);
        node.bind_mut().stream = stream;
        node.bind_mut().patch = patch;
        node.set("patch_parameters", &dictionary(&entry.body.patch_parameters).to_variant());
        node.bind_mut().effect = SoundEffect::from_chain(&entry.body.effect);
        made.push(node.upcast());
    }
    for (entry, file) in scene.listeners.iter().zip(ears) {
        let mut listener = filled(SoundListener::new_alloc(), entry);
        listener.set("hrtf_file", &file.to_variant());
        made.push(listener.upcast());
    }
    for (entry, response) in scene.rooms.iter().zip(responses) {
        let mut room = filled(SoundRoom::new_alloc(), entry);
        room.bind_mut().impulse_response = response;
        made.push(room.upcast());
    }
    Ok(assemble(scene, made))
}

/// `placed` are in the order of [`Scene::places`].
fn assemble(scene: Scene, placed: Vec<Gd<Node>>) -> Loaded {
    let mut root = Node3D::new_alloc();
    root.set_name(&GString::from(
        &*scene.path.file_stem().unwrap_or("Scene".as_ref()).to_string_lossy(),
    ));
    let mut named: HashMap<_, _> = scene.places().map(|it| it.0.name.clone()).zip(placed).collect();
    for (place, _) in scene.places() {
        let mut parent =
            named.get(place.parent.as_str()).cloned().unwrap_or_else(|| root.clone().upcast());
        parent.add_child_ex(&named[place.name.as_str()]).force_readable_name(true).done();
    }
    for entry @ Entry { head, .. } in &scene.connections {
        let mut connection = filled(SoundConnection::new_alloc(), entry);
        connection.set("source", &named[head.source.as_str()].to_variant());
        connection.set("sink", &named[head.sink.as_str()].to_variant());
        root.add_child_ex(&connection).force_readable_name(true).done();
        named.insert(head.name.clone(), connection.upcast());
    }
    for Entry { head, body, .. } in &scene.mappings {
        let (mut mapping, mut target) =
            (filled(SoundMapping::new_gd(), body), named[head.target.as_str()].clone());
        if !head.source.is_empty() {
            mapping.bind_mut().source = target.get_path_to(&named[head.source.as_str()]);
        }
        let mut all: crate::classes::Mappings = target.get("mappings").to();
        all.push(Some(&mapping));
        target.set("mappings", &all.to_variant());
    }
    // So that it can be packed as a Godot scene.
    for mut node in root.find_children_ex("*").owned(false).done().iter_shared() {
        node.set_owner(&root);
    }
    Loaded { root, scene, named }
}

/// Sets each plain property that `settings` has a key for.
pub fn filled<T: Inherits<Object>>(mut object: Gd<T>, settings: &impl Serialize) -> Gd<T> {
    for (key, value) in toml::Table::try_from(settings).unwrap_or_default() {
        let numbers = |value: &Value| value.clone().try_into::<Vec<f32>>().unwrap_or_default();
        let value = match (key.as_str(), value) {
            (
                "stream" | "patch" | "patch_parameters" | "loop" | "effect" | "impulse_response"
                | "hrtf_file" | "parent" | "source" | "sink",
                _,
            ) => continue,
            (_, Value::Array(list)) if list.is_empty() => continue,
            ("directions", Value::Array(list)) => list
                .iter()
                .map(numbers)
                .map(|it| Vector2::new(it[0], it[1]))
                .collect::<PackedVector2Array>()
                .to_variant(),
            ("path", Value::Array(list)) => {
                let mut path = Curve3D::new_gd();
                list.iter()
                    .map(numbers)
                    .for_each(|it| path.add_point(Vector3::new(it[0], it[1], it[2])));
                path.to_variant()
            }
            ("curve" | "radiation_rolloff" | "sensitivity_rolloff", list) => {
                curve(&numbers(&list)).to_variant()
            }
            (_, Value::String(text)) => text.to_variant(),
            (_, Value::Integer(number)) => number.to_variant(),
            (_, Value::Float(number)) => number.to_variant(),
            (_, Value::Boolean(truth)) => truth.to_variant(),
            (_, list) => match numbers(&list)[..] {
                [x, y] => Vector2::new(x, y).to_variant(),
                [red, green, blue] if key == "display_color" => {
                    Color::from_rgb(red, green, blue).to_variant()
                }
                [x, y, z] => Vector3::new(x, y, z).to_variant(),
                _ => continue,
            },
        };
        object.upcast_mut().set(&key, &value);
    }
    object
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
    fn resolve(&self, name: &str) -> Result<GString, String> {
        let given = GString::from(name);
        let joined = if given.is_relative_path() { self.folder.path_join(name) } else { given }
            .simplify_path();
        let is_packed = joined.begins_with("res://")
            && !joined.contains("..")
            && !files::globalize(&joined).exists();
        if is_packed {
            Ok(joined)
        } else {
            self.access.resolve(name).map(|it| GString::from(&*it.to_string_lossy()))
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
                return Ok(streams::looped(
                    streams::phrase(phrase).map_err(|it| it.to_string())?,
                    looping,
                ));
            }
            let path = self.resolve(name)?;
            let local = files::localize(&path);
            let is_imported = streams::is_audio(&local.to_string())
                && local.begins_with("res://")
                && ResourceLoader::singleton().exists(&local);
            let stream = match is_imported {
                true => try_load(&local).map_err(|_| format!("{name:?} cannot be loaded"))?,
                false => {
                    streams::open(&path, key != "stream", self.rate).map_err(|it| it.to_string())?
                }
            };
            let mut stream = streams::looped(stream, looping);
            if stream.get_path().is_empty() {
                stream.set_meta(ORIGIN, &local.to_variant());
            }
            Ok::<_, String>(stream)
        };
        (!name.is_empty())
            .then(read)
            .transpose()
            .map_err(|cause| self.scene.fault(lines, key, cause))
    }

    fn patch(&self, lines: &Lines, name: &str) -> Result<GString, Error> {
        let path = (!name.is_empty()).then(|| self.resolve(name)).transpose();
        let patch = path.and_then(|it| {
            files::project_patch(&it.map(|it| files::localize(&it).to_string()).unwrap_or_default())
        });
        patch.map_err(|cause| self.scene.fault(lines, "patch", cause))
    }

    fn sofa(&self, lines: &Lines, name: &str) -> Result<GString, Error> {
        let read = || {
            let path = files::localize(&self.resolve(name)?);
            let bytes = files::read(&path).map_err(|error| error.to_string())?;
            sofa::measurements(&bytes).map(|_| path).map_err(|cause| format!("{name}: {cause}"))
        };
        let path = (!name.is_empty()).then(read).transpose();
        Ok(path.map_err(|cause| self.scene.fault(lines, "hrtf_file", cause))?.unwrap_or_default())
    }
}

//! Writes nodes to a scene file.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use clangor_engine::files::wav::WavFile;
use clangor_engine::files::{Staged, file_name};
use clangor_engine::scene::{Ends, Entry, NodePlace, NodeSpec, Place, RoomPlace, Scene, Subjects};
use clangor_engine::{Error, MappingKind, Phrase};
use godot::classes::AudioStream;
use godot::prelude::*;

use crate::classes::{
    SonarDisplay, SoundConnection, SoundListener, SoundMapping, SoundNode, SoundRoom, Telepresence,
    mappings_of,
};
use crate::convert::pose;
use crate::runtime::roster::ancestor;
use crate::{files, streams};

/// Saves every sound node, listener, room and connection from `root` down, with their mappings.
pub fn save(root: &Gd<Node>, path: &GString) -> Result<(), Error> {
    save_with(root, members(root), path, None)
}

/// Adds anchors to a scene, given each of its members by name.
pub(super) type Anchoring<'a> = &'a dyn Fn(&mut Scene, Vec<(String, Gd<Node>)>);

pub(super) fn save_with(
    root: &Gd<Node>,
    members: Vec<Gd<Node>>,
    path: &GString,
    anchoring: Option<Anchoring>,
) -> Result<(), Error> {
    let (rate, is_anchored) = (streams::rate(), anchoring.is_some());
    let (mut names, mut used) = (HashMap::new(), HashSet::new());
    for node in &members {
        let numbered = (2..).map(|number| format!("{}{number}", node.get_name()));
        let own = Some(node.get_name().to_string()).filter(|name| !name.is_empty());
        let name = own.into_iter().chain(numbered).find(|name| used.insert(name.clone()));
        names.insert(node.instance_id(), name.unwrap_or_default());
    }
    let file = files::globalize(path);
    let scene = Scene { path: path.to_string().into(), ..Scene::default() };
    let mut saver = Saver { scene, root, names, file: &file, rate, is_anchored, baked: Vec::new() };
    for node in &members {
        let named = |cause| Error::File {
            path: path.to_string().into(),
            cause: format!("in {}, {cause}", node.get_name()),
        };
        saver.add(node).map_err(named)?;
    }
    let named = members.into_iter().map(|it| (saver.names[&it.instance_id()].clone(), it));
    anchoring.inspect(|add| add(&mut saver.scene, named.collect()));
    // A level keeps its own mappings, so those that a file cannot hold need not stop it being saved.
    if is_anchored && saver.scene.check().is_err() {
        for mapping in std::mem::take(&mut saver.scene.mappings) {
            saver.scene.mappings.push(mapping);
            saver.scene.check().err().inspect(|_| drop(saver.scene.mappings.pop()));
        }
    }
    saver.scene.check()?;
    saver.baked.into_iter().try_for_each(|(_, staged)| staged.commit())?;
    saver.scene.save(&file)
}

/// What has a table of its own: Clangor's nodes, and any other that a mapping reads or moves within.
pub(super) fn members(root: &Gd<Node>) -> Vec<Gd<Node>> {
    let below = root.find_children_ex("*").owned(false).done();
    let mut all: Vec<_> = [root.clone()].into_iter().chain(below.iter_shared()).collect();
    all.retain(|node| !node.is_queued_for_deletion() && ancestor::<Telepresence>(node).is_none());
    let mut needed = HashSet::new();
    for node in &all {
        for mapping in mappings_of(node).unwrap_or_default() {
            let source = mapping.bind().source_for(node);
            let placed = source.into_iter().chain(node.get_parent()).filter(|it| it != root);
            needed.extend(
                placed.filter_map(|it| it.try_cast::<Node3D>().ok()).map(|it| it.instance_id()),
            );
        }
        if node.clone().try_cast::<SonarDisplay>().is_ok() {
            godot_warn!("Clangor: {} is not saved: a scene file holds no sonar.", node.get_name());
        }
    }
    all.retain(|node| mappings_of(node).is_some() || needed.contains(&node.instance_id()));
    all
}

/// A file has its angles in degrees.
fn in_degrees(property: &mut String, range: &mut [f32; 2]) {
    if let Some(axis) = property.strip_prefix("rotation:") {
        (*property, *range) = (format!("rotation_degrees:{axis}"), range.map(f32::to_degrees));
    }
}

struct Saver<'a> {
    scene: Scene,
    root: &'a Gd<Node>,
    names: HashMap<InstanceId, String>,
    file: &'a Path,
    rate: u32,
    is_anchored: bool,
    /// The files to put beside the scene, each with its stream if that had no file.
    baked: Vec<(Option<Gd<AudioStream>>, Staged)>,
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn entry<H, B>(head: H, body: B) -> Entry<H, B> {
    Entry { head, body, lines: Default::default() }
}

impl Saver<'_> {
    fn add(&mut self, node: &Gd<Node>) -> Result<(), String> {
        let name = self.names[&node.instance_id()].clone();
        if let Ok(sound) = node.clone().try_cast::<SoundNode>() {
            let sound = sound.bind();
            let mut spec = sound.describe().map_err(|error| error.to_string())?;
            spec.stream = self.stream(&sound.stream, &name)?;
            if sound.stream.as_ref().is_some_and(streams::has_loop_points) {
                godot_warn!(
                    "Clangor: {name} is saved without its loop points: a scene file loops all of a stream."
                );
            }
            if !self.is_anchored && (sound.material.is_some() || sound.crumple.is_some()) {
                godot_warn!(
                    "Clangor: {name} is saved without its material: a scene file holds no bodies."
                );
            }
            let shown = sound.shown().map_err(|error| error.to_string())?;
            self.scene.nodes.push(entry(NodePlace { place: self.place(node), shown }, spec));
        } else if let Ok(listener) = node.clone().try_cast::<SoundListener>() {
            let mut spec = listener.bind().describe().map_err(|error| error.to_string())?;
            spec.hrtf_file = self.reference(&GString::from(&spec.hrtf_file), &name)?;
            self.scene.listeners.push(entry(self.place(node), spec));
        } else if let Ok(room) = node.clone().try_cast::<SoundRoom>() {
            let impulse_response = self.stream(&room.bind().impulse_response, &name)?;
            self.scene.rooms.push(entry(
                RoomPlace { place: self.place(node), impulse_response },
                room.bind().describe(),
            ));
        } else if let Ok(connection) = node.clone().try_cast::<SoundConnection>() {
            let connection = connection.bind();
            let is_saved = |id| !self.is_anchored || self.names.contains_key(&id);
            let (Some(source), Some(sink)) = (
                connection.get_source().filter(|it| is_saved(it.instance_id())),
                connection.get_sink().filter(|it| is_saved(it.instance_id())),
            ) else {
                godot_warn!("Clangor: {name} is not saved: it lacks a source or a sink.");
                return Ok(());
            };
            let (source, sink) = (self.name_of(&source.upcast())?, self.name_of(&sink.upcast())?);
            self.scene.connections.push(entry(
                Ends { name: name.clone(), source, sink, show_line: connection.show_line },
                connection.propagation(),
            ));
        } else {
            self.scene.nodes.push(entry(
                NodePlace { place: self.place(node), ..NodePlace::default() },
                NodeSpec::default(),
            ));
        }
        for mapping in mappings_of(node).unwrap_or_default() {
            self.add_mapping(node, &mapping.bind())
                .or_else(|it| self.is_anchored.then_some(()).ok_or(it))?;
        }
        Ok(())
    }

    fn add_mapping(&mut self, node: &Gd<Node>, mapping: &SoundMapping) -> Result<(), String> {
        let mut body = mapping.describe().map_err(|it| it.to_string())?;
        in_degrees(&mut body.source_property, &mut body.input_range);
        in_degrees(&mut body.target_property, &mut body.output_range);
        let mut head = Subjects { source: String::new(), target: self.name_of(node)? };
        if matches!(body.kind, MappingKind::Property | MappingKind::Level)
            && !mapping.source.is_empty()
        {
            head.source = self.name_of(&mapping.source_for(node)?)?;
        }
        self.scene.mappings.push(entry(head, body));
        Ok(())
    }

    fn name_of(&self, node: &Gd<Node>) -> Result<String, String> {
        let name = self.names.get(&node.instance_id()).cloned();
        name.ok_or_else(|| {
            format!(
                "{} is not a sound node, listener or room under {}",
                node.get_name(),
                self.root.get_name()
            )
        })
    }

    /// From its nearest ancestor that is saved too, or else from the root. Scale is folded in.
    fn place(&self, node: &Gd<Node>) -> Place {
        let is_placed = |it: &Gd<Node>| it.clone().try_cast::<Node3D>().is_ok();
        let mut ancestors = self.lineage(node).skip(1);
        let parent =
            ancestors.find(|it| self.names.contains_key(&it.instance_id()) && is_placed(it));
        let frame =
            parent.as_ref().map(|it| pose(self.transform(it)).inverse()).unwrap_or_default();
        let own = frame * pose(self.transform(node));
        let parent = parent.map(|it| self.names[&it.instance_id()].clone()).unwrap_or_default();
        let name = self.names[&node.instance_id()].clone();
        let mut place =
            Place { name, parent, position: own.translation.into(), ..Place::default() };
        place.set_rotation(own.rotation);
        place
    }

    /// `node` and its ancestors, up to and with the root.
    fn lineage(&self, node: &Gd<Node>) -> impl Iterator<Item = Gd<Node>> {
        std::iter::successors(Some(node.clone()), |it| it.get_parent().filter(|_| it != self.root))
    }

    /// In the root's frame, whether or not it is in the tree.
    fn transform(&self, node: &Gd<Node>) -> Transform3D {
        let steps = self
            .lineage(node)
            .filter(|it| it != self.root)
            .map_while(|it| it.try_cast::<Node3D>().ok());
        steps.fold(Transform3D::IDENTITY, |below, it| it.get_transform() * below)
    }

    /// From the scene's folder, or as it is in the project. A file that is in neither is copied, so
    /// that the scene may read it.
    fn reference(&mut self, path: &GString, owner: &str) -> Result<String, String> {
        let (place, folder) = (files::globalize(path), self.file.parent().unwrap_or(self.file));
        let local = files::localize(path);
        match place.strip_prefix(folder) {
            _ if path.is_empty() => Ok(String::new()),
            Ok(inner) if folder.is_absolute() => Ok(inner.to_string_lossy().replace('\\', "/")),
            _ if local.begins_with("res://") => Ok(local.to_string()),
            _ => {
                let bytes = files::read(path).map_err(|error| error.to_string())?;
                let copy = self.beside(
                    owner,
                    bytes.iter().map(|&it| it.into()),
                    &path.get_extension().to_string(),
                );
                self.baked.push((
                    None,
                    Staged::with_contents(&copy, &bytes).map_err(|it| it.to_string())?,
                ));
                Ok(name(&copy))
            }
        }
    }

    /// The contents are in the name, so that no file that another scene uses is replaced.
    fn beside(&self, owner: &str, contents: impl Iterator<Item = u32>, kind: &str) -> PathBuf {
        let sum = contents.fold(0u32, |sum, it| (sum ^ it).wrapping_mul(16_777_619).rotate_left(5));
        self.file.with_extension(format!("{}.{sum:08x}.{kind}", file_name(owner)))
    }

    /// The name of a stream's file. One that has none is written beside the scene.
    fn stream(&mut self, stream: &Option<Gd<AudioStream>>, owner: &str) -> Result<String, String> {
        let Some(mut stream) = stream.clone() else { return Ok(String::new()) };
        let path = streams::origin(&stream);
        if path.begins_with(Phrase::PREFIX) {
            return Ok(path.to_string());
        }
        if !path.is_empty() && !path.contains("::") && !path.ends_with("res") {
            return self.reference(&path, owner);
        }
        if let Some((_, staged)) = self.baked.iter().find(|it| it.0.as_ref() == Some(&stream)) {
            return Ok(name(staged.path()));
        }
        let seconds = stream.get_length();
        let Some(mut playback) = (seconds > 0.0).then(|| stream.instantiate_playback()).flatten()
        else {
            godot_warn!("Clangor: {owner} is saved without its stream, which is made as it plays.");
            return Ok(String::new());
        };
        playback.start();
        let samples: Vec<_> = streams::decode(&mut playback, seconds, self.rate)
            .iter()
            .flat_map(|it| it.to_array())
            .collect();
        let path = self.beside(owner, samples.iter().map(|it| it.to_bits()), "wav");
        let mut file =
            WavFile::create(&path, 2, 0, self.rate).map_err(|error| error.to_string())?;
        let staged =
            file.write(&samples).and_then(|()| file.finish()).map_err(|error| error.to_string())?;
        self.baked.push((Some(stream), staged));
        Ok(name(&path))
    }
}

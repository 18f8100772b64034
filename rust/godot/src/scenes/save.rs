//! Writes nodes to a scene file.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use clangor_engine::driver::Decoder;
use clangor_engine::files::Staged;
use clangor_engine::scene::{
    Ends, Entry, ListenerSpec, NodePlace, NodeSpec, Place, RoomPlace, Scene, Subjects,
};
use clangor_engine::{Error, MappingKind, Phrase};
use godot::classes::AudioStream;
use godot::prelude::*;

use super::attachment::{Attachment, Contents};
use super::walls::wall_of;
use crate::classes::{
    MissingSource, SonarDisplay, SoundConnection, SoundListener, SoundMapping, SoundNode,
    SoundRoom, mappings_of,
};
use crate::convert::pose;
use crate::describe::Describe;
use crate::files;
use crate::streams::{self, Playback};

/// Until an attachment is written, the scene names it by this and its number. No path holds this.
const ATTACHED: char = '\0';

#[derive(Debug, thiserror::Error)]
enum SaveError {
    #[error(transparent)]
    Property(#[from] Error),
    #[error(transparent)]
    Source(#[from] MissingSource),
    #[error("{node} is not a sound node, listener or room under {root}")]
    NotSaved { node: StringName, root: StringName },
}

/// A scene as it was at one moment, which has yet to be written.
pub struct Snapshot {
    scene: Scene,
    file: PathBuf,
    rate: u32,
    attachments: Vec<Attachment>,
}

impl Snapshot {
    /// Replaces the file whole or not at all. This can be done on any thread.
    pub fn write(mut self) -> Result<(), Error> {
        let staged = self.attachments.into_iter().map(|attachment| {
            let owner = attachment.owner.clone();
            attachment
                .stage(&self.file, self.rate)
                .map_err(|cause| within(&self.scene, &owner, cause))
        });
        let staged = staged.collect::<Result<Vec<_>, _>>()?;
        for name in self.scene.file_names_mut() {
            if let Some(Ok(index)) = name.strip_prefix(ATTACHED).map(str::parse::<usize>) {
                *name =
                    staged[index].path().file_name().unwrap_or_default().to_string_lossy().into();
            }
        }
        staged.into_iter().try_for_each(Staged::commit)?;
        self.scene.save(&self.file)
    }
}

fn within(scene: &Scene, owner: &str, cause: impl std::fmt::Display) -> Error {
    Error::File { path: scene.path.clone(), cause: format!("in {owner}, {cause}") }
}

/// Adds anchors to a scene, given each of its members by name.
type Anchoring<'a> = &'a dyn Fn(&mut Scene, Vec<(String, Gd<Node>)>);

/// Describes `members` and their mappings, in the frame of `root`, for the file at `path`.
pub fn snapshot(
    root: &Gd<Node>,
    members: Vec<Gd<Node>>,
    path: &GString,
    anchoring: Option<Anchoring>,
) -> Result<Snapshot, Error> {
    let is_anchored = anchoring.is_some();
    let (mut names, mut used) = (HashMap::new(), HashSet::new());
    for node in &members {
        let numbered = (2..).map(|number| format!("{}{number}", node.get_name()));
        let own = Some(node.get_name().to_string()).filter(|name| !name.is_empty());
        let name = own.into_iter().chain(numbered).find(|name| used.insert(name.clone()));
        names.insert(node.instance_id(), name.unwrap_or_default());
    }
    let file = files::globalize(path);
    let scene = Scene { path: path.to_string().into(), ..Scene::default() };
    let mut saver = Saver { scene, root, names, file: &file, is_anchored, attachments: Vec::new() };
    for node in &members {
        saver
            .add(node)
            .map_err(|cause| within(&saver.scene, &node.get_name().to_string(), cause))?;
    }
    if !is_anchored {
        root.find_children_ex("*")
            .type_("StaticBody3D")
            .owned(false)
            .done()
            .iter_shared()
            .for_each(|body| saver.add_wall(&body));
    }
    let named = members.into_iter().map(|node| (saver.names[&node.instance_id()].clone(), node));
    anchoring.inspect(|add| add(&mut saver.scene, named.collect()));
    // A level keeps its own mappings, so those that a file cannot hold need not stop it being saved.
    if is_anchored && saver.scene.check().is_err() {
        for mapping in std::mem::take(&mut saver.scene.mappings) {
            saver.scene.mappings.push(mapping);
            saver.scene.check().err().inspect(|_| drop(saver.scene.mappings.pop()));
        }
    }
    saver.scene.check()?;
    let attachments = saver.attachments.into_iter().map(|(_, attachment)| attachment).collect();
    Ok(Snapshot { scene: saver.scene, attachments, rate: streams::rate(), file })
}

/// What has a table of its own: Clangor's nodes, and any other that a mapping reads or moves within.
pub fn members(root: &Gd<Node>) -> Vec<Gd<Node>> {
    let below = root.find_children_ex("*").owned(false).done();
    let mut all: Vec<_> = [root.clone()].into_iter().chain(below.iter_shared()).collect();
    let is_avatar = |node: &Gd<Node>| {
        std::iter::successors(node.get_parent(), |above| above.get_parent())
            .any(|above| above.is_class("Telepresence"))
    };
    let voices_wall = |node: &Gd<Node>| node.get_parent().as_ref().and_then(wall_of).is_some();
    all.retain(|node| !(node.is_queued_for_deletion() || is_avatar(node) || voices_wall(node)));
    let mut needed = HashSet::new();
    for node in &all {
        for mapping in mappings_of(node).unwrap_or_default() {
            let source = mapping.bind().source_for(node);
            let placed =
                source.into_iter().chain(node.get_parent()).filter(|placed| placed != root);
            needed.extend(
                placed
                    .filter_map(|placed| placed.try_cast::<Node3D>().ok())
                    .map(|placed| placed.instance_id()),
            );
        }
        if node.clone().try_cast::<SonarDisplay>().is_ok() {
            log_warning!("Clangor: {} is not saved: a scene file holds no sonar.", node.get_name());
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
    is_anchored: bool,
    /// The files to put beside the scene, each with its stream if that had no file.
    attachments: Vec<(Option<Gd<AudioStream>>, Attachment)>,
}

fn entry<H, B>(head: H, body: B) -> Entry<H, B> {
    Entry { head, body, lines: Default::default() }
}

impl Saver<'_> {
    fn add(&mut self, node: &Gd<Node>) -> Result<(), SaveError> {
        let name = self.names[&node.instance_id()].clone();
        if let Ok(sound) = node.clone().try_cast::<SoundNode>() {
            let sound = sound.bind();
            let mut spec = sound.saved()?;
            spec.stream = self.stream(&sound.stream, &name);
            if sound.stream.as_ref().is_some_and(streams::has_loop_points) {
                log_warning!(
                    "Clangor: {name} is saved without its loop points: a scene file loops all of a stream."
                );
            }
            if !self.is_anchored && sound.material.is_some() {
                log_warning!(
                    "Clangor: {name} is saved without its material: a scene file holds no bodies."
                );
            }
            let shown = sound.describe()?;
            self.scene.nodes.push(entry(NodePlace { place: self.place(node), shown }, spec));
        } else if let Ok(listener) = node.clone().try_cast::<SoundListener>() {
            let mut spec: ListenerSpec = listener.bind().describe()?;
            spec.hrtf_file = self.reference(&GString::from(&spec.hrtf_file), &name);
            self.scene.listeners.push(entry(self.place(node), spec));
        } else if let Ok(room) = node.clone().try_cast::<SoundRoom>() {
            let impulse_response = self.stream(&room.bind().impulse_response, &name);
            self.scene.rooms.push(entry(
                RoomPlace { place: self.place(node), impulse_response },
                room.bind().placed().0,
            ));
        } else if let Ok(connection) = node.clone().try_cast::<SoundConnection>() {
            let connection = connection.bind();
            let is_saved = |id| !self.is_anchored || self.names.contains_key(&id);
            let (Some(source), Some(sink)) = (
                connection.get_source().filter(|source| is_saved(source.instance_id())),
                connection.get_sink().filter(|sink| is_saved(sink.instance_id())),
            ) else {
                log_warning!("Clangor: {name} is not saved: it lacks a source or a sink.");
                return Ok(());
            };
            let (source, sink) = (self.name_of(&source.upcast())?, self.name_of(&sink.upcast())?);
            self.scene.connections.push(entry(
                Ends { name: name.clone(), source, sink, show_line: connection.show_line },
                connection.description(),
            ));
        } else {
            self.scene.nodes.push(entry(
                NodePlace { place: self.place(node), ..NodePlace::default() },
                NodeSpec::default(),
            ));
        }
        for mapping in mappings_of(node).unwrap_or_default() {
            self.add_mapping(node, &mapping.bind())
                .or_else(|error| self.is_anchored.then_some(()).ok_or(error))?;
        }
        Ok(())
    }

    /// Adds a body that was loaded as a wall, where it is now.
    fn add_wall(&mut self, body: &Gd<Node>) {
        let Some(mut wall) = wall_of(body).filter(|_| !body.is_queued_for_deletion()) else {
            return;
        };
        let name = body.get_name().to_string();
        wall.mesh = self.reference(&GString::from(&wall.mesh), &name);
        self.scene.walls.push(entry(Place { name, ..self.place(body) }, wall));
    }

    fn add_mapping(&mut self, node: &Gd<Node>, mapping: &SoundMapping) -> Result<(), SaveError> {
        let mut body = mapping.checked()?;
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

    fn name_of(&self, node: &Gd<Node>) -> Result<String, SaveError> {
        let name = self.names.get(&node.instance_id()).cloned();
        name.ok_or_else(|| SaveError::NotSaved {
            node: node.get_name(),
            root: self.root.get_name(),
        })
    }

    /// From its nearest ancestor that is saved too, or else from the root. Scale is folded in.
    fn place(&self, node: &Gd<Node>) -> Place {
        let is_placed = |node: &Gd<Node>| node.clone().try_cast::<Node3D>().is_ok();
        let mut ancestors = self.lineage(node).skip(1);
        let parent = ancestors
            .find(|above| self.names.contains_key(&above.instance_id()) && is_placed(above));
        let frame = parent
            .as_ref()
            .map(|parent| pose(self.transform(parent)).inverse())
            .unwrap_or_default();
        let own = frame * pose(self.transform(node));
        let parent =
            parent.map(|parent| self.names[&parent.instance_id()].clone()).unwrap_or_default();
        let name = self.names.get(&node.instance_id()).cloned().unwrap_or_default();
        let mut place =
            Place { name, parent, position: own.translation.into(), ..Place::default() };
        place.set_rotation(own.rotation);
        place
    }

    /// `node` and its ancestors, up to and with the root.
    fn lineage(&self, node: &Gd<Node>) -> impl Iterator<Item = Gd<Node>> {
        std::iter::successors(Some(node.clone()), |below| {
            below.get_parent().filter(|_| below != self.root)
        })
    }

    /// In the root's frame, whether or not it is in the tree.
    fn transform(&self, node: &Gd<Node>) -> Transform3D {
        let steps = self
            .lineage(node)
            .filter(|above| above != self.root)
            .map_while(|above| above.try_cast::<Node3D>().ok());
        steps.fold(Transform3D::IDENTITY, |below, above| above.get_transform() * below)
    }

    /// From the scene's folder, or as it is in the project. A file that is in neither is copied, so
    /// that the scene may read it.
    fn reference(&mut self, path: &GString, owner: &str) -> String {
        let (place, folder) = (files::globalize(path), self.file.parent().unwrap_or(self.file));
        let local = files::localize(path);
        match place.strip_prefix(folder) {
            _ if path.is_empty() => String::new(),
            Ok(inner) if folder.is_absolute() => inner.to_string_lossy().replace('\\', "/"),
            _ if local.begins_with("res://") => local.to_string(),
            _ => self.attach(None, owner, Contents::Copy(path.to_string())),
        }
    }

    fn attach(
        &mut self,
        stream: Option<Gd<AudioStream>>,
        owner: &str,
        contents: Contents,
    ) -> String {
        self.attachments.push((stream, Attachment { owner: owner.into(), contents }));
        format!("{ATTACHED}{}", self.attachments.len() - 1)
    }

    /// The name of a stream's file. One that has none is written beside the scene.
    fn stream(&mut self, stream: &Option<Gd<AudioStream>>, owner: &str) -> String {
        let Some(stream) = stream else { return String::new() };
        let path = streams::origin(stream);
        if path.begins_with(Phrase::PREFIX) {
            return path.to_string();
        }
        if !path.is_empty() && !path.contains("::") && !path.ends_with("res") {
            return self.reference(&path, owner);
        }
        if let Some(index) =
            self.attachments.iter().position(|(own, _)| own.as_ref() == Some(stream))
        {
            return format!("{ATTACHED}{index}");
        }
        let playback = (stream.get_length() > 0.0).then(|| Playback::start(stream, 0.0)).flatten();
        let Some((seconds, playback)) =
            playback.and_then(|playback| Some((playback.length()?, playback)))
        else {
            log_warning!(
                "Clangor: {owner} is saved without its stream, which is made as it plays."
            );
            return String::new();
        };
        self.attach(Some(stream.clone()), owner, Contents::Stream(playback, seconds))
    }
}

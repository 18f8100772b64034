//! Between a level's nodes and the graph that a session shares.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::hash::{BuildHasher, RandomState};

use clangor_engine::MappingKind;
use clangor_link::parameters::{BIRTH, Class, Reach, Value};
use clangor_link::session::graph::{Action, Change, Graph, Item, is_plain};
use godot::prelude::*;

use crate::classes::{
    FootstepSurface, SoundConnection, SoundListener, SoundNode, SoundRoom, mappings_of,
};
use crate::editing::history::Edit;
use crate::editing::level::LOADED;
use crate::editing::targets::{is_in, is_on_player};
use crate::editing::wiring::holds_protected_node;
use crate::links::error::LinkError;
use crate::links::values;
use crate::runtime;
use crate::tree::is_present;

/// Nodes in or under this group are not shared.
pub const LOCAL: &str = "clangor_local";
/// A connection to a listener goes, for each peer, to that peer's own.
const EARS: &str = "@listener";
/// So many removed nodes are kept, with their children and scripts, in case they are brought back.
const KEPT: usize = 256;

pub type Nodes = BTreeMap<String, (Gd<Node>, Class)>;

/// The nodes that are shared, by their paths.
pub fn shared(stage: &Gd<Node>) -> Nodes {
    let members = runtime::members().into_iter().filter(|(node, class)| {
        class.is_shared()
            && stage.is_ancestor_of(node)
            && !is_on_player(node)
            && !is_in(node, LOCAL)
    });
    // Godot names a node that was added with no name of its own differently on each machine.
    let mut all = Nodes::from_iter(
        members
            .map(|member| (stage.get_path_to(&member.0).to_string(), member))
            .filter(|member| is_plain(&member.0)),
    );
    let paths = paths(&all);
    all.retain(|_, (node, _)| {
        ends(node).into_iter().flatten().all(|end| end_name(&end, &paths).is_some())
    });
    all
}

fn paths(nodes: &Nodes) -> BTreeMap<InstanceId, String> {
    nodes.iter().map(|(path, member)| (member.0.instance_id(), path.clone())).collect()
}

fn ends(node: &Gd<Node>) -> [Option<Gd<Node>>; 2] {
    let Ok(line) = node.clone().try_cast::<SoundConnection>() else { return [None, None] };
    [line.bind().get_source().map(Gd::upcast), line.bind().get_sink().map(Gd::upcast)]
        .map(|end| end.filter(is_present))
}

fn end_name(end: &Gd<Node>, paths: &BTreeMap<InstanceId, String>) -> Option<String> {
    if end.is_class("SoundListener") {
        Some(EARS.into())
    } else {
        paths.get(&end.instance_id()).cloned()
    }
}

/// The keys that each peer works out for itself.
fn driven(node: &Gd<Node>) -> Vec<String> {
    let mappings = mappings_of(node).unwrap_or_default();
    let keys = mappings.iter().filter_map(|mapping| mapping.bind().checked().ok()).map(|mapping| {
        match mapping.kind {
            MappingKind::Orbit | MappingKind::Path => "position".into(),
            MappingKind::Spin => "rotation".into(),
            _ => mapping.target_property.split(':').next().unwrap_or_default().to_owned(),
        }
    });
    let keys =
        keys.map(|key: String| if key == "rotation" { "rotation_degrees".into() } else { key });
    keys.chain(node.get("state_follows_level").booleanize().then(|| "state".into())).collect()
}

#[derive(Default)]
pub struct Mirror {
    /// Each with its path and class.
    removed: VecDeque<(String, Class, Gd<Node>, Edit)>,
    /// Those that the session has removed, and that stay here because they carry the player.
    undeletable: Vec<Gd<Node>>,
    /// For each node, a number that all peers agree on. It tells one that is brought back from a new
    /// one of the same name.
    births: HashMap<InstanceId, f32>,
}

impl Mirror {
    /// A body's motion is read only from the nodes that this peer has `moved`.
    pub fn read(&mut self, nodes: &Nodes, moved: &BTreeSet<String>) -> Graph {
        if self.births.len() > 2 * nodes.len() + 2 * KEPT {
            self.births.retain(|id, _| id.lookup_validity());
        }
        let paths = paths(nodes);
        let items =
            nodes.iter().filter(|member| is_present(&member.1.0)).map(|(path, (node, class))| {
                let birth = self.births.entry(node.instance_id());
                let birth =
                    *birth.or_insert_with(|| (RandomState::new().hash_one(path) >> 40) as f32);
                let driven = driven(node);
                let values = class
                    .parameters(Reach::Peers)
                    .filter(|parameter| !driven.iter().any(|key| key == parameter.key))
                    .filter_map(|parameter| {
                        let value = match parameter.key {
                            BIRTH => Some(Value::Number(birth)),
                            "motion" if !moved.contains(path) => None,
                            "source" | "sink" => ends(node)[usize::from(parameter.key == "sink")]
                                .as_ref()
                                .map_or(Some(String::new()), |end| end_name(end, &paths))
                                .map(Value::Text),
                            _ => values::read(node, parameter),
                        };
                        value
                            .filter(|value| parameter.check(value).is_ok())
                            .map(|value| (parameter.key, value))
                    });
                (path.clone(), Item { class: *class, values: values.collect() })
            });
        items.collect()
    }

    /// Makes `changes` to `nodes`. This can run scripts. Returns what could not be done.
    pub fn apply(
        &mut self,
        stage: &Gd<Node>,
        mut nodes: Nodes,
        mut changes: Vec<Change>,
    ) -> Option<String> {
        // Both ends of a connection have to be there first, and a stream before it plays.
        changes.sort_by_key(|change| match &change.action {
            Action::Remove => 0,
            Action::Create(_) => 1,
            Action::Set(key, _) => ["stream", "loop", "playing"]
                .iter()
                .position(|late| late == key)
                .map_or(2, |at| 3 + at),
        });
        let births =
            BTreeMap::from_iter(changes.iter().filter_map(|change| match &change.action {
                Action::Set(key, Value::Number(birth)) if key == BIRTH => {
                    Some((&change.path, *birth))
                }
                _ => None,
            }));
        let faults =
            changes.iter().filter(|_| is_present(stage)).filter_map(|Change { path, action }| {
                let node = nodes.get(path).filter(|member| is_present(&member.0)).cloned();
                let outcome = match (action, node) {
                    (Action::Create(class), None) => self
                        .create(stage, path, *class, births.get(path))
                        .map(|node| drop(nodes.insert(path.clone(), (node, *class)))),
                    (Action::Remove, Some((node, class))) => self.remove(path, class, node),
                    (Action::Set(key, Value::Number(birth)), Some((node, _))) if key == BIRTH => {
                        self.births.insert(node.instance_id(), *birth);
                        Ok(())
                    }
                    (Action::Set(key, Value::Text(end)), Some((mut node, Class::Connection))) => {
                        let ears = || {
                            runtime::members_of::<SoundListener>()
                                .into_iter()
                                .min_by_key(|listener| !is_on_player(listener))
                        };
                        let found = nodes
                            .get(end)
                            .filter(|member| member.1 == Class::Node && is_present(&member.0))
                            .map(|member| member.0.clone());
                        let found = found.or_else(|| {
                            ears().filter(|_| end == EARS && key == "sink").map(Gd::upcast)
                        });
                        node.set(key, &found.to_variant());
                        Ok(())
                    }
                    // Its stream is one that could not be shared.
                    (Action::Set(key, _), Some((node, _)))
                        if ["loop", "playing"].contains(&key.as_str())
                            && node.get("stream").is_nil() =>
                    {
                        Ok(())
                    }
                    // Whether it plays is told by itself, and not by `autoplay`.
                    (Action::Set(key, value), Some((mut node, _)))
                        if ["stream", "loop"].contains(&key.as_str())
                            && !crate::classes::has_playback(&node) =>
                    {
                        values::write(&mut node, key, value)
                            .map(|()| node.set("playing", &false.to_variant()))
                    }
                    (Action::Set(key, value), Some((mut node, _))) => {
                        values::write(&mut node, key, value)
                    }
                    _ => Ok(()),
                };
                outcome.err().map(|error| format!("in {path}, {error}"))
            });
        Vec::from_iter(faults).into_iter().next()
    }

    fn remove(&mut self, path: &str, class: Class, mut node: Gd<Node>) -> Result<(), LinkError> {
        if holds_protected_node(&node) {
            node.add_to_group(LOCAL);
            node.set("playing", &false.to_variant());
            self.undeletable.push(node);
            return Err(LinkError::Undeletable);
        }
        if let Some(mut edit) = Edit::remove(&node) {
            edit.flip();
            self.removed.push_front((path.into(), class, node, edit));
            self.removed.truncate(KEPT);
        }
        Ok(())
    }

    fn create(
        &mut self,
        stage: &Gd<Node>,
        path: &str,
        class: Class,
        birth: Option<&f32>,
    ) -> Result<Gd<Node>, LinkError> {
        let (above, name) = split(path);
        let parent = holder(stage, above).ok_or(LinkError::NoParent)?;
        if let Some(mut old) = parent.get_node_or_null(name) {
            self.undeletable.retain(|node| node.is_instance_valid());
            if self.undeletable.extract_if(.., |node| *node == old).count() > 0 {
                old.remove_from_group(LOCAL);
            }
            // It came back with its parent, or never left.
            return shared(stage)
                .get(path)
                .filter(|member| member.1 == class)
                .map(|_| old)
                .ok_or_else(|| LinkError::NameTaken(name.into()));
        }
        let is_same = |node: &Gd<Node>| {
            node.is_instance_valid() && self.births.get(&node.instance_id()) == birth
        };
        let kept = self
            .removed
            .iter()
            .position(|removed| removed.0 == path && removed.1 == class && is_same(&removed.2));
        let kept = kept
            .and_then(|at| self.removed.remove(at))
            .filter(|removed| removed.2.get_parent().is_none());
        let mut node = match (&kept, class) {
            (Some(removed), _) => removed.2.clone(),
            (_, Class::Room) => SoundRoom::new_alloc().upcast(),
            (_, Class::Connection) => SoundConnection::new_alloc().upcast(),
            (_, Class::Surface) => FootstepSurface::new_alloc().upcast(),
            _ => SoundNode::new_alloc().upcast(),
        };
        node.set_name(name);
        Edit::add(node.clone(), &parent).flip();
        Ok(node)
    }
}

/// The path of its parent, and its name.
fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or((".", path))
}

/// The node at `path`, if shared nodes can go under it. The root of a loaded file is made as needed.
fn holder(stage: &Gd<Node>, path: &str) -> Option<Gd<Node>> {
    let (above, name) = split(path);
    let is_open = |node: &Gd<Node>| !is_on_player(node) && !is_in(node, LOCAL);
    let made = || {
        let parent = stage
            .get_node_or_null(above)
            .filter(|parent| name.starts_with(LOADED) && is_open(parent))?;
        let mut root = Node3D::new_alloc();
        root.set_name(name);
        Edit::add(root.clone(), &parent).flip();
        Some(root.upcast())
    };
    stage.get_node_or_null(path).or_else(made).filter(is_open)
}

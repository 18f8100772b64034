//! Between a level's nodes and the graph that a session shares.

use std::collections::{BTreeMap, VecDeque};

use clangor_engine::MappingKind;
use clangor_link::parameters::{Class, Reach, Value};
use clangor_link::session::graph::{Action, Change, Graph, Item, is_plain};
use godot::prelude::*;

use crate::classes::{
    FootstepSurface, SoundConnection, SoundListener, SoundNode, SoundRoom, mappings_of,
};
use crate::editing::history::Edit;
use crate::editing::targets::{is_in, is_worn};
use crate::links::values;
use crate::runtime;
use crate::runtime::roster::is_present;

/// Nodes in or under this group are not shared.
pub const LOCAL: &str = "clangor_local";
/// A connection to a listener goes, for each peer, to that peer's own.
const EARS: &str = "@listener";
/// So many removed nodes are kept, with their children and scripts, in case they are brought back.
const KEPT: usize = 256;

pub type Nodes = BTreeMap<String, (Gd<Node>, Class)>;

/// The nodes that are shared, by their paths.
pub fn shared(stage: &Gd<Node>) -> Nodes {
    let kinds = [Class::Node, Class::Room, Class::Connection, Class::Surface];
    let members = runtime::members().into_iter().filter(|(node, class)| {
        kinds.contains(class) && stage.is_ancestor_of(node) && !is_worn(node) && !is_in(node, LOCAL)
    });
    // Godot names a node that was added with no name of its own differently on each machine.
    let mut all = Nodes::from_iter(
        members.map(|it| (stage.get_path_to(&it.0).to_string(), it)).filter(|it| is_plain(&it.0)),
    );
    let paths = paths(&all);
    all.retain(|_, (node, _)| {
        ends(node).into_iter().flatten().all(|it| end_name(&it, &paths).is_some())
    });
    all
}

fn paths(nodes: &Nodes) -> BTreeMap<InstanceId, String> {
    nodes.iter().map(|(path, it)| (it.0.instance_id(), path.clone())).collect()
}

fn ends(node: &Gd<Node>) -> [Option<Gd<Node>>; 2] {
    let Ok(line) = node.clone().try_cast::<SoundConnection>() else { return [None, None] };
    [line.bind().get_source().map(Gd::upcast), line.bind().get_sink().map(Gd::upcast)]
        .map(|it| it.filter(is_present))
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
    let keys = mappings.iter().filter_map(|it| it.bind().describe().ok()).map(|it| match it.kind {
        MappingKind::Orbit | MappingKind::Path => "position".into(),
        MappingKind::Spin => "rotation".into(),
        _ => it.target_property.split(':').next().unwrap_or_default().to_owned(),
    });
    let keys = keys.map(|it: String| if it == "rotation" { "rotation_degrees".into() } else { it });
    keys.chain(node.get("state_follows_level").booleanize().then(|| "state".into())).collect()
}

/// A body's motion is read only where this peer `moves` it.
pub fn read(nodes: &Nodes, moves: impl Fn(&str) -> bool) -> Graph {
    let paths = paths(nodes);
    let items = nodes.iter().filter(|it| is_present(&it.1.0)).map(|(path, (node, class))| {
        let driven = driven(node);
        let values = class
            .parameters(Reach::Peers)
            .filter(|it| !driven.iter().any(|key| key == it.key))
            .filter_map(|it| {
                let value = match it.key {
                    "motion" if !moves(path) => None,
                    "source" | "sink" => ends(node)[usize::from(it.key == "sink")]
                        .as_ref()
                        .map_or(Some(String::new()), |it| end_name(it, &paths))
                        .map(Value::Text),
                    _ => values::read(node, it),
                };
                value.filter(|value| it.check(value).is_ok()).map(|value| (it.key, value))
            });
        (path.clone(), Item { class: *class, values: values.collect() })
    });
    items.collect()
}

#[derive(Default)]
pub struct Mirror {
    removed: VecDeque<(String, Class, Gd<Node>, Edit)>,
}

impl Mirror {
    /// Makes `changes` to `nodes`. This can run scripts. Returns what could not be done.
    pub fn apply(
        &mut self,
        stage: &Gd<Node>,
        mut nodes: Nodes,
        mut changes: Vec<Change>,
    ) -> Option<String> {
        // Both ends of a connection have to be there first, and a stream before it plays.
        changes.sort_by_key(|it| match &it.action {
            Action::Remove => 0,
            Action::Create(_) => 1,
            Action::Set(key, _) => 2 + u8::from(key == "stream") + 2 * u8::from(key == "playing"),
        });
        let faults =
            changes.iter().filter(|_| is_present(stage)).filter_map(|Change { path, action }| {
                let node = nodes.get(path).filter(|it| is_present(&it.0)).cloned();
                let outcome = match (action, node) {
                    (Action::Create(class), None) => self
                        .create(stage, path, *class)
                        .map(|it| drop(nodes.insert(path.clone(), (it, *class)))),
                    (Action::Remove, Some((node, class))) => {
                        self.remove(path, class, node);
                        Ok(())
                    }
                    (Action::Set(key, Value::Text(end)), Some((mut node, Class::Connection))) => {
                        let ears = || {
                            runtime::members_of::<SoundListener>()
                                .into_iter()
                                .min_by_key(|it| !is_worn(it))
                        };
                        let found = nodes
                            .get(end)
                            .filter(|it| it.1 == Class::Node && is_present(&it.0))
                            .map(|it| it.0.clone());
                        let found = found.or_else(|| {
                            ears().filter(|_| end == EARS && key == "sink").map(Gd::upcast)
                        });
                        node.set(key, &found.to_variant());
                        Ok(())
                    }
                    // Its stream is one that could not be shared.
                    (Action::Set(key, _), Some((node, _)))
                        if key == "playing" && node.get("stream").is_nil() =>
                    {
                        Ok(())
                    }
                    (Action::Set(key, value), Some((mut node, _))) => {
                        values::write(&mut node, key, value)
                    }
                    _ => Ok(()),
                };
                outcome.err().map(|it| format!("in {path}, {it}"))
            });
        Vec::from_iter(faults).into_iter().next()
    }

    fn remove(&mut self, path: &str, class: Class, node: Gd<Node>) {
        if let Some(mut edit) = Edit::remove(&node) {
            edit.flip();
            self.removed.push_front((path.into(), class, node, edit));
            self.removed.truncate(KEPT);
        }
    }

    fn create(&mut self, stage: &Gd<Node>, path: &str, class: Class) -> Result<Gd<Node>, String> {
        let (above, name) = path.rsplit_once('/').unwrap_or((".", path));
        let parent = stage.get_node_or_null(above).filter(|it| !is_worn(it) && !is_in(it, LOCAL));
        let parent = parent.ok_or("its parent is not here; every peer needs the same level")?;
        if let Some(old) = parent.get_node_or_null(name) {
            // It came back with its parent.
            return shared(stage)
                .contains_key(path)
                .then_some(old)
                .ok_or("something else here has that name".into());
        }
        let kept = self
            .removed
            .iter()
            .position(|it| it.0 == path && it.1 == class && it.2.is_instance_valid());
        let kept =
            kept.and_then(|at| self.removed.remove(at)).filter(|it| it.2.get_parent().is_none());
        let mut node = match (&kept, class) {
            (Some(it), _) => it.2.clone(),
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

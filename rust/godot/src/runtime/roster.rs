//! The nodes of one class that are in the tree, each with what the runtime keeps for it.

use std::fmt::Display;

use godot::prelude::*;
use indexmap::IndexMap;

pub struct Entry<T: GodotClass, S> {
    pub node: Gd<T>,
    pub state: S,
    pub complaint: Complaint,
}

/// Entries keep the order in which they came, so that a run can be repeated.
pub struct Roster<T: GodotClass, S>(IndexMap<InstanceId, Entry<T, S>>);

impl<T: GodotClass, S> Default for Roster<T, S> {
    fn default() -> Self {
        Self(IndexMap::new())
    }
}

impl<T: Inherits<Node>, S> Roster<T, S> {
    /// The entry for `node` if it is of this class, made with `state` unless it has one.
    pub fn welcome(
        &mut self,
        node: &Gd<Node>,
        state: impl FnOnce(&Gd<T>) -> Option<S>,
    ) -> Option<&mut Entry<T, S>> {
        let (id, node) = (node.instance_id(), node.clone().try_cast::<T>().ok()?);
        if !self.0.contains_key(&id) {
            self.0
                .insert(id, Entry { state: state(&node)?, node, complaint: Complaint::default() });
        }
        self.0.get_mut(&id)
    }

    /// Drops the entries whose nodes have been freed or have left the tree, after `farewell`.
    pub fn prune(&mut self, mut farewell: impl FnMut(InstanceId, &mut Entry<T, S>)) {
        self.0.retain(|&id, entry| {
            let present = is_present(&entry.node);
            if !present {
                farewell(id, entry);
            }
            present
        });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, id: InstanceId) -> Option<&Entry<T, S>> {
        self.0.get(&id)
    }

    pub fn get_mut(&mut self, id: InstanceId) -> Option<&mut Entry<T, S>> {
        self.0.get_mut(&id)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry<T, S>> {
        self.0.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Entry<T, S>> {
        self.0.values_mut()
    }
}

pub fn is_present<T: Inherits<Node>>(node: &Gd<T>) -> bool {
    node.is_instance_valid() && node.upcast_ref().is_inside_tree()
}

/// The nearest node above `node` that is a `T`.
pub fn ancestor<T: Inherits<Node>>(node: &Node) -> Option<Gd<T>> {
    std::iter::successors(node.get_parent(), |it| it.get_parent()).find_map(|it| it.try_cast().ok())
}

/// The children of `parent` that are a `T`.
pub fn children<T: Inherits<Node>>(parent: &Node) -> impl Iterator<Item = Gd<T>> + use<T> {
    let all: Vec<_> = parent.get_children().iter_shared().collect();
    all.into_iter().filter_map(|child| child.try_cast().ok())
}

/// The first other child of `node`'s parent that is a `T`.
pub fn sibling<T: Inherits<Node>>(node: &Node) -> Option<Gd<T>> {
    children(&*node.get_parent()?).next()
}

/// A problem with a node. It is printed when it appears or changes, and not at every tick.
#[derive(Default)]
pub struct Complaint(Option<String>);

impl Complaint {
    pub fn set(&mut self, node: &Node, problem: Option<impl Display>) {
        let problem = problem.map(|problem| problem.to_string());
        if let Some(new) = problem.as_ref().filter(|_| problem != self.0) {
            godot_error!("Clangor: {}: {new}.", node.get_path());
        }
        self.0 = problem;
    }
}

/// Passes on what the engine made for `node`, or prints why it could not.
pub fn made<T>(node: &Node, result: Result<T, clangor_engine::Error>) -> Option<T> {
    Complaint::default().set(node, result.as_ref().err());
    result.ok()
}

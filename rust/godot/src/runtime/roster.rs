//! The nodes of one class that are in the tree, each with what the runtime keeps for it.

use std::cell::Cell;
use std::fmt::Display;

use godot::prelude::*;
use indexmap::IndexMap;

pub struct Entry<T: GodotClass, S> {
    pub node: Gd<T>,
    pub state: S,
    pub complaint: Complaint,
}

/// Entries keep the order in which they came, so that a run can be repeated.
pub struct Roster<T: GodotClass, S> {
    entries: IndexMap<InstanceId, Entry<T, S>>,
    /// The count of departures at which all were last known to be in the tree.
    checked: Option<u64>,
}

thread_local! {
static DEPARTURES: Cell<u64> = const { Cell::new(0) };
}

/// Call this whenever any node leaves the tree.
pub(super) fn count_departure() {
    DEPARTURES.set(DEPARTURES.get() + 1);
}

impl<T: GodotClass, S> Default for Roster<T, S> {
    fn default() -> Self {
        Self { entries: IndexMap::new(), checked: None }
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
        if !self.entries.contains_key(&id) {
            self.entries
                .insert(id, Entry { state: state(&node)?, node, complaint: Complaint::default() });
            self.checked = None;
        }
        self.entries.get_mut(&id)
    }

    /// Drops the entries whose nodes have been freed or have left the tree, after `farewell`.
    pub fn prune(&mut self, mut farewell: impl FnMut(InstanceId, &mut Entry<T, S>)) {
        if self.checked.replace(DEPARTURES.get()) == self.checked {
            return;
        }
        self.entries.retain(|&id, entry| {
            let present = is_present(&entry.node);
            if !present {
                farewell(id, entry);
            }
            present
        });
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, id: InstanceId) -> Option<&Entry<T, S>> {
        self.entries.get(&id)
    }

    pub fn get_mut(&mut self, id: InstanceId) -> Option<&mut Entry<T, S>> {
        self.entries.get_mut(&id)
    }

    /// One in `turns` of them, so that each comes once in so many calls with a rising `count`.
    pub fn in_turn(&self, turns: u64, count: u64) -> impl Iterator<Item = InstanceId> {
        let places = ((count % turns) as usize..self.len()).step_by(turns as usize);
        places.filter_map(|at| self.entries.get_index(at).map(|it| *it.0))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry<T, S>> {
        self.entries.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Entry<T, S>> {
        self.entries.values_mut()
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

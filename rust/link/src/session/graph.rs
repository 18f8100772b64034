//! The nodes that peers share, and one peer's copy of them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::parameters::{Class, LONGEST_TEXT, Reach, Value};

/// No session has more nodes.
pub const MOST: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub class: Class,
    pub values: BTreeMap<&'static str, Value>,
}

/// The shared nodes, by their paths from the stage. A parent sorts before its children.
pub type Graph = BTreeMap<String, Item>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Action {
    Create(Class),
    Remove,
    Set(String, Value),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub path: String,
    pub action: Action,
}

/// Whether `path` leads down from the stage, and to a node rather than a property.
pub fn is_plain(path: &str) -> bool {
    let is_name = |name: &str| {
        !name.is_empty()
            && !name.contains(|letter: char| letter.is_control() || ".:%\"@".contains(letter))
    };
    path.len() <= LONGEST_TEXT && path.split('/').all(is_name)
}

/// Why a change cannot be made to a graph.
#[derive(Debug, thiserror::Error)]
pub(super) enum ChangeError {
    #[error("that is not a node's path")]
    InvalidPath,
    #[error("something else is called {0}")]
    PathTaken(String),
    #[error("a session can have {MOST} nodes")]
    Full,
    #[error("that is not shared")]
    NotShared,
    /// The value has failed its parameter's check, for this reason.
    #[error("{0}")]
    InvalidValue(String),
}

impl Change {
    /// Returns whether `graph` has changed. What is set on a node that is gone is no fault.
    pub fn apply(&self, graph: &mut Graph) -> Result<bool, String> {
        self.try_apply(graph).map_err(|error| error.to_string())
    }

    pub(super) fn try_apply(&self, graph: &mut Graph) -> Result<bool, ChangeError> {
        if !is_plain(&self.path) {
            return Err(ChangeError::InvalidPath);
        }
        let is_full = graph.len() >= MOST;
        match (&self.action, graph.get_mut(&self.path)) {
            (Action::Create(class), Some(old)) if old.class == *class => Ok(false),
            (Action::Create(_), Some(_)) => Err(ChangeError::PathTaken(self.path.clone())),
            (Action::Create(_), None) if is_full => Err(ChangeError::Full),
            (
                &Action::Create(
                    class @ (Class::Node | Class::Room | Class::Connection | Class::Surface),
                ),
                None,
            ) => Ok(graph
                .insert(self.path.clone(), Item { class, values: BTreeMap::new() })
                .is_none()),
            (Action::Create(_), None) => Err(ChangeError::NotShared),
            (Action::Remove, _) => Ok(graph.remove(&self.path).is_some()),
            (Action::Set(..), None) => Ok(false),
            (Action::Set(key, value), Some(item)) => {
                let parameter = item
                    .class
                    .parameters(Reach::Peers)
                    .find(|parameter| parameter.key == key)
                    .ok_or(ChangeError::NotShared)?;
                parameter.check(value).map_err(ChangeError::InvalidValue)?;
                Ok(item.values.insert(parameter.key, value.clone()).as_ref() != Some(value))
            }
        }
    }

    /// Returns the path and the key that it changes. Creating and removing have the empty key.
    fn subject(&self) -> (String, String) {
        (
            self.path.clone(),
            if let Action::Set(key, _) = &self.action { key.clone() } else { String::new() },
        )
    }
}

/// What makes `old` into `new`. A key that `new` lacks is left as it is.
pub fn difference(path: &str, old: Option<&Item>, new: Option<&Item>) -> Vec<Change> {
    let kept = old.filter(|old| new.is_some_and(|new| new.class == old.class));
    let values = new
        .iter()
        .flat_map(|item| &item.values)
        .filter(|(key, value)| kept.and_then(|item| item.values.get(*key)) != Some(value));
    let actions = (old.is_some() && kept.is_none())
        .then_some(Action::Remove)
        .into_iter()
        .chain(new.filter(|_| kept.is_none()).map(|item| Action::Create(item.class)))
        .chain(values.map(|(key, value)| Action::Set((*key).into(), value.clone())));
    actions.map(|action| Change { path: path.into(), action }).collect()
}

/// A peer changes its own nodes at once, and tells the host. The host puts all changes in one order.
/// What a peer has asked for stays until the host has answered, and then the host's word holds.
#[derive(Default)]
pub struct Replica {
    confirmed: Graph,
    /// The nodes as they were last read.
    seen: Option<Graph>,
    /// The last edit that each key is in, while that is unanswered.
    pending: BTreeMap<(String, String), u64>,
    /// Where `seen` may differ from `confirmed`.
    dirty_paths: BTreeSet<String>,
    /// What the host has changed since the last corrections.
    changed_by_host: BTreeSet<(String, String)>,
}

impl Replica {
    /// A host's nodes are all news. A guest's give way to the host's.
    pub fn new(is_host: bool) -> Self {
        Self { seen: is_host.then(Graph::new), ..Self::default() }
    }

    /// Given the nodes as they are, returns what has been done to them here.
    pub fn observe(&mut self, nodes: Graph) -> Vec<Change> {
        let Some(old) = self.seen.take() else {
            self.dirty_paths.extend(nodes.keys().cloned());
            self.seen = Some(nodes);
            return Vec::new();
        };
        let gone = old
            .iter()
            .filter(|(path, _)| !nodes.contains_key(*path))
            .flat_map(|(path, item)| difference(path, Some(item), None));
        let changes = gone
            .chain(
                nodes.iter().flat_map(|(path, item)| difference(path, old.get(path), Some(item))),
            )
            .collect();
        self.seen = Some(nodes);
        changes
    }

    pub fn await_answer(&mut self, changes: &[Change], number: u64) {
        self.pending.extend(changes.iter().map(|change| (change.subject(), number)));
    }

    pub fn answered(&mut self, number: u64) {
        self.dirty_paths.extend(
            self.pending.extract_if(.., |_, edit| *edit <= number).map(|((path, _), _)| path),
        );
    }

    /// Takes a change that the host has made.
    pub fn confirm(&mut self, change: &Change) -> Result<(), String> {
        self.try_confirm(change).map_err(|error| error.to_string())
    }

    pub(super) fn try_confirm(&mut self, change: &Change) -> Result<(), ChangeError> {
        if change.try_apply(&mut self.confirmed)? {
            self.dirty_paths.insert(change.path.clone());
            self.changed_by_host.insert(change.subject());
        }
        Ok(())
    }

    /// Has the host's value of a key that is not read here written again.
    pub fn doubt(&mut self, path: &str, key: &str) {
        self.dirty_paths.insert(path.into());
        self.changed_by_host.insert((path.into(), key.into()));
    }

    /// What to do to the nodes. Afterwards, give them to [`Self::settle`].
    pub fn corrections(&mut self) -> Vec<Change> {
        let Some(seen) = &self.seen else { return Vec::new() };
        let mut dirty_paths = std::mem::take(&mut self.dirty_paths);
        dirty_paths.retain(|path| !self.pending.contains_key(&(path.clone(), String::new())));
        let changes = dirty_paths
            .iter()
            .flat_map(|path| difference(path, seen.get(path), self.confirmed.get(path)));
        // What cannot be shared stays as it is, until another peer sets it.
        let changed_by_host = std::mem::take(&mut self.changed_by_host);
        let is_own = |(path, key): &(String, String)| {
            !key.is_empty()
                && seen.get(path).is_some_and(|item| !item.values.contains_key(key.as_str()))
        };
        let is_due = |subject| {
            !self.pending.contains_key(&subject)
                && (!is_own(&subject) || changed_by_host.contains(&subject))
        };
        changes.filter(|change| is_due(change.subject())).collect()
    }

    /// Takes the nodes as they are for what the host has asked for.
    pub fn settle(&mut self, nodes: Graph) {
        self.seen = Some(nodes);
    }
}

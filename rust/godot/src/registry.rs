//! The nodes of one class that are in the tree, each with what is kept for it.

use std::cell::RefCell;
use std::collections::VecDeque;

use clangor_engine::panics;
use godot::prelude::*;
use indexmap::{IndexMap, IndexSet};

use crate::problem_log::{ProblemLog, report_failure};
use crate::tree::is_present;

pub struct Entry<T: GodotClass, S> {
    pub node: Gd<T>,
    pub state: S,
    pub problem_log: ProblemLog,
}

/// Entries keep the order in which they came, so that a run can be repeated.
pub struct Registry<T: GodotClass, S> {
    entries: IndexMap<InstanceId, Entry<T, S>>,
    /// The nodes whose update has panicked. They are dropped, and never taken again.
    failed: IndexSet<InstanceId>,
    /// The count of departures at which all were last known to be in the tree.
    checked: Option<u64>,
}

/// This many departures are remembered. A registry that has missed more checks all of its nodes.
const REMEMBERED: usize = 256;

thread_local! {
    /// How many nodes have left the tree, and the latest of them.
    static DEPARTURES: RefCell<(u64, VecDeque<InstanceId>)> = RefCell::default();
}

/// Call this whenever any node leaves the tree.
pub fn note_departure(node: InstanceId) {
    DEPARTURES.with_borrow_mut(|(count, latest)| {
        *count += 1;
        latest.truncate(REMEMBERED - 1);
        latest.push_front(node);
    });
}

impl<T: GodotClass, S> Default for Registry<T, S> {
    fn default() -> Self {
        Self { entries: IndexMap::new(), failed: IndexSet::new(), checked: None }
    }
}

impl<T: Inherits<Node>, S> Registry<T, S> {
    /// The entry for `node` if it is of this class, made with `state` unless it has one.
    pub fn register(
        &mut self,
        node: &Gd<Node>,
        state: impl FnOnce(&Gd<T>) -> Option<S>,
    ) -> Option<&mut Entry<T, S>> {
        let (id, node) = (node.instance_id(), node.clone().try_cast::<T>().ok()?);
        if !self.entries.contains_key(&id) && !self.failed.contains(&id) {
            let entry = Entry { state: state(&node)?, node, problem_log: ProblemLog::default() };
            self.checked = self.checked.filter(|_| is_present(&entry.node));
            self.entries.insert(id, entry);
        }
        self.entries.get_mut(&id)
    }

    /// Drops the entries whose nodes are gone from the tree or have failed, after `on_removed`.
    pub fn prune(&mut self, mut on_removed: impl FnMut(InstanceId, &mut Entry<T, S>)) {
        self.take_departed().into_iter().for_each(|(id, mut entry)| on_removed(id, &mut entry));
    }

    /// Takes out the entries that [`Self::prune`] drops.
    pub fn take_departed(&mut self) -> Vec<(InstanceId, Entry<T, S>)> {
        let suspects = DEPARTURES.with_borrow(|(count, latest)| {
            let missed = (count - self.checked.replace(*count)?) as usize;
            let own = latest.iter().take(missed).filter(|id| self.entries.contains_key(*id));
            (missed <= latest.len()).then(|| Vec::from_iter(own.copied()))
        });
        if suspects.as_ref().is_some_and(Vec::is_empty) {
            return Vec::new();
        }
        let is_gone = |id: &InstanceId, entry: &mut Entry<T, S>| {
            suspects.as_ref().is_none_or(|suspects| suspects.contains(id))
                && (!is_present(&entry.node) || self.failed.contains(id))
        };
        self.entries.extract_if(.., is_gone).collect()
    }

    /// Does `work` for each entry. One for which it panics is reported, as the end of its `job`, and
    /// left out from then on.
    pub fn update_each(&mut self, job: &str, mut work: impl FnMut(&mut Entry<T, S>)) {
        (0..self.len()).for_each(|index| self.update_at(index, job, &mut work));
    }

    /// As [`Self::update_each`], for one node.
    pub fn update(&mut self, id: InstanceId, job: &str, work: impl FnOnce(&mut Entry<T, S>)) {
        if let Some(index) = self.entries.get_index_of(&id) {
            self.update_at(index, job, work);
        }
    }

    /// The same, by its place among the entries.
    pub fn update_at(&mut self, index: usize, job: &str, work: impl FnOnce(&mut Entry<T, S>)) {
        let Some((&id, entry)) = self.entries.get_index_mut(index) else { return };
        if self.failed.is_empty() || !self.failed.contains(&id) {
            let Err(error) = panics::catch(|| work(entry)) else { return };
            report_failure(&entry.node, job, &error);
            self.failed.insert(id);
            self.checked = None;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn index_of(&self, id: InstanceId) -> Option<usize> {
        self.entries.get_index_of(&id)
    }

    pub fn remove(&mut self, id: InstanceId) -> Option<Entry<T, S>> {
        self.entries.shift_remove(&id)
    }

    /// As [`Self::in_turn`], but neighbours come together, each with its place.
    pub fn run(&self, turns: usize, count: usize) -> impl Iterator<Item = (usize, &Entry<T, S>)> {
        let [start, end] = [0, 1].map(|next| (count % turns + next) * self.len() / turns);
        (start..end).zip(self.entries[start..end].values())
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
        places.filter_map(|at| self.entries.get_index(at).map(|entry| *entry.0))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Entry<T, S>> {
        self.entries.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Entry<T, S>> {
        self.entries.values_mut()
    }
}

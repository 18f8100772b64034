//! Changes that can be taken back. Making one can run a script, so nothing may be bound meanwhile.

use std::cell::RefCell;
use std::collections::VecDeque;

use godot::prelude::*;

use crate::classes::{SoundNode, has_playback, restart};

/// How many steps can be undone.
const DEPTH: usize = 200;

/// Each [`Edit::flip`] does it or undoes it. What has been freed meanwhile is passed over.
pub enum Edit {
    /// `other` is the value that the property does not have now.
    Set { node: Gd<Node>, property: NodePath, other: Variant },
    /// While `is_out`, this owns the node.
    Place { node: Gd<Node>, parent: Gd<Node>, owner: Option<Gd<Node>>, is_out: bool },
}

impl Edit {
    pub fn set(node: &Gd<impl Inherits<Node>>, property: &str, value: impl ToGodot) -> Self {
        let node = node.clone().upcast();
        Self::Set { node, property: property.into(), other: value.to_variant() }
    }

    pub fn add(node: Gd<impl Inherits<Node>>, parent: &Gd<impl Inherits<Node>>) -> Self {
        let parent = parent.clone().upcast();
        Self::Place { node: node.upcast(), parent, owner: None, is_out: true }
    }

    pub fn remove(node: &Gd<impl Inherits<Node>>) -> Option<Self> {
        let node: Gd<Node> = node.clone().upcast();
        Some(Self::Place {
            parent: node.get_parent()?,
            owner: node.get_owner(),
            node,
            is_out: false,
        })
    }

    /// Makes `edits` while `node` is stopped, and then `plays` it. Undone, it plays if it did.
    pub fn restarting(
        node: &Gd<SoundNode>,
        edits: impl IntoIterator<Item = Self>,
        plays: bool,
    ) -> Vec<Self> {
        let [stop, start] = [false, plays].map(|is_playing| Self::set(node, "playing", is_playing));
        [stop].into_iter().chain(edits).chain([start]).collect()
    }

    pub fn flip(&mut self) {
        match self {
            // One that is paused counts as playing, and stays paused.
            Self::Set { node, property, other }
                if node.is_instance_valid() && *property == NodePath::from("playing") =>
            {
                restart(
                    node,
                    std::mem::replace(other, has_playback(node).to_variant()).booleanize(),
                );
            }
            Self::Set { node, property, other } if node.is_instance_valid() => {
                let value = std::mem::replace(other, node.get_indexed(&*property));
                node.set_indexed(&*property, &value);
            }
            Self::Place { node, parent, owner, is_out }
                if node.is_instance_valid() && parent.is_instance_valid() =>
            {
                match node.get_parent() {
                    None if *is_out => {
                        parent.add_child_ex(&*node).force_readable_name(true).done();
                        let owner = owner.as_ref().filter(|owner| owner.is_instance_valid());
                        let owner = owner.filter(|owner| owner.is_ancestor_of(&*node));
                        node.set_owner(owner);
                    }
                    Some(mut above) if !*is_out => {
                        above.remove_child(&*node);
                        *parent = above;
                    }
                    _ => {}
                }
                *is_out = !*is_out;
            }
            _ => {}
        }
    }
}

impl Drop for Edit {
    fn drop(&mut self) {
        if let Self::Place { node, is_out: true, .. } = self
            && node.is_instance_valid()
            && node.get_parent().is_none()
        {
            node.queue_free();
        }
    }
}

/// What one undo takes back.
pub struct Step {
    pub name: String,
    pub edits: Vec<Edit>,
}

#[derive(Default)]
pub struct History {
    done: RefCell<VecDeque<Step>>,
    undone: RefCell<VecDeque<Step>>,
}

impl History {
    /// Makes the edits, and keeps them.
    pub fn commit(&self, mut step: Step) {
        step.edits.iter_mut().for_each(Edit::flip);
        self.record(step);
    }

    /// Keeps edits that have been made already.
    pub fn record(&self, step: Step) {
        if step.edits.is_empty() {
            return;
        }
        let (mut done, mut lost) = (self.done.borrow_mut(), self.undone.take());
        done.push_front(step);
        lost.extend((done.len() > DEPTH).then(|| done.pop_back()).flatten());
        // A Load can put back what a deletion took out, and then two steps have the same node.
        let is_kept = |own: &Gd<Node>| {
            done.iter().flat_map(|step| &step.edits).any(|edit| {
                matches!(edit, Edit::Place { node, .. } if node.instance_id_unchecked() == own.instance_id_unchecked())
            })
        };
        for edit in lost.iter_mut().flat_map(|step| &mut step.edits) {
            if let Edit::Place { node, is_out, .. } = edit {
                *is_out = *is_out && !is_kept(node);
            }
        }
    }

    /// A node of that name that was deleted from under `above`, and could still be brought back.
    pub fn deleted(&self, above: &Gd<Node>, name: &str) -> Option<Gd<Node>> {
        self.done.borrow().iter().flat_map(|step| &step.edits).find_map(|edit| match edit {
            Edit::Place { node, parent, is_out: true, .. }
                if node.is_instance_valid() && parent.is_instance_valid() =>
            {
                (parent == above && node.get_name() == name && node.get_parent().is_none())
                    .then(|| node.clone())
            }
            _ => None,
        })
    }

    /// Returns the name of the step, if there was one.
    pub fn undo(&self) -> Option<String> {
        Self::shift(&self.done, &self.undone)
    }

    pub fn redo(&self) -> Option<String> {
        Self::shift(&self.undone, &self.done)
    }

    fn shift(from: &RefCell<VecDeque<Step>>, to: &RefCell<VecDeque<Step>>) -> Option<String> {
        let mut step = from.borrow_mut().pop_front()?;
        step.edits.reverse();
        step.edits.iter_mut().for_each(Edit::flip);
        let name = step.name.clone();
        to.borrow_mut().push_front(step);
        Some(name)
    }
}

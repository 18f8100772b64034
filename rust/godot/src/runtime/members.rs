//! Every Clangor node in the tree that can be reached from outside.

use std::cell::RefCell;

use clangor_link::parameters::Class;
use godot::prelude::*;

use crate::classes::*;
use crate::registry::Registry;
use crate::tree::is_present;

thread_local! {
    static MEMBERS: RefCell<Registry<Node, Class>> = RefCell::default();
}

fn class_of(node: &Gd<Node>) -> Option<Class> {
    Some(match_class! { node.clone(),
        _ @ SoundNode => Class::Node,
        _ @ SoundConnection => Class::Connection,
        _ @ SoundListener => Class::Listener,
        _ @ SoundRoom => Class::Room,
        _ @ FootstepSurface => Class::Surface,
        _ @ FootstepWalker => Class::Walker,
        _ @ SoundHand => Class::Hand,
        _ @ SonarDisplay => Class::Sonar,
        _ => return None,
    })
}

pub(super) fn register(arrivals: &[Gd<Node>]) {
    MEMBERS.with_borrow_mut(|all| {
        if !arrivals.is_empty() {
            all.prune(|_, _| {});
        }
        for node in arrivals {
            all.register(node, class_of);
        }
    });
}

pub(super) fn forget_all() {
    drop(MEMBERS.take());
}

/// In the order in which they came, with those that have come since the last tick.
pub fn members() -> Vec<(Gd<Node>, Class)> {
    super::start();
    register(&super::arrivals::peek());
    let is_there = |node: &Gd<Node>| is_present(node) && !node.is_queued_for_deletion();
    MEMBERS.with_borrow(|all| {
        all.iter()
            .filter(|entry| is_there(&entry.node))
            .map(|entry| (entry.node.clone(), entry.state))
            .collect()
    })
}

/// Those of one class.
pub fn members_of<T: Inherits<Node>>() -> Vec<Gd<T>> {
    members().into_iter().filter_map(|member| member.0.try_cast().ok()).collect()
}

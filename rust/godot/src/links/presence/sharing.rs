//! Keeps the stage's nodes and the session's graph alike, and tracks who holds what.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use clangor_link::session::graph::MOST;
use clangor_link::session::message::{Grip, HOST, Peer, Up};
use godot::prelude::*;

use super::Wire;
use super::mirror::{self, Mirror, Nodes};
use crate::classes::SoundHand;
use crate::editing::targets::{GRABBED, HELD};
use crate::links::values::body_of;
use crate::runtime::roster::is_present;
use crate::runtime::{self, physics};

/// Bodies are put back where their owners have them this often.
const DOUBT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Sharing {
    pub nodes: Nodes,
    mirror: Mirror,
    holding: BTreeSet<String>,
    doubted: Option<Instant>,
}

impl Sharing {
    /// Returns what could not be applied here.
    pub fn synchronise(&mut self, wire: &Wire, stage: &Gd<Node>, id: Peer) -> Option<String> {
        self.nodes = mirror::shared(stage);
        if self.nodes.len() > MOST {
            let reason = format!(
                "a session can have {MOST} nodes; put the rest in the group {}",
                mirror::LOCAL
            );
            wire.lock().session.ended.get_or_insert(reason);
            return None;
        }
        let owners = wire.lock().session.guest.owners.clone();
        let mover = |path: &str| owners.get(path).map_or(HOST, |it| it.peer);
        let carried = Vec::from_iter(
            runtime::members_of::<SoundHand>().iter().filter_map(|it| it.bind().held),
        );
        let (mut holding, mut foreign, mut followed) = (BTreeSet::new(), Vec::new(), Vec::new());
        for (path, (node, _)) in &mut self.nodes {
            let body = body_of(node);
            let is_carried = body
                .as_ref()
                .is_some_and(|it| it.is_in_group(GRABBED) || carried.contains(&it.instance_id()));
            let is_taken = owners.get(path).is_some_and(|it| it.is_held && it.peer != id);
            holding.extend(
                ((is_carried || node.is_in_group(GRABBED)) && !is_taken).then(|| path.clone()),
            );
            if let Some(body) = body.filter(|_| mover(path) != id) {
                foreign.push(physics::key(&body));
                followed.push(path.clone());
            }
            if is_taken != node.is_in_group(HELD) {
                if is_taken { node.add_to_group(HELD) } else { node.remove_from_group(HELD) }
            }
        }
        runtime::with(|it| it.journal.foreign = foreign.into_iter().collect());
        let graph = mirror::read(&self.nodes, |path| mover(path) == id);
        let corrections = {
            let guest = &mut wire.lock().session.guest;
            // A body that is another's may have been pushed here.
            if self.doubted.is_none_or(|it| it.elapsed() > DOUBT) {
                self.doubted = Some(Instant::now());
                followed.iter().for_each(|path| guest.replica.doubt(path, "motion"));
            }
            let corrections = guest.synchronise(graph);
            guest.outbox.extend(
                holding.difference(&self.holding).map(|it| Up::Claim(it.clone(), Grip::Hold)),
            );
            guest.outbox.extend(
                self.holding.difference(&holding).map(|it| Up::Claim(it.clone(), Grip::Release)),
            );
            corrections
        };
        self.holding = holding;
        if corrections.is_empty() {
            return None;
        }
        let problem = self.mirror.apply(stage, std::mem::take(&mut self.nodes), corrections);
        if is_present(stage) {
            self.nodes = mirror::shared(stage);
            let graph = mirror::read(&self.nodes, |path| mover(path) == id);
            wire.lock().session.guest.replica.settle(graph);
        }
        problem
    }
}

impl Drop for Sharing {
    fn drop(&mut self) {
        let nodes = self.nodes.values_mut().map(|it| &mut it.0);
        let taken = nodes.filter(|it| it.is_instance_valid() && it.is_in_group(HELD));
        taken.for_each(|node| node.remove_from_group(HELD));
        runtime::with(|it| it.journal.foreign.clear());
    }
}
